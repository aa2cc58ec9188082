// A staged version waits on npm for approval. Its draft release page stores its tarballs' hashes in a hidden HTML
// comment (@META), so that `dripip approve` can check the registry's copies against them.

import { parseJsonObject } from '../primitives/objects.ts'
import { METADATA_HTML_COMMENT } from './custom-markers-and-checksum.ts'

export interface TarballHashes {
  shasum: string
  sha256: string
}

export interface StagedHashesAndAssetCount {
  /** The tarballs' hashes, by package name. A package is left out if dripip was not sure which tarball npm received. */
  hashes: ReadonlyMap<string, TarballHashes>
  /** How many assets the release page should have. */
  assets: number
}

function findMetadataHtmlComment(body: string): { line: string; meta: Record<string, unknown> } | undefined {
  const match = body
    .split(/\r?\n/)
    .map((line) => line.match(METADATA_HTML_COMMENT))
    .find(Boolean)
  return match?.[1] ? { line: match[1], meta: parseJsonObject(match[1]) ?? {} } : undefined
}

/** Reads the tarball hashes hidden in release notes. Returns undefined unless the version was staged for approval. */
export function readStagedHashesFromDraftNotes(body: string): StagedHashesAndAssetCount | undefined {
  const { meta } = findMetadataHtmlComment(body) ?? {}
  if (meta?.staged !== true) return undefined
  // The hidden comment's JSON cannot hold nested objects, so each tarball is the string "<name> <sha1> <sha256>".
  const tarballs = (Array.isArray(meta.tarballs) ? meta.tarballs : []).map((text) => String(text).split(' '))
  const hashes = new Map(tarballs.map(([name = '', shasum = '', sha256 = '']) => [name, { shasum, sha256 }]))
  return { hashes, assets: Number(meta.assets) || 0 }
}

/**
 * Adds tarball hashes to those hidden in a draft's notes. The rest stays as it is, since a person may have edited it.
 */
export function addStagedHashesToDraftNotes(body: string, added: StagedHashesAndAssetCount): string {
  const found = findMetadataHtmlComment(body)
  const earlier = readStagedHashesFromDraftNotes(body)
  const hashes = new Map([...(earlier?.hashes ?? []), ...added.hashes])
  const tarballs = [...hashes].map(([name, { shasum, sha256 }]) => `${name} ${shasum} ${sha256}`)
  const assets = Math.max(added.assets, earlier?.assets ?? 0)
  const meta = JSON.stringify({ ...found?.meta, staged: true, tarballs, assets }, null, 1).replace(/\n */g, ' ')
  return found ? body.replace(found.line, () => meta) : `<!-- @META ${meta} -->\n${body}`
}
