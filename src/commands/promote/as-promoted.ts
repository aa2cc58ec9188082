// `promote` reopens a finished release, so that the usual last steps move its pointers and update its release page.
// These functions compute that state in memory, and write nothing.

import type { Standing } from '../../gather/standing.ts'
import { yankRefsOf } from '../../gather/yanks.ts'
import { findHoldRefs, listHolds } from '../../git/holds.ts'
import { listRecords, YANK_RECORDS } from '../../git/records.ts'
import type { RegistryMetadata } from '../../npm/metadata.ts'
import { inferEntry } from '../../plan/state/unrecorded.ts'
import { isListed, type Subject } from '../yank/subject.ts'

/** Lists the refs that hold this version on a channel, or that mark it as yanked. */
export function findRefsToLift({ ledger: { recordRefs } }: Standing, inspectedVersions: readonly Subject[]): string[] {
  const yanks = new Set(inspectedVersions.flatMap(({ pkg, tag }) => yankRefsOf(pkg, tag)))
  return [
    ...findHoldRefs(recordRefs, (name) => inspectedVersions.some(({ tag }) => tag.name === name)),
    ...listRecords(recordRefs, YANK_RECORDS).flatMap(([ref]) => (yanks.has(ref) ? ref : [])),
  ]
}

/** Returns the overview as it will be once the version is no longer held, yanked or deprecated. */
export function asLifted(overview: Standing, inspectedVersions: readonly Subject[]): Standing {
  const { ledger: evidence, snapshot } = overview
  const lifted = findRefsToLift(overview, inspectedVersions)
  const records = new Map([...snapshot.refs.records].filter(([ref]) => !lifted.includes(ref)))
  const yanks = new Set([...evidence.yanks].filter((spec) => !inspectedVersions.some(({ label }) => label === spec)))
  const metadataByName = simulateMetadataChange(overview, inspectedVersions, ({ versions }, version) => ({
    versions: new Map(
      [...versions].map(([text, one]) => [text, text === version ? { ...one, deprecation: undefined } : one]),
    ),
  }))
  return {
    ...overview,
    snapshot: { ...snapshot, refs: { ...snapshot.refs, records } },
    ledger: { ...evidence, yanks, holds: listHolds(records), metadataByName },
  }
}

/** Returns the overview as it will be once `distTag` points at the version and its release is unfinished again. */
export function asReopened(
  overview: Standing,
  inspectedVersions: readonly Subject[],
  distTag: string | undefined,
  record: { ref: string; branch: string | undefined },
): Standing {
  const { ledger: evidence, services } = overview
  const open = new Map(evidence.open)
  for (const inspected of inspectedVersions) {
    const { pkg, tag, label } = inspected
    const entry = {
      ...inferEntry(pkg, tag, isListed(inspected) ? 'uploaded' : 'skipped', evidence.now),
      distTag: distTag ?? '',
      assets: open.get(label)?.entry.assets ?? 0,
      isPromotion: true as const,
    }
    const left = entry.left.filter((step) => step === 'point' || services.forge)
    open.set(label, { pkg, tag, entry: { ...entry, left }, record, sighting: {} })
  }
  const metadataByName = simulateMetadataChange(overview, inspectedVersions, ({ distTags }, version) =>
    distTag ? { distTags: new Map([...distTags, [distTag, version]]) } : {},
  )
  return { ...overview, ledger: { ...evidence, open, metadataByName } }
}

function simulateMetadataChange(
  { ledger: evidence }: Standing,
  inspectedVersions: readonly Subject[],
  change: (metadata: RegistryMetadata, version: string) => Partial<RegistryMetadata>,
): Map<string, RegistryMetadata> {
  const changed = inspectedVersions.filter(isListed).map(({ pkg, tag }) => {
    const metadata = evidence.metadataByName.get(pkg.name) as RegistryMetadata
    return [pkg.name, { ...metadata, ...change(metadata, tag.version.version) }] as const
  })
  return new Map([...evidence.metadataByName, ...changed])
}
