// Finds the steps of earlier releases that remain, which any later run completes.

import parse from 'semver/functions/parse.js'
import type { Package } from '../../project/project.ts'
import type { PackageTags, VersionTag } from '../history/version-tags.ts'
import type { StepAfterUpload } from './record.ts'
import {
  canHavePointers,
  formatPackageSpec,
  getVersionState,
  isFailedState,
  isReleasedState,
  type OpenRelease,
  type VersionEvidence,
} from './version-state.ts'

export interface UnfinishedRelease {
  pkg: Package
  tag: VersionTag
  isRecorded: boolean
  branch: string | undefined
  left: StepAfterUpload[]
  /** The dist-tag that the upload set, or an empty string if that is unknown. */
  distTag: string
  assets: number
  /** A person has moved that dist-tag back to an older release, so no pointer may move. */
  isRolledBack: boolean
  /** The release page lacks the commits of a lower stable, which was uploaded but never became installable. */
  needsNewNotes: boolean
  /** Moving git tags and the release page wait until every member of the product is released. Dist-tags do not. */
  waitsForProduct?: boolean
  isJustApproved?: boolean
  isPromotion?: boolean | undefined
}

export type PackageTagsLookup = (pkg: Package) => PackageTags

/** Lists the lowest versions first. */
export function listUnfinishedReleases(evidence: VersionEvidence, tagsOf: PackageTagsLookup): UnfinishedRelease[] {
  const unfinished = new Map<string, UnfinishedRelease>()
  for (const [spec, open] of evidence.open) {
    const { pkg, tag, entry, record } = open
    if (entry.left.length === 0 || !canBeFinished(evidence, open)) continue
    const isRolledBack = hasLostItsDistTag(evidence, open)
    // It may be no rollback: during a scan the registry may lag, and with no record `yank` may have moved the dist-tag.
    if (isRolledBack && (!record || getVersionState(evidence, pkg, tag.version.version) === 'scanning')) continue
    if (isPartialProductPreview(evidence, open) && findNextReleasedStable(evidence, open, tagsOf)) continue
    const waitsForProduct = isProductMemberUnreleased(evidence, open)
    const { distTag, assets, isPromotion } = entry
    const left = entry.left.filter((step) => step === 'point' || !waitsForProduct)
    if (left.length === 0) continue
    unfinished.set(spec, {
      pkg,
      tag,
      isRecorded: !!record,
      branch: record?.branch,
      left,
      distTag,
      assets,
      isRolledBack,
      waitsForProduct,
      isPromotion,
      needsNewNotes: false,
    })
  }
  for (const open of evidence.open.values()) {
    const { pkg, record } = open
    const tag = findStableWithIncompleteNotes(evidence, open, tagsOf)
    if (!tag) continue
    const closed: Omit<UnfinishedRelease, 'needsNewNotes'> = {
      pkg,
      tag,
      isRecorded: true,
      branch: record?.branch,
      left: [],
      distTag: '',
      assets: 0,
      isRolledBack: false,
    }
    const spec = formatPackageSpec(pkg, tag.version)
    unfinished.set(spec, { ...closed, ...unfinished.get(spec), needsNewNotes: true })
  }
  return [...unfinished.values()].sort((a, b) => a.tag.version.compare(b.tag.version))
}

/** Whether this is a preview that some member of its product lacks. No run finishes one once a later stable is out. */
export function isPartialProductPreview(evidence: VersionEvidence, open: OpenRelease): boolean {
  return open.tag.version.prerelease.length > 0 && isProductMemberUnreleased(evidence, open)
}

function isProductMemberUnreleased(evidence: VersionEvidence, { pkg, tag }: OpenRelease): boolean {
  return !pkg.product.every((name) => isReleasedState(getVersionState(evidence, { name }, tag.version.version)))
}

/** Unless the upload was skipped, its state is known only if this run asked the package's registry. */
export function isUploadStateKnown({ metadataByName }: VersionEvidence, { pkg, entry }: OpenRelease): boolean {
  return entry.upload === 'skipped' || metadataByName.has(pkg.name)
}

function canBeFinished(evidence: VersionEvidence, open: OpenRelease): boolean {
  const state = getVersionState(evidence, open.pkg, open.tag.version.version)
  return isUploadStateKnown(evidence, open) && (open.entry.waits ? state === 'published' : canHavePointers(state))
}

/**
 * An upload or an approval sets its dist-tag, so a lower version there means that a person moved it back. The exception
 * is a lower release that is itself unfinished, whose late upload may have taken the dist-tag.
 */
function hasLostItsDistTag(evidence: VersionEvidence, { pkg, tag, entry, unlistedReport }: OpenRelease): boolean {
  if (entry.upload === 'skipped') return false
  const metadata = evidence.metadataByName.get(pkg.name)
  const distTags = metadata?.versions.has(tag.version.version) ? metadata.distTags : unlistedReport.distTags
  const name = entry.distTag || 'latest'
  const holder = parse(distTags?.get(name))
  if (!holder || holder.compare(tag.version) >= 0) return false
  const other = evidence.open.get(formatPackageSpec(pkg, holder))?.entry
  return !(other?.distTag === name && other.left.includes('point'))
}

/** If this stable's scan failed, finds the next stable, whose notes left out this one's commits in the meantime. */
export function findStableWithIncompleteNotes(
  evidence: VersionEvidence,
  open: OpenRelease,
  tagsOf: PackageTagsLookup,
): VersionTag | undefined {
  const { pkg, tag, entry } = open
  const isUploadedStable = tag.version.prerelease.length === 0 && entry.upload === 'uploaded'
  const wasLost = isUploadedStable && isFailedState(getVersionState(evidence, pkg, tag.version.version))
  return wasLost ? findNextReleasedStable(evidence, open, tagsOf) : undefined
}

function findNextReleasedStable(
  evidence: VersionEvidence,
  { pkg, tag }: OpenRelease,
  tagsOf: PackageTagsLookup,
): VersionTag | undefined {
  return tagsOf(pkg).stables.findLast(
    ({ version }) =>
      version.compare(tag.version) > 0 && isReleasedState(getVersionState(evidence, pkg, version.version)),
  )
}
