// Steps 4 and 5, for a run's own release and for earlier ones alike. They need git's history, and no files.

import { showing } from '../context/context.ts'
import { heldBy } from '../plan/versions/pointers.ts'
import { count } from '../primitives/text.ts'
import { advance, groupByTag, hasStatus, isDue, isSettled, type Job, type StepResult, type StepResults } from './job.ts'
import type { Run } from './run.ts'
import { announce } from './steps/announce/announce.ts'
import { commentOnShipped } from './steps/announce/released-comments.ts'
import { moveDistTags } from './steps/point/dist-tags.ts'
import { moveGitTags } from './steps/point/git-tags.ts'
import { warnOfHidden } from './steps/publish/wait.ts'

export async function finish(run: Run, uploaded: readonly Job[]): Promise<Job[]> {
  const announced = await pointAndAnnounce(run, uploaded)
  const jobs = advance(announced, 'announce', await commentOnShipped(run, announced))
  warnOfHidden(run, jobs)
  return jobs
}

/** A page goes by the git tags, and need not wait for the dist-tags. */
async function pointAndAnnounce(run: Run, uploaded: readonly Job[]): Promise<Job[]> {
  const before = run.snapshot.refs.tags
  const early = groupByTag(withWholeTags(uploaded)).filter((sharers) => sharers.some((job) => needsPageFirst(run, job)))
  const jobs = advance(uploaded, 'announce', await announce(run, early.flat(), before))
  const [pointing, whole] = [jobs.filter((job) => isDue(job, 'point')), withWholeTags(jobs)]
  if (pointing.length === 0) return advance(jobs, 'announce', await announce(run, whole, before))

  const due = pointing.filter((job) => whole.includes(job) && !hasStatus(job, 'announce', 'failed'))
  const isPr = run.facts.target.kind === 'pr'
  const gitTags = moveGitTags(run, due)
  const moveAll = async (): Promise<StepResults> => {
    const [ofRegistry, { results: ofGit }] = await Promise.all([moveDistTags(run, pointing), gitTags])
    return new Map(pointing.map(({ release }) => [release, combine(ofGit.get(release), ofRegistry.get(release))]))
  }
  const isGood = (results: StepResults): boolean => [...results.values()].every(({ status }) => status !== 'failed')
  const pointed = showing(run.services.context, describePointing(pointing), moveAll, isGood)

  // No trouble with a pointer holds up a page. But a pull request's comment names its dist-tag, and where there is
  // no record the missing page is what tells a later run that work is left.
  const { results, pointers } = await gitTags
  const waitsForAll = isPr || whole.some(({ earlier }) => earlier?.isRecorded === false)
  const known = waitsForAll ? await pointed : results
  const posts = await announce(run, waitsForAll && !isGood(known) ? [] : advance(whole, 'point', known), pointers)
  return advance(advance(jobs, 'point', await pointed), 'announce', posts)
}

/** Those whose tag has all its packages published. A shared tag's pointers and page wait for the last of them. */
function withWholeTags(jobs: readonly Job[]): Job[] {
  return groupByTag(jobs).flatMap((sharers) =>
    sharers.every((job) => isSettled(job, 'publish') && !job.earlier?.waitsForProduct) ? sharers : [],
  )
}

/**
 * Whether a stable's pointer tags wait for its page. Whoever follows one, as an Action's user does, must find the
 * assets there. And where there are no drafts, those tags are what tells a later run that an approved version
 * lacks its page.
 */
function needsPageFirst({ facts, forge }: Run, job: Job): boolean {
  const isPageFirst = !!job.release.pkg.settings.assets?.length || forge?.traits.hasDrafts === false
  return facts.target.kind === 'stable' && isPageFirst && isDue(job, 'point') && isDue(job, 'announce')
}

/** The step is as far as the lesser of its two halves. Git tags that were not due yet keep it pending. */
function combine(ofGit: StepResult = { status: 'pending' }, ofRegistry: StepResult = { status: 'done' }): StepResult {
  const halves = [ofGit, ofRegistry]
  const status = (['failed', 'deferred', 'pending', 'done'] as const).find((one) =>
    halves.some((half) => half.status === one),
  )
  return {
    ...ofGit,
    ...ofRegistry,
    status,
    failures: halves.flatMap(({ failures = [] }) => failures),
    isRefusedForGood: halves.every((half) => half.status === 'done' || half.isRefusedForGood),
  }
}

function describePointing(jobs: readonly Job[]): string {
  if (jobs.length > 1) return `Move the tags of ${count(jobs.length, 'package')}`
  const names = jobs.flatMap(({ pointerTargets }) => heldBy(pointerTargets))
  return names.length > 0
    ? `Move the tag${names.length > 1 ? 's' : ''} ${names.join(names.length > 2 ? ', ' : ' and ')}`
    : 'Move no tags, since later releases have them'
}
