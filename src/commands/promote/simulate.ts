// `promote` treats a finished release as unfinished, so that the usual last steps move tags such as `latest` and update
// its release page. These functions compute that state in memory, and write nothing.

import type { ReleaseOverview } from '../../gather/release-overview.ts'
import { getYankRefNames } from '../../gather/yanks.ts'
import { findHoldRefs, listChannelHolds } from '../../git/channel-holds.ts'
import { listUnclosedRecordRefs, YANK_RECORD_PREFIX } from '../../git/dripip-refs.ts'
import type { RegistryMetadata } from '../../npm/metadata.ts'
import { inferRecordEntry } from '../../plan/state/unrecorded-tags.ts'
import { type InspectedVersion, isListedByRegistry } from '../inspect-version.ts'

/** Finds the git refs that mark the versions as yanked, or keep them on a channel such as `beta` until `promote`. */
export function findHoldAndYankRefs(
  { evidence: { recordRefs } }: ReleaseOverview,
  inspectedVersions: readonly InspectedVersion[],
): string[] {
  const yanks = new Set(inspectedVersions.flatMap(({ pkg, tag }) => getYankRefNames(pkg, tag)))
  return [
    ...findHoldRefs(recordRefs, (name) => inspectedVersions.some(({ tag }) => tag.name === name)),
    ...listUnclosedRecordRefs(recordRefs, YANK_RECORD_PREFIX).flatMap(([ref]) => (yanks.has(ref) ? ref : [])),
  ]
}

/** Returns the releases' state as it will be once the version is not yanked, deprecated or kept off `latest`. */
export function simulateLiftedYankAndHold(
  overview: ReleaseOverview,
  inspectedVersions: readonly InspectedVersion[],
): ReleaseOverview {
  const { evidence, snapshot } = overview
  const lifted = findHoldAndYankRefs(overview, inspectedVersions)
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
    evidence: { ...evidence, yanks, holds: listChannelHolds(records), metadataByName },
  }
}

/** Returns the releases' state as it will be once the dist-tag has moved and the release's last steps are due again. */
export function simulateReopenedRelease(
  overview: ReleaseOverview,
  inspectedVersions: readonly InspectedVersion[],
  distTag: string | undefined,
  record: { ref: string; branch: string | undefined },
): ReleaseOverview {
  const { evidence, services } = overview
  const open = new Map(evidence.open)
  for (const inspected of inspectedVersions) {
    const { pkg, tag, label } = inspected
    const entry = {
      ...inferRecordEntry(pkg, tag, isListedByRegistry(inspected) ? 'uploaded' : 'skipped', evidence.now),
      distTag: distTag ?? '',
      assets: open.get(label)?.entry.assets ?? 0,
      isPromotion: true as const,
    }
    const left = entry.left.filter((step) => step === 'point' || services.forge)
    open.set(label, { pkg, tag, entry: { ...entry, left }, record, unlistedReport: {} })
  }
  const metadataByName = simulateMetadataChange(overview, inspectedVersions, ({ distTags }, version) =>
    distTag ? { distTags: new Map([...distTags, [distTag, version]]) } : {},
  )
  return { ...overview, evidence: { ...evidence, open, metadataByName } }
}

function simulateMetadataChange(
  { evidence }: ReleaseOverview,
  inspectedVersions: readonly InspectedVersion[],
  change: (metadata: RegistryMetadata, version: string) => Partial<RegistryMetadata>,
): Map<string, RegistryMetadata> {
  const changed = inspectedVersions.filter(isListedByRegistry).map(({ pkg, tag }) => {
    const metadata = evidence.metadataByName.get(pkg.name) as RegistryMetadata
    return [pkg.name, { ...metadata, ...change(metadata, tag.version.version) }] as const
  })
  return new Map([...evidence.metadataByName, ...changed])
}
