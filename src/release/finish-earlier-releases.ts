// Finishes the releases that earlier runs left unfinished, with the same steps as a new release.

import { checkForgeAccess } from '../connect/check-forge-token.ts'
import { getBranchSettings } from '../connect/open-checkout.ts'
import { warn } from '../context/context.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import { readHistory } from '../gather/assemble-project-history.ts'
import { findTrunk, guessReleaseBranchOfCommit } from '../gather/detect-current-branch-and-trunk.ts'
import { RemoteBranchTipTracker } from '../gather/fetch-tags-and-track-branch-tip.ts'
import type { ReleaseOverview } from '../gather/release-overview.ts'
import { toBranchRef } from '../git/run-git.ts'
import { formatFinishReleaseCommand } from '../plan/checks/unpublished-stables.ts'
import { applyChannelFlag, getBranchRole, isReleaseBranch } from '../plan/history/branch-roles-and-preview-channels.ts'
import { isProductMember } from '../plan/history/packages-sharing-a-tag.ts'
import { getPreviewIdentifier, type VersionTag } from '../plan/history/parse-version-tags.ts'
import { listUploadedReleasesWithStepsLeft, type UnfinishedRelease } from '../plan/state/find-unfinished-releases.ts'
import { STEPS_AFTER_UPLOAD } from '../plan/state/progress-and-yank-record-formats.ts'
import { formatReleaseLabel, planReleases, type Release, requireGitTag } from '../plan/versions/plan-releases.ts'
import { getOrCreate } from '../primitives/collections.ts'
import { formatShortList } from '../primitives/text.ts'
import { mergeableText } from '../problems/mergeable-text.ts'
import { createProblem } from '../problems/problem.ts'
import { createJobsForUnfinishedReleases } from './decide/find-steps-still-needed.ts'
import {
  applyStepResults,
  hasPendingSteps,
  hasStepStatus,
  type Job,
  runStepForEachJob,
  type StepResult,
} from './job.ts'
import type { CommitJobs, ReleaseDecision, ReleaseRun } from './run-and-decision-types.ts'
import { areAssetsPreuploaded } from './steps/announce/preuploaded-assets.ts'
import { moveTagsAndPostNotesAndComments } from './steps/point-and-announce.ts'

type OverviewAndOptions = ReleaseOverview & Pick<ReleaseRun, 'options'>

/** Lists the releases that earlier runs left unfinished, except those that this run's own plan covers. */
export function findUnfinishedReleasesOutsidePlan({ run, releases }: ReleaseDecision): UnfinishedRelease[] {
  if (!run || run.mode === 'pack' || run.facts.target.kind === 'pr') return []
  const ownTags = new Set(releases.map(({ gitTag }) => gitTag))
  return listUploadedReleasesWithStepsLeft(run.facts, run.snapshot.tagsOf).filter(({ tag }) => !ownTags.has(tag.name))
}

/** Plans the unfinished releases in the order given, one plan for each commit, with stables apart from previews. */
export async function planEarlierReleases(
  overview: OverviewAndOptions,
  work: readonly UnfinishedRelease[],
): Promise<CommitJobs[]> {
  const groups = new Map<string, UnfinishedRelease[]>()
  for (const one of work) getOrCreate(groups, `${one.tag.commit} ${one.tag.version.prerelease[0]}`, () => []).push(one)
  const plans: CommitJobs[] = []
  const canPost = await hasTokenForPagesOrWarn(overview, work)
  for (const group of groups.values()) {
    const { tag, branch } = group[0] as UnfinishedRelease
    const { run, releases } = await planReleaseAtTag(overview, tag, branch, canPost)
    const pairs = releases.flatMap((release) => {
      const earlier = group.find((one) => one.pkg === release.pkg && one.tag.name === release.gitTag)
      return earlier ? [[release, earlier] as const] : []
    })
    const jobs = await createJobsForUnfinishedReleases(run, new Map(pairs))
    const results = await runStepForEachJob(jobs, 4, (job) => deferPageIfAssetsMissing(run, job))
    plans.push({ run, jobs: applyStepResults(jobs, 'announce', results) })
  }
  return plans
}

export async function finishEarlierReleases(plans: readonly CommitJobs[]): Promise<CommitJobs[]> {
  const finished: CommitJobs[] = []
  for (const { run, jobs } of plans)
    finished.push({ run, jobs: jobs.some(hasPendingSteps) ? await moveTagsAndPostNotesAndComments(run, jobs) : jobs })
  return finished
}

