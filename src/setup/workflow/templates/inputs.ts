export interface WorkflowTemplateInputs {
  /** The branches that release, as globs: the main branch, and pre-release branches such as `beta`. */
  branches: string[]
  /** The project's folder, from the repository's root. */
  folder: string
  /** What npm installs to get dripip: an exact version, or a source such as a git URL. */
  dripip: string
  hasSubmodules: boolean
  usesLfs: boolean
  /**
   * The file that names the project's Node, and the version for CI: our pick from a range, or undefined for `lts/*`.
   */
  node: { file: string; version: string | undefined; isRange: boolean } | undefined
  /** The commands that put the project's package manager on PATH. */
  manager: string[]
  /** Bun's version, if Bun is the package manager. On GitHub the setup-bun Action then installs it. */
  bun: { version: string | undefined } | undefined
  /** The install command, or undefined if the root has no package.json. */
  install: string | undefined
  /** The build command that CI runs before the tests. Undefined if there are no tests, or they build by themselves. */
  build: string | undefined
  test: string | undefined
  /** The environment variables that must hold a read token while installing. */
  readTokenVariables: string[]
  /** A private dependency's registry, if the project's files give it no token. `scope` is '' for the default one. */
  privateScope: { scope: string; url: string } | undefined
  /** Whether the registry hides the project's own packages from anyone without a token. */
  isPrivate: boolean
  /** The URL of the registry to publish to, if the project's own files do not name it. */
  registry: string | undefined
  /** The host name of the registry to publish to, if any package is published. */
  registryHost: string | undefined
  /** Whether the registry accepts the CI job's own token, as the git host's own registry does. */
  usesJobToken: boolean
  commentsOnIssues: boolean
  /** Whether only stable versions go to npm, where they wait for a maintainer's approval. */
  isStaged?: boolean
  /** Whether no package has a package.json. No job then gets anything that could publish on npm. */
  hasNoPackageJson?: boolean
  keepsPrBuildsInGit?: boolean
}
