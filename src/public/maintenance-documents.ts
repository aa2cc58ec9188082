// The results of `init`, `version-branch`, `cleanup`, `check`, `approve`, `yank` and `promote`.

import type { Ok, ReleaseItem, TarballSize } from './documents.ts'
import type { Problem } from './problem.ts'
import type { Effect } from './query-documents.ts'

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
    /** Whether `obstacles` is empty. */
    isReady: boolean
    /** The problems that block the first release. Each is among the warnings too. */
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
    /** The branch and tags that the remote did not have yet. */
    created: string[]
    /** The lowest version that the main branch can release from now on. */
    above: string
    dryRun: boolean
  }
>

/** The builds of one pull request that `cleanup` deprecates or deletes for one package. */
export interface Retirement {
  name: string
  number: number
  versions: string[]
  distTag: string | null
}

export type Cleanup = Ok<'cleanup', { retired: Retirement[]; dryRun: boolean }>

/** What one commit, or a pull request's title, would release. */
export interface CheckedMessage {
  /** The sha is null for a pull request's title. */
  sha: string | null
  subject: string
  effect: Effect
}

/** `from` is null for something that was added, and `to` is null for something that was removed. */
export interface ValueChange {
  name: string
  from: string | null
  to: string | null
}

/** How a tarball differs from the last stable's. */
export interface TarballDifference {
  /** The paths of the added files. */
  added: string[]
  removed: string[]
  /** The sizes of the two archives, in bytes. */
  size: { from: number; to: number }
  dependencies: ValueChange[]
  installScripts: ValueChange[]
}

/** A tarball that has passed the checks. */
export interface CheckedTarball extends TarballSize {
  name: string
  /** The stable that the tarball was compared with. If the package has no stable, this and `difference` are null. */
  baseline: string | null
  difference: TarballDifference | null
}

export interface CheckedApi {
  name: string
  /** The stable that the API was compared with. */
  baseline: string
  /** The breaking changes. If the check passes, a commit since the last stable declares them. */
  findings: string[]
  notCompared: string[]
}

export type CheckDocument = Ok<'check', { messages: CheckedMessage[]; tarballs: CheckedTarball[]; apis: CheckedApi[] }>

/** A version that this project staged, and that waits for approval. */
export interface StagedVersion extends CheckedTarball {
  version: string
  distTag: string
  registry: string
  commit: string
  /** Whether the tarball's hash was recorded at staging, so that `approve` could verify the tarball. */
  hasRecord: boolean
}

/** `releases` are the approved releases, whose tags are moved and whose notes are posted. */
export type Approval = Ok<'approve', { staged: StagedVersion[]; releases: ReleaseItem[]; dryRun: boolean }>

/**
 * A `hidden` version is being scanned by the registry. A `rejected` one was staged and then turned down. A `claimed`
 * one has a git tag, but was never uploaded.
 */
export type YankState = 'published' | 'hidden' | 'staged' | 'rejected' | 'claimed' | 'blocked'

export type Yank = Ok<
  'yank',
  {
    /** Each version with its state before the yank. The list includes staged dependents that had to be rejected too. */
    versions: { name: string; version: string; state: YankState }[]
    /** What was done, or in a dry run would be done. The list is empty when nothing was left to do. */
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
    /** What was done, or in a dry run would be done. The list is empty when nothing was left to do. */
    actions: string[]
    dryRun: boolean
  }
>