/** Plans the release that a version tag stands for. This reads git history, so the commit need not be checked out. */
export async function planReleaseAtTag(
  { services, options, stagedDrafts, evidence, snapshot: { refs } }: OverviewAndOptions,
  { commit, version }: VersionTag,
  recordedBranch: string | undefined,
  canPost: boolean,
): Promise<{ run: ReleaseRun; releases: Release[] }> {
  const kind = version.prerelease.length > 0 ? 'preview' : 'stable'
  const trunk = options.trunk ?? findTrunk(services, refs)
  const settings = getBranchSettings(services)
  const isKnown = recordedBranch !== undefined && isReleaseBranch(recordedBranch, trunk, settings)
  const branch = isKnown
    ? recordedBranch
    : await guessReleaseBranchOfCommit(services, refs, commit, trunk, kind === 'stable')
  const watcher = new RemoteBranchTipTracker(services, { commit, refs: branch ? [toBranchRef(branch)] : [] })
  const since = kind === 'stable' ? 'before-head' : 'last-stable'
  const [history, snapshot] = await Promise.all([
    readHistory(services, refs.tags, since, { head: commit, evidence }),
    runWithRetries(services.context, () => watcher.buildSnapshot(refs)),
  ])
  const packageSettings = services.project.packages.map((pkg) => pkg.settings)
  const role = getBranchRole(branch, trunk, settings)
  const target = { ...applyChannelFlag(role, getPreviewIdentifier(version), packageSettings), kind } as const
  const facts = { ...evidence, history, target, flags: {}, chosen: undefined, position: snapshot.position }
  const forge = canPost ? services.forge : undefined
  const { releases, versions } = planReleases(facts)
  const rest = { branch, pullRequest: undefined, watcher, snapshot, stagedDrafts, versions }
  return { run: { services, mode: 'release', options, forge, facts, ...rest }, releases }
}

/** Without a valid token for the git host we warn, and leave the release pages for a later run that has one. */
async function hasTokenForPagesOrWarn(
  { services, options }: OverviewAndOptions,
  work: readonly UnfinishedRelease[],
): Promise<boolean> {
  const { context, forge } = services
  const owed = work.filter(({ left, needsNewNotes }) => needsNewNotes || left.includes('announce'))
  if (!forge || options.skipGithub || owed.length === 0) return false
  const hasToken = !!(await forge.token()) && (await checkForgeAccess(forge)).state !== 'refused'
  const summary = `There is no valid ${forge.name} token, so the notes of ${formatShortList([...new Set(owed.map(({ tag }) => tag.name))])} are not posted yet.`
  if (!hasToken)
    warn(context, createProblem('notes_not_posted', summary, `${forge.advice.token}, then run this again.`))
  return hasToken
}

/** A published release page may accept no more files, so we post it only in a run that has built its assets. */
async function deferPageIfAssetsMissing(run: ReleaseRun, job: Job): Promise<StepResult> {
  const { release, earlier } = job
  const isOwed = hasStepStatus(job, 'announce', 'pending') && earlier?.left.includes('announce')
  if (!isOwed || !release.pageHasAssets || (await areAssetsPreuploaded(run, release, earlier?.assets))) return {}
  const findPage = async (): Promise<unknown> => run.forge?.pages.findPublished(requireGitTag(release))
  if (earlier?.isPromotion && (await runWithRetries(run.services.context, findPage).catch(() => undefined))) return {}
  const summary = mergeableText`The assets of ${isProductMember(release.pkg) ? release.gitTag : formatReleaseLabel(release)} were never attached, so its release page is not posted.`
  const fix = `Build and attach them:  ${formatFinishReleaseCommand(release.pkg, requireGitTag(release), release.version)}`
  warn(run.services.context, createProblem('notes_not_posted', summary, fix))
  return { status: 'deferred' }
}

/** An earlier release that a rule or a permission will never let finish must not fail every later run, so it only warns. */
export function abandonRefusedStepsWithWarning({ run, jobs }: CommitJobs): CommitJobs {
  const deferRefusedSteps = (job: Job): Job => {
    const refused = STEPS_AFTER_UPLOAD.filter(
      (step) => hasStepStatus(job, step, 'failed') && job.outcomes[step].isRefusedForGood,
    )
    if (!job.earlier?.isRecorded || refused.length === 0) return job
    const { pkg, version } = job.release
    const fix = `No later run tries that again. Once it is allowed:  ${formatFinishReleaseCommand(pkg, requireGitTag(job.release), version)}`
    const causes = refused.flatMap((step) => job.outcomes[step].failures ?? [])
    warn(run.services.context, ...causes.map((cause) => ({ ...cause, fix })))
    const deferred = refused.map((step) => [step, { status: 'deferred', isRefusedForGood: true }])
    return { ...job, outcomes: { ...job.outcomes, ...Object.fromEntries(deferred) } }
  }
  return { run, jobs: jobs.map(deferRefusedSteps) }
}
