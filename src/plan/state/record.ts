// What a record on the remote says. It is stored data, so only optional fields may be added without a new formatVersion.
// Anyone who can push can write one, so nothing in it is used as a version, a commit or a text.

import { isObject, objectIn } from '../../primitives/objects.ts'

const FORMAT_VERSION = 1

/** `pending` may be under way, or was killed. `failed` is an upload that a run gave up. */
const UPLOADS = ['pending', 'failed', 'staged', 'uploaded', 'blocked', 'skipped'] as const
export const LATE_STEPS = ['point', 'announce'] as const
export type LateStep = (typeof LATE_STEPS)[number]

/** One package's release, for as long as it is open. */
export interface Entry {
  name: string
  tag: string
  /** The dist-tag that its upload sets. It is empty when that is unknown. */
  distTag: string
  upload: (typeof UPLOADS)[number]
  /** When `upload` was last set, as an ISO date. */
  since: string
  /** The steps after the upload that are still to do. Under --skip-github, `announce` is not among them. */
  left: LateStep[]
  /** How many assets its page needs. */
  assets: number
  /** Under --wait, those steps wait until the version can be installed. */
  waits: boolean
  /** `promote` opened it again, so a page that is posted already has to become the latest. */
  isPromotion?: true
}

export interface ReleaseRecord {
  /** The branch that it was released from. */
  branch: string | undefined
  releases: Entry[]
}

export function formatRecord(record: ReleaseRecord | YankRecord | HoldRecord): string {
  return JSON.stringify({ formatVersion: FORMAT_VERSION, ...record })
}

/** `newer` is a format that a later dripip wrote. */
export function parseRecord(text: string): ReleaseRecord | 'damaged' | 'newer' {
  const { formatVersion, branch, releases } = objectIn(text) ?? {}
  if (typeof formatVersion === 'number' && formatVersion > FORMAT_VERSION) return 'newer'
  if (formatVersion !== FORMAT_VERSION || !Array.isArray(releases)) return 'damaged'
  const entries = releases.flatMap((one) => parseEntry(one) ?? [])
  if (entries.length === 0 || entries.length < releases.length) return 'damaged'
  return { branch: typeof branch === 'string' ? branch : undefined, releases: entries }
}

function parseEntry(value: unknown): Entry | undefined {
  const { name, tag, distTag, since, left, assets, waits, isPromotion, upload: said } = isObject(value) ? value : {}
  const upload = UPLOADS.find((one) => one === said)
  if (typeof name !== 'string' || typeof tag !== 'string' || typeof distTag !== 'string') return undefined
  if (!upload || typeof since !== 'string' || Number.isNaN(Date.parse(since)) || !Array.isArray(left)) return undefined
  const steps = LATE_STEPS.filter((step) => left.includes(step))
  const entry = { name, tag, distTag, upload, since, left: steps, assets: Number(assets) || 0, waits: waits === true }
  return isPromotion === true ? { ...entry, isPromotion } : entry
}

/** The ref's name says what is yanked. This says what `yank` left for people to see, and so for them to undo. */
export interface YankRecord {
  yanked: string
  since: string
  marks: ('deprecation' | 'notice')[]
}

/** For a person who reads the ref. Its name says the same. */
interface HoldRecord {
  held: string
  channel: string
  since: string
}

export function parseYankMarks(text: string): YankRecord['marks'] {
  const { formatVersion, marks } = objectIn(text) ?? {}
  const listed: unknown[] = formatVersion === FORMAT_VERSION && Array.isArray(marks) ? marks : []
  return (['deprecation', 'notice'] as const).filter((mark) => listed.includes(mark))
}
