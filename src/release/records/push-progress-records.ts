// Pushes progress records, the git refs that list a release's remaining steps. A release can succeed without them.

import { isDeepStrictEqual } from 'node:util'
import type { Services } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import {
  readUnfinishedProgressRecords,
  type StoredProgressRecord,
} from '../../gather/fetch-progress-records-and-tag-messages.ts'
import type { EvidenceWithRecords } from '../../gather/fetch-version-state-evidence.ts'
import {
  DELETION_MARKER_REF_PREFIX,
  DRIPIP_REF_PREFIX,
  type DripipRefs,
  writeMessageOnlyCommits,
} from '../../git/dripip-refs.ts'
import type { GitRemote, RefPush } from '../../git/fetch-and-push.ts'
import { findPushRefusalReason } from '../../git/fetch-and-push-errors.ts'
import { type ProgressRecordEntry, serializeGitRefRecord } from '../../plan/state/progress-and-yank-record-formats.ts'
import { createProblem, getErrorMessage, RetryableFailure } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'

export type RemoteProgressRecords = Pick<EvidenceWithRecords, 'records' | 'recordRefs'>

interface ProgressRecordChanges {
  /** Returns the unfinished releases that a progress record should list now. An empty list ends the record. */
  revise: (record: StoredProgressRecord) => ProgressRecordEntry[]
  /** Git refs to delete in the same push: those that mark a version as yanked, or keep it on a channel such as `beta`. */
  removals?: readonly string[]
}

export function createProgressRefsRefusedWarning(remote: string, error: unknown): Problem {
  const summary = `${remote} keeps no record under ${DRIPIP_REF_PREFIX}, so a later run may not finish what this one leaves. ${getErrorMessage(error)}`
  return createProblem('push_refused', summary, `Let these credentials push refs under ${DRIPIP_REF_PREFIX}.`)
}

/**
 * Pushes changes to the progress records and returns the result. We retry if another run changed one. A failure only
 * warns.
 */
export async function pushProgressRecordsOrWarn(
  services: Services,
  remoteRecords: RemoteProgressRecords,
  changes: ProgressRecordChanges,
): Promise<RemoteProgressRecords> {
  const { context, remote } = services
  if (!remote) return remoteRecords
  let known = remoteRecords
  const pushOrReadAgain = async (): Promise<RemoteProgressRecords> => {
    try {
      return await pushProgressRecordChanges(services, remote, known, changes)
    } catch (error) {
      if (!(error instanceof RetryableFailure)) throw error
      const refs = await remote.list()
      if (isDeepStrictEqual(refs.records, known.recordRefs)) throw error
      known = { records: await readUnfinishedProgressRecords(services, refs), recordRefs: refs.records }
      return pushProgressRecordChanges(services, remote, known, changes)
    }
  }
  return runWithRetries(context, pushOrReadAgain).catch((error: unknown) => {
    const summary = `The record of this release could not be updated. ${getErrorMessage(error)}`
    const temporary = createProblem('git_failed', summary, 'Nothing is lost. The next release command updates it.')
    warn(context, findPushRefusalReason(error) ? createProgressRefsRefusedWarning(remote.name, error) : temporary)
    return known
  })
}

async function pushProgressRecordChanges(
  { git, repository }: Services,
  remote: GitRemote,
  { records, recordRefs }: RemoteProgressRecords,
  { revise, removals = [] }: ProgressRecordChanges,
): Promise<RemoteProgressRecords> {
  const changed = records.flatMap((record) => {
    const releases = record.isReadOnly ? undefined : revise(record)
    return releases && (record.fault || !isDeepStrictEqual(releases, record.releases)) ? [{ ...record, releases }] : []
  })
  const kept = changed.filter(({ releases }) => releases.length > 0)
  const texts = kept.map(({ branch, releases }) => serializeGitRefRecord({ branch, releases }))
  const objects = await writeMessageOnlyCommits(git, repository.head, texts)
  const written = kept.map((record, index) => ({ ...record, object: objects[index], fault: undefined }))
  const closed = [...changed.flatMap(({ ref, releases }) => (releases.length > 0 ? [] : ref)), ...removals]
  return {
    records: [...records.filter(({ ref }) => !changed.some((one) => one.ref === ref)), ...written],
    recordRefs: await pushDripipRefsWithLease(remote, recordRefs, written, closed),
  }
}

/**
 * We change a git ref only if nobody has since we read it. If the remote forbids deleting one, we push another ref that
 * marks it as deleted.
 */
export async function pushDripipRefsWithLease(
  remote: GitRemote,
  seen: DripipRefs,
  written: readonly RefPush[],
  closed: readonly string[],
): Promise<DripipRefs> {
  const leased = (ref: string, object?: string): RefPush => ({ ref, object, replacing: seen.get(ref) ?? '' })
  const updates = written.map(({ ref, object }) => leased(ref, object))
  const present = [...new Set(closed)].filter((ref) => seen.has(ref))
  const markers = present.map((ref) => ({ ref: DELETION_MARKER_REF_PREFIX + seen.get(ref), object: seen.get(ref) }))
  const send = async (pushes: RefPush[]): Promise<DripipRefs> => {
    await remote.push(pushes)
    const after = new Map(seen)
    for (const { ref, object } of pushes) object ? after.set(ref, object) : after.delete(ref)
    return after
  }
  if ([...seen.keys()].some((ref) => ref.startsWith(DELETION_MARKER_REF_PREFIX))) return send([...updates, ...markers])
  return send([...updates, ...present.map((ref) => leased(ref))]).catch((error: unknown) =>
    findPushRefusalReason(error) && present.length > 0 ? send([...updates, ...markers]) : Promise.reject(error),
  )
}
