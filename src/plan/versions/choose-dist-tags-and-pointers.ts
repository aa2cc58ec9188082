import SemVer from 'semver/classes/semver.js'
import parse from 'semver/functions/parse.js'
import type { UnpromotedChannelsByTag } from '../../git/awaiting-promotion-refs.ts'
import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import type { Package } from '../../project/read-project.ts'
import { isPointerTagEnabled } from '../../project/settings.ts'
import type { CommitPositionOnRemoteBranch, PlanningFacts } from '../facts.ts'
import {
  addVersionBranchSuffix,
  filterPreviewsByChannel,
  getPreviewPointerName,
  type ReleaseKindAndBranchRole,
} from '../history/branch-roles-and-preview-channels.ts'
import {
  filterPackageTags,
  findVersionTag,
  type PackageTags,
  type TagCommits,
  type VersionTag,
} from '../history/parse-version-tags.ts'
import { isInVersionBranchRange, type VersionBranchRange } from '../history/version-branch-names-and-ranges.ts'
import { getVersionState, isDeprecated, isPublishedOrScanning, type VersionEvidence } from '../state/version-state.ts'
import { listMajorMinorTags } from './major-minor-tags.ts'
import { formatPrDistTag, parsePrVersions } from './pr-version-format.ts'

/** npm needs a dist-tag for each upload, so we use `superseded` if a later version already has the usual one. */
const SUPERSEDED_DIST_TAG = 'superseded'

/** One package's git tags and registry versions, from which we decide where tags such as `latest` belong. */
export interface PackageTagsAndRegistryState extends CommitPositionOnRemoteBranch {
  tags: PackageTags
  /** The format of the package's new tags, such as `core-v{version}`. */
  shape: string
  /** All git tags, including those that belong to no package. */
  allTags: TagCommits
  metadata: RegistryMetadata | undefined
  /** The package's versions that are on the registry or stored in git. */
  versions: readonly string[]
  commit: string
  holds: UnpromotedChannelsByTag | undefined
}

/** A dist-tag such as `latest`. If the setting `pointerTags` says so, a git tag of that name moves with it. */
interface DistTagWithRivalVersions {
  name: string
  /** The versions with a better right to this dist-tag, best first. If there are none, this release gets it. */
  rivals: string[]
}

export interface PointerTargets {
  /** The dist-tag to upload with. */
  distTag: string
  pointers: DistTagWithRivalVersions[]
  /** The full names of the moving git tags, such as `latest` or `v1`, that belong on the release. */
  gitTags: string[]
  /** Set for a stable kept on a channel such as `beta`. It lists the dist-tags that `promote` will give it later. */
  hold?: { channel: string; withheld: string[] }
}

type DistTagsForRelease = Omit<PointerTargets, 'gitTags'>

export function listDistTagsReleaseGets({ pointers }: DistTagsForRelease): string[] {
  return pointers.filter(({ rivals }) => rivals.length === 0).map(({ name }) => name)
}

export function isOutrankedForAllDistTags(pointerTargets: PointerTargets): boolean {
  return listDistTagsReleaseGets(pointerTargets).length === 0
}

/**
 * Decides which moving tags (`latest`, `next`) a release gets. Concurrent releases use the same rule, so they agree.
 */
export function decidePointersForRelease(
  pkg: Package,
  version: string,
  facts: VersionEvidence & Pick<PlanningFacts, 'target' | 'flags'>,
  seen: PackageTagsAndRegistryState,
): PointerTargets {
  const { target, flags } = facts
  // A stable kept on a channel such as `beta` gets only that dist-tag, so it competes only with stables kept there.
  const narrowToRivals = (channel: string | undefined): PackageTagsAndRegistryState => {
    const isRival = (tag: VersionTag): boolean =>
      isPublishedOrScanning(getVersionState(facts, pkg, tag.version.version)) &&
      (tag.version.prerelease.length > 0 || seen.holds?.get(tag.name) === channel)
    return { ...seen, tags: filterPackageTags(seen.tags, isRival) }
  }
  const snapshot = narrowToRivals(undefined)
  const usual = decideDistTags(pkg, version, target, snapshot)
  const tag = findVersionTag(seen.tags, version)
  const channel = target.kind !== 'stable' ? undefined : tag ? seen.holds?.get(tag.name) : flags.channel
  const targets = channel
    ? decideDistTagsForStableOnChannel(pkg, version, channel, narrowToRivals(channel), listDistTagsReleaseGets(usual))
    : usual
  if (getVersionState(facts, pkg, version) === 'yanked') return { ...targets, pointers: [], gitTags: [] }
  if (channel) return { ...targets, gitTags: [] }
  const enabled = listDistTagsReleaseGets(targets).filter((name) =>
    isPointerTagEnabled(pkg.settings, /^latest(-|$)/.test(name) ? 'latest' : 'next'),
  )
  const lineTags = target.kind === 'stable' ? listMajorMinorTagsReleaseGets(pkg, new SemVer(version), snapshot) : []
  const named = enabled.map((name) => pkg.namespace + name)
  return { ...targets, gitTags: target.kind === 'pr' ? [] : [...named, ...lineTags] }
}

