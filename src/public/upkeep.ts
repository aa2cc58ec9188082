// The documents of the commands that set a project up and look after it.

import type { Ok, ReleaseItem, TarballSize } from './documents.ts'
import type { Problem } from './problem.ts'
import type { Effect } from './readings.ts'

/** Something that `init` leaves for a person to do. */
export interface NextStep {
  text: string
  commands: string[]
}

/** `workflow` is the file that releases with dripip, whether or not this run wrote it. */
export type Init = Ok<
  'init',
  {
    actions: string[]
    files: string[]
    workflow: string | null
    next: NextStep[]
    dryRun: boolean
    /** Whether nothing stands in the way of the first release. */
    isReady: boolean
    /** What does. Each is among the warnings too. */
    obstacles: Problem[]
    /** The stable that the commits so far would give. */
    firstRelease: { name: string; version: string; previousVersion: string | null }[]
  }
>

export type VersionBranch = Ok<
  'version_branch',
  {
    branch: string
    commit: string
    markers: string[]
    /** The refs that were missing. */
    created: string[]
    /** The lowest version that is left to the branches past the markers. */
    above: string
    dryRun: boolean
  }
>

/** What one package had of one pull request. */
export interface Retirement {
  name: string
  number: number
  versions: string[]
  distTag: string | null
}

export type Cleanup = Ok<'cleanup', { retired: Retirement[]; dryRun: boolean }>

/** What one commit, or a pull request's title, would release. */
export interface CheckedMessage {
  /** A title has none. */
  sha: string | null
  subject: string
  effect: Effect
}

/** Null stands for "not there". */
export interface ValueChange {
  name: string
  from: string | null
  to: string | null
}

/** How a tarball differs from the last stable's. */
export interface TarballDifference {
  /** Paths of files. */
  added: string[]
  removed: string[]
  /** Of the archives, in bytes. */
  size: { from: number; to: number }
  dependencies: ValueChange[]
  installScripts: ValueChange[]
}

/** A tarball that has passed the checks. */
export interface CheckedTarball extends TarballSize {
  name: string
  /** The stable that it was compared with. A package that has none has no difference either. */
  baseline: string | null
  difference: TarballDifference | null
}

export interface CheckedApi {
  name: string
  /** The stable that it was compared with. */
  baseline: string
  /** The breaking changes. In a check that passes, the series declares them. */
  findings: string[]
  notCompared: string[]
}

export type CheckDocument = Ok<'check', { messages: CheckedMessage[]; tarballs: CheckedTarball[]; apis: CheckedApi[] }>

/** A version that waits for approval, and is what this project staged. */
export interface StagedVersion extends CheckedTarball {
  version: string
  distTag: string
  registry: string
  commit: string
  /** Whether its hash was recorded when it was staged, and so could be checked. */
  hasRecord: boolean
}

/** `releases` are those that were then pointed and announced. */
export type Approval = Ok<'approve', { staged: StagedVersion[]; releases: ReleaseItem[]; dryRun: boolean }>

/** `hidden` is being scanned. `rejected` was staged, and `claimed` was never uploaded. */
export type YankState = 'published' | 'hidden' | 'staged' | 'rejected' | 'claimed' | 'blocked'

export type Yank = Ok<
  'yank',
  {
    /** Each as it was found. Staged dependents that had to go too are among them. */
    versions: { name: string; version: string; state: YankState }[]
    /** What was done, or in a dry run would be. Empty when nothing was left. */
    actions: string[]
    /** Released versions, as `name@version`, that can be installed only with a yanked one. */
    dependents: string[]
    dryRun: boolean
  }
>

export type Promotion = Ok<
  'promote',
  {
    versions: { name: string; version: string }[]
    /** What was done, or in a dry run would be. Empty when nothing was left. */
    actions: string[]
    dryRun: boolean
  }
>
