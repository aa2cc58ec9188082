// A tag only says that a number is taken. Whether users have that version is decided here, and nowhere else.

import type { Builds } from '../../git/builds.ts'
import type { Holds } from '../../git/holds.ts'
import type { RegistryMetadata } from '../../npm/metadata.ts'
import type { Package } from '../../project/project.ts'
import type { VersionState } from '../../public/readings.ts'
import type { VersionTag } from '../history/version-tags.ts'
import type { Entry } from './record.ts'

/** No scan takes this long. */
const DAY_MS = 86_400_000

/** What a registry says, by its other routes, of a version that it does not list. */
export interface Sighting {
  status?: 'published' | 'validating' | 'staged' | 'blocked' | 'deleted' | undefined
  /** Nothing when the list of staged versions was not read. */
  isStaged?: boolean | undefined
  /** The route of the dist-tags also knows versions that are being scanned. */
  distTags?: ReadonlyMap<string, string> | undefined
  /** Without a token, a private package looks as if it had no versions. */
  isUnreadable?: boolean | undefined
}

/** A release that may not be complete. */
export interface OpenRelease {
  pkg: Package
  tag: VersionTag
  entry: Entry
  /** Nothing for a tag that has no record, whose entry was inferred. */
  record: { ref: string; branch: string | undefined } | undefined
  sighting: Sighting
}

/** All that was read about the state of versions. `open` and `yanks` are keyed by `name@version`. */
export interface Evidence {
  now: Date
  /** A package has none if it does not go to npm, or if its registry was not asked. */
  metadataByName: ReadonlyMap<string, RegistryMetadata>
  open: ReadonlyMap<string, OpenRelease>
  /** The versions that a yank's record or its notice names. */
  yanks: ReadonlySet<string>
  /** The versions that are kept in git. */
  builds?: Builds
  holds?: Holds
}

export const NO_EVIDENCE: Evidence = { now: new Date(0), metadataByName: new Map(), open: new Map(), yanks: new Set() }

type Named = Pick<Package, 'name'>

export function specOf({ name }: Named, version: { toString(): string }): string {
  return `${name}@${version}`
}

/** The state of a version that has a tag, or that the registry lists. */
export function stateOf(evidence: Evidence, pkg: Named, version: string): VersionState {
  const metadata = evidence.metadataByName.get(pkg.name)
  const open = evidence.open.get(specOf(pkg, version))
  if (isDeprecated(metadata, version) || metadata?.unpublished.has(version)) return 'yanked'
  const state = metadata?.versions.has(version) || !open ? 'published' : stateOfUnlisted(open, metadata && evidence.now)
  return isReleased(state) && evidence.yanks.has(specOf(pkg, version)) ? 'yanked' : state
}

/** The registry's own word, which no record can forge. */
export function isDeprecated(metadata: RegistryMetadata | undefined, version: string): boolean {
  return metadata?.versions.get(version)?.deprecation !== undefined
}

/** `askedAt` is when the registry was found to lack the version. It is nothing if the registry was not asked. */
function stateOfUnlisted({ tag, entry, sighting }: OpenRelease, askedAt: Date | undefined): VersionState {
  const { status, isStaged, distTags, isUnreadable } = sighting
  const { upload, since } = entry
  if (upload === 'skipped') return 'published'
  if (isStaged || status === 'staged') return 'staged'
  if (status === 'blocked') return 'blocked'
  if (status === 'deleted') return 'claimed'
  if (status === 'published') return 'scanning'
  if (upload === 'blocked' && !status) return 'blocked'

  const hasDistTag = [...(distTags?.values() ?? [])].includes(tag.version.version)
  if (upload === 'staged') {
    // A version is scanned before its approval too, and only the approval sets its dist-tag.
    if (hasDistTag) return 'scanning'
    if (isStaged === undefined) return 'staged'
    return status === 'validating' ? 'scanning' : 'claimed'
  }
  if (upload !== 'uploaded' && status !== 'validating' && !hasDistTag) return 'claimed'
  if (isUnreadable) return 'published'
  return askedAt && isOverADayOld(since, askedAt) ? 'claimed' : 'scanning'
}

/** A date that far in the future is no more to be believed. */
export function isOverADayOld(since: string, now: Date): boolean {
  return Math.abs(now.getTime() - Date.parse(since)) > DAY_MS
}

/** Whether users have the version, are about to, or have had it. */
export function isReleased(state: VersionState): boolean {
  return state === 'published' || state === 'scanning' || state === 'yanked'
}

/** Whether users will not get the version unless it is released again. */
export function hasFailed(state: VersionState): boolean {
  return state === 'claimed' || state === 'blocked'
}

/** Whether a pointer belongs on the version, if nothing newer is out. */
export function isCurrent(state: VersionState): boolean {
  return state === 'published' || state === 'scanning'
}

/** Whether npm can install the version, or can once it is scanned. One that skipped npm is published, and is not. */
export function isOnRegistry(evidence: Evidence, pkg: Named, version: string): boolean {
  const open = evidence.open.get(specOf(pkg, version))
  if (evidence.metadataByName.get(pkg.name)?.versions.has(version)) return true
  return !!open && open.entry.upload !== 'skipped' && isReleased(stateOf(evidence, pkg, version))
}

export function isInGit({ builds }: Evidence, { name }: Named, version: string): boolean {
  return builds?.get(name)?.has(version) === true
}

/** Those on the registry, and those in git. */
export function listVersions(
  { metadataByName, builds }: Pick<Evidence, 'metadataByName' | 'builds'>,
  name: string,
): string[] {
  return [...new Set([...(metadataByName.get(name)?.versions.keys() ?? []), ...(builds?.get(name)?.keys() ?? [])])]
}

/**
 * Whether later notes may leave out the commits of this stable. The members of a product share one page, which waits
 * for all of them. A version that was yanked before it had a page never gets one.
 */
export function hasOwnNotes(evidence: Evidence, pkg: Package, version: string): boolean {
  return [pkg.name, ...pkg.product].every((name) => {
    const open = evidence.open.get(specOf({ name }, version))
    const state = open ? stateOf(evidence, open.pkg, version) : 'published'
    const lacksPage = open?.entry.left.includes('announce') && !open.entry.isPromotion
    return state === 'yanked' ? !lacksPage : isReleased(state)
  })
}
