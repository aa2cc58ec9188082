// What a staged version's draft remembers in @META, for `approve` to hold the registry's copy against.

import { objectIn } from '../primitives/objects.ts'
import { META_MARKER } from './layout.ts'

export interface Hashes {
  shasum: string
  sha256: string
}

export interface StageRecord {
  /**
   * Of each package's tarball, by name. One is missing when the run that wrote the draft could not be sure what
   * was staged.
   */
  hashes: ReadonlyMap<string, Hashes>
  /** How many assets belong on the page. */
  assets: number
}

function metaOf(body: string): { line: string; meta: Record<string, unknown> } | undefined {
  const match = body
    .split(/\r?\n/)
    .map((line) => line.match(META_MARKER))
    .find(Boolean)
  return match?.[1] ? { line: match[1], meta: objectIn(match[1]) ?? {} } : undefined
}

/** Nothing for notes that are not a staged version's. */
export function stageRecordIn(body: string): StageRecord | undefined {
  const { meta } = metaOf(body) ?? {}
  if (meta?.staged !== true) return undefined
  // @META holds no objects, so each tarball is "<name> <sha1> <sha256>".
  const tarballs = (Array.isArray(meta.tarballs) ? meta.tarballs : []).map((text) => String(text).split(' '))
  const hashes = new Map(tarballs.map(([name = '', shasum = '', sha256 = '']) => [name, { shasum, sha256 }]))
  return { hashes, assets: Number(meta.assets) || 0 }
}

/** Adds to any earlier record, and leaves the rest of the notes as it is, since a person may have edited them. */
export function withStageRecord(body: string, record: StageRecord): string {
  const [found, earlier] = [metaOf(body), stageRecordIn(body)]
  const hashes = new Map([...(earlier?.hashes ?? []), ...record.hashes])
  const tarballs = [...hashes].map(([name, { shasum, sha256 }]) => `${name} ${shasum} ${sha256}`)
  const assets = Math.max(record.assets, earlier?.assets ?? 0)
  const meta = JSON.stringify({ ...found?.meta, staged: true, tarballs, assets }, null, 1).replace(/\n */g, ' ')
  return found ? body.replace(found.line, () => meta) : `<!-- @META ${meta} -->\n${body}`
}
