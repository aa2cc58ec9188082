// What `init` knows of a project, in no CI service's syntax.

import { stringify } from 'yaml'
import { shellWord } from '../../../primitives/text.ts'

export interface WorkflowFacts {
  /** Trunk and the channel branches, as globs. */
  branches: string[]
  /** From the repository's root. */
  folder: string
  /** What npm installs to get dripip: an exact version, or a source. */
  dripip: string
  hasSubmodules: boolean
  usesLfs: boolean
  /**
   * The file that names the project's Node. It has no `version` where it says such as `lts/*`. Where it gives a range,
   * `version` is our choice in that.
   */
  node: { file: string; version: string | undefined; isRange: boolean } | undefined
  /** Commands that put the project's manager on PATH. */
  manager: string[]
  /** The manager, where it is Bun, for which an Action can stand in for those commands. */
  bun: { version: string | undefined } | undefined
  /** Nothing where the root has no package.json. */
  install: string | undefined
  /** Runs before the tests, which may load built files. Nothing when they build for themselves. */
  build: string | undefined
  test: string | undefined
  /** The variables in which installing needs a token that can read. */
  readTokenVariables: string[]
  /** Where a private dependency is, when the project's own files hand no token to its registry. It may have no scope. */
  privateScope: { scope: string; url: string } | undefined
  /** Whether the registry hides the project's own packages from those without a token. */
  isPrivate: boolean
  /** A registry that the project's own files do not name. */
  registry: string | undefined
  /** Of the registry that is published to, if any. */
  registryHost: string | undefined
  /** Whether the job's own token serves the registry, as it does the forge's own. */
  usesJobToken: boolean
  commentsOnIssues: boolean
  /** Whether only stables go to npm, and those only to be approved. */
  isStaged?: boolean
  /** Whether no package has a package.json. No job then gets anything that could publish on npm. */
  isBare?: boolean
  keepsPrBuildsInGit?: boolean
}

/** For jobs that run none of the project's code, and projects that name no Node. */
export const USUAL_NODE = 24

/** Text from the project goes in quotes, so that it stays text. */
export function quoted(text: string): string {
  return JSON.stringify(text)
}

/** A command as YAML, in quotes only where it needs them. */
export function scalar(text: string): string {
  return stringify(text, { lineWidth: 0, blockQuote: false }).trimEnd()
}

export function installingGlobally(spec: string): string {
  // Node's images have a `yarn` where these put theirs.
  const force = /^(yarn|@yarnpkg|corepack)/.test(spec) ? ' --force' : ''
  return `npm install --global${force} ${shellWord(spec)}`
}

/** No Node comes with an npm that moves a dist-tag by identity. */
export const GET_NEWER_NPM: string = installingGlobally('npm@^11.21.0')

/**
 * One line for every source, since people change the source and not the line. `word` is how the shell gets at it.
 * A git repository has to build itself, and is otherwise linked from a folder that npm then deletes.
 */
export function installingDripip(word: string): string {
  return `npm install --global --install-links --allow-git=all --allow-remote=all ${word}`
}

/** A branch's glob as the text between its wildcards, since no service reads globs as dripip does. */
export function literalParts(glob: string): string[] {
  return glob.split(/(?:[*?]|\{[^{}]*\})+/)
}
