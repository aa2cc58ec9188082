import { openFullCheckoutForWriting, reconnectIfInterrupted } from '../../connect/services.ts'
import { runInNewContext, runWithProgress, warn } from '../../context/context.ts'
import {
  readDripipTagMessages,
  type StoredProgressRecord,
} from '../../gather/fetch-progress-records-and-tag-messages.ts'
import { tryReadStagedDraftPages } from '../../gather/fetch-staged-draft-pages.ts'
import { type ReleaseOverview, readReleaseOverview } from '../../gather/release-overview.ts'
import { resolveVersionArgument } from '../../gather/resolve-version-argument.ts'
import { DRIPIP_REF_PREFIX, listRefsNotMarkedDeleted } from '../../git/dripip-refs.ts'
import { formatVersionTag } from '../../plan/history/package-history.ts'
import type { VersionTag } from '../../plan/history/parse-version-tags.ts'
import { listUploadedReleasesWithStepsLeft } from '../../plan/state/find-unfinished-releases.ts'
import type { ProgressRecordEntry } from '../../plan/state/progress-and-yank-record-formats.ts'
import { getVersionState } from '../../plan/state/version-state.ts'
import { listDistTagMoves } from '../../plan/versions/choose-dist-tags-and-pointers.ts'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import { formatShortList, quoteForShell } from '../../primitives/text.ts'
import { createOkDocument } from '../../problems/create-result-documents.ts'
import { convertErrorToProblems, Failure, fail, failIfAny } from '../../problems/problem.ts'
import type { PromoteOptions } from '../../public/library-option-types.ts'
import type { Promotion } from '../../public/maintenance-documents.ts'
import type { Exception } from '../../public/release-documents.ts'
import { finishEarlierReleases, planEarlierReleases, planReleaseAtTag } from '../../release/finish-earlier-releases.ts'
import { hasPendingSteps, hasStepStatus, type Job } from '../../release/job.ts'
import { updateProgressAndDeleteStaleRefs } from '../../release/records/compute-progress-after-run.ts'
import { pushProgressRecordsOrWarn, type RemoteProgressRecords } from '../../release/records/push-progress-records.ts'
import { listDistinctFailures } from '../../release/report/build-release-result.ts'
import type { CommitJobs } from '../../release/run-and-decision-types.ts'
import { listPointerTagPushes } from '../../release/steps/point/move-pointer-git-tags.ts'
import {
  type InspectedVersion,
  isListedByRegistry,
  lookUpVersionPublishState,
} from '../version-state-for-yank-and-promote.ts'
import type { YankOrPromoteAction } from '../yank-or-promote-action.ts'
import { checkNoHigherStableKeepsLatest, chooseLatestDistTagName, listUnpromotableProblems } from './refusals.ts'
import {
  findYankAndChannelRefsToLift,
  simulateLiftedYankAndHold,
  simulateReleaseAsUnfinished,
} from './simulate-state-after-promotion.ts'
import { planPromotionRegistryWrites } from './undeprecate-and-move-dist-tag.ts'

