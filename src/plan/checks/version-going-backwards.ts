// Detects a release whose version would go backwards. A certain case fails the plan, and a likely one is a warning.

import type SemVer from 'semver/classes/semver.js'
import parse from 'semver/functions/parse.js'
import { quoteForShell } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { pickHighestVersion, stripPreRelease, ZERO_VERSION } from '../commits/semver-arithmetic.ts'
import { isVersionUsedOnRegistry, type PlanningFacts } from '../facts.ts'
import { filterPreviewsByChannel, getPreviewPointerName } from '../history/branch-roles-and-preview-channels.ts'
import { formatVersionTag } from '../history/package-history.ts'
import { parsePreRelease, type VersionTag } from '../history/parse-version-tags.ts'
import { isInVersionBranchRange } from '../history/version-branch-names-and-ranges.ts'
import { getVersionState } from '../state/version-state.ts'
import { listDistTagsReleaseGets } from '../versions/choose-dist-tags-and-pointers.ts'
import { formatReleaseLabel, getStableVersionOfRelease, type Release } from '../versions/plan-releases.ts'
import { adviseReleaseAsFooter } from './ignored-higher-versions-in-git.ts'
import { findUntaggedLatest } from './registry-ahead-of-tags.ts'

function describeVersionGoingBack({ pkg, version }: Release, summary: string, fix: string): Problem[] {
  return [createProblem('version_goes_back', summary, fix, { name: pkg.name, version })]
}

function formatReleaseAsFlags({ pkg }: Release, version: SemVer | string): string {
  return `--release-as ${version}${pkg.isMember ? ` --package ${pkg.name}` : ''}`
}

function getDistTagVersion({ metadataByName }: PlanningFacts, { pkg }: Release, name: string): SemVer | undefined {
  return parse(metadataByName.get(pkg.name)?.distTags.get(name)) ?? undefined
}

/** Gives at most one reason why the version would go back. An untagged stable on the registry has its own check. */
export function checkVersionNotGoingBack(facts: PlanningFacts, release: Release, remote: string): Problem[] {
  if (release.origin !== 'new' || findUntaggedLatest(facts, release.pkgHistory)) return []
  return [
    ...checkHeadReachesSomeStableTag(facts, release, remote),
    ...checkOtherToolsStableTagIsPublished(facts, release),
    ...checkLatestWouldNotFall(facts, release),
  ].slice(0, 1)
}

function checkHeadReachesSomeStableTag(
  { history, position, metadataByName, flags }: PlanningFacts,
  release: Release,
  remote: string,
): Problem[] {
  const { pkg, pkgHistory } = release
  const metadata = metadataByName.get(pkg.name)
  const isCertainlyOwn = (tag: VersionTag): boolean =>
    tag.source === 'own' || !metadata || isVersionUsedOnRegistry(metadata, tag.version.version)
  const stables = pkgHistory.tags.stables.filter((tag) => isCertainlyOwn(tag) && !position.later.includes(tag.commit))
  const [top] = stables
  if (!top || stables.some(({ commit }) => history.graph.has(commit))) return []
  if ((flags.releaseAs || release.releaseAsFooter) && getStableVersionOfRelease(release).compare(top.version) > 0)
    return []
  const move = `git push --force ${quoteForShell(remote)} <commit>:refs/tags/${top.name}`
  const summary = `${formatReleaseLabel(release)} would start again: HEAD reaches neither ${top.name} nor any other stable's tag.`
  const fix = `Merge that tag, or go above it with --release-as. If history was rewritten, move it to its commit's copy:  ${move}`
  return describeVersionGoingBack(release, summary, fix)
}

/** A tag in another tool's format may belong to something else in the repository, such as a Rust crate. */
function checkOtherToolsStableTagIsPublished(
  { metadataByName, claimedTags }: PlanningFacts,
  release: Release,
): Problem[] {
  const { pkg, pkgHistory } = release
  const { lastStable, tags } = pkgHistory
  const metadata = metadataByName.get(pkg.name)
  if (!lastStable || lastStable.source === 'own' || !metadata || claimedTags?.has(lastStable.name)) return []
  const isOnlyTag = lastStable.source === 'lent' && tags.stables.length === 1
  if (isOnlyTag || isVersionUsedOnRegistry(metadata, lastStable.version.version)) return []
  const summary = mergeableText`${lastStable.name} looks like the last stable of ${pkg.name}, but the registry has no such version of it.`
  const fix = `Set "tagFormat" in ${pkg.file}: to "${lastStable.shape}" if the tag is this package's, and else to "{name}@{version}".`
  return [createProblem('last_stable_not_published', summary, fix, { name: pkg.name, tag: lastStable.name })]
}

