// Pushes progress records, the git refs that list a release's remaining steps. A release can succeed without them.

import { isDeepStrictEqual } from 'node:util'
import type { Services } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/retry.ts'
import type { EvidenceWithRecords } from '../../gather/evidence.ts'
import { type OpenRecord, readOpenRecords } from '../../gather/records.ts'
import { readYankMarks } from '../../gather/yanks.ts'
import {
  CLOSED_RECORD_PREFIX,
  DRIPIP_REF_PREFIX,
  type RecordRefs,
  writeRecordObjects,
  YANK_RECORD_PREFIX,
} from '../../git/records.ts'
import type { GitRemote, RefPush } from '../../git/remote.ts'
import { findPushRefusalReason } from '../../git/remote-errors.ts'
import { formatRecord, type RecordEntry, type YankRecord } from '../../plan/state/record.ts'
import { createProblem, getErrorMessage, RetryableFailure } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'

export type RemoteRecords = Pick<EvidenceWithRecords, 'records' | 'recordRefs'>

interface RecordChanges {
  /** Returns the unfinished releases that a progress record should list now. An empty list ends the record. */
  revise: (record: OpenRecord) => RecordEntry[]
  /** Git refs to delete in the same push: those that mark a version as yanked, or keep it on a channel such as `beta`. */
  removals?: readonly string[]
}

export function refusedRecordsWarning(remote: string, error: unknown): Problem {
  const summary = `${remote} keeps no record under ${DRIPIP_REF_PREFIX}, so a later run may not finish what this one leaves. ${getErrorMessage(error)}`
  return createProblem('push_refused', summary, `Let these credentials push refs under ${DRIPIP_REF_PREFIX}.`)
}

/**
 * Pushes changes to the progress records and returns the result. We retry if another run changed one. A failure only
 * warns.
 */
export async function saveRecords(
  services: Services,
  remoteRecords: RemoteRecords,
  changes: RecordChanges,
): Promise<RemoteRecords> {
  const { context, remote } = services
  if (!remote) return remoteRecords
  let known = remoteRecords
  const pushOrReadAgain = async (): Promise<RemoteRecords> => {
    try {
      return await pushRecordChanges(services, remote, known, changes)
    } catch (error) {
      if (!(error instanceof RetryableFailure)) throw error
      const refs = await remote.list()
      if (isDeepStrictEqual(refs.records, known.recordRefs)) throw error
      known = { records: await readOpenRecords(services, refs), recordRefs: refs.records }
      return pushRecordChanges(services, remote, known, changes)
    }
  }
  return runWithRetries(context, pushOrReadAgain).catch((error: unknown) => {
    const summary = `The record of this release could not be updated. ${getErrorMessage(error)}`
    const temporary = createProblem('git_failed', summary, 'Nothing is lost. The next release command updates it.')
    warn(context, findPushRefusalReason(error) ? refusedRecordsWarning(remote.name, error) : temporary)
    return known
  })
}

async function pushRecordChanges(
  { git, repository }: Services,
  remote: GitRemote,
  { records, recordRefs }: RemoteRecords,
  { revise, removals = [] }: RecordChanges,
): Promise<RemoteRecords> {
  const changed = records.flatMap((record) => {
    const releases = record.isReadOnly ? undefined : revise(record)
    return releases && (record.fault || !isDeepStrictEqual(releases, record.releases)) ? [{ ...record, releases }] : []
  })
  const kept = changed.filter(({ releases }) => releases.length > 0)
  const texts = kept.map(({ branch, releases }) => formatRecord({ branch, releases }))
  const objects = await writeRecordObjects(git, repository.head, texts)
  const written = kept.map((record, index) => ({ ...record, object: objects[index], fault: undefined }))
  const closed = [...changed.flatMap(({ ref, releases }) => (releases.length > 0 ? [] : ref)), ...removals]
  return {
    records: [...records.filter(({ ref }) => !changed.some((one) => one.ref === ref)), ...written],
    recordRefs: await pushRecordRefs(remote, recordRefs, written, closed),
  }
}

/**
 * We change a git ref only if nobody has since we read it. If the remote forbids deleting one, we push another ref that
 * marks it as deleted.
 */
async function pushRecordRefs(
  remote: GitRemote,
  seen: RecordRefs,
  written: readonly RefPush[],
  closed: readonly string[],
): Promise<RecordRefs> {
  const leased = (ref: string, object?: string): RefPush => ({ ref, object, replacing: seen.get(ref) ?? '' })
  const updates = written.map(({ ref, object }) => leased(ref, object))
  const present = [...new Set(closed)].filter((ref) => seen.has(ref))
  const markers = present.map((ref) => ({ ref: CLOSED_RECORD_PREFIX + seen.get(ref), object: seen.get(ref) }))
  const send = async (pushes: RefPush[]): Promise<RecordRefs> => {
    await remote.push(pushes)
    const after = new Map(seen)
    for (const { ref, object } of pushes) object ? after.set(ref, object) : after.delete(ref)
    return after
  }
  if ([...seen.keys()].some((ref) => ref.startsWith(CLOSED_RECORD_PREFIX))) return send([...updates, ...markers])
  return send([...updates, ...present.map((ref) => leased(ref))]).catch((error: unknown) =>
    findPushRefusalReason(error) && present.length > 0 ? send([...updates, ...markers]) : Promise.reject(error),
  )
}

/** Creates or adds to the git ref that marks a version as yanked. If the remote refuses the push, we only warn. */
export async function recordYank(services: Services, ref: string, added: YankRecord['marks']): Promise<void> {
  const { context, git, remote, repository } = services
  if (!remote) return
  const write = async (): Promise<void> => {
    const { records } = await remote.list()
    const earlier = await readYankMarks(services, records, ref)
    if (earlier && added.every((mark) => earlier.includes(mark))) return
    const marks = [...new Set([...(earlier ?? []), ...added])]
    const text = formatRecord({
      yanked: ref.slice(YANK_RECORD_PREFIX.length),
      since: context.now().toISOString(),
      marks,
    })
    const [object] = await writeRecordObjects(git, repository.head, [text])
    await pushRecordRefs(remote, records, [{ ref, object }], [])
  }
  return runWithRetries(context, write).catch((error: unknown) => {
    if (!findPushRefusalReason(error)) throw error
    warn(context, refusedRecordsWarning(remote.name, error))
  })
}
