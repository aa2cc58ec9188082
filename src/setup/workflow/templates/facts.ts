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
  /**
   * The file that names the project's Node. `version` is undefined for an alias such as `lts/*`. If the file gives a
   * range, `version` is our choice within it.
   */
  node: { file: string; version: string | undefined; isRange: boolean } | undefined
  /** The commands that put the project's package manager on PATH. */
  manager: string[]
  /** This is set when the package manager is Bun, which an Action can install in place of the `manager` commands. */
  bun: { version: string | undefined } | undefined
  /** The install command, or undefined if the root has no package.json. */
  install: string | undefined
  /**
   * The command to run before the tests, which may load built files. It is undefined if the tests run the build
   * themselves.
   */
  build: string | undefined
  test: string | undefined
  /** The environment variables that must hold a read token while installing. */
  readTokenVariables: string[]
  /**
   * The registry of a private dependency, if the project's own files give it no token. `scope` is empty for the default
   * registry.
   */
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

/** Text from the project goes in quotes, so that it stays text. */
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
 * The same flags work for every source, since users change the source and not the command. Without them, a git URL
 * would not build itself, and would be linked from a folder that npm then deletes. `word` is the source, quoted for the
 * shell.
 */
export function renderDripipInstall(word: string): string {
  return `npm install --global --install-links --allow-git=all --allow-remote=all ${word}`
}

/** Splits a glob at its wildcards, since no CI service reads globs as dripip does. */
export function splitGlobAtWildcards(glob: string): string[] {
  return glob.split(/(?:[*?]|\{[^{}]*\})+/)
}
