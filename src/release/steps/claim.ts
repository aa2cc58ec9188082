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

/** After `lost`, another run has one of the versions. A push that failed is `won` too, and its jobs say so. */
export type Claim =
  | { outcome: 'won'; results: StepResults; stored: Stored }
  | { outcome: 'lost' }
  | { outcome: 'superseded'; stop: Problem }

/** Step 2. Pushes all the version tags at once, with the record that says that their release is open. */
export async function claim(run: Run, jobs: readonly Job[]): Promise<Claim> {
  const { context, remote } = run.services
  const stored = await reopenRecords(run, jobs)
  const due = jobs.filter((job) => isDue(job, 'claim'))
  if (due.length === 0 || !remote) return { outcome: 'won', results: new Map(), stored }
  const groups = groupByTag(due)
  const names = groups.map(([{ release }]) => tagOf(release))
  const record = { ref: newRecordRef(), branch: run.branch, releases: groups.flatMap((group) => entriesOf(run, group)) }

  const holds = await prepareHolds(run, groups, stored)

  const pushWithRecordOrWithout = (): Promise<Pushed | undefined> =>
    pushClaim(run, remote, groups, record, holds).catch(async (error: unknown) => {
      if (!pushRefusalOf(error) || pushRefusalOf(error) === 'workflow_files') throw error
      if (due.some(({ newBuild }) => newBuild)) throw explainRefusedBuilds(error)
      if (holds.length > 0) refuseToReleaseUnheld(error)
      const pushed = await pushClaim(run, remote, groups, undefined, [])
      if (pushed) warn(context, explainRefusedRecords(remote.name, error))
      return pushed
    })
  try {
    const text = `Tag ${listSome(names, 3)} on ${remote.name}`
    const pushed = await showing(context, text, pushWithRecordOrWithout, Boolean)
    if (!pushed) return { outcome: 'lost' }
    const results = groups.flatMap((sharers, index) => {
      const newTag = sharers.every(({ release }) => release.origin === 'new') ? pushed.tags[index] : undefined
      return [...sameResult(sharers, { status: 'done', newTag, newRecord: pushed.record })]
    })
    return { outcome: 'won', results: new Map(results), stored: withRecord(stored, pushed.record, holds) }
  } catch (error) {
    return giveWayToLaterCommit(run, error).catch(
      (cause: unknown): Claim => ({ outcome: 'won', results: sameResult(due, failed(cause)), stored }),
    )
  }
}

function entriesOf({ services, options, forge }: Run, sharers: readonly Job[]): Entry[] {
  return sharers.map((job) => ({
    name: job.release.pkg.name,
    tag: tagOf(job.release),
    distTag: job.pointerTargets.distTag,
    upload: !job.metadata ? 'skipped' : hasStatus(job, 'publish', 'already_done') ? 'uploaded' : 'pending',
    since: services.context.now().toISOString(),
    left: forge ? ['point', 'announce'] : ['point'],
    assets: assetsOf(sharers).length,
    waits: options.wait !== undefined,
  }))
}

type Hold = Push & { object: string }

/** The refs that keep these stables on their channel. They go with the tags, so that no run sees one without the other. */
async function prepareHolds({ services }: Run, groups: readonly JobsWithSameTag[], stored: Stored): Promise<Hold[]> {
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

function refuseToReleaseUnheld(error: unknown): never {
  const summary = `The stable could not be held on its channel, so nothing was released. ${messageOf(error)}`
  fail('push_refused', summary, `Let these credentials push tags, and refs under ${RECORDS}. Or leave out --channel.`)
}

function withRecord({ records, recordRefs }: Stored, record: OpenRecord | undefined, holds: readonly Hold[]): Stored {
  if (!record?.object) return { records, recordRefs }
  const added = [{ ref: record.ref, object: record.object }, ...holds].map(({ ref, object }) => [ref, object] as const)
  return { records: [...records, record], recordRefs: new Map([...recordRefs, ...added]) }
}

interface Pushed {
  tags: RefUpdate[]
  record: OpenRecord | undefined
}

/** Nothing when another run has one of the tags. */
async function pushClaim(
  { services, facts }: Run,
  remote: Remote,
  groups: readonly JobsWithSameTag[],
  record: Omit<OpenRecord, 'object'> | undefined,
  holds: readonly Hold[],
): Promise<Pushed | undefined> {
  const { context, git, repository } = services
  const builds = groups.flat().flatMap(({ newBuild }) => newBuild ?? [])
  const wanted = groups.map((sharers) => {
    const [{ release }] = sharers
    const claim = { recordRef: record?.ref, build: sharers.find(({ newBuild }) => newBuild)?.newBuild?.object }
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
      // A push can be stored and still be answered with an error, so only the remote can tell.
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
 * A run that uploads for a tag that exists says so first, or `yank` could take the version for given up.
 * The yank or the hold of a tag that was deleted goes first too, since it would pass for that of a new tag of the same name.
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
  const entries = groupByTag(tagged).flatMap((sharers) => entriesOf(run, sharers))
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

/** When a later commit has changed a workflow file, ours may not be tagged. That commit's own run makes the preview. */
async function giveWayToLaterCommit({ facts, watcher }: Run, error: unknown): Promise<Claim> {
  if (pushRefusalOf(error) !== 'workflow_files') throw error
  const [tip] = (await watcher.look().catch(() => Promise.reject(error))).position.later
  if (!tip) throw error
  const cause = `The remote will not tag this commit, since workflow files have changed by ${shortSha(tip)}`
  if (facts.target.kind !== 'preview')
    fail('push_refused', `${cause}. ${messageOf(error)}`, 'Release the tip of the branch instead.')
  return { outcome: 'superseded', stop: problem('superseded', `${cause}. That commit's preview has all of this one.`) }
}
