// After the upload: moves tags such as `latest`, and posts the notes. This needs no built files, so a later run can do it.

import { runWithProgress } from '../../context/context.ts'
import { listDistTagsReleaseGets } from '../../plan/versions/choose-dist-tags-and-pointers.ts'
import { formatCount } from '../../primitives/text.ts'
import {
  applyStepResults,
  groupJobsByTag,
  hasStepStatus,
  isStepDoneOrSkipped,
  isStepDue,
  type Job,
  type StepResult,
  type StepResults,
} from '../job.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'
import { postReleasePagesOrPrComment } from './announce/announce-step.ts'
import { postReleasedComments } from './announce/post-released-comments.ts'
import { moveDistTags } from './point/move-dist-tags.ts'
import { movePointerGitTags } from './point/move-pointer-git-tags.ts'
import { warnIfNotYetVisible } from './publish/wait-until-installable.ts'

export async function moveTagsAndPostNotesAndComments(run: ReleaseRun, uploaded: readonly Job[]): Promise<Job[]> {
  const announced = await moveTagsAndPostNotes(run, uploaded)
  const jobs = applyStepResults(announced, 'announce', await postReleasedComments(run, announced))
  warnIfNotYetVisible(run, jobs)
  return jobs
}

/** Release pages need only the git tags, so they are posted while the dist-tags are still moving. */
async function moveTagsAndPostNotes(run: ReleaseRun, uploaded: readonly Job[]): Promise<Job[]> {
  const before = run.snapshot.refs.tags
  const pageFirst = groupJobsByTag(selectJobsWhoseTagGroupIsPublished(uploaded)).filter((sameTagJobs) =>
    sameTagJobs.some((job) => needsPageBeforePointers(run, job)),
  )
  const jobs = applyStepResults(uploaded, 'announce', await postReleasePagesOrPrComment(run, pageFirst.flat(), before))
  const pointing = jobs.filter((job) => isStepDue(job, 'point'))
  const published = selectJobsWhoseTagGroupIsPublished(jobs)
  if (pointing.length === 0)
    return applyStepResults(jobs, 'announce', await postReleasePagesOrPrComment(run, published, before))

  const due = pointing.filter((job) => published.includes(job) && !hasStepStatus(job, 'announce', 'failed'))
  const isPr = run.facts.target.kind === 'pr'
  const gitTags = movePointerGitTags(run, due)
  const moveAll = async (): Promise<StepResults> => {
    const [onRegistry, { results: inGit }] = await Promise.all([moveDistTags(run, pointing), gitTags])
    const combine = ({ release }: Job): StepResult =>
      combineGitTagAndDistTagResults(inGit.get(release), onRegistry.get(release))
    return new Map(pointing.map((job) => [job.release, combine(job)]))
  }
  const isGood = (results: StepResults): boolean => [...results.values()].every(({ status }) => status !== 'failed')
  const pointed = runWithProgress(run.services.context, formatTagMoveProgressLabel(pointing), moveAll, isGood)

  // We post the notes even if a tag such as `latest` fails to move, with two exceptions. A pull request's comment names
  // its dist-tag. And if no git ref tracks a release's progress, only its missing page tells a later run that work is
  // left.
  const { results, pointers } = await gitTags
  const waitsForAll = isPr || published.some(({ earlier }) => earlier?.isRecorded === false)
  const known = waitsForAll ? await pointed : results
  const toAnnounce = waitsForAll && !isGood(known) ? [] : applyStepResults(published, 'point', known)
  const posts = await postReleasePagesOrPrComment(run, toAnnounce, pointers)
  return applyStepResults(applyStepResults(jobs, 'point', await pointed), 'announce', posts)
}

/** If packages share one version tag, their moving git tags (`latest`) and release page wait until all are published. */
function selectJobsWhoseTagGroupIsPublished(jobs: readonly Job[]): Job[] {
  return groupJobsByTag(jobs).flatMap((sameTagJobs) =>
    sameTagJobs.every((job) => isStepDoneOrSkipped(job, 'publish') && !job.earlier?.waitsForProduct) ? sameTagJobs : [],
  )
}

/**
 * Sometimes we post the release page before we move git tags. Whoever follows a tag such as `v1` must find the assets
 * there. And on a git host without drafts, only unmoved tags tell a later run that an approved version lacks its page.
 */
function needsPageBeforePointers({ facts, forge }: ReleaseRun, job: Job): boolean {
  const isPageFirst = !!job.release.pkg.settings.assets?.length || forge?.traits.hasDrafts === false
  return facts.target.kind === 'stable' && isPageFirst && isStepDue(job, 'point') && isStepDue(job, 'announce')
}

/**
 * Combines the results of moving git tags and dist-tags into the worse of the two. Git tags not yet tried count as
 * pending.
 */
function combineGitTagAndDistTagResults(
  gitResult: StepResult = { status: 'pending' },
  registryResult: StepResult = { status: 'done' },
): StepResult {
  const halves = [gitResult, registryResult]
  const status = (['failed', 'deferred', 'pending', 'done'] as const).find((one) =>
    halves.some((half) => half.status === one),
  )
  return {
    ...gitResult,
    ...registryResult,
    status,
    failures: halves.flatMap(({ failures = [] }) => failures),
    isRefusedForGood: halves.every((half) => half.status === 'done' || half.isRefusedForGood),
  }
}

function formatTagMoveProgressLabel(jobs: readonly Job[]): string {
  if (jobs.length > 1) return `Move the tags of ${formatCount(jobs.length, 'package')}`
  const names = jobs.flatMap(({ pointerTargets }) => listDistTagsReleaseGets(pointerTargets))
  return names.length > 0
    ? `Move the tag${names.length > 1 ? 's' : ''} ${names.join(names.length > 2 ? ', ' : ' and ')}`
    : 'Move no tags, since later releases have them'
}
