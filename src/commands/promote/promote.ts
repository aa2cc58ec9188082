import { connectToWrite, reconnectIfInterrupted } from '../../connect/services.ts'
import { runInNewContext, runWithProgress, warn } from '../../context/context.ts'
import { findNamedVersion } from '../../gather/named-version.ts'
import { type OpenRecord, readClaims } from '../../gather/records.ts'
import { type ReleaseOverview, readReleaseOverview } from '../../gather/release-overview.ts'
import { tryReadStagedDrafts } from '../../gather/staged-drafts.ts'
import { DRIPIP_REF_PREFIX, listUnclosedRecordRefs } from '../../git/records.ts'
import { formatVersionTag } from '../../plan/history/package-history.ts'
import type { VersionTag } from '../../plan/history/version-tags.ts'
import type { RecordEntry } from '../../plan/state/record.ts'
import { listUnfinishedReleases } from '../../plan/state/unfinished-releases.ts'
import { getVersionState } from '../../plan/state/version-state.ts'
import { listDistTagMoves } from '../../plan/versions/pointers.ts'
import { mapConcurrently } from '../../primitives/tasks.ts'
import { formatShortList, quoteForShell } from '../../primitives/text.ts'
import { createOkDocument } from '../../problems/documents.ts'
import { convertErrorToProblems, Failure, fail, failIfAny } from '../../problems/problem.ts'
import type { Exception } from '../../public/documents.ts'
import type { Promotion } from '../../public/maintenance-documents.ts'
import type { PromoteOptions } from '../../public/options.ts'
import { finishEarlierReleases, planEarlierReleases, planReleaseAtTag } from '../../release/earlier-releases.ts'
import { hasPendingSteps, hasStepStatus, type Job } from '../../release/job.ts'
import { type RemoteRecords, saveRecords } from '../../release/records/save-records.ts'
import { updateRecords } from '../../release/records/update-records.ts'
import { collectFailures } from '../../release/report/documents.ts'
import type { CommitJobs } from '../../release/run.ts'
import { listPointerTagPushes } from '../../release/steps/point/git-tags.ts'
import { type InspectedVersion, inspectVersion, isListedByRegistry } from '../inspect-version.ts'
import type { PlannedWrite } from '../planned-write.ts'
import { findLatestDistTag, higherStableProblem, listUnpromotableProblems } from './refusals.ts'
import { planPromotionRegistryWrites } from './registry-writes.ts'
import { findHoldAndYankRefs, simulateLiftedYankAndHold, simulateReopenedRelease } from './simulate.ts'

export function promote(options: PromoteOptions): Promise<Promotion | Exception> {
  return runInNewContext(options, async (context) => {
    const services = await connectToWrite(context, options)
    const { project, registries, forge } = services
    const before = await readReleaseOverview(
      services,
      registries.readAllMetadata(project.packages),
      tryReadStagedDrafts(forge),
    )
    const { tag, subjects: inspectedVersions } = await findVersionsToPromote(before, options.version)
    const lifted = simulateLiftedYankAndHold(before, inspectedVersions)
    const recordRef = (await readClaims(services, before.snapshot.refs, [tag.name])).get(tag.name)?.recordRef
    const known = before.evidence.records.find(({ ref }) => ref === recordRef)
    const { distTag, branch } = await chooseDistTag(before, lifted, inspectedVersions, known?.branch)

    const record = { ref: recordRef ?? '', branch, object: undefined, releases: [] }
    const overview = simulateReopenedRelease(lifted, inspectedVersions, distTag, record)
    const work = listUnfinishedReleases(overview.evidence, overview.snapshot.tagsOf).filter(
      (one) => one.tag.name === tag.name,
    )
    const passes = await planEarlierReleases({ ...overview, options: {} }, work)
    const writes = await mapConcurrently(inspectedVersions.filter(isListedByRegistry), 4, (one) =>
      planPromotionRegistryWrites(services, one, distTag),
    )
    const removals = findHoldAndYankRefs(before, inspectedVersions)
    const plan = {
      writes: writes.flat(),
      passes,
      removals,
      subjects: inspectedVersions,
      record: recordRef ? (known ?? record) : undefined,
    }

    const dryRun = options.dryRun === true
    const finished = dryRun ? undefined : await applyPromotionPlan(overview, plan, tag)
    const hold = before.evidence.holds?.get(tag.name)
    const actions = [
      ...plan.writes.map(({ description }) => description),
      ...(hold ? [`End the hold of ${tag.name} on ${hold}`] : []),
      ...(inspectedVersions.some(({ label }) => before.evidence.yanks.has(label))
        ? [`Lift the yank of ${tag.name}`]
        : []),
      ...new Set(passes.flatMap((pass) => pass.jobs.flatMap((job) => listPointerAndPageChanges(pass, job, finished)))),
    ]
    const versions = inspectedVersions.map(({ pkg }) => ({ name: pkg.name, version: tag.version.version }))
    return createOkDocument(context, 'promote', { versions, actions, dryRun })
  })
}