/** Lists the tags such as `v1` and `v1.2` that the settings ask for, and that no higher stable should have. */
function listMajorMinorTagsReleaseGets(
  pkg: Package,
  version: SemVer,
  { tags, shape, allTags }: PackageTagsAndRegistryState,
): string[] {
  const isHighestIn = (line: VersionBranchRange): boolean =>
    !tags.stables.some((tag) => isInVersionBranchRange(tag.version, line) && tag.version.compare(version) > 0)
  return listMajorMinorTags(pkg, shape, version, allTags).flatMap(({ name, line }) => (isHighestIn(line) ? name : []))
}

function decideDistTags(
  pkg: Package,
  version: string,
  target: ReleaseKindAndBranchRole,
  snapshot: PackageTagsAndRegistryState,
): DistTagsForRelease {
  const later = [...snapshot.later, ...snapshot.replacing]
  const newer = listNewerReleasesOnChannel(pkg, target, { ...snapshot, later })
  if (target.kind === 'stable') return decideStableDistTags(pkg, new SemVer(version), target, snapshot, newer)
  const name = target.kind === 'pr' ? formatPrDistTag(target.number) : getPreviewPointerName(target, pkg.settings)
  const rivals = [...newer, ...listSameCommitStablesOrNewerPrBuilds(version, target, snapshot)]
  return { distTag: rivals.length > 0 ? SUPERSEDED_DIST_TAG : name, pointers: [{ name, rivals }] }
}

function decideStableDistTags(
  pkg: Package,
  version: SemVer,
  target: ReleaseKindAndBranchRole,
  snapshot: PackageTagsAndRegistryState,
  newer: string[],
): DistTagsForRelease {
  const { line } = target
  const { metadata } = snapshot
  const higher = listHigherStablesAndDistTagVersion(version, snapshot, parse(metadata?.distTags.get('latest')))
  const higherOnBranch = higher
    .filter((other) => other.prerelease.length === 0 && isInVersionBranchRange(other, line))
    .map(String)
  const pointers = [{ name: 'latest', rivals: higher.map(String) }]
  if (line) pointers.push({ name: addVersionBranchSuffix('latest', line), rivals: higherOnBranch })
  const cannotTakeNext = (other: string): boolean => !line && isFromVersionBranch(other, snapshot)
  if (higherOnBranch.every(cannotTakeNext) || newer.length > 0)
    pointers.push({ name: getPreviewPointerName(target, pkg.settings), rivals: newer })
  if (higher.length === 0) return { distTag: 'latest', pointers }
  const distTag = addVersionBranchSuffix('latest', line && higherOnBranch.length === 0 ? line : version)
  // The upload itself moves its dist-tag, so it must not use one that a higher version has.
  const isTaken = higher.map(String).includes(metadata?.distTags.get(distTag) ?? '')
  return { distTag: isTaken ? SUPERSEDED_DIST_TAG : distTag, pointers }
}

/**
 * Lists the tagged stables above a version, highest first. The version that has the dist-tag counts even if untagged.
 */
function listHigherStablesAndDistTagVersion(
  version: SemVer | string,
  { tags, metadata }: PackageTagsAndRegistryState,
  holder: SemVer | null,
): SemVer[] {
  const versions = tags.stables.map((tag) => tag.version)
  if (holder && !isDeprecated(metadata, holder.version)) versions.push(holder)
  return versions.filter((other) => other.compare(version) > 0).sort((a, b) => b.compare(a))
}

