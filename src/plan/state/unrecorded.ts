// A tag has no record if an older dripip made it, or if the remote refused the record. These rules infer its entry.

import type { RegistryMetadata } from '../../npm/metadata.ts'
import type { Package } from '../../project/project.ts'
import { movesTag } from '../../project/settings.ts'
import { onLine, previewPointer } from '../history/branch-roles.ts'
import { isInside, type Line } from '../history/version-branches.ts'
import { parseVersion, type TagCommits, type VersionTag } from '../history/version-tags.ts'
import { type Entry, LATE_STEPS } from './record.ts'

export function inferEntry(pkg: Package, tag: VersionTag, upload: Entry['upload'], since: Date): Entry {
  const distTag = tag.version.prerelease.length === 0 ? 'latest' : ''
  const rest = { since: since.toISOString(), left: [...LATE_STEPS], assets: 0, waits: false }
  return { name: pkg.name, tag: tag.name, distTag, upload, ...rest }
}

/** Lists the stables from `top` downwards, and stops at the first one that the registry has. */
export function unlistedFrom(
  top: VersionTag,
  stables: readonly VersionTag[],
  metadata: RegistryMetadata,
): VersionTag[] {
  const lower = stables.filter(({ version }) => version.compare(top.version) <= 0)
  const end = lower.findIndex(({ version }) => metadata.versions.has(version.version))
  return end < 0 ? lower : lower.slice(0, end)
}

/**
 * Whether another tool's tag should have a version on the registry. Not every tag does: the package may have moved to
 * this registry later, and other tools skip the members of a product that have not changed.
 */
export function expectsUpload(
  pkg: Package,
  { version, source }: VersionTag,
  metadataByName: ReadonlyMap<string, RegistryMetadata>,
): boolean {
  const listed = [...(metadataByName.get(pkg.name)?.versions.keys() ?? [])]
  const hasLowerStable = listed.some((text) => !text.includes('-') && parseVersion(text)?.compare(version) === -1)
  const isOtherMemberPublished = pkg.product.some((name) => metadataByName.get(name)?.versions.has(version.version))
  return source === 'own' && hasLowerStable && !isOtherMemberPublished
}

/**
 * Finds the highest stable if its pointers are elsewhere, and a lower stable that has `latest`. The release page of
 * such a stable tells whether it was yanked or never finished. `stables` are the released ones, highest first.
 */
export function findOddlyPointed(
  pkg: Package,
  stables: readonly VersionTag[],
  line: Line | undefined,
  tags: TagCommits,
  metadata: RegistryMetadata | undefined,
): VersionTag[] {
  const [highest, ...lower] = stables.filter(({ version }) => !line || isInside(version, line))
  if (!highest) return []
  const latest = onLine('latest', line)
  const next = parseVersion(metadata?.distTags.get(previewPointer({ line }, pkg.settings)) ?? '')
  const isPointed = movesTag(pkg.settings, 'latest')
    ? tags.get(pkg.namespace + latest)?.commit === highest.commit
    : !metadata || (next !== undefined && next.compare(highest.version) >= 0)
  const holder = lower.filter(({ version }) => version.version === metadata?.distTags.get(latest))
  return isPointed ? holder : [highest, ...holder]
}
