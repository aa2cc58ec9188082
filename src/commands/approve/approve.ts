import { connectToWrite, type Services } from '../../connect/services.ts'
import { respond, showing, warn } from '../../context/context.ts'
import { retrying } from '../../context/retry.ts'
import { approveStaged } from '../../npm/staging.ts'
import { neededNames } from '../../plan/history/dependency-order.ts'
import type { Evidence } from '../../plan/state/state.ts'
import { workLeft } from '../../plan/state/work-left.ts'
import { mapLimited } from '../../primitives/tasks.ts'
import { count, listSome } from '../../primitives/text.ts'
import { exception, ok } from '../../problems/documents.ts'
import { fail, failOn, PassingFailure, problem, problemsOf } from '../../problems/problem.ts'
import type { Exception } from '../../public/documents.ts'
import type { ApproveOptions } from '../../public/options.ts'
import type { Problem } from '../../public/problem.ts'
import type { Approval, StagedVersion } from '../../public/upkeep.ts'
import { isUnfinished } from '../../release/job.ts'
import { collectFailures, hasNews, itemsOf } from '../../release/report/documents.ts'
import { findWaiting } from './find.ts'
import { finishApproved } from './finish.ts'
import { type Candidate, review } from './review.ts'

export function approve(options: ApproveOptions): Promise<Approval | Exception> {
  return respond(options, async (context) => {
    const dryRun = options.dryRun === true
    const services = await connectToWrite(context, options)
    const {
      candidates,
      strangers: untaggedProblems,
      standing: overview,
    } = await showing(context, 'Find what is staged', () => findWaiting(services))
    const { sound: accepted, refusals } = await reviewCandidates(services, candidates, overview.ledger)
    const hasNothingOwn = candidates.length === 0 && workLeft(overview.ledger, overview.snapshot.tagsOf).length === 0
    // A version that someone else staged must not keep the project's own versions from being approved.
    if (hasNothingOwn) refusals.push(...untaggedProblems)
    else warn(context, ...untaggedProblems)
    const staged = [...accepted.values()]
    if (!dryRun && staged.length > 0) await confirmApproval(staged, options, refusals)

    const { approved, failures } = dryRun
      ? { approved: [], failures: [] }
      : await approveInDependencyOrder(services, candidates, accepted)
    const passes = await finishApproved(overview, candidates, approved, dryRun)
    const releases = itemsOf(passes.filter(({ jobs }) => jobs.some(dryRun ? isUnfinished : hasNews)))
    const [first, ...rest] = [...refusals, ...failures, ...collectFailures(passes)]
    return first
      ? exception([first, ...rest], context.warnings, releases)
      : ok(context, 'approve', { staged, releases, dryRun })
  })
}

async function reviewCandidates(
  services: Services,
  candidates: readonly Candidate[],
  evidence: Evidence,
): Promise<{ sound: Map<Candidate, StagedVersion>; refusals: Problem[] }> {
  const [accepted, refusals] = [new Map<Candidate, StagedVersion>(), [] as Problem[]]
  if (candidates.length === 0) return { sound: accepted, refusals }
  const reviews = await showing(services.context, `Download and compare ${count(candidates.length, 'version')}`, () =>
    mapLimited(candidates, 4, (one) => review(services, one, evidence)),
  )
  for (const [index, result] of reviews.entries()) {
    if ('code' in result) refusals.push(result)
    else accepted.set(candidates[index] as Candidate, result)
  }
  const unrecorded = [...accepted.values()].flatMap(({ name, version, hasRecord }) =>
    hasRecord ? [] : `${name}@${version}`,
  )
  if (unrecorded.length > 0) {
    const summary = `There is no record of the hash of ${listSome(unrecorded)}, so only its tag and gitHead could be checked.`
    warn(
      services.context,
      problem('awaiting_approval', summary, 'The record is in its draft, which only a token that may write can read.'),
    )
  }
  return { sound: accepted, refusals }
}

async function confirmApproval(staged: StagedVersion[], options: ApproveOptions, refusals: Problem[]): Promise<void> {
  if (options.yes || (await options.confirm?.(staged))) return
  const [summary, fix] = options.confirm
    ? ['Nothing was approved.']
    : [
        'Nothing was approved, since there is no terminal to ask on.',
        'See what waits with --dry-run, and go ahead with --yes.',
      ]
  failOn([problem('not_confirmed', summary, fix, { staged }), ...refusals])
}

/** A version is held back if one of its workspace dependencies was not approved. */
async function approveInDependencyOrder(
  services: Services,
  candidates: readonly Candidate[],
  accepted: ReadonlyMap<Candidate, unknown>,
): Promise<{ approved: Candidate[]; failures: Problem[] }> {
  const getDependencyNames = neededNames(services.project.packages)
  const unapproved = candidates.filter((candidate) => !accepted.has(candidate))
  const [approved, failures] = [[] as Candidate[], [] as Problem[]]
  for (const candidate of accepted.keys()) {
    const { pkg, item } = candidate
    const label = `${item.name}@${item.version}`
    const blocker = unapproved.find((other) => other.pkg !== pkg && getDependencyNames(pkg).has(other.pkg.name))
    try {
      if (blocker)
        fail(
          'sibling_not_published',
          `${label} needs ${blocker.pkg.name}, which was not approved.`,
          'Fix that, then run this again.',
        )
      await showing(services.context, `Approve ${label}`, () => approveCandidate(services, candidate))
      approved.push(candidate)
    } catch (error) {
      unapproved.push(candidate)
      failures.push(...problemsOf(error))
    }
  }
  return { approved, failures }
}

/**
 * After an error we look again, since npm may have stored the approval, or a person may have approved on the website.
 */
async function approveCandidate({ context, npm, registries }: Services, { pkg, item }: Candidate): Promise<void> {
  await retrying(context, async () => {
    try {
      await approveStaged(npm, await registries.of(pkg), item)
    } catch (error) {
      // After a definite refusal, a version that is no longer staged may have been rejected, so the registry must list
      // it.
      const isApproved =
        error instanceof PassingFailure
          ? registries.isStillStaged(pkg, item).then((isStaged) => !isStaged)
          : registries.metadataOf(pkg).then(({ versions }) => versions.has(item.version))
      if (!(await isApproved.catch(() => false))) throw error
    }
  })
}
