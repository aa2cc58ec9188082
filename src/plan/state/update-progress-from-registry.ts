// Updates a release's progress, stored in git, from the registry, so that a later run with no npm token knows it too.

import parse from 'semver/functions/parse.js'
import type { PackageTags } from '../history/parse-version-tags.ts'
import { isInVersionBranchRange, parseVersionBranchName } from '../history/version-branch-names-and-ranges.ts'
import {
  findStableWhoseNotesOmitFailedRelease,
  isPartlyReleasedSharedTagPreview,
  isUploadStateKnown,
  type PackageTagsLookup,
} from './find-unfinished-releases.ts'
import { type ProgressRecordEntry, STEPS_AFTER_UPLOAD } from './progress-and-yank-record-formats.ts'
import {
  formatPackageSpec,
  getVersionState,
  isFailedState,
  isReleasedState,
  type OpenRelease,
  type VersionEvidence,
} from './version-state.ts'

const UPLOAD_STATUS_BY_VERSION_STATE = {
  staged: 'staged',
  scanning: 'uploaded',
  published: 'uploaded',
  blocked: 'blocked',
} as const

/**
 * Returns a release's progress as the registry now shows it, or undefined if we can stop tracking the release. `posted`
 * lists the versions whose release notes we have just handled.
 */
export function updateProgressFromRegistry(
  evidence: VersionEvidence,
  open: OpenRelease,
  tagsOf: PackageTagsLookup,
  posted: readonly string[],
): ProgressRecordEntry | undefined {
  const { pkg, tag, entry } = open
  if (!isUploadStateKnown(evidence, open)) return entry
  if (canStopTrackingRelease(evidence, open, tagsOf(pkg), posted)) return undefined
  const laterStable = findStableWhoseNotesOmitFailedRelease(evidence, open, tagsOf)
  if (laterStable && !posted.includes(laterStable.version.version)) return entry

  const state = getVersionState(evidence, pkg, tag.version.version)
  if (state === 'yanked') return entry
  const upload = state === 'claimed' ? 'failed' : UPLOAD_STATUS_BY_VERSION_STATE[state]
  if (upload === entry.upload || entry.upload === 'skipped' || (upload === 'failed' && entry.upload === 'pending'))
    return entry
  const left = isFailedState(state)
    ? STEPS_AFTER_UPLOAD.filter((step) => step === 'point' || entry.left.includes(step))
    : entry.left
  return { ...entry, upload, left, since: evidence.now.toISOString() }
}

function canStopTrackingRelease(
  evidence: VersionEvidence,
  open: OpenRelease,
  tags: PackageTags,
  posted: readonly string[],
): boolean {
  const { pkg, tag, entry } = open
  const state = getVersionState(evidence, pkg, tag.version.version)
  const isPreview = tag.version.prerelease.length > 0
  const isReplaced = (): boolean => hasLaterStableWithNotes(evidence, open, tags, posted)
  if (state === 'published')
    return entry.left.length === 0 || (isPartlyReleasedSharedTagPreview(evidence, open) && isReplaced())
  if (state === 'yanked') return isPreview || !entry.left.includes('announce') || isReplaced()
  // A failed stable can still be finished, so we keep tracking it until it is yanked and a later stable replaces it.
  return isFailedState(state) && (isPreview || evidence.yanks.has(formatPackageSpec(pkg, tag.version))) && isReplaced()
}

/** Whether a higher stable is released and has its notes. On a version branch, only that branch's versions count. */
function hasLaterStableWithNotes(
  evidence: VersionEvidence,
  { pkg, tag, record }: OpenRelease,
  { stables }: PackageTags,
  posted: readonly string[],
): boolean {
  const line = parseVersionBranchName(record?.branch ?? '')
  const isComplete = (version: string): boolean =>
    isReleasedState(getVersionState(evidence, pkg, version)) &&
    !evidence.open.get(formatPackageSpec(pkg, version))?.entry.left.includes('announce')
  return [...stables.map(({ version }) => version.version).filter(isComplete), ...posted].some((text) => {
    const version = parse(text)
    return version?.prerelease.length === 0 && version.compare(tag.version) > 0 && isInVersionBranchRange(version, line)
  })
}
