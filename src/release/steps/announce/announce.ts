import { excuseIn } from '../../../connect/forge-access.ts'
import { type Context, showing, warn } from '../../../context/context.ts'
import { retrying } from '../../../context/retry.ts'
import { Tally } from '../../../context/tally.ts'
import type { Forge } from '../../../forge/forge.ts'
import type { TagCommits } from '../../../plan/history/version-tags.ts'
import { isOvertaken } from '../../../plan/versions/pointers.ts'
import { type Release, tagOf, titleOf } from '../../../plan/versions/releases.ts'
import { messageOf, problem } from '../../../problems/problem.ts'
import {
  assetsOf,
  failed,
  groupByTag,
  hasStatus,
  isDue,
  type Job,
  type StepResult,
  type StepResults,
  sameResult,
} from '../../job.ts'
import type { Run } from '../../run.ts'
import { type Posted, ReleasePages } from './pages.ts'
import { isCommented, postComment } from './pr-comment.ts'
import { isPreviewPosted, postPreview } from './preview-page.ts'
import { findPromotionEdit, isStablePosted, postStable } from './stable-page.ts'

export async function isAnnounced(
  run: Run,
  { release, pointerTargets, build, earlier }: Pick<Job, 'release' | 'pointerTargets' | 'build' | 'earlier'>,
): Promise<boolean> {
  const { forge, facts } = run
  if (!forge) return true
  if (facts.target.kind === 'pr') return isCommented(forge, facts.target.number, release, build)
  const isPosted = facts.target.kind === 'stable' ? isStablePosted : isPreviewPosted
  const pages = new ReleasePages(run, forge)
  const promoted = earlier?.isPromotion && (await pages.published(tagOf(release)))
  if (promoted && (await findPromotionEdit(pages, { release, pointerTargets }, promoted))) return false
  return isPosted(pages, release, pointerTargets)
}

/** Step 5 posts the release pages, or a pull request's comment. Pages go one at a time, since git hosts limit parallel writes. */
export async function announce(run: Run, jobs: readonly Job[], pointers: TagCommits): Promise<StepResults> {
  const { forge, facts, services } = run
  const { context } = services
  const due = jobs.filter((job) => isDue(job, 'announce'))
  const results = new Map<Release, StepResult>()
  if (!forge || due.length === 0) return results
  if (facts.target.kind === 'pr')
    return sameResult(due, await commentOnPullRequest(run, forge, facts.target.number, due, jobs))

  const [pages, isStable] = [new ReleasePages(run, forge, pointers), facts.target.kind === 'stable']
  if (isStable) await pages.readAhead(due)
  const jobsByTag = groupByTag(due)
  const tally = new Tally(context, jobsByTag.length)
  for (const sameTagJobs of jobsByTag) {
    const job = pages.jobFor(sameTagJobs)
    const post = (attempt: number): Promise<Posted> => {
      if (attempt > 1) pages.forgetDrafts()
      return isStable
        ? postStable(pages, job, assetsOf(sameTagJobs), attempt === 1)
        : postPreview(
            pages,
            job,
            sameTagJobs.flatMap(({ build }) => build ?? []),
          )
    }
    const postAndThank = async (): Promise<StepResult> => {
      const text = `Announce ${titleOf(job.release)} on ${forge.name}`
      const { url, hasWritten } = await tally.showing(
        () => text,
        () => retrying(context, post),
      )
      const announcement = url ? { url, thanks: (await pages.styleOf(job.release)).thanks } : undefined
      return { status: hasWritten ? 'done' : 'already_done', announcement }
    }
    const result = await postAndThank().catch((error: unknown) => failedOrExcused(context, error))
    for (const { release } of sameTagJobs) results.set(release, result)
  }
  return results
}

/** A comment that cannot be written is only a warning. */
async function commentOnPullRequest(
  run: Run,
  forge: Forge,
  number: number,
  due: readonly Job[],
  jobs: readonly Job[],
): Promise<StepResult> {
  const { context } = run.services
  if (due.some(({ pointerTargets }) => isOvertaken(pointerTargets))) return { status: 'skipped' }
  const listed = jobs.filter((job) => due.includes(job) || hasStatus(job, 'announce', 'already_done'))
  const name = forge.pullRequests.sign + number
  try {
    if (!(await forge.token())) throw new Error(`There is no ${forge.name} token.`)
    const url = await showing(context, `Comment on ${name}`, () =>
      retrying(context, () => postComment(run, forge, number, listed)),
    )
    return { status: 'done', announcement: { url } }
  } catch (error) {
    const fix = `Check the number, and ${forge.advice.comments}. Or set "prComment": false.`
    warn(context, problem('comment_not_posted', `No comment was left on ${name}. ${messageOf(error)}`, fix))
    return { status: 'deferred' }
  }
}

/** A failure to announce is only a warning if the release can do without the release page. */
export function failedOrExcused(context: Context, error: unknown): StepResult {
  const warning = excuseIn(error)
  if (!warning) return failed(error)
  warn(context, warning)
  return { status: 'deferred', isRefusedForGood: true }
}
