// Each operation loads its own code, so that a quick command does not pay for the others' libraries.

import { checkOptionTypes, checkOptionValues } from './context/check-options.ts'
import { asDryRun, isNpmDryRun, NPM_DRY_RUN } from './context/npm-dry-run.ts'
import { exception, warningsOf } from './problems/documents.ts'
import { problemsOf } from './problems/problem.ts'
import type { Exception, Ok, ReleaseDocument } from './public/documents.ts'
import { type AnyOptions, type CommandName, UPLOADING } from './public/option-table.ts'
import type {
  ApproveOptions,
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
  PromoteOptions,
  StableOptions,
  ValueOptions,
  VersionBranchOptions,
  YankOptions,
} from './public/options.ts'
import type { Log, Status, ValueDocument } from './public/readings.ts'
import type { Approval, CheckDocument, Cleanup, Init, Promotion, VersionBranch, Yank } from './public/upkeep.ts'

export type { Code } from './public/codes.ts'
export type * from './public/documents.ts'
export type * from './public/options.ts'
export type * from './public/problem.ts'
export type * from './public/readings.ts'
export type * from './public/upkeep.ts'

/** Checks the options before anything runs, and turns whatever is thrown into a document. */
async function call<Given extends Options, Document extends Ok<string, unknown> | Exception>(
  command: CommandName,
  options: Given,
  run: (options: Given) => Promise<Document>,
): Promise<Document | Exception> {
  try {
    checkOptionTypes(command, options)
    await refuseBadValues(command, options)
    const dry = isNpmDryRun(options.env ?? process.env) && asDryRun(command, options)
    if (!dry) return await run(options)
    const document = await run({ ...options, ...dry })
    warningsOf(document).unshift(NPM_DRY_RUN)
    return document
  } catch (error) {
    return exception(problemsOf(error))
  }
}

/** A later step of the job may read the outputs, so a release sets them even when it cannot start. */
async function refuseBadValues(command: CommandName, options: AnyOptions): Promise<void> {
  try {
    checkOptionValues(options)
  } catch (error) {
    if (UPLOADING.some((name) => name === command)) {
      const { reportToActions } = await import('./release/report/job-outputs.ts')
      reportToActions(options.env ?? process.env, exception(problemsOf(error)))
    }
    throw error
  }
}

/** Releases `1.2.0` on `latest`. */
export function stable(options: StableOptions = {}): Promise<ReleaseDocument | Exception> {
  return call('stable', options, async (options) => (await import('./release/release.ts')).release('stable', options))
}

/** Releases `1.2.0-next.4` on `next`. In a pull request's CI run it acts as `pr`. */
export function preview(options: PreviewOptions = {}): Promise<ReleaseDocument | Exception> {
  return call('preview', options, async (options) => (await import('./release/release.ts')).release('preview', options))
}

/** Releases `0.0.0-pr.45.4.9a3b2c1` on `pr.45`. */
export function pr(options: PrOptions = {}): Promise<ReleaseDocument | Exception> {
  return call('pr', options, async (options) => (await import('./release/release.ts')).release('pr', options))
}

/** `pr` if the branch has an open pull request, else `preview`. */
export function previewOrPr(options: PreviewOrPrOptions = {}): Promise<ReleaseDocument | Exception> {
  return call('previewOrPr', options, async (options) =>
    (await import('./release/release.ts')).release('preview-or-pr', options),
  )
}

/** Approves the staged versions that this project released, and finishes them. */
export function approve(options: ApproveOptions = {}): Promise<Approval | Exception> {
  return call('approve', options, async (options) => (await import('./commands/approve/approve.ts')).approve(options))
}

/** Deprecates a version and takes every pointer off it, or rejects one that is only staged. It never unpublishes. */
export function yank(options: YankOptions): Promise<Yank | Exception> {
  return call('yank', options, async (options) => (await import('./commands/yank/yank.ts')).yank(options))
}

/** Makes a published stable the latest, and lifts its yank. It never moves `latest` down. */
export function promote(options: PromoteOptions): Promise<Promotion | Exception> {
  return call('promote', options, async (options) => (await import('./commands/promote/promote.ts')).promote(options))
}

/** The commits since the last stable, and the next versions. */
export function status(options: Options = {}): Promise<Status | Exception> {
  return call('status', options, async (options) => (await import('./commands/status.ts')).status(options))
}

/** The notes of what is not yet stable. */
export function log(options: LogOptions = {}): Promise<Log | Exception> {
  return call('log', options, async (options) => (await import('./commands/log.ts')).log(options))
}

export function getNextVersion(options: NextVersionOptions = {}): Promise<ValueDocument<'get_next_version'>> {
  return call('getNextVersion', options, async (options) =>
    (await import('./commands/get-commands.ts')).getNextVersion(options),
  )
}

/** HEAD's version: its stable, else its preview, else its pull-request release. */
export function getCurrentCommitVersion(
  options: ValueOptions = {},
): Promise<ValueDocument<'get_current_commit_version'>> {
  return call('getCurrentCommitVersion', options, async (options) =>
    (await import('./commands/get-commands.ts')).getCurrentCommitVersion(options),
  )
}

export function getCurrentPrNum(options: ValueOptions = {}): Promise<ValueDocument<'get_current_pr_num', number>> {
  return call('getCurrentPrNum', options, async (options) =>
    (await import('./commands/get-commands.ts')).getCurrentPrNum(options),
  )
}

/** Sets a project up. */
export function init(options: InitOptions = {}): Promise<Init | Exception> {
  return call('init', options, async (options) => (await import('./setup/init.ts')).init(options))
}

/** Starts a maintenance line. */
export function versionBranch(options: VersionBranchOptions): Promise<VersionBranch | Exception> {
  return call('versionBranch', options, async (options) =>
    (await import('./commands/version-branch.ts')).versionBranch(options),
  )
}

/** Deprecates a pull request's releases, and removes its dist-tag. */
export function cleanup(options: CleanupOptions = {}): Promise<Cleanup | Exception> {
  return call('cleanup', options, async (options) => (await import('./commands/cleanup.ts')).cleanup(options))
}

/** Checks the commit messages, or a pull request's title, and compares the API with the last stable's. */
export function check(options: CheckOptions = {}): Promise<CheckDocument | Exception> {
  return call('check', options, async (options) => (await import('./commands/check.ts')).check(options))
}

/** Publishes what a release command's `pack` option built, and runs no script. */
export function deliver(options: DeliverOptions): Promise<ReleaseDocument | Exception> {
  return call('deliver', options, async (options) => (await import('./commands/deliver.ts')).deliver(options))
}
