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
  /** The file that names the project's Node. It has no `version` where it says such as `lts/*`. */
  node: { file: string; version: string | undefined } | undefined
  /** Commands that put the project's manager on PATH. */
  manager: string[]
  /** The manager, where it is Bun, for which an Action can stand in for those commands. */
  bun: { version: string | undefined } | undefined
  install: string
  /** Runs before the tests, which may load built files. Nothing when they build for themselves. */
  build: string | undefined
  test: string | undefined
  /** The variables in which installing needs a token that can read. */
  readTokenVariables: string[]
  /** Where a private dependency is, when the project's own files hand no token to its registry. */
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
  return `npm install --global ${shellWord(spec)}`
}

/** `word` is how the shell gets at `dripip`. A source has to build itself. */
export function installingDripip(dripip: string, word: string): string {
  return `npm install --global ${/^dripip@\d/.test(dripip) ? '--ignore-scripts' : '--install-links'} ${word}`
}

/** A branch's glob as the text between its wildcards, since no service reads globs as dripip does. */
export function literalParts(glob: string): string[] {
  return glob.split(/(?:[*?]|\{[^{}]*\})+/)
}