export function promote(options: PromoteOptions): Promise<Promotion | Exception> {
  return runInNewContext(options, async (context) => {
    const services = await openFullCheckoutForWriting(context, options)
    const { project, registries, forge } = services
    const metadata = registries.readAllMetadata(project.packages)
    const before = await readReleaseOverview(services, metadata, tryReadStagedDraftPages(forge))
    const { tag, versions } = await findVersionsToPromote(before, options.version)
    const lifted = simulateLiftedYankAndHold(before, versions)
    const recordRef = (await readDripipTagMessages(services, before.snapshot.refs, [tag.name])).get(tag.name)?.recordRef
    const known = before.evidence.records.find(({ ref }) => ref === recordRef)
    const { distTag, branch } = await choosePromotionDistTagAndBranch(before, lifted, versions, known?.branch)

    const record = { ref: recordRef ?? '', branch, object: undefined, releases: [] }
    const overview = simulateReleaseAsUnfinished(lifted, versions, distTag, record)
    const work = listUploadedReleasesWithStepsLeft(overview.evidence, overview.snapshot.tagsOf).filter(
      (one) => one.tag.name === tag.name,
    )
    const commitJobs = await planEarlierReleases({ ...overview, options: {} }, work)
    const writes = await mapConcurrently(versions.filter(isListedByRegistry), 4, (one) =>
      planPromotionRegistryWrites(services, one, distTag),
    )
    const removals = findYankAndChannelRefsToLift(before, versions)
    const plan = {
      writes: writes.flat(),
      commitJobs,
      removals,
      versions,
      record: recordRef ? (known ?? record) : undefined,
    }

    const dryRun = options.dryRun === true
    const finished = dryRun ? undefined : await applyPromotionPlan(overview, plan, tag)
    const hold = before.evidence.holds?.get(tag.name)
    const actions = [
      ...plan.writes.map(({ description }) => description),
      ...(hold ? [`End the hold of ${tag.name} on ${hold}`] : []),
      ...(versions.some(({ label }) => before.evidence.yanks.has(label)) ? [`Lift the yank of ${tag.name}`] : []),
      ...new Set(
        commitJobs.flatMap((one) => one.jobs.flatMap((job) => describeTagMovesAndPageEdits(one, job, finished))),
      ),
    ]
    const promoted = versions.map(({ pkg }) => ({ name: pkg.name, version: tag.version.version }))
    return createOkDocument(context, 'promote', { versions: promoted, actions, dryRun })
  })
}

/** Packages that share one version tag also share moving git tags such as `latest`, so they are promoted together. */
async function findVersionsToPromote(
  overview: ReleaseOverview,
  text: string,
): Promise<{ tag: VersionTag; versions: InspectedVersion[] }> {
  const { project } = overview.services
  const { tag, packages } = resolveVersionArgument(project, overview.snapshot.tagsOf, text)
  if (tag.version.prerelease.length > 0) {
    const fix = `Release its commit as a stable:  git checkout ${quoteForShell(tag.name)} && dripip stable`
    fail('invalid_usage', `${tag.name} is a preview, and only a stable can be promoted.`, fix)
  }
  const yanked = packages.filter(
    (pkg) =>
      project.chosen &&
      pkg !== project.chosen &&
      getVersionState(overview.evidence, pkg, tag.version.version) === 'yanked',
  )
  if (yanked.length > 0) {
    const summary = `${tag.name} is also that of ${formatShortList(yanked.map(({ name }) => name))}, whose yank this would lift.`
    fail('invalid_usage', summary, 'To promote them all, run this at the root and without --package.')
  }
  const versions = await mapConcurrently(packages, 4, (pkg) => lookUpVersionPublishState(overview, pkg, tag))
  failIfAny(versions.flatMap(listUnpromotableProblems))
  return { tag, versions }
}

/** Fails if a higher stable keeps `latest`, unless this one is yanked, kept on a channel, or partly promoted. */
async function choosePromotionDistTagAndBranch(
  { evidence }: ReleaseOverview,
  lifted: ReleaseOverview,
  versions: readonly InspectedVersion[],
  recordedBranch: string | undefined,
): Promise<{ distTag: string | undefined; branch: string | undefined }> {
  const { tag, label } = versions[0] as InspectedVersion
  const { run, releases } = await planReleaseAtTag({ ...lifted, options: {} }, tag, recordedBranch, false)
  const own = releases.filter(({ gitTag }) => gitTag === tag.name)
  const release = own.find(({ pointerTargets }) => pointerTargets.distTag !== 'latest') ?? own[0]
  if (!release) fail('invalid_usage', `${tag.name} is no stable of this project.`, 'See the versions:  dripip status')
  const distTag = chooseLatestDistTagName(release.pointerTargets)
  const hasOtherWork =
    versions.some(({ pkg }) => getVersionState(evidence, pkg, release.version) === 'yanked') ||
    !!evidence.open.get(label)?.entry.isPromotion ||
    (!!distTag && !!evidence.holds?.has(tag.name))
  const toTagName = (version: string): string => formatVersionTag(release.pkgHistory, version)
  const outranked = checkNoHigherStableKeepsLatest(tag, release.pointerTargets, toTagName, hasOtherWork)
  if (outranked && !hasOtherWork) throw new Failure(outranked)
  if (outranked) warn(lifted.services.context, outranked)
  return { distTag, branch: run.branch }
}

