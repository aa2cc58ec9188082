// Turns the work that earlier runs have left into jobs, like those of a new release.

import { branchSettings } from '../connect/checkout.ts'
import { askForAccess } from '../connect/forge-access.ts'
import { warn } from '../context/context.ts'
import { retrying } from '../context/retry.ts'
import { findBranchWith, findTrunk } from '../gather/branch.ts'
import { readHistory } from '../gather/history.ts'
import { RemoteWatcher } from '../gather/remote.ts'
import type { Standing } from '../gather/standing.ts'
import { branchRef } from '../git/git.ts'
import { finishingCommand } from '../plan/checks/unsettled.ts'
import { isReleaseBranch, roleOf, withChannel } from '../plan/history/branch-roles.ts'
import { sharesTags } from '../plan/history/product.ts'
import { identifierOf, type VersionTag } from '../plan/history/version-tags.ts'
import { LATE_STEPS } from '../plan/state/record.ts'
import { type Unfinished, workLeft } from '../plan/state/work-left.ts'
import { labelOf, planReleases, type Release, tagOf } from '../plan/versions/releases.ts'
import { cached } from '../primitives/tasks.ts'
import { listSome } from '../primitives/text.ts'
import { phrase } from '../problems/phrase.ts'
import { problem } from '../problems/problem.ts'
import { surveyEarlier } from './decide/survey.ts'
import { finish } from './finish.ts'
import { advance, hasStatus, isUnfinished, type Job, resultsOf, type StepResult } from './job.ts'
import type { Decision, Pass, Run } from './run.ts'
import { areAssetsWaiting } from './steps/announce/waiting-assets.ts'

type StateAndOptions = Standing & Pick<Run, 'options'>

/** Lists the releases that earlier runs left unfinished, except those that this run's own plan covers. */
export function findEarlierWork({ run, releases }: Decision): Unfinished[] {
  if (!run || run.mode === 'pack' || run.facts.target.kind === 'pr') return []
  const ownTags = new Set(releases.map(({ gitTag }) => gitTag))
  return workLeft(run.facts, run.snapshot.tagsOf).filter(({ tag }) => !ownTags.has(tag.name))
}

/** Groups the work by commit, with stables apart from previews, and plans each group. The order of `work` is kept. */
export async function planEarlier(state: StateAndOptions, work: readonly Unfinished[]): Promise<Pass[]> {
  const groups = new Map<string, Unfinished[]>()
  for (const one of work) cached(groups, `${one.tag.commit} ${one.tag.version.prerelease[0]}`, () => []).push(one)
  const passes: Pass[] = []
  const canPost = await checkCanPostPages(state, work)
  for (const group of groups.values()) {
    const { tag, branch } = group[0] as Unfinished
    const { run, releases } = await planAtTag(state, tag, branch, canPost)
    const pairs = releases.flatMap((release) => {
      const earlier = group.find((one) => one.pkg === release.pkg && one.tag.name === release.gitTag)
      return earlier ? [[release, earlier] as const] : []
    })
    const jobs = await surveyEarlier(run, new Map(pairs))
    passes.push({
      run,
      jobs: advance(jobs, 'announce', await resultsOf(jobs, 4, (job) => deferPageWithoutAssets(run, job))),
    })
  }
  return passes
}

export async function finishEarlier(passes: readonly Pass[]): Promise<Pass[]> {
  const finished: Pass[] = []
  for (const { run, jobs } of passes)
    finished.push({ run, jobs: jobs.some(isUnfinished) ? await finish(run, jobs) : jobs })
  return finished
}

