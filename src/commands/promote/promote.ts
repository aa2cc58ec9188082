import { connectToWrite, despiteSignal } from '../../connect/services.ts'
import { respond, showing, warn } from '../../context/context.ts'
import { findNamedVersion } from '../../gather/named-version.ts'
import { type OpenRecord, readClaims } from '../../gather/records.ts'
import { readStanding, type Standing } from '../../gather/standing.ts'
import { readWaitingPagesIfAble } from '../../gather/waiting-pages.ts'
import { listRecords, RECORDS } from '../../git/records.ts'
import { tagNameFor } from '../../plan/history/package-history.ts'
import type { VersionTag } from '../../plan/history/version-tags.ts'
import type { Entry } from '../../plan/state/record.ts'
import { stateOf } from '../../plan/state/state.ts'
import { workLeft } from '../../plan/state/work-left.ts'
import { distTagMoves } from '../../plan/versions/pointers.ts'
import { mapLimited } from '../../primitives/tasks.ts'
import { listSome, shellWord } from '../../primitives/text.ts'
import { ok } from '../../problems/documents.ts'
import { Failure, fail, failOn, problemsOf } from '../../problems/problem.ts'
import type { Exception } from '../../public/documents.ts'
import type { PromoteOptions } from '../../public/options.ts'
import type { Promotion } from '../../public/upkeep.ts'
import { finishEarlier, planAtTag, planEarlier } from '../../release/earlier-releases.ts'
import { hasStatus, isUnfinished, type Job } from '../../release/job.ts'
import { collectFailures } from '../../release/report/documents.ts'
import type { Pass } from '../../release/run.ts'
import { type Stored, saveRecords } from '../../release/save-records.ts'
import { tagPushes } from '../../release/steps/point/git-tags.ts'
import { updateRecords } from '../../release/update-records.ts'
import type { Action } from '../planned-write.ts'
import { isListed, readSubject, type Subject } from '../yank/subject.ts'
import { asLifted, asReopened, findRefsToLift } from './as-promoted.ts'
import { explainOutranked, explainUnpublished, findLatestPointer } from './refusals.ts'
import { planRegistryWrites } from './registry.ts'

export function promote(options: PromoteOptions): Promise<Promotion | Exception> {
  return respond(options, async (context) => {
    const services = await connectToWrite(context, options)
    const { project, registries, forge } = services
    const before = await readStanding(
      services,
      registries.metadataOfAll(project.packages),
      readWaitingPagesIfAble(forge),
    )
    const { tag, subjects: inspectedVersions } = await findVersionsToPromote(before, options.version)
    const lifted = asLifted(before, inspectedVersions)
    const recordRef = (await readClaims(services, before.snapshot.refs, [tag.name])).get(tag.name)?.recordRef
    const known = before.ledger.records.find(({ ref }) => ref === recordRef)
    const { distTag, branch } = await chooseDistTag(before, lifted, inspectedVersions, known?.branch)

    const record = { ref: recordRef ?? '', branch, object: undefined, releases: [] }
    const overview = asReopened(lifted, inspectedVersions, distTag, record)
    const work = workLeft(overview.ledger, overview.snapshot.tagsOf).filter((one) => one.tag.name === tag.name)
    const passes = await planEarlier({ ...overview, options: {} }, work)
    const writes = await mapLimited(inspectedVersions.filter(isListed), 4, (one) =>
      planRegistryWrites(services, one, distTag),
    )
    const removals = findRefsToLift(before, inspectedVersions)
    const plan = {
      writes: writes.flat(),
      passes,
      removals,
      subjects: inspectedVersions,
      record: recordRef ? (known ?? record) : undefined,
    }

    const dryRun = options.dryRun === true
    const finished = dryRun ? undefined : await applyPromotionPlan(overview, plan, tag)
    const hold = before.ledger.holds?.get(tag.name)
    const actions = [
      ...plan.writes.map(({ description }) => description),
      ...(hold ? [`End the hold of ${tag.name} on ${hold}`] : []),
      ...(inspectedVersions.some(({ label }) => before.ledger.yanks.has(label))
        ? [`Lift the yank of ${tag.name}`]
        : []),
      ...new Set(passes.flatMap((pass) => pass.jobs.flatMap((job) => listPointerAndPageChanges(pass, job, finished)))),
    ]
    const versions = inspectedVersions.map(({ pkg }) => ({ name: pkg.name, version: tag.version.version }))
    return ok(context, 'promote', { versions, actions, dryRun })
  })
}

/** Packages that share the stable's version tag also share its pointers, so they are promoted together. */
async function findVersionsToPromote(
  overview: Standing,
  text: string,
): Promise<{ tag: VersionTag; subjects: Subject[] }> {
  const { project } = overview.services
  const { tag, packages } = findNamedVersion(project, overview.snapshot.tagsOf, text)
  if (tag.version.prerelease.length > 0) {
    const fix = `Release its commit as a stable:  git checkout ${shellWord(tag.name)} && dripip stable`
    fail('invalid_usage', `${tag.name} is a preview, and only a stable can be promoted.`, fix)
  }
  const yanked = packages.filter(
    (pkg) =>
      project.chosen && pkg !== project.chosen && stateOf(overview.ledger, pkg, tag.version.version) === 'yanked',
  )
  if (yanked.length > 0) {
    const summary = `${tag.name} is also that of ${listSome(yanked.map(({ name }) => name))}, whose yank this would lift.`
    fail('invalid_usage', summary, 'To promote them all, run this at the root and without --package.')
  }
  const inspectedVersions = await mapLimited(packages, 4, (pkg) => readSubject(overview, pkg, tag))
  failOn(inspectedVersions.flatMap(explainUnpublished))
  return { tag, subjects: inspectedVersions }
}