interface PromotionPlan {
  versions: readonly InspectedVersion[]
  writes: YankOrPromoteAction[]
  /** The git refs to remove: those that keep the version on a channel such as `beta`, or mark it as yanked. */
  removals: string[]
  /** The git ref that lists the release's remaining steps. Undefined if the tag names none, as with another tool's. */
  record: StoredProgressRecord | undefined
  commitJobs: CommitJobs[]
}

async function applyPromotionPlan(overview: ReleaseOverview, plan: PromotionPlan, tag: VersionTag): Promise<Job[]> {
  const { services } = overview
  const stored = await runWithProgress(services.context, `Promote ${tag.name}`, async () => {
    for (const { apply } of plan.writes) await apply()
    return liftYankAndHoldAndSaveRemainingSteps(overview, plan)
  }).catch(failWithRerunAdvice)
  const finished = await finishEarlierReleases(plan.commitJobs)
  const jobs = finished.flatMap((one) => one.jobs)
  await updateProgressAndDeleteStaleRefs(
    { ...overview, services: await reconnectIfInterrupted(services) },
    { stored, jobs },
  )
  const [first, ...rest] = listDistinctFailures(finished)
  return first ? failWithRerunAdvice(new Failure(first, ...rest)) : jobs
}

/** Removes the yank and channel refs and saves the remaining steps in one push, so any later run can finish them. */
async function liftYankAndHoldAndSaveRemainingSteps(
  { services, evidence }: ReleaseOverview,
  plan: PromotionPlan,
): Promise<RemoteProgressRecords> {
  const { versions, removals, commitJobs } = plan
  const record = commitJobs.some(({ jobs }) => jobs.some(hasPendingSteps)) ? plan.record : undefined
  const own = versions.flatMap(({ label }) => evidence.open.get(label)?.entry ?? [])
  const revise = ({ ref, releases }: StoredProgressRecord): ProgressRecordEntry[] =>
    ref === record?.ref ? [...releases.filter(({ tag }) => tag !== own[0]?.tag), ...own] : releases
  const records = [...evidence.records.filter(({ ref }) => ref !== record?.ref), ...(record ? [record] : [])]
  const stored = await pushProgressRecordsOrWarn(services, { ...evidence, records }, { revise, removals })
  const [stuck] = listRefsNotMarkedDeleted(stored.recordRefs, DRIPIP_REF_PREFIX).filter(([ref]) =>
    removals.includes(ref),
  )
  const fix = `Let these credentials push refs under ${DRIPIP_REF_PREFIX}.`
  if (stuck) fail('push_refused', `${stuck[0]} could not be removed.`, fix)
  return stored
}

function failWithRerunAdvice(error: unknown): never {
  const [first, ...rest] = convertErrorToProblems(error)
  throw new Failure({ ...first, fix: `${first.fix ?? ''}\n  Running this again does the rest.`.trim() }, ...rest)
}

/** Describes the tag moves and release page edits: those planned in a dry run, and otherwise those that were made. */
function describeTagMovesAndPageEdits({ run }: CommitJobs, job: Job, finished: readonly Job[] | undefined): string[] {
  const { release, pointerTargets, metadata } = job
  const after = finished?.find((one) => one.release === release)
  const isStepIncluded = (step: 'point' | 'announce'): boolean =>
    hasStepStatus(after ?? job, step, after ? 'done' : 'pending')
  const moves = [
    ...(metadata ? listDistTagMoves(release.version, pointerTargets, metadata, new Map()) : []).map(
      ({ name, version }) => `Point the dist-tag ${name} of ${release.pkg.name} at ${version}`,
    ),
    ...listPointerTagPushes(release, pointerTargets, run.snapshot).map(
      ({ name }) => `Point the git tag ${name} at ${release.version}`,
    ),
  ]
  return [
    ...(isStepIncluded('point') ? moves : []),
    ...(isStepIncluded('announce') ? [`Update the release page of ${release.gitTag}`] : []),
  ]
}
