// Each function imports its code when it is called, so that no command waits for the others' libraries to load.

import {
  getOptionsThatPreventWrites,
  hasNpmDryRunVariable,
  NPM_DRY_RUN_WARNING,
} from './context/obey-npm-config-dry-run.ts'
import { checkOptionNamesAndTypes, checkOptionValuesAndConflicts } from './context/validate-options.ts'
import { createExceptionDocument, getDocumentWarnings } from './problems/create-result-documents.ts'
import { convertErrorToProblems } from './problems/problem.ts'
import {
  type AnyOptions,
  type CommandName,
  RELEASE_AND_DELIVER_COMMANDS,
} from './public/flag-and-option-definitions.ts'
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
} from './public/library-option-types.ts'
import type {
  Approval,
  CheckDocument,
  Cleanup,
  Init,
  Promotion,
  VersionBranch,
  Yank,
} from './public/maintenance-documents.ts'
import type { Log, Status, ValueDocument } from './public/query-documents.ts'
import type { Exception, Ok, ReleaseDocument } from './public/release-documents.ts'

export type { Code } from './public/codes.ts'
export type * from './public/library-option-types.ts'
export type * from './public/maintenance-documents.ts'
export type * from './public/problem.ts'
export type * from './public/query-documents.ts'
export type * from './public/release-documents.ts'

/** Checks the options before the command runs, and returns any thrown error as a failure result instead. */
async function checkOptionsAndRun<Given extends Options, Document extends Ok<string, unknown> | Exception>(
  command: CommandName,
  options: Given,
  run: (options: Given) => Promise<Document>,
): Promise<Document | Exception> {
  try {
    checkOptionNamesAndTypes(command, options)
    await checkOptionValuesAndReportToActions(command, options)
    const dry = hasNpmDryRunVariable(options.env ?? process.env) && getOptionsThatPreventWrites(command, options)
    if (!dry) return await run(options)
    const document = await run({ ...options, ...dry })
    getDocumentWarnings(document).unshift(NPM_DRY_RUN_WARNING)
    return document
  } catch (error) {
    return createExceptionDocument(convertErrorToProblems(error))
  }
}

/** A release sets its GitHub Actions outputs even when its options are refused, since a later step may read them. */
async function checkOptionValuesAndReportToActions(command: CommandName, options: AnyOptions): Promise<void> {
  try {
    checkOptionValuesAndConflicts(options)
  } catch (error) {
    if (RELEASE_AND_DELIVER_COMMANDS.some((name) => name === command)) {
      const { writeActionsOutputsAndSummary } = await import('./release/report/compose-actions-outputs-and-summary.ts')
      writeActionsOutputsAndSummary(options.env ?? process.env, createExceptionDocument(convertErrorToProblems(error)))
    }
    throw error
  }
}

/** Releases a stable, such as `1.2.0`, on the dist-tag `latest`. */
export function stable(options: StableOptions = {}): Promise<ReleaseDocument | Exception> {
  return checkOptionsAndRun('stable', options, async (options) =>
    (await import('./release/release.ts')).release('stable', options),
  )
}

/** Releases a preview, such as `1.2.0-next.4`, on the dist-tag `next`. In a pull request's CI run it acts as `pr`. */
export function preview(options: PreviewOptions = {}): Promise<ReleaseDocument | Exception> {
  return checkOptionsAndRun('preview', options, async (options) =>
    (await import('./release/release.ts')).release('preview', options),
  )
}

/** Releases a pull request build, such as `0.0.0-pr.45.4.9a3b2c1`, on a dist-tag such as `pr.45`. */
export function pr(options: PrOptions = {}): Promise<ReleaseDocument | Exception> {
  return checkOptionsAndRun('pr', options, async (options) =>
    (await import('./release/release.ts')).release('pr', options),
  )
}

/** Runs `pr` if the branch has an open pull request, and otherwise `preview`. */
export function previewOrPr(options: PreviewOrPrOptions = {}): Promise<ReleaseDocument | Exception> {
  return checkOptionsAndRun('previewOrPr', options, async (options) =>
    (await import('./release/release.ts')).release('preview-or-pr', options),
  )
}