/** Whether a version branch made this stable after it left the main branch. */
function isFromVersionBranch(version: string, { tags, commit, later }: PackageTagsAndRegistryState): boolean {
  const tag = findVersionTag(tags, version)
  if (!tag || [commit, ...later].includes(tag.commit)) return false
  return tags.markers.some((marker) => isInVersionBranchRange(tag.version, marker.line) && marker.commit !== tag.commit)
}

function decideDistTagsForStableOnChannel(
  pkg: Package,
  version: string,
  channel: string,
  snapshot: PackageTagsAndRegistryState,
  withheld: string[],
): DistTagsForRelease {
  const holder = parse(snapshot.metadata?.distTags.get(channel))
  const higher = listHigherStablesAndDistTagVersion(version, snapshot, holder?.prerelease.length === 0 ? holder : null)
  const rivals = [...listNewerReleasesOnChannel(pkg, { kind: 'stable', channel }, snapshot), ...higher.map(String)]
  const distTag = rivals.length > 0 ? SUPERSEDED_DIST_TAG : channel
  return { distTag, pointers: [{ name: channel, rivals }], hold: { channel, withheld } }
}

/** Lists the releases of later commits that compete for the same dist-tag, such as `next`, newest first. */
export function listNewerReleasesOnChannel(
  pkg: Package,
  target: ReleaseKindAndBranchRole,
  { tags, versions, later }: PackageTagsAndRegistryState,
): string[] {
  if (later.length === 0) return []
  if (target.kind === 'pr') {
    const builds = parsePrVersions(versions, target.number)
    return later.flatMap((commit) => builds.find(({ sha }) => commit.startsWith(sha))?.version ?? [])
  }
  const age = new Map(later.map((commit, index) => [commit, index]))
  // A stable takes over `next`, but not a channel's dist-tag such as `beta`, so there only previews compete.
  const stables = target.channel ? [] : tags.stables
  const releases = [...stables, ...filterPreviewsByChannel(tags.previews, target, pkg.settings)]
  const newer = releases.filter(({ commit }) => age.has(commit))
  return newer.sort((a, b) => (age.get(a.commit) ?? 0) - (age.get(b.commit) ?? 0)).map((tag) => tag.version.version)
}

/**
 * Lists what else keeps a release from its dist-tag: the same commit's stable, or a newer PR build after a force-push.
 */
function listSameCommitStablesOrNewerPrBuilds(
  version: string,
  target: ReleaseKindAndBranchRole,
  { tags, versions, commit, isTip }: PackageTagsAndRegistryState,
): string[] {
  if (target.kind !== 'pr') {
    return tags.stables.filter((tag) => !target.channel && tag.commit === commit).map((tag) => tag.version.version)
  }
  if (isTip) return []
  const [own] = parsePrVersions([version])
  const others = parsePrVersions(versions, target.number)
  return others.filter(({ count }) => count > (own?.count ?? 0)).map((other) => other.version)
}

export interface DistTagMove {
  name: string
  version: string
}

/**
 * Lists the dist-tags that are not where they belong. We also pass in those that we have just set, since a registry can
 * take minutes to show a write.
 */
export function listDistTagMoves(
  version: string,
  pointerTargets: PointerTargets,
  metadata: RegistryMetadata,
  written: ReadonlyMap<string, string>,
): DistTagMove[] {
  return pointerTargets.pointers.flatMap(({ name, rivals }) => {
    const shown = metadata.distTags.get(name)
    const ours = written.get(name)
    if (rivals.length === 0) {
      // Once the registry shows our version, what it says of the dist-tag is newer than what we wrote.
      const isSet = shown === version || (ours === version && !metadata.versions.has(version))
      return isSet ? [] : [{ name, version }]
    }
    // Another version should have the dist-tag. We give it back only if a late write, ours or a concurrent one, took
    // it.
    const best = rivals.find((rival) => metadata.versions.has(rival)) ?? (ours === version ? rivals[0] : undefined)
    const current = ours === version && !metadata.versions.has(version) ? ours : shown
    const isBehind = current === version || (ours !== undefined && rivals.includes(current ?? ''))
    return best && best !== current && isBehind ? [{ name, version: best }] : []
  })
}
