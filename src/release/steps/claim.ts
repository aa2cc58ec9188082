import { showing, warn } from '../../context/context.ts'
import { retrying } from '../../context/retry.ts'
import { type OpenRecord, readClaims } from '../../gather/records.ts'
import { findStaleRecords } from '../../gather/yanks.ts'
import { holdRef } from '../../git/holds.ts'
import { newRecordRef, RECORDS, writeRecordObjects } from '../../git/records.ts'
import { pushRefusalOf } from '../../git/refusals.ts'
import type { Push, Remote } from '../../git/remote.ts'
import { mirrorRefs, type RefUpdate, writeTagObjects } from '../../git/tags.ts'
import { type Entry, formatRecord } from '../../plan/state/record.ts'
import { specOf, stateOf } from '../../plan/state/state.ts'
import { tagOf } from '../../plan/versions/releases.ts'
import { listSome, shortSha } from '../../primitives/text.ts'
import { fail, messageOf, problem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import {
  assetsOf,
  failed,
  groupByTag,
  hasStatus,
  isDue,
  type Job,
  type JobsWithSameTag,
  type StepResults,
  sameResult,
} from '../job.ts'
import type { Run } from '../run.ts'
import { explainRefusedRecords, type Stored, saveRecords } from '../save-records.ts'
import { explainRefusedBuilds } from './keep-in-git.ts'

/** `lost` means that another run has tagged one of the versions. A failed push counts as `won`, with the failure in `results`. */
export type Claim =
  | { outcome: 'won'; results: StepResults; stored: Stored }
  | { outcome: 'lost' }
  | { outcome: 'superseded'; stop: Problem }

/** Step 2 pushes all the version tags at once, along with the record that lists the release's remaining steps. */
export async function claim(run: Run, jobs: readonly Job[]): Promise<Claim> {
  const { context, remote } = run.services
  const stored = await reopenRecords(run, jobs)
  const due = jobs.filter((job) => isDue(job, 'claim'))
  if (due.length === 0 || !remote) return { outcome: 'won', results: new Map(), stored }
  const groups = groupByTag(due)
  const names = groups.map(([{ release }]) => tagOf(release))
  const record = {
    ref: newRecordRef(),
    branch: run.branch,
    releases: groups.flatMap((group) => buildRecordEntries(run, group)),
  }

  const holds = await prepareChannelHolds(run, groups, stored)

  const pushWithRecordOrWithout = (): Promise<PushedClaim | undefined> =>
    pushClaim(run, remote, groups, record, holds).catch(async (error: unknown) => {
      if (!pushRefusalOf(error) || pushRefusalOf(error) === 'workflow_files') throw error
      if (due.some(({ newBuild }) => newBuild)) throw explainRefusedBuilds(error)
      if (holds.length > 0) failOnRefusedHold(error)
      const pushed = await pushClaim(run, remote, groups, undefined, [])
      if (pushed) warn(context, explainRefusedRecords(remote.name, error))
      return pushed
    })
  try {
    const text = `Tag ${listSome(names, 3)} on ${remote.name}`
    const pushed = await showing(context, text, pushWithRecordOrWithout, Boolean)
    if (!pushed) return { outcome: 'lost' }
    const results = groups.flatMap((sameTagJobs, index) => {
      const newTag = sameTagJobs.every(({ release }) => release.origin === 'new') ? pushed.tags[index] : undefined
      return [...sameResult(sameTagJobs, { status: 'done', newTag, newRecord: pushed.record })]
    })
    return { outcome: 'won', results: new Map(results), stored: addPushedRecord(stored, pushed.record, holds) }
  } catch (error) {
    return giveWayToLaterCommit(run, error).catch(
      (cause: unknown): Claim => ({ outcome: 'won', results: sameResult(due, failed(cause)), stored }),
    )
  }
}

function buildRecordEntries({ services, options, forge }: Run, sameTagJobs: readonly Job[]): Entry[] {
  return sameTagJobs.map((job) => ({
    name: job.release.pkg.name,
    tag: tagOf(job.release),
    distTag: job.pointerTargets.distTag,
    upload: !job.metadata ? 'skipped' : hasStatus(job, 'publish', 'already_done') ? 'uploaded' : 'pending',
    since: services.context.now().toISOString(),
    left: forge ? ['point', 'announce'] : ['point'],
    assets: assetsOf(sameTagJobs).length,
    waits: options.wait !== undefined,
  }))
}

type ChannelHoldPush = Push & { object: string }

/** A hold is a ref that keeps a stable on its channel until `promote`. It is pushed with the tag, so that no run sees only one. */
async function prepareChannelHolds(
  { services }: Run,
  groups: readonly JobsWithSameTag[],
  stored: Stored,
): Promise<ChannelHoldPush[]> {
  const since = services.context.now().toISOString()
  const records = groups.flatMap(([{ release, pointerTargets }]) =>
    pointerTargets.hold ? [{ held: tagOf(release), channel: pointerTargets.hold.channel, since }] : [],
  )
  const objects = await writeRecordObjects(services.git, services.repository.head, records.map(formatRecord))
  return records.map(({ held, channel }, index) => {
    const ref = holdRef(channel, held)
    return { ref, object: objects[index] as string, replacing: stored.recordRefs.get(ref) ?? '' }
  })
}

function failOnRefusedHold(error: unknown): never {
  const summary = `The stable could not be held on its channel, so nothing was released. ${messageOf(error)}`
  fail('push_refused', summary, `Let these credentials push tags, and refs under ${RECORDS}. Or leave out --channel.`)
}

function addPushedRecord(
  { records, recordRefs }: Stored,
  record: OpenRecord | undefined,
  holds: readonly ChannelHoldPush[],
): Stored {
  if (!record?.object) return { records, recordRefs }
  const added = [{ ref: record.ref, object: record.object }, ...holds].map(({ ref, object }) => [ref, object] as const)
  return { records: [...records, record], recordRefs: new Map([...recordRefs, ...added]) }
}

interface PushedClaim {
  tags: RefUpdate[]
  record: OpenRecord | undefined
}

/** Returns undefined if another run has pushed one of the version tags. */
async function pushClaim(
  { services, facts }: Run,
  remote: Remote,
  groups: readonly JobsWithSameTag[],
  record: Omit<OpenRecord, 'object'> | undefined,
  holds: readonly ChannelHoldPush[],
): Promise<PushedClaim | undefined> {
  const { context, git, repository } = services
  const builds = groups.flat().flatMap(({ newBuild }) => newBuild ?? [])
  const wanted = groups.map((sameTagJobs) => {
    const [{ release }] = sameTagJobs
    const claim = { recordRef: record?.ref, build: sameTagJobs.find(({ newBuild }) => newBuild)?.newBuild?.object }
    return { name: tagOf(release), commit: release.commit, claim }
  })
  const texts = record ? [formatRecord({ branch: record.branch, releases: record.releases })] : []
  const [tags, [object]] = await Promise.all([
    writeTagObjects(git, wanted),
    writeRecordObjects(git, repository.head, texts),
  ])
  const pushed = { tags, record: record && { ...record, object } }
  const startsPipelines = facts.target.kind === 'stable'
  return retrying(context, async () => {
    try {
      await remote.push([...tags, ...builds, ...holds, ...(record ? [{ ref: record.ref, object }] : [])], {
        startsPipelines,
      })
      return pushed
    } catch (error) {
      // A push can be stored and still be answered with an error, so we ask the remote what it has.
      const refs = await remote.list().catch(() => Promise.reject(error))
      const held = wanted.map(({ name }) => refs.tags.get(name)?.object)
      if (held.some((one, index) => one && one !== tags[index]?.object)) return undefined
      if (!held.every(Boolean)) throw error
      await mirrorRefs(git, tags)
      return pushed
    }
  })
}

/**
 * Before we upload for a version tag that exists already, we reopen its record, or `yank` could take
 * the version for abandoned. We also delete the yank or hold of a deleted tag, since it would seem to
 * belong to a new tag of the same name.
 */
async function reopenRecords(run: Run, jobs: readonly Job[]): Promise<Stored> {
  const { services, facts, snapshot } = run
  const again = jobs.filter((job) => {
    const { pkg, version, origin } = job.release
    const entry = facts.open.get(specOf(pkg, version))?.entry
    const isUploaded = entry && entry.upload !== 'skipped' && stateOf(facts, pkg, version) !== 'claimed'
    return origin === 'claimed' && hasStatus(job, 'publish', 'pending') && !isUploaded
  })
  const tagged = again.filter(({ release }) => release.gitTag)
  const entries = groupByTag(tagged).flatMap((sameTagJobs) => buildRecordEntries(run, sameTagJobs))
  const names = entries.map(({ tag }) => tag)
  const claims = await readClaims(services, snapshot.refs, names)
  const refs = new Set([...claims.values()].flatMap(({ recordRef }) => recordRef ?? []))
  const removals = facts.target.kind === 'pr' ? [] : findStaleRecords(services, snapshot)
  if (refs.size + removals.length === 0) return facts

  const closed = [...refs].filter((ref) => !facts.records.some((record) => record.ref === ref))
  const records = [
    ...facts.records,
    ...closed.map((ref) => ({ ref, object: undefined, branch: run.branch, releases: [] })),
  ]
  const revise = ({ ref, releases }: OpenRecord): Entry[] => {
    const own = entries.filter(({ tag }) => claims.get(tag)?.recordRef === ref)
    return [...releases.filter(({ name, tag }) => !own.some((one) => one.name === name && one.tag === tag)), ...own]
  }
  return saveRecords(services, { ...facts, records }, { revise, removals })
}

/** GitHub may refuse to tag our commit once a later one has changed a workflow file. That commit's run makes the preview. */
async function giveWayToLaterCommit({ facts, watcher }: Run, error: unknown): Promise<Claim> {
  if (pushRefusalOf(error) !== 'workflow_files') throw error
  const [tip] = (await watcher.look().catch(() => Promise.reject(error))).position.later
  if (!tip) throw error
  const cause = `The remote will not tag this commit, since workflow files have changed by ${shortSha(tip)}`
  if (facts.target.kind !== 'preview')
    fail('push_refused', `${cause}. ${messageOf(error)}`, 'Release the tip of the branch instead.')
  return { outcome: 'superseded', stop: problem('superseded', `${cause}. That commit's preview has all of this one.`) }
}
