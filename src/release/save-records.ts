// Writes records to the remote. A release never depends on that, so any trouble here is a warning.

import { isDeepStrictEqual } from 'node:util'
import type { Services } from '../connect/services.ts'
import { warn } from '../context/context.ts'
import { retrying } from '../context/retry.ts'
import type { Ledger } from '../gather/evidence.ts'
import { type OpenRecord, readOpenRecords } from '../gather/records.ts'
import { readMarks } from '../gather/yanks.ts'
import { CLOSED_RECORDS, RECORDS, type RecordRefs, writeRecordObjects, YANK_RECORDS } from '../git/records.ts'
import { pushRefusalOf } from '../git/refusals.ts'
import type { Push, Remote } from '../git/remote.ts'
import { type Entry, formatRecord, type YankRecord } from '../plan/state/record.ts'
import { messageOf, PassingFailure, problem } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'

export type Stored = Pick<Ledger, 'records' | 'recordRefs'>

interface Revision {
  /** The entries that a record should have now. With none it is closed. */
  revise: (record: OpenRecord) => Entry[]
  /** The records of yanks and holds to remove in the same push. */
  removals?: readonly string[]
}

export function explainRefusedRecords(remote: string, error: unknown): Problem {
  const summary = `${remote} keeps no record under ${RECORDS}, so a later run may not finish what this one leaves. ${messageOf(error)}`
  return problem('push_refused', summary, `Let these credentials push refs under ${RECORDS}.`)
}

/** Makes at most one push, unless another run has changed a record meanwhile. Gives the records as they are then. */
export async function saveRecords(services: Services, stored: Stored, revision: Revision): Promise<Stored> {
  const { context, remote } = services
  if (!remote) return stored
  let known = stored
  const saveOrLookAgain = async (): Promise<Stored> => {
    try {
      return await saveOnce(services, remote, known, revision)
    } catch (error) {
      if (!(error instanceof PassingFailure)) throw error
      const refs = await remote.list()
      if (isDeepStrictEqual(refs.records, known.recordRefs)) throw error
      known = { records: await readOpenRecords(services, refs), recordRefs: refs.records }
      return saveOnce(services, remote, known, revision)
    }
  }
  return retrying(context, saveOrLookAgain).catch((error: unknown) => {
    const summary = `The record of this release could not be updated. ${messageOf(error)}`
    const passing = problem('git_failed', summary, 'Nothing is lost. The next release command updates it.')
    warn(context, pushRefusalOf(error) ? explainRefusedRecords(remote.name, error) : passing)
    return known
  })
}

async function saveOnce(
  { git, repository }: Services,
  remote: Remote,
  { records, recordRefs }: Stored,
  { revise, removals = [] }: Revision,
): Promise<Stored> {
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
    recordRefs: await pushRecords(remote, recordRefs, written, closed),
  }
}

/** Each write is leased on what was seen. Where refs may not be deleted, a second ref says that a record is closed. */
async function pushRecords(
  remote: Remote,
  seen: RecordRefs,
  written: readonly Push[],
  closed: readonly string[],
): Promise<RecordRefs> {
  const leased = (ref: string, object?: string): Push => ({ ref, object, replacing: seen.get(ref) ?? '' })
  const updates = written.map(({ ref, object }) => leased(ref, object))
  const present = [...new Set(closed)].filter((ref) => seen.has(ref))
  const markers = present.map((ref) => ({ ref: CLOSED_RECORDS + seen.get(ref), object: seen.get(ref) }))
  const send = async (pushes: Push[]): Promise<RecordRefs> => {
    await remote.push(pushes)
    const after = new Map(seen)
    for (const { ref, object } of pushes) object ? after.set(ref, object) : after.delete(ref)
    return after
  }
  if ([...seen.keys()].some((ref) => ref.startsWith(CLOSED_RECORDS))) return send([...updates, ...markers])
  return send([...updates, ...present.map((ref) => leased(ref))]).catch((error: unknown) =>
    pushRefusalOf(error) && present.length > 0 ? send([...updates, ...markers]) : Promise.reject(error),
  )
}

/** Makes the record, or adds these marks to it. If the remote refuses, that is only a warning. */
export async function recordYank(services: Services, ref: string, added: YankRecord['marks']): Promise<void> {
  const { context, git, remote, repository } = services
  if (!remote) return
  const write = async (): Promise<void> => {
    const { records } = await remote.list()
    const earlier = await readMarks(services, records, ref)
    if (earlier && added.every((mark) => earlier.includes(mark))) return
    const marks = [...new Set([...(earlier ?? []), ...added])]
    const text = formatRecord({ yanked: ref.slice(YANK_RECORDS.length), since: context.now().toISOString(), marks })
    const [object] = await writeRecordObjects(git, repository.head, [text])
    await pushRecords(remote, records, [{ ref, object }], [])
  }
  return retrying(context, write).catch((error: unknown) => {
    if (!pushRefusalOf(error)) throw error
    warn(context, explainRefusedRecords(remote.name, error))
  })
}
