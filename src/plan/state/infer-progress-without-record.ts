// Infers how far a release got when its progress is not stored in git: an older dripip made it, or the remote refused.

import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import type { Package } from '../../project/read-project.ts'
import { isPointerTagEnabled } from '../../project/settings.ts'
import { addVersionBranchSuffix, getPreviewPointerName } from '../history/branch-roles-and-preview-channels.ts'
import { parseStableOrPreview, type TagCommits, type VersionTag } from '../history/parse-version-tags.ts'
import { isInVersionBranchRange, type VersionBranchRange } from '../history/version-branch-names-and-ranges.ts'
import { type ProgressRecordEntry, STEPS_AFTER_UPLOAD } from './progress-and-yank-record-formats.ts'

export function inferReleaseProgressFromTag(
  pkg: Package,
  tag: VersionTag,
  upload: ProgressRecordEntry['upload'],
  since: Date,
): ProgressRecordEntry {
  const distTag = tag.version.prerelease.length === 0 ? 'latest' : ''
  const rest = { since: since.toISOString(), left: [...STEPS_AFTER_UPLOAD], assets: 0, waits: false }
  return { name: pkg.name, tag: tag.name, distTag, upload, ...rest }
}

/** Lists the stables that the registry lacks, going down from a given one until the first that it has. */
export function listTopStablesMissingFromRegistry(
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
 * this registry later, and when packages share one tag, other tools skip those that have not changed.
 */
export function shouldOtherToolsTagBeOnRegistry(
  pkg: Package,
  { version, source }: VersionTag,
  metadataByName: ReadonlyMap<string, RegistryMetadata>,
): boolean {
  const listed = [...(metadataByName.get(pkg.name)?.versions.keys() ?? [])]
  const hasLowerStable = listed.some(
    (text) => !text.includes('-') && parseStableOrPreview(text)?.compare(version) === -1,
  )
  const isOtherMemberPublished = pkg.product.some((name) => metadataByName.get(name)?.versions.has(version.version))
  return source === 'own' && hasLowerStable && !isOtherMemberPublished
}

/**
 * Finds the stables that may be yanked or unfinished, which only their release pages can tell: the highest if `latest`
 * or `next` has not moved to it, and a lower one that has `latest`. Pass the released stables, highest first.
 */
export function findPossiblyYankedOrUnfinishedStables(
  pkg: Package,
  stables: readonly VersionTag[],
  line: VersionBranchRange | undefined,
  tags: TagCommits,
  metadata: RegistryMetadata | undefined,
): VersionTag[] {
  const [highest, ...lower] = stables.filter(({ version }) => isInVersionBranchRange(version, line))
  if (!highest) return []
  const latest = addVersionBranchSuffix('latest', line)
  const next = parseStableOrPreview(metadata?.distTags.get(getPreviewPointerName({ line }, pkg.settings)) ?? '')
  const isPointed = isPointerTagEnabled(pkg.settings, 'latest')
    ? tags.get(pkg.namespace + latest)?.commit === highest.commit
    : !metadata || (next !== undefined && next.compare(highest.version) >= 0)
  const holder = lower.filter(({ version }) => version.version === metadata?.distTags.get(latest))
  return isPointed ? holder : [highest, ...holder]
}