/** Fails if a higher stable has `latest`, unless there is a yank to lift or a version branch's dist-tag to move. */
async function chooseDistTag(
  { ledger: evidence }: Standing,
  lifted: Standing,
  inspectedVersions: readonly Subject[],
  recordedBranch: string | undefined,
): Promise<{ distTag: string | undefined; branch: string | undefined }> {
  const { tag, label } = inspectedVersions[0] as Subject
  const { run, releases } = await planAtTag({ ...lifted, options: {} }, tag, recordedBranch, false)
  const own = releases.filter(({ gitTag }) => gitTag === tag.name)
  const release = own.find(({ pointerTargets }) => pointerTargets.distTag !== 'latest') ?? own[0]
  if (!release) fail('invalid_usage', `${tag.name} is no stable of this project.`, 'See the versions:  dripip status')
  const distTag = findLatestPointer(release.pointerTargets)
  const liftsSomething =
    inspectedVersions.some(({ pkg }) => stateOf(evidence, pkg, release.version) === 'yanked') ||
    !!evidence.open.get(label)?.entry.isPromotion ||
    (!!distTag && !!evidence.holds?.has(tag.name))
  const toTagName = (version: string): string => tagNameFor(release.pkgHistory, version)
  const outranked = explainOutranked(tag, release.pointerTargets, toTagName, liftsSomething)
  if (outranked && !liftsSomething) throw new Failure(outranked)
  if (outranked) warn(lifted.services.context, outranked)
  return { distTag, branch: run.branch }
}

interface PromotionPlan {
  subjects: readonly Subject[]
  writes: Action[]
  /** The refs that hold the version on a channel or mark it as yanked. */
  removals: string[]
  /** The record that the version tag names. It is undefined for a tag that another tool made. */
  record: OpenRecord | undefined
  passes: Pass[]
}

async function applyPromotionPlan(overview: Standing, plan: PromotionPlan, tag: VersionTag): Promise<Job[]> {
  const { services } = overview
  const stored = await showing(services.context, `Promote ${tag.name}`, async () => {
    for (const { apply } of plan.writes) await apply()
    return removeRefsAndReopenRecord(overview, plan)
  }).catch(adviseRunningAgain)
  const finished = await finishEarlier(plan.passes)
  const jobs = finished.flatMap((pass) => pass.jobs)
  await updateRecords({ ...overview, services: await despiteSignal(services) }, { stored, jobs })
  const [first, ...rest] = collectFailures(finished)
  return first ? adviseRunningAgain(new Failure(first, ...rest)) : jobs
}

/**
 * Removes the hold and yank refs and reopens the record in one push, after which any later run can finish the
 * promotion.
 */
async function removeRefsAndReopenRecord(
  { services, ledger: evidence }: Standing,
  plan: PromotionPlan,
): Promise<Stored> {
  const { subjects: inspectedVersions, removals, passes } = plan
  const record = passes.some(({ jobs }) => jobs.some(isUnfinished)) ? plan.record : undefined
  const own = inspectedVersions.flatMap(({ label }) => evidence.open.get(label)?.entry ?? [])
  const revise = ({ ref, releases }: OpenRecord): Entry[] =>
    ref === record?.ref ? [...releases.filter(({ tag }) => tag !== own[0]?.tag), ...own] : releases
  const records = [...evidence.records.filter(({ ref }) => ref !== record?.ref), ...(record ? [record] : [])]
  const stored = await saveRecords(services, { ...evidence, records }, { revise, removals })
  const [stuck] = listRecords(stored.recordRefs, RECORDS).filter(([ref]) => removals.includes(ref))
  if (stuck)
    fail('push_refused', `${stuck[0]} could not be removed.`, `Let these credentials push refs under ${RECORDS}.`)
  return stored
}

function adviseRunningAgain(error: unknown): never {
  const [first, ...rest] = problemsOf(error)
  throw new Failure({ ...first, fix: `${first.fix ?? ''}\n  Running this again does the rest.`.trim() }, ...rest)
}

/**
 * Lists the pointer moves and the release page update of one package. Given the `finished` jobs, it leaves out a step
 * that only warned.
 */
function listPointerAndPageChanges({ run }: Pass, job: Job, finished: readonly Job[] | undefined): string[] {
  const { release, pointerTargets, metadata } = job
  const after = finished?.find((one) => one.release === release)
  const isStepIncluded = (step: 'point' | 'announce'): boolean =>
    hasStatus(after ?? job, step, after ? 'done' : 'pending')
  const moves = [
    ...(metadata ? distTagMoves(release.version, pointerTargets, metadata, new Map()) : []).map(
      ({ name, version }) => `Point the dist-tag ${name} of ${release.pkg.name} at ${version}`,
    ),
    ...tagPushes(release, pointerTargets, run.snapshot).map(
      ({ name }) => `Point the git tag ${name} at ${release.version}`,
    ),
  ]
  return [
    ...(isStepIncluded('point') ? moves : []),
    ...(isStepIncluded('announce') ? [`Update the release page of ${release.gitTag}`] : []),
  ]
}
