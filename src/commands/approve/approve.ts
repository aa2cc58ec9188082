import { openFullCheckoutForWriting, type Services } from '../../connect/services.ts'
import { runInNewContext, runWithProgress, warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { approveStagedVersion } from '../../npm/run-stage-commands.ts'
import { makeTransitiveDependencyLookup } from '../../plan/history/dependency-order.ts'
import { listUploadedReleasesWithStepsLeft } from '../../plan/state/find-unfinished-releases.ts'
import { createExceptionDocument, createOkDocument } from '../../problems/create-result-documents.ts'
import { convertErrorToProblems, createProblem, fail, failIfAny, RetryableFailure } from '../../problems/problem.ts'
import type { ApproveOptions } from '../../public/library-option-types.ts'
import type { Approval, StagedVersion } from '../../public/maintenance-documents.ts'
import type { Problem } from '../../public/problem.ts'
import type { Exception } from '../../public/release-documents.ts'
import { hasPendingSteps } from '../../release/job.ts'
import {
  buildPackageResultItems,
  hasAnyStepWrittenOrFailed,
  listDistinctFailures,
} from '../../release/report/build-release-result.ts'
import { findStagedVersions } from './find-staged.ts'
import { finishApprovedReleases } from './move-tags-and-publish-pages.ts'
import { type ApprovalCandidate, verifyApprovalCandidates } from './verify-staged.ts'

export function approve(options: ApproveOptions): Promise<Approval | Exception> {
  return runInNewContext(options, async (context) => {
    const dryRun = options.dryRun === true
    const services = await openFullCheckoutForWriting(context, options)
    const { candidates, untaggedProblems, overview } = await runWithProgress(context, 'Find what is staged', () =>
      findStagedVersions(services),
    )
    const { accepted, refusals } = await verifyApprovalCandidates(services, candidates, overview.evidence)
    const hasNothingOwn =
      candidates.length === 0 &&
      listUploadedReleasesWithStepsLeft(overview.evidence, overview.snapshot.tagsOf).length === 0
    // A version that someone else staged must not keep the project's own versions from being approved.
    if (hasNothingOwn) refusals.push(...untaggedProblems)
    else warn(context, ...untaggedProblems)
    const staged = [...accepted.values()]
    if (!dryRun && staged.length > 0) await confirmApproval(staged, options, refusals)

    const { approved, failures } = dryRun
      ? { approved: [], failures: [] }
      : await approveInDependencyOrder(services, candidates, accepted)
    const commitJobs = await finishApprovedReleases(overview, candidates, approved, dryRun)
    const releases = buildPackageResultItems(
      commitJobs.filter(({ jobs }) => jobs.some(dryRun ? hasPendingSteps : hasAnyStepWrittenOrFailed)),
    )
    const [first, ...rest] = [...refusals, ...failures, ...listDistinctFailures(commitJobs)]
    return first
      ? createExceptionDocument([first, ...rest], context.warnings, releases)
      : createOkDocument(context, 'approve', { staged, releases, dryRun })
  })
}

async function confirmApproval(staged: StagedVersion[], options: ApproveOptions, refusals: Problem[]): Promise<void> {
  if (options.yes || (await options.confirm?.(staged))) return
  const [summary, fix] = options.confirm
    ? ['Nothing was approved.']
    : [
        'Nothing was approved, since there is no terminal to ask on.',
        'See what waits with --dry-run, and go ahead with --yes.',
      ]
  failIfAny([createProblem('not_confirmed', summary, fix, { staged }), ...refusals])
}

/** A version is skipped if one of its workspace dependencies was not approved. */
async function approveInDependencyOrder(
  services: Services,
  candidates: readonly ApprovalCandidate[],
  accepted: ReadonlyMap<ApprovalCandidate, unknown>,
): Promise<{ approved: ApprovalCandidate[]; failures: Problem[] }> {
  const getDependencyNames = makeTransitiveDependencyLookup(services.project.packages)
  const unapproved = candidates.filter((candidate) => !accepted.has(candidate))
  const approved: ApprovalCandidate[] = []
  const failures: Problem[] = []
  for (const candidate of accepted.keys()) {
    const { pkg, item } = candidate
    const label = `${item.name}@${item.version}`
    const blocker = unapproved.find((other) => other.pkg !== pkg && getDependencyNames(pkg).has(other.pkg.name))
    try {
      if (blocker) {
        const summary = `${label} needs ${blocker.pkg.name}, which was not approved.`
        fail('sibling_not_published', summary, 'Fix that, then run this again.')
      }
      await runWithProgress(services.context, `Approve ${label}`, () =>
        approveOnRegistryWithRetries(services, candidate),
      )
      approved.push(candidate)
    } catch (error) {
      unapproved.push(candidate)
      failures.push(...convertErrorToProblems(error))
    }
  }
  return { approved, failures }
}

/** If approving fails, we ask the registry: npm may have stored the approval, or a person approved on the web. */
async function approveOnRegistryWithRetries(
  { context, npm, registries }: Services,
  { pkg, item }: ApprovalCandidate,
): Promise<void> {
  await runWithRetries(context, async () => {
    try {
      await approveStagedVersion(npm, await registries.resolve(pkg), item)
    } catch (error) {
      // After a definite refusal, "no longer staged" may mean rejected, so the registry must list the version.
      const isApproved =
        error instanceof RetryableFailure
          ? registries.isStillStaged(pkg, item).then((isStaged) => !isStaged)
          : registries.readMetadata(pkg).then(({ versions }) => versions.has(item.version))
      if (!(await isApproved.catch(() => false))) throw error
    }
  })
}
