// A version tag only says that a number is taken. This file alone decides whether users have that version.

import type { UnpromotedChannelsByTag } from '../../git/awaiting-promotion-refs.ts'
import type { TarballCommitsByPackage } from '../../git/tarball-commits.ts'
import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import type { Package } from '../../project/read-project.ts'
import type { VersionState } from '../../public/query-documents.ts'
import type { VersionTag } from '../history/parse-version-tags.ts'
import type { ProgressRecordEntry } from './progress-and-yank-record-formats.ts'

/** No registry takes a day to scan an upload, so one that is still not listed after a day has failed. */
const DAY_MS = 86_400_000

/** What a registry's other endpoints say about a version that the package's metadata does not list. */
export interface RegistryStatusOfUnlistedVersion {
  status?: 'published' | 'validating' | 'staged' | 'blocked' | 'deleted' | undefined
  /** Whether the version waits on the registry for approval, or undefined if we did not read that list. */
  isStaged?: boolean | undefined
  /** The registry's separate list of dist-tags, which also shows versions that it is still scanning for malware. */
  distTags?: ReadonlyMap<string, string> | undefined
  /** True if we may be unable to see the package: without a token, a private one looks as if it had no versions. */
  isUnreadable?: boolean | undefined
}

/** A release that is tagged, but may be unfinished. */
export interface OpenRelease {
  pkg: Package
  tag: VersionTag
  entry: ProgressRecordEntry
  /** The git ref that lists the release's remaining steps. If there is none, we infer how far the release got. */
  record: { ref: string; branch: string | undefined } | undefined
  unlistedReport: RegistryStatusOfUnlistedVersion
}

/** What git and the registry say about which versions reached users. Releases and yanks are keyed by `name@version`. */
export interface VersionEvidence {
  now: Date
  /** Each package's registry metadata, unless it is not published to npm or its registry was not asked. */
  metadataByName: ReadonlyMap<string, RegistryMetadata>
  open: ReadonlyMap<string, OpenRelease>
  /** The versions that a git ref, or a notice on their release page, marks as yanked. */
  yanks: ReadonlySet<string>
  builds?: TarballCommitsByPackage
  holds?: UnpromotedChannelsByTag
}

export const EMPTY_GIT_AND_REGISTRY_VERSION_DATA: VersionEvidence = {
  now: new Date(0),
  metadataByName: new Map(),
  open: new Map(),
  yanks: new Set(),
}

type NamedPackage = Pick<Package, 'name'>

export function formatPackageSpec({ name }: NamedPackage, version: { toString(): string }): string {
  return `${name}@${version}`
}

/** Says whether users have a version. It must be tagged or on the registry, since any other counts as `published`. */
export function getVersionState(evidence: VersionEvidence, pkg: NamedPackage, version: string): VersionState {
  const metadata = evidence.metadataByName.get(pkg.name)
  const open = evidence.open.get(formatPackageSpec(pkg, version))
  if (isDeprecated(metadata, version) || metadata?.unpublished.has(version)) return 'yanked'
  const state =
    metadata?.versions.has(version) || !open ? 'published' : getUnlistedVersionState(open, metadata && evidence.now)
  return isReleasedState(state) && evidence.yanks.has(formatPackageSpec(pkg, version)) ? 'yanked' : state
}

/** Only the registry says whether a version is deprecated, so someone who can push git refs cannot fake it. */
export function isDeprecated(metadata: RegistryMetadata | undefined, version: string): boolean {
  return metadata?.versions.get(version)?.deprecation !== undefined
}

/** Decides the state of a version that the registry does not list. The date is when we asked it, if we did. */
function getUnlistedVersionState({ tag, entry, unlistedReport }: OpenRelease, askedAt: Date | undefined): VersionState {
  const { status, isStaged, distTags, isUnreadable } = unlistedReport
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

/** A date more than a day in the future also counts, since it cannot be trusted. */
export function isOverADayOld(since: string, now: Date): boolean {
  return Math.abs(now.getTime() - Date.parse(since)) > DAY_MS
}

/** Whether users have the version, are about to, or have had it. */
export function isReleasedState(state: VersionState): boolean {
  return state === 'published' || state === 'scanning' || state === 'yanked'
}

/** Whether users will not get the version unless it is released again. */
export function isFailedState(state: VersionState): boolean {
  return state === 'claimed' || state === 'blocked'
}

/** Whether a moving tag such as `latest` belongs on the version, provided that nothing newer is released. */
export function isPublishedOrScanning(state: VersionState): boolean {
  return state === 'published' || state === 'scanning'
}

/** Whether npm can install the version, now or after the registry's scan. A finished release may have skipped npm. */
export function isOnRegistry(evidence: VersionEvidence, pkg: NamedPackage, version: string): boolean {
  const open = evidence.open.get(formatPackageSpec(pkg, version))
  if (evidence.metadataByName.get(pkg.name)?.versions.has(version)) return true
  return !!open && open.entry.upload !== 'skipped' && isReleasedState(getVersionState(evidence, pkg, version))
}

export function isBuildInGit({ builds }: VersionEvidence, { name }: NamedPackage, version: string): boolean {
  return builds?.get(name)?.has(version) === true
}

export function listRegistryAndGitVersions(
  { metadataByName, builds }: Pick<VersionEvidence, 'metadataByName' | 'builds'>,
  name: string,
): string[] {
  return [...new Set([...(metadataByName.get(name)?.versions.keys() ?? []), ...(builds?.get(name)?.keys() ?? [])])]
}

/**
 * Whether a stable has or will get a release page, so that later notes may leave out its commits. Packages that share
 * one tag share one page, which waits for all of them. A version yanked before it had a page never gets one.
 */
export function hasOrWillGetReleasePage(evidence: VersionEvidence, pkg: Package, version: string): boolean {
  return [pkg.name, ...pkg.product].every((name) => {
    const open = evidence.open.get(formatPackageSpec({ name }, version))
    const state = open ? getVersionState(evidence, open.pkg, version) : 'published'
    const lacksPage = open?.entry.left.includes('announce') && !open.entry.isPromotion
    return state === 'yanked' ? !lacksPage : isReleasedState(state)
  })
}