/** Plans the release that a version tag stands for. This reads git history, so the commit need not be checked out. */
export async function planAtTag(
  { services, options, waitingPages, ledger, snapshot: { refs } }: StateAndOptions,
  { commit, version }: VersionTag,
  recordedBranch: string | undefined,
  canPost: boolean,
): Promise<{ run: Run; releases: Release[] }> {
  const kind = version.prerelease.length > 0 ? 'preview' : 'stable'
  const [trunk, settings] = [options.trunk ?? findTrunk(services, refs), branchSettings(services)]
  const isKnown = recordedBranch !== undefined && isReleaseBranch(recordedBranch, trunk, settings)
  const branch = isKnown ? recordedBranch : await findBranchWith(services, refs, commit, trunk, kind === 'stable')
  const watcher = new RemoteWatcher(services, { commit, refs: branch ? [branchRef(branch)] : [] })
  const since = kind === 'stable' ? 'before-head' : 'last-stable'
  const [history, snapshot] = await Promise.all([
    readHistory(services, refs.tags, since, { head: commit, evidence: ledger }),
    retrying(services.context, () => watcher.snapshotOf(refs)),
  ])
  const packageSettings = services.project.packages.map((pkg) => pkg.settings)
  const target = {
    ...withChannel(roleOf(branch, trunk, settings), identifierOf(version), packageSettings),
    kind,
  } as const
  const facts = { ...ledger, history, target, flags: {}, chosen: undefined, position: snapshot.position }
  const forge = canPost ? services.forge : undefined
  const { releases, versions } = planReleases(facts)
  const rest = { branch, pullRequest: undefined, watcher, snapshot, waitingPages, versions }
  return { run: { services, mode: 'release', options, forge, facts, ...rest }, releases }
}

/** Without a valid token we warn, and leave the release pages for a later run that has one. */
async function checkCanPostPages(
  { services, options }: StateAndOptions,
  work: readonly Unfinished[],
): Promise<boolean> {
  const { context, forge } = services
  const owed = work.filter(({ left, needsNewNotes }) => needsNewNotes || left.includes('announce'))
  if (!forge || options.skipGithub || owed.length === 0) return false
  const hasToken = !!(await forge.token()) && (await askForAccess(forge)).state !== 'refused'
  const summary = `There is no valid ${forge.name} token, so the notes of ${listSome([...new Set(owed.map(({ tag }) => tag.name))])} are not posted yet.`
  if (!hasToken) warn(context, problem('notes_not_posted', summary, `${forge.advice.token}, then run this again.`))
  return hasToken
}

/** A published release page may be immutable, so one whose assets were never uploaded waits for a run that can build them. */
async function deferPageWithoutAssets(run: Run, job: Job): Promise<StepResult> {
  const { release, earlier } = job
  const isOwed = hasStatus(job, 'announce', 'pending') && earlier?.left.includes('announce')
  if (!isOwed || !release.pageHasAssets || (await areAssetsWaiting(run, release, earlier?.assets))) return {}
  const findPage = async (): Promise<unknown> => run.forge?.pages.published(tagOf(release))
  if (earlier?.isPromotion && (await retrying(run.services.context, findPage).catch(() => undefined))) return {}
  const summary = phrase`The assets of ${sharesTags(release.pkg) ? release.gitTag : labelOf(release)} were never attached, so its release page is not posted.`
  const fix = `Build and attach them:  ${finishingCommand(release.pkg, tagOf(release), release.version)}`
  warn(run.services.context, problem('notes_not_posted', summary, fix))
  return { status: 'deferred' }
}

/** An earlier release that a rule or a permission will never let finish must not fail every later run, so it only warns. */
export function excuseRefusals({ run, jobs }: Pass): Pass {
  const excuse = (job: Job): Job => {
    const refused = LATE_STEPS.filter((step) => hasStatus(job, step, 'failed') && job.outcomes[step].isRefusedForGood)
    if (!job.earlier?.isRecorded || refused.length === 0) return job
    const { pkg, version } = job.release
    const fix = `No later run tries that again. Once it is allowed:  ${finishingCommand(pkg, tagOf(job.release), version)}`
    const causes = refused.flatMap((step) => job.outcomes[step].failures ?? [])
    warn(run.services.context, ...causes.map((cause) => ({ ...cause, fix })))
    const excused = refused.map((step) => [step, { status: 'deferred', isRefusedForGood: true }])
    return { ...job, outcomes: { ...job.outcomes, ...Object.fromEntries(excused) } }
  }
  return { run, jobs: jobs.map(excuse) }
}
