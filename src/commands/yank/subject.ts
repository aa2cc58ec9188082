// Finds out what the registry, the remote and the git host have of a version that is to be yanked or promoted.

import { retrying } from '../../context/retry.ts'
import { readClaims } from '../../gather/records.ts'
import type { Standing } from '../../gather/standing.ts'
import type { RegistryMetadata } from '../../npm/metadata.ts'
import type { StagedItem } from '../../npm/staging.ts'
import { sharesTags } from '../../plan/history/product.ts'
import type { VersionTag } from '../../plan/history/version-tags.ts'
import { isOverADayOld, type OpenRelease, specOf, stateOf } from '../../plan/state/state.ts'
import { inferEntry } from '../../plan/state/unrecorded.ts'
import type { Package } from '../../project/project.ts'
import type { YankState } from '../../public/upkeep.ts'

/** One version of one package, with its state on the registry. */
export interface Subject {
  pkg: Package
  tag: VersionTag
  /** The label is `name@version`. */
  label: string
  state: YankState
  /**
   * True if the version is tagged but not on the registry, and no run has recorded giving up, so its upload may still
   * arrive.
   */
  mayBeUnderWay?: boolean
  /** The metadata is undefined for a private package. */
  metadata: RegistryMetadata | undefined
  distTags: ReadonlyMap<string, string>
  item?: StagedItem | undefined
}

export async function readSubject(overview: Standing, pkg: Package, tag: VersionTag): Promise<Subject> {
  const { services, ledger: evidence, waitingPages: stagedDrafts } = overview
  const { version } = tag.version
  const [label, metadata] = [specOf(pkg, version), evidence.metadataByName.get(pkg.name)]
  const known = { pkg, tag, label, metadata, distTags: metadata?.distTags ?? new Map() }
  if (!metadata || metadata.versions.has(version)) return { ...known, state: 'published' }

  // We ask the registry even without an open record, since it may hide a finished release, and a draft may have
  // outlived its tag.
  const lookUpWithoutRecord = async (): Promise<OpenRelease> => {
    const entry = inferEntry(pkg, tag, stagedDrafts.has(tag.name) ? 'staged' : 'pending', evidence.now)
    const sighting = await services.registries.lookFor(pkg, version, metadata, entry)
    return { pkg, tag, entry, record: undefined, sighting }
  }
  const open = evidence.open.get(label) ?? (await lookUpWithoutRecord())
  const { upload, since } = open.entry
  const found = { ...known, distTags: open.sighting.distTags ?? known.distTags }
  const state = stateOf({ ...evidence, open: new Map([[label, open]]), yanks: new Set() }, pkg, version)
  if (state === 'staged') return { ...found, state, item: await services.registries.findStaged(pkg, version) }
  if (state === 'scanning') return { ...found, state: 'hidden' }
  if (state === 'blocked') return { ...found, state }
  if (state !== 'claimed') return { ...found, state: 'published' }
  if (upload === 'staged' || stagedDrafts.has(tag.name)) return { ...found, state: 'rejected' }
  if (!open.record && (await hasSkippedNpm(overview, open))) return { ...found, state: 'published' }
  return { ...found, state, mayBeUnderWay: upload === 'pending' && !isOverADayOld(since, evidence.now) }
}

/** A version that the registry lacks may have been released with --skip-npm, and its version tag must then stay. */
async function hasSkippedNpm(
  { services, snapshot, ledger: evidence }: Standing,
  { pkg, tag }: OpenRelease,
): Promise<boolean> {
  const claim = (await readClaims(services, snapshot.refs, [tag.name])).get(tag.name)
  if (claim?.recordRef || (sharesTags(pkg) && !evidence.open.has(specOf(pkg, tag.version)))) return true
  return !!(await retrying(services.context, async () => services.forge?.pages.published(tag.name)))
}

/** A version whose number the registry has taken can never be released again, so it keeps its version tag. */
export function isOut({ state }: Subject): boolean {
  return state === 'published' || state === 'hidden' || state === 'blocked'
}

/** False for a private package and for a release that skipped npm, which have only a version tag. */
export function isListed({ metadata, tag }: Subject): boolean {
  return !!metadata?.versions.has(tag.version.version)
}

/** False for a member that shares a product's version tag, but that never published this version. */
export function isOnRegistry(inspected: Subject): boolean {
  return inspected.state === 'published' ? isListed(inspected) : isOut(inspected)
}
