// Pushes progress records, the git refs that list a release's remaining steps. A release can succeed without them.

import { isDeepStrictEqual } from 'node:util'
import type { Services } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { type OpenRecord, readOpenRecords } from '../../gather/progress-records.ts'
import type { EvidenceWithRecords } from '../../gather/version-states.ts'
import { CLOSED_RECORD_PREFIX, DRIPIP_REF_PREFIX, type RecordRefs, writeRecordObjects } from '../../git/dripip-refs.ts'
import type { GitRemote, RefPush } from '../../git/remote.ts'
import { findPushRefusalReason } from '../../git/remote-errors.ts'
import { formatRecord, type RecordEntry } from '../../plan/state/progress-record.ts'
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
export async function pushRecordRefs(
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