/** Fails if the release would lower `latest` from a higher pre-release. A higher stable would simply keep `latest`. */
function checkLatestWouldNotFall(facts: PlanningFacts, release: Release): Problem[] {
  const latest = getDistTagVersion(facts, release, 'latest')
  const upcoming = getStableVersionOfRelease(release)
  if (getVersionState(facts, release.pkg, String(latest)) === 'yanked') return []
  if (!latest?.prerelease.length || latest.compare(upcoming) <= 0 || facts.target.line) return []
  const back = release.pkgHistory.lastStable
    ? `, or move it back:  npm dist-tag add ${release.pkg.name}@${release.pkgHistory.lastStableVersion} latest`
    : '.'
  const summary = `The registry's latest of ${release.pkg.name} is ${latest}, and would fall to ${upcoming}.`
  const fix = `Go above it with ${formatReleaseAsFlags(release, stripPreRelease(latest))} or the footer "Release-As: ${stripPreRelease(latest)}"${back}`
  return describeVersionGoingBack(release, summary, fix)
}

export function warnOfHigherRegistryVersions(facts: PlanningFacts, release: Release): Problem[] {
  if (release.origin !== 'new' || facts.target.kind === 'pr') return []
  const found = [
    ...(facts.goesToGit ? [] : warnIfPreviewDistTagFalls(facts, release)),
    ...warnIfBelowPublishedVersion(facts, release),
  ]
  return found.length > 0 ? found : warnOfUntaggedPreRelease(facts, release)
}

/** dripip tags each preview before uploading it, so an untagged one is another tool's, perhaps from the main branch. */
function warnOfUntaggedPreRelease(facts: PlanningFacts, release: Release): Problem[] {
  const { pkg, pkgHistory, version, releaseAsFooter } = release
  const { kind, line } = facts.target
  const metadata = facts.metadataByName.get(pkg.name)
  if (kind !== 'stable' || !metadata || releaseAsFooter || facts.flags.releaseAs) return []
  const tagged = new Set(
    [...pkgHistory.tags.previews, ...pkgHistory.tags.otherPreReleases].map((tag) => tag.version.version),
  )
  const [top] = [...metadata.versions]
    .flatMap(([text, { deprecation }]) => (deprecation || tagged.has(text) ? [] : (parsePreRelease(text) ?? [])))
    .filter(
      (one) =>
        one.compare(version) > 0 &&
        !isVersionUsedOnRegistry(metadata, stripPreRelease(one).version) &&
        isInVersionBranchRange(stripPreRelease(one), line),
    )
    .sort((a, b) => b.compare(a))
  // A higher pre-release that has the dist-tag `latest` is already an error, so it needs no warning.
  if (!top || top.version === metadata.distTags.get('latest')) return []
  const summary = `${formatReleaseLabel(release)} is below ${top}, which is on the registry and has no tag.`
  const fix = `If it was given up, deprecate it. ${adviseReleaseAsFooter(pkg, top)}`
  return describeVersionGoingBack(release, summary, fix)
}

function warnIfPreviewDistTagFalls(facts: PlanningFacts, release: Release): Problem[] {
  const { pkg, pkgHistory, pointerTargets } = release
  const name = getPreviewPointerName(facts.target, pkg.settings)
  const current = getDistTagVersion(facts, release, name)
  if (!current || current.compare(release.version) <= 0 || !listDistTagsReleaseGets(pointerTargets).includes(name))
    return []
  const own = filterPreviewsByChannel(pkgHistory.previews, facts.target, pkg.settings)
  if (own.some(({ version }) => version.compare(current) === 0)) return []
  const isAhead = current.compare(getStableVersionOfRelease(release)) > 0
  const higher =
    current.prerelease.length > 0 ? adviseReleaseAsFooter(pkg, current) : 'To go on from there, use --release-as.'
  const summary = `The dist-tag ${name} of ${pkg.name} falls from ${current} to ${release.version}.`
  const fix = `To leave it there, give these previews another "previewTag".${isAhead ? ` ${higher}` : ''}`
  return describeVersionGoingBack(release, summary, fix)
}

function warnIfBelowPublishedVersion(facts: PlanningFacts, release: Release): Problem[] {
  const { pkg, pkgHistory } = release
  const metadata = facts.metadataByName.get(pkg.name)
  if (pkgHistory.lastStable || !metadata) return []
  const isOurs = (text: string): boolean => pkgHistory.previews.some(({ version }) => version.version === text)
  const others = [...metadata.versions.keys()].filter((text) => !isOurs(text))
  const top = pickHighestVersion(ZERO_VERSION, ...others.map((text) => parse(text) ?? undefined))
  if (top.compare(getStableVersionOfRelease(release)) <= 0) return []
  const fix =
    top.prerelease.length > 0
      ? adviseReleaseAsFooter(pkg, top)
      : `To go on from there, tag its commit as ${formatVersionTag(pkgHistory, top.version)}.`
  const summary = `${formatReleaseLabel(release)} comes from no tag, and is below ${top} on the registry.`
  return describeVersionGoingBack(release, summary, fix)
}
