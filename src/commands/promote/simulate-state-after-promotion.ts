// `promote` treats a finished release as unfinished, so that the usual last steps move tags such as `latest` and update
// its release page. These functions compute that state in memory, and write nothing.

import { getYankRefNames } from '../../gather/detect-yanks-and-undone-yanks.ts'
import type { ReleaseOverview } from '../../gather/release-overview.ts'
import { findAwaitingPromotionRefs, mapUnpromotedTagsToChannels } from '../../git/awaiting-promotion-refs.ts'
import { listRefsNotMarkedDeleted, YANK_REF_PREFIX } from '../../git/dripip-refs.ts'
import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import { inferReleaseProgressFromTag } from '../../plan/state/infer-progress-without-record.ts'
import { type InspectedVersion, isListedByRegistry } from '../version-state-for-yank-and-promote.ts'

/** Finds the git refs that mark the versions as yanked, or keep them on a channel such as `beta` until `promote`. */
export function findYankAndChannelRefsToLift(
  { evidence: { recordRefs } }: ReleaseOverview,
  inspectedVersions: readonly InspectedVersion[],
): string[] {
  const yanks = new Set(inspectedVersions.flatMap(({ pkg, tag }) => getYankRefNames(pkg, tag)))
  return [
    ...findAwaitingPromotionRefs(recordRefs, (name) => inspectedVersions.some(({ tag }) => tag.name === name)),
    ...listRefsNotMarkedDeleted(recordRefs, YANK_REF_PREFIX).flatMap(([ref]) => (yanks.has(ref) ? ref : [])),
  ]
}

/** Returns the releases' state as it will be once the version is not yanked, deprecated or kept off `latest`. */
export function simulateLiftedYankAndHold(
  overview: ReleaseOverview,
  inspectedVersions: readonly InspectedVersion[],
): ReleaseOverview {
  const { evidence, snapshot } = overview
  const lifted = findYankAndChannelRefsToLift(overview, inspectedVersions)
  const records = new Map([...snapshot.refs.records].filter(([ref]) => !lifted.includes(ref)))
  const yanks = new Set([...evidence.yanks].filter((spec) => !inspectedVersions.some(({ label }) => label === spec)))
  const metadataByName = simulateRegistryMetadataChange(overview, inspectedVersions, ({ versions }, version) => ({
    versions: new Map(
      [...versions].map(([text, one]) => [text, text === version ? { ...one, deprecation: undefined } : one]),
    ),
  }))
  return {
    ...overview,
    snapshot: { ...snapshot, refs: { ...snapshot.refs, records } },
    evidence: { ...evidence, yanks, holds: mapUnpromotedTagsToChannels(records), metadataByName },
  }
}

/** Returns the releases' state as it will be once the dist-tag has moved and the release's last steps are due again. */
export function simulateReleaseAsUnfinished(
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
      ...inferReleaseProgressFromTag(pkg, tag, isListedByRegistry(inspected) ? 'uploaded' : 'skipped', evidence.now),
      distTag: distTag ?? '',
      assets: open.get(label)?.entry.assets ?? 0,
      isPromotion: true as const,
    }
    const left = entry.left.filter((step) => step === 'point' || services.forge)
    open.set(label, { pkg, tag, entry: { ...entry, left }, record, unlistedReport: {} })
  }
  const metadataByName = simulateRegistryMetadataChange(overview, inspectedVersions, ({ distTags }, version) =>
    distTag ? { distTags: new Map([...distTags, [distTag, version]]) } : {},
  )
  return { ...overview, evidence: { ...evidence, open, metadataByName } }
}

function simulateRegistryMetadataChange(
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
