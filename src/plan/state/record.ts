// The format of the records on the remote. They are stored data, so without a new formatVersion only optional fields
// may be added. Anyone who can push can write a record, so no version, commit or message is ever taken from one.

import { isObject, parseJsonObject } from '../../primitives/objects.ts'

const RECORD_FORMAT_VERSION = 1

/** A `pending` upload is under way, or its run was killed. A `failed` upload is one that a run gave up. */
const UPLOAD_STATUSES = ['pending', 'failed', 'staged', 'uploaded', 'blocked', 'skipped'] as const
export const STEPS_AFTER_UPLOAD = ['point', 'announce'] as const
export type StepAfterUpload = (typeof STEPS_AFTER_UPLOAD)[number]

/** The progress of one package's unfinished release. */
export interface RecordEntry {
  name: string
  tag: string
  /** The dist-tag that the upload sets, or an empty string if that is unknown. */
  distTag: string
  upload: (typeof UPLOAD_STATUSES)[number]
  /** When `upload` was last set, as an ISO date. */
  since: string
  /** The steps after the upload that remain. Under --skip-github, `announce` is not among them. */
  left: StepAfterUpload[]
  /** How many assets the release page needs. */
  assets: number
  /** Under --wait, the remaining steps wait until the version can be installed. */
  waits: boolean
  /** `promote` reopened the entry, so the existing release page must be marked as the latest. */
  isPromotion?: true
}

export interface ReleaseRecord {
  /** The branch that the release came from. */
  branch: string | undefined
  releases: RecordEntry[]
}

export function formatRecord(record: ReleaseRecord | YankRecord | HoldRecord): string {
  return JSON.stringify({ formatVersion: RECORD_FORMAT_VERSION, ...record })
}

/** Returns `newer` for a format that a later version of dripip wrote. */
export function parseRecord(text: string): ReleaseRecord | 'damaged' | 'newer' {
  const { formatVersion, branch, releases } = parseJsonObject(text) ?? {}
  if (typeof formatVersion === 'number' && formatVersion > RECORD_FORMAT_VERSION) return 'newer'
  if (formatVersion !== RECORD_FORMAT_VERSION || !Array.isArray(releases)) return 'damaged'
  const entries = releases.flatMap((one) => parseRecordEntry(one) ?? [])
  if (entries.length === 0 || entries.length < releases.length) return 'damaged'
  return { branch: typeof branch === 'string' ? branch : undefined, releases: entries }
}

function parseRecordEntry(value: unknown): RecordEntry | undefined {
  if (!isObject(value)) return undefined
  const { name, tag, distTag, since, left, assets, waits, isPromotion } = value
  const upload = UPLOAD_STATUSES.find((status) => status === value.upload)
  if (typeof name !== 'string' || typeof tag !== 'string' || typeof distTag !== 'string') return undefined
  if (!upload || typeof since !== 'string' || Number.isNaN(Date.parse(since)) || !Array.isArray(left)) return undefined
  const steps = STEPS_AFTER_UPLOAD.filter((step) => left.includes(step))
  const entry = { name, tag, distTag, upload, since, left: steps, assets: Number(assets) || 0, waits: waits === true }
  return isPromotion === true ? { ...entry, isPromotion } : entry
}

/** The ref's name says which version is yanked. `marks` lists what `yank` did that a person can see and undo. */
export interface YankRecord {
  yanked: string
  since: string
  marks: ('deprecation' | 'notice')[]
}

/** This content is only for a person who reads the ref. dripip gets the same facts from the ref's name. */
interface HoldRecord {
  held: string
  channel: string
  since: string
}

export function parseYankMarks(text: string): YankRecord['marks'] {
  const { formatVersion, marks } = parseJsonObject(text) ?? {}
  const listed: unknown[] = formatVersion === RECORD_FORMAT_VERSION && Array.isArray(marks) ? marks : []
  return (['deprecation', 'notice'] as const).filter((mark) => listed.includes(mark))
}
