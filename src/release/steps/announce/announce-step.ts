import { convertErrorToNotesNotPostedWarning } from '../../../connect/check-forge-token.ts'
import { type Context, warn } from '../../../context/context.ts'
import { PackagesDoneCounter } from '../../../context/packages-done-counter.ts'
import { runWithRetries } from '../../../context/timeouts-and-retries.ts'
import type { TagCommits } from '../../../plan/history/parse-version-tags.ts'
import { formatReleasePageTitle, type Release, requireGitTag } from '../../../plan/versions/plan-releases.ts'
import {
  convertErrorToStepResult,
  groupJobsByTag,
  isStepDue,
  type Job,
  listPackedAssets,
  mapJobsToSameResult,
  type StepResult,
  type StepResults,
} from '../../job.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'
import { type ReleasePagePostResult, ReleasePages } from './find-and-render-pages.ts'
import { isPreviewPageUpToDate, postPreviewPage } from './post-preview-page.ts'
import {
  computePageEditAfterPromote,
  isStablePagePostedAndPreviewPageReset,
  postStablePageAndResetPreviewPage,
} from './post-stable-page.ts'
import { isPrCommentCurrent, postPrInstallCommentOrWarn } from './pr-install-comment.ts'

export async function isReleasePageOrPrCommentPosted(
  run: ReleaseRun,
  { release, pointerTargets, build, earlier }: Pick<Job, 'release' | 'pointerTargets' | 'build' | 'earlier'>,
): Promise<boolean> {
  const { forge, facts } = run
  if (!forge) return true
  if (facts.target.kind === 'pr') return isPrCommentCurrent(forge, facts.target.number, release, build)
  const isPosted = facts.target.kind === 'stable' ? isStablePagePostedAndPreviewPageReset : isPreviewPageUpToDate
  const pages = new ReleasePages(run, forge)
  const promoted = earlier?.isPromotion && (await pages.findPublished(requireGitTag(release)))
  if (promoted && (await computePageEditAfterPromote(pages, { release, pointerTargets }, promoted))) return false
  return isPosted(pages, release, pointerTargets)
}

/** Step 5 posts the release pages, or a pull request's comment. Pages go one at a time, since git hosts limit parallel writes. */
export async function postReleasePagesOrPrComment(
  run: ReleaseRun,
  jobs: readonly Job[],
  pointers: TagCommits,
): Promise<StepResults> {
  const { forge, facts, services } = run
  const { context } = services
  const due = jobs.filter((job) => isStepDue(job, 'announce'))
  const results = new Map<Release, StepResult>()
  if (!forge || due.length === 0) return results
  if (facts.target.kind === 'pr')
    return mapJobsToSameResult(due, await postPrInstallCommentOrWarn(run, forge, facts.target.number, due, jobs))

  const pages = new ReleasePages(run, forge, pointers)
  const isStable = facts.target.kind === 'stable'
  if (isStable) await pages.prefetchPreviewPages(due)
  const jobsByTag = groupJobsByTag(due)
  const progress = new PackagesDoneCounter(context, jobsByTag.length)
  for (const sameTagJobs of jobsByTag) {
    const job = pages.pickPageJob(sameTagJobs)
    const post = (attempt: number): Promise<ReleasePagePostResult> => {
      if (attempt > 1) pages.forgetDrafts()
      if (isStable) return postStablePageAndResetPreviewPage(pages, job, listPackedAssets(sameTagJobs), attempt === 1)
      const builds = sameTagJobs.flatMap(({ build }) => build ?? [])
      return postPreviewPage(pages, job, builds)
    }
    const postPage = async (): Promise<StepResult> => {
      const text = `Announce ${formatReleasePageTitle(job.release)} on ${forge.name}`
      const { url, hasWritten } = await progress.runCounted(
        () => text,
        () => runWithRetries(context, post),
      )
      const announcement = url ? { url, thanks: (await pages.loadNotesStyle(job.release)).thanks } : undefined
      return { status: hasWritten ? 'done' : 'already_done', announcement }
    }
    const result = await postPage().catch((error: unknown) => toAnnounceFailureResult(context, error))
    for (const { release } of sameTagJobs) results.set(release, result)
  }
  return results
}

/** A failure to post the notes is only a warning if the release can do without its release page. */
export function toAnnounceFailureResult(context: Context, error: unknown): StepResult {
  const warning = convertErrorToNotesNotPostedWarning(error)
  if (!warning) return convertErrorToStepResult(error)
  warn(context, warning)
  return { status: 'deferred', isRefusedForGood: true }
}
