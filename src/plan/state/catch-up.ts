// Brings a record's entry up to what the registry shows, so that a run with no npm token knows it too.

import parse from 'semver/functions/parse.js'
import type { Package } from '../../project/project.ts'
import { isInside, parseLine } from '../history/version-branches.ts'
import type { PackageTags } from '../history/version-tags.ts'
import { type Entry, LATE_STEPS } from './record.ts'
import { type Evidence, hasFailed, isReleased, type OpenRelease, specOf, stateOf } from './state.ts'
import { findHeir, lacksMemberOfProduct, wasLostAfterUpload } from './work-left.ts'

const UPLOAD_IN = { staged: 'staged', scanning: 'uploaded', published: 'uploaded', blocked: 'blocked' } as const

/** Nothing once the entry can close. `posted` are the package's versions whose notes this run has seen to. */
export function catchUpEntry(
  evidence: Evidence,
  open: OpenRelease,
  tagsOf: (pkg: Package) => PackageTags,
  posted: readonly string[],
): Entry | undefined {
  const { pkg, tag, entry } = open
  if (entry.upload !== 'skipped' && !evidence.metadataByName.has(pkg.name)) return entry
  const state = stateOf(evidence, pkg, tag.version.version)
  const isPreview = tag.version.prerelease.length > 0
  const isPassedOn = (): boolean => hasLaterNotes(evidence, open, tagsOf(pkg), posted)

  if (state === 'published' && entry.left.length === 0) return undefined
  if (state === 'yanked') return isPreview || !entry.left.includes('announce') || isPassedOn() ? undefined : entry
  // Nobody finishes half of a product's preview once a later stable is out.
  if (isPreview && state === 'published' && lacksMemberOfProduct(evidence, open) && isPassedOn()) return undefined
  // A failed stable stays open, since it can still be finished, unless it was given up.
  if (hasFailed(state) && (isPreview || evidence.yanks.has(specOf(pkg, tag.version))) && isPassedOn()) return undefined
  const heir = wasLostAfterUpload(evidence, open) && findHeir(evidence, open, tagsOf)
  if (heir && !posted.includes(heir.version.version)) return entry

  const upload = state === 'claimed' ? 'failed' : UPLOAD_IN[state]
  if (upload === entry.upload || entry.upload === 'skipped' || (upload === 'failed' && entry.upload === 'pending'))
    return entry
  const left = hasFailed(state)
    ? LATE_STEPS.filter((step) => step === 'point' || entry.left.includes(step))
    : entry.left
  return { ...entry, upload, left, since: evidence.now.toISOString() }
}

/** Whether a higher stable of its line is out, with its notes. */
function hasLaterNotes(
  evidence: Evidence,
  { pkg, tag, record }: OpenRelease,
  { stables }: PackageTags,
  posted: readonly string[],
): boolean {
  const line = parseLine(record?.branch ?? '')
  const isComplete = (version: string): boolean =>
    isReleased(stateOf(evidence, pkg, version)) &&
    !evidence.open.get(specOf(pkg, version))?.entry.left.includes('announce')
  return [...stables.map(({ version }) => version.version).filter(isComplete), ...posted].some((text) => {
    const version = parse(text)
    return version?.prerelease.length === 0 && version.compare(tag.version) > 0 && (!line || isInside(version, line))
  })
}
