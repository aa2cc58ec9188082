// Detects a release whose version would go backwards. A certain case fails the plan, and a likely one is a warning.

import type SemVer from 'semver/classes/semver.js'
import parse from 'semver/functions/parse.js'
import { listSome, shellWord } from '../../primitives/text.ts'
import { phrase } from '../../problems/phrase.ts'
import { problem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { baseOf, highest, NO_VERSION } from '../commits/bump.ts'
import { type Facts, isUsed } from '../facts.ts'
import { onChannel, previewPointer } from '../history/branch-roles.ts'
import { tagNameFor } from '../history/package-history.ts'
import { isInside } from '../history/version-branches.ts'
import { parsePreRelease, type VersionTag } from '../history/version-tags.ts'
import { stateOf } from '../state/state.ts'
import { heldBy } from '../versions/pointers.ts'
import { labelOf, type Release, upcomingOf } from '../versions/releases.ts'
import { adviseFooter } from './higher-versions.ts'
import { untaggedLatest } from './version.ts'

function describeVersionGoingBack({ pkg, version }: Release, summary: string, fix: string): Problem[] {
  return [problem('version_goes_back', summary, fix, { name: pkg.name, version })]
}

function formatReleaseAsFlags({ pkg }: Release, version: SemVer | string): string {
  return `--release-as ${version}${pkg.isMember ? ` --package ${pkg.name}` : ''}`
}

function getDistTagVersion({ metadataByName }: Facts, { pkg }: Release, name: string): SemVer | undefined {
  return parse(metadataByName.get(pkg.name)?.distTags.get(name)) ?? undefined
}

/** Reports at most one problem. A stable that is on the registry with no tag is left to `checkRegistryNotAhead`. */
export function checkNotGoingBack(facts: Facts, release: Release, remote: string): Problem[] {
  if (release.origin !== 'new' || untaggedLatest(facts, release.pkgHistory)) return []
  return [
    ...checkStableTagsReachable(facts, release, remote),
    ...checkGuessedTagIsPublished(facts, release),
    ...checkLatestWouldNotFall(facts, release),
  ].slice(0, 1)
}

function checkStableTagsReachable(
  { history, position, metadataByName, flags }: Facts,
  release: Release,
  remote: string,
): Problem[] {
  const { pkg, pkgHistory } = release
  const metadata = metadataByName.get(pkg.name)
  const isCertainlyOwn = (tag: VersionTag): boolean =>
    tag.source === 'own' || !metadata || isUsed(metadata, tag.version.version)
  const stables = pkgHistory.tags.stables.filter((tag) => isCertainlyOwn(tag) && !position.later.includes(tag.commit))
  const [top] = stables
  if (!top || stables.some(({ commit }) => history.graph.has(commit))) return []
  if ((flags.releaseAs || release.fixedBy) && upcomingOf(release).compare(top.version) > 0) return []
  const move = `git push --force ${shellWord(remote)} <commit>:refs/tags/${top.name}`
  return describeVersionGoingBack(
    release,
    `${labelOf(release)} would start again: HEAD reaches neither ${top.name} nor any other stable's tag.`,
    `Merge that tag, or go above it with --release-as. If history was rewritten, move it to its commit's copy:  ${move}`,
  )
}

/** A tag that was guessed to be the package's may belong to something else in the repository, such as a crate. */
function checkGuessedTagIsPublished({ metadataByName, claimedTags }: Facts, release: Release): Problem[] {
  const { pkg, pkgHistory } = release
  const { lastStable, tags } = pkgHistory
  const metadata = metadataByName.get(pkg.name)
  if (!lastStable || lastStable.source === 'own' || !metadata || claimedTags?.has(lastStable.name)) return []
  const isOnlyTag = lastStable.source === 'lent' && tags.stables.length === 1
  if (isOnlyTag || isUsed(metadata, lastStable.version.version)) return []
  const summary = phrase`${lastStable.name} looks like the last stable of ${pkg.name}, but the registry has no such version of it.`
  const fix = `Set "tagFormat" in ${pkg.file}: to "${lastStable.shape}" if the tag is this package's, and else to "{name}@{version}".`
  return [problem('last_stable_not_published', summary, fix, { name: pkg.name, tag: lastStable.name })]
}

/**
 * Fails if `latest` would fall from a higher pre-release, which an accident or another tool put there. A higher stable
 * is different: it keeps `latest`, and gets only a warning.
 */
function checkLatestWouldNotFall(facts: Facts, release: Release): Problem[] {
  const latest = getDistTagVersion(facts, release, 'latest')
  const upcoming = upcomingOf(release)
  if (stateOf(facts, release.pkg, String(latest)) === 'yanked') return []
  if (!latest?.prerelease.length || latest.compare(upcoming) <= 0 || facts.target.line) return []
  const back = release.pkgHistory.lastStable
    ? `, or move it back:  npm dist-tag add ${release.pkg.name}@${release.pkgHistory.floor} latest`
    : '.'
  return describeVersionGoingBack(
    release,
    `The registry's latest of ${release.pkg.name} is ${latest}, and would fall to ${upcoming}.`,
    `Go above it with ${formatReleaseAsFlags(release, baseOf(latest))} or the footer "Release-As: ${baseOf(latest)}"${back}`,
  )
}

/** Warns when the registry has versions above a new release that the git tags do not show. */
export function goingBackWarnings(facts: Facts, release: Release): Problem[] {
  if (release.origin !== 'new' || facts.target.kind === 'pr') return []
  const found = [
    ...(facts.goesToGit ? [] : warnIfPreviewDistTagFalls(facts, release)),
    ...warnIfBelowPublishedVersion(facts, release),
  ]
  return found.length > 0 ? found : warnOfUntaggedPreRelease(facts, release)
}

/** dripip tags each preview before uploading it, so an untagged one is another tool's, and may have come from trunk. */
function warnOfUntaggedPreRelease(facts: Facts, release: Release): Problem[] {
  const { pkg, pkgHistory, version, fixedBy } = release
  const { kind, line } = facts.target
  const metadata = facts.metadataByName.get(pkg.name)
  if (kind !== 'stable' || !metadata || fixedBy || facts.flags.releaseAs) return []
  const tagged = new Set([...pkgHistory.tags.previews, ...pkgHistory.tags.others].map((tag) => tag.version.version))
  const [top] = [...metadata.versions]
    .flatMap(([text, { deprecation }]) => (deprecation || tagged.has(text) ? [] : (parsePreRelease(text) ?? [])))
    .filter(
      (one) =>
        one.compare(version) > 0 && !isUsed(metadata, baseOf(one).version) && (!line || isInside(baseOf(one), line)),
    )
    .sort((a, b) => b.compare(a))
  // A pre-release that has the dist-tag `latest` already fails the plan.
  if (!top || top.version === metadata.distTags.get('latest')) return []
  const summary = `${labelOf(release)} is below ${top}, which is on the registry and has no tag.`
  return describeVersionGoingBack(release, summary, `If it was given up, deprecate it. ${adviseFooter(pkg, top)}`)
}

function warnIfPreviewDistTagFalls(facts: Facts, release: Release): Problem[] {
  const { pkg, pkgHistory, pointerTargets } = release
  const name = previewPointer(facts.target, pkg.settings)
  const current = getDistTagVersion(facts, release, name)
  if (!current || current.compare(release.version) <= 0 || !heldBy(pointerTargets).includes(name)) return []
  const own = onChannel(pkgHistory.previews, facts.target, pkg.settings)
  if (own.some(({ version }) => version.compare(current) === 0)) return []
  const isAhead = current.compare(upcomingOf(release)) > 0
  const higher = current.prerelease.length > 0 ? adviseFooter(pkg, current) : 'To go on from there, use --release-as.'
  return describeVersionGoingBack(
    release,
    `The dist-tag ${name} of ${pkg.name} falls from ${current} to ${release.version}.`,
    `To leave it there, give these previews another "previewTag".${isAhead ? ` ${higher}` : ''}`,
  )
}

function warnIfBelowPublishedVersion(facts: Facts, release: Release): Problem[] {
  const { pkg, pkgHistory } = release
  const metadata = facts.metadataByName.get(pkg.name)
  if (pkgHistory.lastStable || !metadata) return []
  const isOurs = (text: string): boolean => pkgHistory.previews.some(({ version }) => version.version === text)
  const others = [...metadata.versions.keys()].filter((text) => !isOurs(text))
  const top = highest(NO_VERSION, ...others.map((text) => parse(text) ?? undefined))
  if (top.compare(upcomingOf(release)) <= 0) return []
  const fix =
    top.prerelease.length > 0
      ? adviseFooter(pkg, top)
      : `To go on from there, tag its commit as ${tagNameFor(pkgHistory, top.version)}.`
  return describeVersionGoingBack(
    release,
    `${labelOf(release)} comes from no tag, and is below ${top} on the registry.`,
    fix,
  )
}

/** A repository can hold several packages without a workspace, and a tag such as `v1.2.0` does not say whose it is. */
export function neighboursTags({ neighbours = [], history }: Facts, release: Release): Problem[] {
  const tag = release.pkgHistory.tags.stables.find(({ commit }) => history.graph.has(commit))
  if (neighbours.length === 0 || !tag) return []
  const summary = phrase`${release.pkg.name} was never published, and goes by the tag ${tag.name}, which may be that of ${listSome(neighbours)}.`
  const fix = `To give it tags of its own, set "tagFormat": "{short}-v{version}" in ${release.pkg.file}.`
  return [problem('setup_incomplete', summary, fix, { name: release.pkg.name, tag: tag.name })]
}