/** Packages that share the stable's version tag also share its pointers, so they are promoted together. */
async function findVersionsToPromote(
  overview: ReleaseOverview,
  text: string,
): Promise<{ tag: VersionTag; subjects: InspectedVersion[] }> {
  const { project } = overview.services
  const { tag, packages } = findNamedVersion(project, overview.snapshot.tagsOf, text)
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
  const inspectedVersions = await mapConcurrently(packages, 4, (pkg) => inspectVersion(overview, pkg, tag))
  failIfAny(inspectedVersions.flatMap(listUnpromotableProblems))
  return { tag, subjects: inspectedVersions }
}

/** Fails if a higher stable has `latest`, unless there is a yank to lift or a version branch's dist-tag to move. */
async function chooseDistTag(
  { evidence }: ReleaseOverview,
  lifted: ReleaseOverview,
  inspectedVersions: readonly InspectedVersion[],
  recordedBranch: string | undefined,
): Promise<{ distTag: string | undefined; branch: string | undefined }> {
  const { tag, label } = inspectedVersions[0] as InspectedVersion
  const { run, releases } = await planReleaseAtTag({ ...lifted, options: {} }, tag, recordedBranch, false)
  const own = releases.filter(({ gitTag }) => gitTag === tag.name)
  const release = own.find(({ pointerTargets }) => pointerTargets.distTag !== 'latest') ?? own[0]
  if (!release) fail('invalid_usage', `${tag.name} is no stable of this project.`, 'See the versions:  dripip status')
  const distTag = findLatestDistTag(release.pointerTargets)
  const liftsSomething =
    inspectedVersions.some(({ pkg }) => getVersionState(evidence, pkg, release.version) === 'yanked') ||
    !!evidence.open.get(label)?.entry.isPromotion ||
    (!!distTag && !!evidence.holds?.has(tag.name))
  const toTagName = (version: string): string => formatVersionTag(release.pkgHistory, version)
  const outranked = higherStableProblem(tag, release.pointerTargets, toTagName, liftsSomething)
  if (outranked && !liftsSomething) throw new Failure(outranked)
  if (outranked) warn(lifted.services.context, outranked)
  return { distTag, branch: run.branch }
}

interface PromotionPlan {
  subjects: readonly InspectedVersion[]
  writes: PlannedWrite[]
  /** The refs that hold the version on a channel or mark it as yanked. */
  removals: string[]
  /** The record that the version tag names. It is undefined for a tag that another tool made. */
  record: OpenRecord | undefined
  passes: CommitJobs[]
}

async function applyPromotionPlan(overview: ReleaseOverview, plan: PromotionPlan, tag: VersionTag): Promise<Job[]> {
  const { services } = overview
  const stored = await runWithProgress(services.context, `Promote ${tag.name}`, async () => {
    for (const { apply } of plan.writes) await apply()
    return removeRefsAndReopenRecord(overview, plan)
  }).catch(adviseRunningAgain)
  const finished = await finishEarlierReleases(plan.passes)
  const jobs = finished.flatMap((pass) => pass.jobs)
  await updateRecords({ ...overview, services: await reconnectIfInterrupted(services) }, { stored, jobs })
  const [first, ...rest] = collectFailures(finished)
  return first ? adviseRunningAgain(new Failure(first, ...rest)) : jobs
}

/**
 * Removes the hold and yank refs and reopens the record in one push, after which any later run can finish the
 * promotion.
 */
async function removeRefsAndReopenRecord(
  { services, evidence }: ReleaseOverview,
  plan: PromotionPlan,
): Promise<RemoteRecords> {
  const { subjects: inspectedVersions, removals, passes } = plan
  const record = passes.some(({ jobs }) => jobs.some(hasPendingSteps)) ? plan.record : undefined
  const own = inspectedVersions.flatMap(({ label }) => evidence.open.get(label)?.entry ?? [])
  const revise = ({ ref, releases }: OpenRecord): RecordEntry[] =>
    ref === record?.ref ? [...releases.filter(({ tag }) => tag !== own[0]?.tag), ...own] : releases
  const records = [...evidence.records.filter(({ ref }) => ref !== record?.ref), ...(record ? [record] : [])]
  const stored = await saveRecords(services, { ...evidence, records }, { revise, removals })
  const [stuck] = listUnclosedRecordRefs(stored.recordRefs, DRIPIP_REF_PREFIX).filter(([ref]) => removals.includes(ref))
  if (stuck)
    fail(
      'push_refused',
      `${stuck[0]} could not be removed.`,
      `Let these credentials push refs under ${DRIPIP_REF_PREFIX}.`,
    )
  return stored
}

function adviseRunningAgain(error: unknown): never {
  const [first, ...rest] = convertErrorToProblems(error)
  throw new Failure({ ...first, fix: `${first.fix ?? ''}\n  Running this again does the rest.`.trim() }, ...rest)
}

/**
 * Lists the pointer moves and the release page update of one package. Given the `finished` jobs, it leaves out a step
 * that only warned.
 */
function listPointerAndPageChanges({ run }: CommitJobs, job: Job, finished: readonly Job[] | undefined): string[] {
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
