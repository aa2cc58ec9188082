// The format of the git refs that track unfinished releases and yanks. Without a new formatVersion, only optional
// fields may be added. Anyone who can push can write such a ref, so we take no version, commit or message from one.

import { isObject, parseJsonObject } from '../../primitives/objects.ts'

const RECORD_FORMAT_VERSION = 1

/** An upload is `pending` while it is under way or if dripip was killed, and `failed` if dripip gave up on it. */
const UPLOAD_STATUSES = ['pending', 'failed', 'staged', 'uploaded', 'blocked', 'skipped'] as const
export const STEPS_AFTER_UPLOAD = ['point', 'announce'] as const
export type StepAfterUpload = (typeof STEPS_AFTER_UPLOAD)[number]

/** The progress of one package's unfinished release. */
export interface ProgressRecordEntry {
  name: string
  tag: string
  /** The dist-tag that the upload sets, or an empty string if that is unknown. */
  distTag: string
  upload: (typeof UPLOAD_STATUSES)[number]
  /** When the upload's status last changed, as an ISO date. */
  since: string
  /** What remains after the upload: moving tags such as `latest`, and, unless --skip-github, the release page. */
  left: StepAfterUpload[]
  /** How many assets the release page needs. */
  assets: number
  /** Under --wait, the remaining steps wait until the version can be installed. */
  waits: boolean
  /** Set when `promote` is moving a stable to `latest`, so its existing release page must be marked as the latest. */
  isPromotion?: true
}

export interface ReleaseProgressRecord {
  /** The branch that the release came from. */
  branch: string | undefined
  releases: ProgressRecordEntry[]
}

export function serializeGitRefRecord(record: ReleaseProgressRecord | YankRecord | StableKeptOnChannelRecord): string {
  return JSON.stringify({ formatVersion: RECORD_FORMAT_VERSION, ...record })
}

/** Parses the stored progress of a release. Returns `newer` if a later version of dripip wrote it in a new format. */
export function parseReleaseProgressRecord(text: string): ReleaseProgressRecord | 'damaged' | 'newer' {
  const { formatVersion, branch, releases } = parseJsonObject(text) ?? {}
  if (typeof formatVersion === 'number' && formatVersion > RECORD_FORMAT_VERSION) return 'newer'
  if (formatVersion !== RECORD_FORMAT_VERSION || !Array.isArray(releases)) return 'damaged'
  const entries = releases.flatMap((one) => parseProgressRecordEntry(one) ?? [])
  if (entries.length === 0 || entries.length < releases.length) return 'damaged'
  return { branch: typeof branch === 'string' ? branch : undefined, releases: entries }
}

function parseProgressRecordEntry(value: unknown): ProgressRecordEntry | undefined {
  if (!isObject(value)) return undefined
  const { name, tag, distTag, since, left, assets, waits, isPromotion } = value
  const upload = UPLOAD_STATUSES.find((status) => status === value.upload)
  if (typeof name !== 'string' || typeof tag !== 'string' || typeof distTag !== 'string') return undefined
  if (!upload || typeof since !== 'string' || Number.isNaN(Date.parse(since)) || !Array.isArray(left)) return undefined
  const steps = STEPS_AFTER_UPLOAD.filter((step) => left.includes(step))
  const entry = { name, tag, distTag, upload, since, left: steps, assets: Number(assets) || 0, waits: waits === true }
  return isPromotion === true ? { ...entry, isPromotion } : entry
}

/** The content of the git ref that marks a yank. It lists the effects of `yank` that a person can see and undo. */
export interface YankRecord {
  yanked: string
  since: string
  marks: ('deprecation' | 'notice')[]
}

/** The content of the git ref that keeps a stable on a channel until `promote`. dripip reads only the ref's name. */
interface StableKeptOnChannelRecord {
  held: string
  channel: string
  since: string
}

export function parseRecordedYankEffects(text: string): YankRecord['marks'] {
  const { formatVersion, marks } = parseJsonObject(text) ?? {}
  const listed: unknown[] = formatVersion === RECORD_FORMAT_VERSION && Array.isArray(marks) ? marks : []
  return (['deprecation', 'notice'] as const).filter((mark) => listed.includes(mark))
}
