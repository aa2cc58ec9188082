// Finds what earlier, interrupted releases left undone, so that any later release can finish them.

import parse from 'semver/functions/parse.js'
import type { Package } from '../../project/read-project.ts'
import type { PackageTags, VersionTag } from '../history/parse-version-tags.ts'
import type { StepAfterUpload } from './progress-and-yank-record-formats.ts'
import {
  formatPackageSpec,
  getVersionState,
  isFailedState,
  isPublishedOrScanning,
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
  /** True if a person moved the upload's dist-tag back to an older release. We then move no tag such as `latest`. */
  isRolledBack: boolean
  /**
   * True if the notes must be rewritten to add the commits of a lower stable, whose upload never became installable.
   */
  needsNewNotes: boolean
  /**
   * Git tags such as `latest` and the release page wait for all packages that share the version tag. Dist-tags do not.
   */
  waitsForProduct?: boolean
  isJustApproved?: boolean
  isPromotion?: boolean | undefined
}

export type PackageTagsLookup = (pkg: Package) => PackageTags

/** Lists the uploaded releases that still need their moving tags or release page, lowest version first. */
export function listUploadedReleasesWithStepsLeft(
  evidence: VersionEvidence,
  tagsOf: PackageTagsLookup,
): UnfinishedRelease[] {
  const unfinished = new Map<string, UnfinishedRelease>()
  for (const [spec, open] of evidence.open) {
    const { pkg, tag, entry, record } = open
    if (entry.left.length === 0 || !isReadyForStepsAfterUpload(evidence, open)) continue
    const isRolledBack = wasDistTagMovedBackByHand(evidence, open)
    // We skip the release if unsure that a person lowered its dist-tag: the registry may lag during its malware scan,
    // and if the release's progress was never stored, `yank` may have moved the dist-tag.
    if (isRolledBack && (!record || getVersionState(evidence, pkg, tag.version.version) === 'scanning')) continue
    if (isPartlyReleasedSharedTagPreview(evidence, open) && findNextReleasedStable(evidence, open, tagsOf)) continue
    const waitsForProduct = isAnyPackageSharingTagUnreleased(evidence, open)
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
    const tag = findStableWhoseNotesOmitFailedRelease(evidence, open, tagsOf)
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

/**
 * Whether only some of the packages that share a preview's tag have released it. A later stable ends such a preview.
 */
export function isPartlyReleasedSharedTagPreview(evidence: VersionEvidence, open: OpenRelease): boolean {
  return open.tag.version.prerelease.length > 0 && isAnyPackageSharingTagUnreleased(evidence, open)
}

function isAnyPackageSharingTagUnreleased(evidence: VersionEvidence, { pkg, tag }: OpenRelease): boolean {
  return !pkg.product.every((name) => isReleasedState(getVersionState(evidence, { name }, tag.version.version)))
}

/** We know how an upload went only if it was skipped, or if we have asked the package's registry. */
export function isUploadStateKnown({ metadataByName }: VersionEvidence, { pkg, entry }: OpenRelease): boolean {
  return entry.upload === 'skipped' || metadataByName.has(pkg.name)
}

function isReadyForStepsAfterUpload(evidence: VersionEvidence, open: OpenRelease): boolean {
  const state = getVersionState(evidence, open.pkg, open.tag.version.version)
  return isUploadStateKnown(evidence, open) && (open.entry.waits ? state === 'published' : isPublishedOrScanning(state))
}

/**
 * An upload or an approval sets its dist-tag, so a lower version there means that a person moved it back. The exception
 * is a lower release that is itself unfinished, whose late upload may have taken the dist-tag.
 */
function wasDistTagMovedBackByHand(
  evidence: VersionEvidence,
  { pkg, tag, entry, unlistedReport }: OpenRelease,
): boolean {
  if (entry.upload === 'skipped') return false
  const metadata = evidence.metadataByName.get(pkg.name)
  const distTags = metadata?.versions.has(tag.version.version) ? metadata.distTags : unlistedReport.distTags
  const name = entry.distTag || 'latest'
  const holder = parse(distTags?.get(name))
  if (!holder || holder.compare(tag.version) >= 0) return false
  const other = evidence.open.get(formatPackageSpec(pkg, holder))?.entry
  return !(other?.distTag === name && other.left.includes('point'))
}

/** If an uploaded stable failed the registry's scan, finds the next stable, whose notes wrongly omit its commits. */
export function findStableWhoseNotesOmitFailedRelease(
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
