// Each operation loads its own code, so that a quick command does not pay for the others' libraries.

import type { Exception, ReleaseDocument } from './public/documents.ts'
import type {
  CheckOptions,
  CleanupOptions,
  DeliverOptions,
  InitOptions,
  LogOptions,
  NextVersionOptions,
  Options,
  PreviewOptions,
  PreviewOrPrOptions,
  PrOptions,
  StableOptions,
  ValueOptions,
  VersionBranchOptions,
} from './public/options.ts'
import type { Log, Status, ValueDocument } from './public/readings.ts'
import type { CheckDocument, Cleanup, Init, VersionBranch } from './public/upkeep.ts'

export type { ReleaseItem } from './public/documents.ts'
export type { Progress } from './public/options.ts'
export type { Problem } from './public/problem.ts'
export type {
  CheckDocument,
  CheckOptions,
  Cleanup,
  CleanupOptions,
  DeliverOptions,
  Exception,
  Init,
  InitOptions,
  Log,
  LogOptions,
  NextVersionOptions,
  Options,
  PreviewOptions,
  PreviewOrPrOptions,
  PrOptions,
  ReleaseDocument,
  StableOptions,
  Status,
  ValueDocument,
  ValueOptions,
  VersionBranch,
  VersionBranchOptions,
}

/** Releases `1.2.0` on `latest`. */
export async function stable(options: StableOptions = {}): Promise<ReleaseDocument | Exception> {
  return (await import('./release/release.ts')).release('stable', options)
}

/** Releases `1.2.0-next.4` on `next`. In a pull request's CI run it acts as `pr`. */
export async function preview(options: PreviewOptions = {}): Promise<ReleaseDocument | Exception> {
  return (await import('./release/release.ts')).release('preview', options)
}

/** Releases `0.0.0-pr.45.4.9a3b2c1` on `pr.45`. */
export async function pr(options: PrOptions = {}): Promise<ReleaseDocument | Exception> {
  return (await import('./release/release.ts')).release('pr', options)
}

/** `pr` if the branch has an open pull request, else `preview`. */
export async function previewOrPr(options: PreviewOrPrOptions = {}): Promise<ReleaseDocument | Exception> {
  return (await import('./release/release.ts')).release('preview-or-pr', options)
}

/** The commits since the last stable, and the next versions. */
export async function status(options: Options = {}): Promise<Status | Exception> {
  return (await import('./commands/status.ts')).status(options)
}

/** The notes of what is not yet stable. */
export async function log(options: LogOptions = {}): Promise<Log | Exception> {
  return (await import('./commands/log.ts')).log(options)
}

export async function getNextVersion(options: NextVersionOptions = {}): Promise<ValueDocument<'get_next_version'>> {
  return (await import('./commands/values.ts')).getNextVersion(options)
}

/** HEAD's version: its stable, else its preview, else its pull-request release. */
export async function getCurrentCommitVersion(
  options: ValueOptions = {},
): Promise<ValueDocument<'get_current_commit_version'>> {
  return (await import('./commands/values.ts')).getCurrentCommitVersion(options)
}

export async function getCurrentPrNum(
  options: ValueOptions = {},
): Promise<ValueDocument<'get_current_pr_num', number>> {
  return (await import('./commands/values.ts')).getCurrentPrNum(options)
}

/** Sets a project up. */
export async function init(options: InitOptions = {}): Promise<Init | Exception> {
  return (await import('./commands/init/init.ts')).init(options)
}

/** Starts a maintenance line. */
export async function versionBranch(options: VersionBranchOptions): Promise<VersionBranch | Exception> {
  return (await import('./commands/version-branch.ts')).versionBranch(options)
}

/** Deprecates a pull request's releases, and removes its dist-tag. */
export async function cleanup(options: CleanupOptions = {}): Promise<Cleanup | Exception> {
  return (await import('./commands/cleanup.ts')).cleanup(options)
}

/** Checks the commit messages, or a pull request's title, and compares the API with the last stable's. */
export async function check(options: CheckOptions = {}): Promise<CheckDocument | Exception> {
  return (await import('./commands/check.ts')).check(options)
}

/** Publishes what a release command's `pack` option built, and runs no script. */
export async function deliver(options: DeliverOptions): Promise<ReleaseDocument | Exception> {
  return (await import('./commands/deliver.ts')).deliver(options)
}
