// A promotion is a release that is opened again, so the steps that finish any release do most of it.

import type { Standing } from '../../gather/standing.ts'
import { yankRefsOf } from '../../gather/yanks.ts'
import { findHoldRefs, listHolds } from '../../git/holds.ts'
import { listRecords, YANK_RECORDS } from '../../git/records.ts'
import type { RegistryMetadata } from '../../npm/metadata.ts'
import { inferEntry } from '../../plan/state/unrecorded.ts'
import { isListed, type Subject } from '../yank/subject.ts'

/** The holds and the yanks that keep this version from its pointers. */
export function findRefsToLift({ ledger: { recordRefs } }: Standing, subjects: readonly Subject[]): string[] {
  const yanks = new Set(subjects.flatMap(({ pkg, tag }) => yankRefsOf(pkg, tag)))
  return [
    ...findHoldRefs(recordRefs, (name) => subjects.some(({ tag }) => tag.name === name)),
    ...listRecords(recordRefs, YANK_RECORDS).flatMap(([ref]) => (yanks.has(ref) ? ref : [])),
  ]
}

/** The standing once the version is neither held, yanked nor deprecated. Nothing is written to find that out. */
export function asLifted(standing: Standing, subjects: readonly Subject[]): Standing {
  const { ledger, snapshot } = standing
  const lifted = findRefsToLift(standing, subjects)
  const records = new Map([...snapshot.refs.records].filter(([ref]) => !lifted.includes(ref)))
  const yanks = new Set([...ledger.yanks].filter((spec) => !subjects.some(({ label }) => label === spec)))
  const metadataByName = changeMetadata(standing, subjects, ({ versions }, version) => ({
    versions: new Map(
      [...versions].map(([text, one]) => [text, text === version ? { ...one, deprecation: undefined } : one]),
    ),
  }))
  return {
    ...standing,
    snapshot: { ...snapshot, refs: { ...snapshot.refs, records } },
    ledger: { ...ledger, yanks, holds: listHolds(records), metadataByName },
  }
}

/** The standing once `distTag` is on the version too, with its release as the only one that is left to finish. */
export function asReopened(
  standing: Standing,
  subjects: readonly Subject[],
  distTag: string | undefined,
  record: { ref: string; branch: string | undefined },
): Standing {
  const { ledger, services } = standing
  const open = new Map(ledger.open)
  for (const subject of subjects) {
    const { pkg, tag, label } = subject
    const entry = {
      ...inferEntry(pkg, tag, isListed(subject) ? 'uploaded' : 'skipped', ledger.now),
      distTag: distTag ?? '',
      assets: open.get(label)?.entry.assets ?? 0,
      isPromotion: true as const,
    }
    const left = entry.left.filter((step) => step === 'point' || services.forge)
    open.set(label, { pkg, tag, entry: { ...entry, left }, record, sighting: {} })
  }
  const metadataByName = changeMetadata(standing, subjects, ({ distTags }, version) =>
    distTag ? { distTags: new Map([...distTags, [distTag, version]]) } : {},
  )
  return { ...standing, ledger: { ...ledger, open, metadataByName } }
}

function changeMetadata(
  { ledger }: Standing,
  subjects: readonly Subject[],
  change: (metadata: RegistryMetadata, version: string) => Partial<RegistryMetadata>,
): Map<string, RegistryMetadata> {
  const changed = subjects.filter(isListed).map(({ pkg, tag }) => {
    const metadata = ledger.metadataByName.get(pkg.name) as RegistryMetadata
    return [pkg.name, { ...metadata, ...change(metadata, tag.version.version) }] as const
  })
  return new Map([...ledger.metadataByName, ...changed])
}
