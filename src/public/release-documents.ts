import type { Code } from './codes.ts'
import type { Problem } from './problem.ts'

/** The result of a command that succeeded. The library returns it, and `--json` prints it. */
export interface Ok<Type extends string, Data> {
  kind: 'ok'
  type: Type
  data: Data & { warnings: Problem[] }
}

export interface Exception {
  kind: 'exception'
  /** The code of the first failure. */
  type: Code
  data: { summary: string; context: { failures: Problem[]; warnings: Problem[]; releases: ReleaseItem[] } }
}

export type StepName = 'pack' | 'claim' | 'publish' | 'point' | 'announce'

/**
 * How a step of a release ended. `deferred`: it gave a warning instead of finishing. `held_back`: it waits for another
 * package. `withdrawn`: the version tag was deleted again, since the registry refused the upload. `staged`: the upload
 * waits for a maintainer's approval.
 */
export type StepStatus =
  'done' | 'already_done' | 'skipped' | 'pending' | 'deferred' | 'failed' | 'held_back' | 'withdrawn' | 'staged'

export interface TarballSize {
  files: number
  /** The size of the archive, in bytes. */
  size: number
}

export interface ReleaseItem {
  name: string
  version: string
  /** The version of the last stable. */
  previousVersion: string | null
  bumpType: 'major' | 'minor' | 'patch' | null
  distTag: string
  gitTag: string | null
  /** The registry's URL, or null for a package that does not go to npm. */
  registry: string | null
  /** Whether the package is private or has no package.json, and so gets only git tags and release notes. */
  isPrivate: boolean
  /** The tarball's size and file count, or null if this run neither packed it nor took it from a `--pack` folder. */
  tarball: TarballSize | null
  /** The permanent download URL of a tarball that is stored in git instead of npm. Null until pushed, and for npm. */
  tarballUrl: string | null
  /** The release notes, in Markdown. */
  notes: string
  steps: { step: StepName; status: StepStatus }[]
  /** A sentence for people that explains why the package got this version. */
  why: string
  /** The URL of the release page, or of the comment on the pull request. */
  url: string | null
}

export interface Report {
  errors: Problem[]
  stops: Problem[]
  passes: Problem[]
}

export interface ParsedCommit {
  type: string
  typeKind: 'feat' | 'fix' | 'chore' | 'other'
  scope: string | null
  description: string
  body: string | null
  footers: { type: string; body: string }[]
  breakingChange: string | null
  completesInitialDevelopment: boolean
}

export interface CommitMessage {
  raw: string
  parsed: ParsedCommit | null
}

export interface VersionParts {
  version: string
  major: number
  minor: number
  patch: number
  vprefix: boolean
  preRelease?: { identifier: string; buildNum: number }
}

/** The fields of a dry run that scripts written for dripip 0.10 read. */
export interface LegacyFields {
  release: { bumpType: ReleaseItem['bumpType']; version: VersionParts } | 'empty_series' | 'no_meaningful_change'
  changelog: string
  commits: CommitMessage[] | { sha: string; message: CommitMessage }[]
  publishPlan?: { release: { version: string; distTag: string } }
}

export interface Uploaded {
  releases: ReleaseItem[]
  release: Pick<ReleaseItem, 'version' | 'distTag' | 'notes'>
}

export type DidPublish = Ok<'did_publish', Uploaded>
export type DidStage = Ok<'did_stage', Uploaded>
export type DidNotPublish = Ok<'did_not_publish', { releases: []; reasons: Problem[] }>
export type DidPack = Ok<'did_pack', { releases: ReleaseItem[]; folder: string }>
export type DryRun = Ok<'dry_run', { releases: ReleaseItem[]; report: Report } & LegacyFields>

export type ReleaseDocument = DidPublish | DidStage | DidNotPublish | DidPack | DryRun
