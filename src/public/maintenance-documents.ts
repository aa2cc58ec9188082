// The results of `init`, `version-branch`, `cleanup`, `check`, `approve`, `yank` and `promote`.

import type { Problem } from './problem.ts'
import type { Effect } from './query-documents.ts'
import type { Ok, ReleaseItem, TarballSize } from './release-documents.ts'

/** Something that `init` leaves for a person to do. */
export interface NextStep {
  text: string
  commands: string[]
}

/** The result of `init`. `workflow` is the path of the CI file that runs dripip, even if it was there before. */
export type Init = Ok<
  'init',
  {
    actions: string[]
    files: string[]
    workflow: string | null
    next: NextStep[]
    dryRun: boolean
    /** Whether nothing blocks the project's first release. */
    isReady: boolean
    /** The problems that block the first release. Each is among the warnings too. */
    obstacles: Problem[]
    /** The version that each package would get if `dripip stable` ran now. */
    firstRelease: { name: string; version: string; previousVersion: string | null }[]
  }
>

export type VersionBranch = Ok<
  'version_branch',
  {
    branch: string
    commit: string
    markers: string[]
    /** The branch and tags that `version-branch` creates, leaving out those that the remote already had. */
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
  /** The checked commit's sha, or null if a pull request's title was checked instead. */
  sha: string | null
  subject: string
  effect: Effect
}

/** A changed dependency or install script. `from` is null if it was added, and `to` is null if it was removed. */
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
  /** The sizes of the last stable's tarball and of the new one, in bytes. */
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
  /** The API's breaking changes. `dripip check` passes only if a commit since the last stable declares one. */
  findings: string[]
  notCompared: string[]
}

export type CheckDocument = Ok<'check', { messages: CheckedMessage[]; tarballs: CheckedTarball[]; apis: CheckedApi[] }>

/** A version that `--stage` uploaded to npm, and that nobody can install until a maintainer approves it. */
export interface StagedVersion extends CheckedTarball {
  version: string
  distTag: string
  registry: string
  commit: string
  /** Whether the tarball's hash was saved when it was uploaded, so that `dripip approve` could verify the tarball. */
  hasRecord: boolean
}

/** The result of `approve`: the versions that awaited approval (`staged`), and the releases that it then finishes. */
export type Approval = Ok<'approve', { staged: StagedVersion[]; releases: ReleaseItem[]; dryRun: boolean }>

/**
 * How far a version had got before `dripip yank` took it back. `hidden`: the registry is scanning it. `rejected`: it
 * was uploaded for approval and turned down. `claimed`: it was tagged but never uploaded.
 */
export type YankState = 'published' | 'hidden' | 'staged' | 'rejected' | 'claimed' | 'blocked'

export type Yank = Ok<
  'yank',
  {
    /** Each yanked version with its earlier state, including dependents that awaited approval and were rejected too. */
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
