// What the registry, the remote and the forge have of the version to yank.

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

/** One package's version. */
export interface Subject {
  pkg: Package
  tag: VersionTag
  /** `name@version` */
  label: string
  state: YankState
  /** For a claimed version: no run has said that it gave up, so its upload may still arrive or show. */
  mayBeUnderWay?: boolean
  /** Nothing for a private package. */
  metadata: RegistryMetadata | undefined
  distTags: ReadonlyMap<string, string>
  item?: StagedItem | undefined
}

export async function readSubject(standing: Standing, pkg: Package, tag: VersionTag): Promise<Subject> {
  const { services, ledger, waitingPages } = standing
  const { version } = tag.version
  const [label, metadata] = [specOf(pkg, version), ledger.metadataByName.get(pkg.name)]
  const known = { pkg, tag, label, metadata, distTags: metadata?.distTags ?? new Map() }
  if (!metadata || metadata.versions.has(version)) return { ...known, state: 'published' }

  // The registry may hide a version whose release is closed, and a draft may have outlived its tag.
  const lookAnyway = async (): Promise<OpenRelease> => {
    const entry = inferEntry(pkg, tag, waitingPages.has(tag.name) ? 'staged' : 'pending', ledger.now)
    const sighting = await services.registries.lookFor(pkg, version, metadata, entry)
    return { pkg, tag, entry, record: undefined, sighting }
  }
  const open = ledger.open.get(label) ?? (await lookAnyway())
  const { upload, since } = open.entry
  const found = { ...known, distTags: open.sighting.distTags ?? known.distTags }
  const state = stateOf({ ...ledger, open: new Map([[label, open]]), yanks: new Set() }, pkg, version)
  if (state === 'staged') return { ...found, state, item: await services.registries.findStaged(pkg, version) }
  if (state === 'scanning') return { ...found, state: 'hidden' }
  if (state === 'blocked') return { ...found, state }
  if (state !== 'claimed') return { ...found, state: 'published' }
  if (upload === 'staged' || waitingPages.has(tag.name)) return { ...found, state: 'rejected' }
  if (!open.record && (await hasSkippedNpm(standing, open))) return { ...found, state: 'published' }
  return { ...found, state, mayBeUnderWay: upload === 'pending' && !isOverADayOld(since, ledger.now) }
}

/** For a version that the registry lacks, and that has no open record. Its tag must stay if it was released all the same. */
async function hasSkippedNpm({ services, snapshot, ledger }: Standing, { pkg, tag }: OpenRelease): Promise<boolean> {
  const claim = (await readClaims(services, snapshot.refs, [tag.name])).get(tag.name)
  if (claim?.recordRef || (sharesTags(pkg) && !ledger.open.has(specOf(pkg, tag.version)))) return true
  return !!(await retrying(services.context, async () => services.forge?.pages.published(tag.name)))
}

/** Whether the registry has taken its number, which then keeps its tag too. */
export function isOut({ state }: Subject): boolean {
  return state === 'published' || state === 'hidden' || state === 'blocked'
}

/** A private package has the version by its tag alone, and so has one that skipped npm. */
export function isListed({ metadata, tag }: Subject): boolean {
  return !!metadata?.versions.has(tag.version.version)
}

/** A shared tag is also that of members that never had the version. */
export function isOnRegistry(subject: Subject): boolean {
  return subject.state === 'published' ? isListed(subject) : isOut(subject)
}