/** Publishes the versions that `--stage` uploaded to npm to await approval, and finishes their releases. */
export function approve(options: ApproveOptions = {}): Promise<Approval | Exception> {
  return checkOptionsAndRun('approve', options, async (options) =>
    (await import('./commands/approve/approve.ts')).approve(options),
  )
}

/** Deprecates a version and moves `latest` and the like off it, or rejects one awaiting approval. Never unpublishes. */
export function yank(options: YankOptions): Promise<Yank | Exception> {
  return checkOptionsAndRun('yank', options, async (options) => (await import('./commands/yank/yank.ts')).yank(options))
}

/** Makes a published stable the latest, and undoes its yank. `latest` never moves to a lower version. */
export function promote(options: PromoteOptions): Promise<Promotion | Exception> {
  return checkOptionsAndRun('promote', options, async (options) =>
    (await import('./commands/promote/promote.ts')).promote(options),
  )
}

/** Returns the commits since the last stable, and the next versions. */
export function status(options: Options = {}): Promise<Status | Exception> {
  return checkOptionsAndRun('status', options, async (options) =>
    (await import('./commands/status.ts')).status(options),
  )
}

/** Returns the release notes of the commits since the last stable. */
export function log(options: LogOptions = {}): Promise<Log | Exception> {
  return checkOptionsAndRun('log', options, async (options) => (await import('./commands/log.ts')).log(options))
}

export function getNextVersion(options: NextVersionOptions = {}): Promise<ValueDocument<'get_next_version'>> {
  return checkOptionsAndRun('getNextVersion', options, async (options) =>
    (await import('./commands/get-commands.ts')).getNextVersion(options),
  )
}

/** Returns the version that HEAD was released as: its stable, else its preview, else its pull request build. */
export function getCurrentCommitVersion(
  options: ValueOptions = {},
): Promise<ValueDocument<'get_current_commit_version'>> {
  return checkOptionsAndRun('getCurrentCommitVersion', options, async (options) =>
    (await import('./commands/get-commands.ts')).getCurrentCommitVersion(options),
  )
}

export function getCurrentPrNum(options: ValueOptions = {}): Promise<ValueDocument<'get_current_pr_num', number>> {
  return checkOptionsAndRun('getCurrentPrNum', options, async (options) =>
    (await import('./commands/get-commands.ts')).getCurrentPrNum(options),
  )
}

/** Sets a project up to release with dripip. */
export function init(options: InitOptions = {}): Promise<Init | Exception> {
  return checkOptionsAndRun('init', options, async (options) => (await import('./setup/init.ts')).init(options))
}

/** Starts a branch that keeps releasing old versions, such as 2.x. */
export function versionBranch(options: VersionBranchOptions): Promise<VersionBranch | Exception> {
  return checkOptionsAndRun('versionBranch', options, async (options) =>
    (await import('./commands/version-branch.ts')).versionBranch(options),
  )
}

/** Deprecates a pull request's builds and removes its dist-tag. Builds that are kept in git are deleted. */
export function cleanup(options: CleanupOptions = {}): Promise<Cleanup | Exception> {
  return checkOptionsAndRun('cleanup', options, async (options) =>
    (await import('./commands/cleanup.ts')).cleanup(options),
  )
}

/** Checks the commit messages or a pull request's title, the tarball, and the API against the last stable's. */
export function check(options: CheckOptions = {}): Promise<CheckDocument | Exception> {
  return checkOptionsAndRun('check', options, async (options) =>
    (await import('./commands/check/check.ts')).check(options),
  )
}

/** Publishes the tarballs that an earlier `--pack` run wrote to a folder, without running any package script. */
export function deliver(options: DeliverOptions): Promise<ReleaseDocument | Exception> {
  return checkOptionsAndRun('deliver', options, async (options) =>
    (await import('./commands/deliver.ts')).deliver(options),
  )
}
