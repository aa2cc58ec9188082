// Under the "releasedComment" setting we comment on the pull requests and issues that a release ships. We write the
// comments in a fixed order, so if the last one exists, all do.

import { runWithProgress, warn } from '../../../context/context.ts'
import { runWithRetries } from '../../../context/timeouts-and-retries.ts'
import type { CommentApi, Forge, ForgeComment } from '../../../forge/forge-interface.ts'
import {
  addVersionsToReleasedComment,
  isReleasedComment,
  type VersionInReleasedComment,
} from '../../../notes/released-comment-text-and-closing-keywords.ts'
import type { Release } from '../../../plan/versions/plan-releases.ts'
import { getOrCreate } from '../../../primitives/collections.ts'
import { formatShortList } from '../../../primitives/text.ts'
import { createProblem, Failure, getErrorMessage, RetryableFailure } from '../../../problems/problem.ts'
import { hasStepStatus, type Job, mapJobsToSameResult, type StepResults } from '../../job.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'
import {
  findReleasedPrsAndIssues,
  type ReleasedPrOrIssue,
  type ReleasedPrsAndIssues,
} from './find-released-prs-and-issues.ts'

/** With more pull requests and issues than this, reading the whole repository's comments takes fewer requests. */
const MAX_PRS_AND_ISSUES_READ_SINGLY = 20
/** After this many comments are refused in a row we stop, since the token is at fault and not one locked issue. */
const MAX_REFUSED_COMMENTS_IN_A_ROW = 3

function needsReleasedComments({ forge, facts }: ReleaseRun, { pkg }: Release): boolean {
  return forge !== undefined && facts.target.kind !== 'pr' && pkg.settings.releasedComment === true
}

async function findOwnReleasedComment({ threads, number }: ReleasedPrOrIssue): Promise<ForgeComment | undefined> {
  return (await threads.listComments(number)).find(({ body }) => isReleasedComment(body))
}

function formatPrOrIssueNumber({ threads, number }: ReleasedPrOrIssue): string {
  return threads.numberPrefix + number
}

function toReleasedCommentItem({ pkg, version }: Release, url?: string): VersionInReleasedComment {
  return { name: pkg.name, version, url }
}

/** Finds the releases whose comments are not all written. This costs about one request for each release. */
export async function findReleasesLackingComments(
  run: ReleaseRun,
  releases: readonly Release[],
): Promise<Set<Release>> {
  const candidates = releases.filter((release) => needsReleasedComments(run, release))
  const lacking = new Set<Release>()
  if (candidates.length === 0) return lacking
  const { all } = await findReleasedPrsAndIssues(run, run.forge as Forge, candidates)
  const comments = new Map<ReleasedPrOrIssue, Promise<ForgeComment | undefined>>()
  for (const release of candidates) {
    const last = all.findLast((thread) => thread.releases.includes(release))
    const comment =
      last && (await getOrCreate(comments, last, () => findOwnReleasedComment(last).catch(() => undefined)))
    if (last && addVersionsToReleasedComment(comment?.body, [toReleasedCommentItem(release)])) lacking.add(release)
  }
  return lacking
}

/** A comment that cannot be written is only a warning, and running again writes the rest. */
export async function postReleasedComments(run: ReleaseRun, jobs: readonly Job[]): Promise<StepResults> {
  const { forge } = run
  const { context } = run.services
  const due = jobs.filter(
    (job) =>
      needsReleasedComments(run, job.release) &&
      hasStepStatus(job, 'announce', 'done', 'already_done') &&
      job.earlier?.left.includes('announce') !== false,
  )
  if (!forge || due.length === 0) return new Map()
  const urls = new Map(due.map((job) => [job.release, job.announcement?.url]))
  const shipped = await findReleasedPrsAndIssues(run, forge, [...urls.keys()])
  if (shipped.all.length === 0) return new Map()
  const text = `Comment on ${formatShortList(shipped.all.map(formatPrOrIssueNumber), 3)}`
  const write = () => writeCommentsOnPrsAndIssues(run, shipped, urls)
  const { hasWritten, left, cause } = await runWithProgress(context, text, write, ({ left }) => left.length === 0)
  const written = mapJobsToSameResult(hasWritten ? due : [], { status: 'done' })
  if (left.length === 0) return written
  const summary = `No comment was left on ${formatShortList(left.map(formatPrOrIssueNumber))}. ${getErrorMessage(cause)}`
  const fix = `If that is for lack of rights, ${forge.advice.issues}. Running this again writes the rest.`
  warn(context, createProblem('comment_not_posted', summary, fix))
  const silent = hasWritten ? [] : due.filter((job) => hasStepStatus(job, 'announce', 'already_done'))
  return new Map([...written, ...mapJobsToSameResult(silent, { status: 'deferred', isRefusedForGood: true })])
}

async function writeCommentsOnPrsAndIssues(
  { services: { context } }: ReleaseRun,
  { all, since }: ReleasedPrsAndIssues,
  urls: ReadonlyMap<Release, string | undefined>,
): Promise<{ hasWritten: boolean; left: ReleasedPrOrIssue[]; cause: unknown }> {
  const recent = new Map<CommentApi, Promise<Map<number, ForgeComment[]> | undefined>>()
  const findComment = async (thread: ReleasedPrOrIssue, isFresh: boolean): Promise<ForgeComment | undefined> => {
    const { threads, number } = thread
    const readAll = async () => threads.listCommentsSince?.(since, all.length / 4).catch(() => undefined)
    const known =
      isFresh || all.length <= MAX_PRS_AND_ISSUES_READ_SINGLY ? undefined : await getOrCreate(recent, threads, readAll)
    return known ? known.get(number)?.find(({ body }) => isReleasedComment(body)) : findOwnReleasedComment(thread)
  }
  const result = { hasWritten: false, left: [] as ReleasedPrOrIssue[], cause: undefined as unknown }
  let refusals = 0
  for (const [index, thread] of all.entries()) {
    try {
      await runWithRetries(context, async (attempt) => {
        // A retry reads the comments again, since the write that failed may have been stored.
        const comment = await findComment(thread, attempt > 1)
        const versions = thread.releases.map((release) => toReleasedCommentItem(release, urls.get(release)))
        const body = addVersionsToReleasedComment(comment?.body, versions)
        if (body) await thread.threads.writeComment(thread.number, body, comment)
        result.hasWritten ||= body !== undefined || attempt > 1
      })
      refusals = 0
    } catch (cause) {
      if (cause instanceof Failure && cause.code === 'interrupted') throw cause
      const mustStop = cause instanceof RetryableFailure || ++refusals === MAX_REFUSED_COMMENTS_IN_A_ROW
      Object.assign(result, { cause, left: [...result.left, ...all.slice(index, mustStop ? undefined : index + 1)] })
      if (mustStop) break
    }
  }
  return result
}
