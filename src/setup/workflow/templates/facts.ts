// The facts about a project that all workflow templates use, and helpers that the templates share.

import { stringify } from 'yaml'
import { quoteForShell } from '../../../primitives/text.ts'

export interface WorkflowFacts {
  /** The branches that release, as globs: trunk and the channel branches. */
  branches: string[]
  /** The project's folder, from the repository's root. */
  folder: string
  /** What npm installs to get dripip: an exact version, or a source such as a git URL. */
  dripip: string
  hasSubmodules: boolean
  usesLfs: boolean
  /** Where the project names its Node. `version` is our pick if that is a range, and undefined for `lts/*`. */
  node: { file: string; version: string | undefined; isRange: boolean } | undefined
  /** The commands that put the project's package manager on PATH. */
  manager: string[]
  /** Bun's version, if Bun is the package manager. On GitHub an Action then replaces the `manager` commands. */
  bun: { version: string | undefined } | undefined
  /** The install command, or undefined if the root has no package.json. */
  install: string | undefined
  /** Tests may load built files, so this runs first. It is undefined with no tests, or tests that run the build. */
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
  /** Whether only stables go to npm, where they wait for approval. */
  isStaged?: boolean
  /** Whether no package has a package.json. No job then gets anything that could publish on npm. */
  hasNoPackageJson?: boolean
  keepsPrBuildsInGit?: boolean
}

/** The Node for jobs that run none of the project's code, and for projects that name no Node. */
export const DEFAULT_NODE_MAJOR = 24

/** Quotes keep YAML from reading a branch name or a path as a number or as syntax. */
export function quoteYamlString(text: string): string {
  return JSON.stringify(text)
}

/** Writes a command as a YAML value, in quotes only where it needs them. */
export function toYamlScalar(text: string): string {
  return stringify(text, { lineWidth: 0, blockQuote: false }).trimEnd()
}

export function renderGlobalInstall(spec: string): string {
  // Node's Docker images already have a `yarn` where these packages install theirs.
  const force = /^(yarn|@yarnpkg|corepack)/.test(spec) ? ' --force' : ''
  return `npm install --global${force} ${quoteForShell(spec)}`
}

/** No release of Node comes with an npm that can move a dist-tag through trusted publishing. */
export const INSTALL_NEWER_NPM: string = renderGlobalInstall('npm@^11.21.0')

/**
 * Users edit the source but not the command, so the flags must suit every source. Without them, a git URL would not
 * build itself, and would be linked from a folder that npm then deletes.
 */
export function renderDripipInstall(quotedSource: string): string {
  return `npm install --global --install-links --allow-git=all --allow-remote=all ${quotedSource}`
}

/** No CI service reads globs as dripip does, so each template joins these parts with its own wildcard. */
export function splitGlobAtWildcards(glob: string): string[] {
  return glob.split(/(?:[*?]|\{[^{}]*\})+/)
}
