import SemVer from 'semver/classes/semver.js'
import satisfies from 'semver/functions/satisfies.js'
import { formatShortList, quoteForShell, shortenSha } from '../../primitives/text.ts'
import { type MergeableText, mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { isLargerBump, stripPreRelease } from '../commits/bump.ts'
import { getEffectiveBump } from '../commits/commit-types.ts'
import type { PlanningFacts } from '../facts.ts'
import { adviseLoweringBump } from '../history/amendments.ts'
import { drawTreeAroundCommit } from '../history/commit-tree.ts'
import { formatShaAndSubject, formatVersionTag, type PackageHistory } from '../history/package-history.ts'
import { formatVersionLine, getFirstVersionAboveLine, isInVersionLine } from '../history/version-branches.ts'
import { findVersionTag, parseStableOrPreview } from '../history/version-tags.ts'
import { getVersionState, isOnRegistry } from '../state/version-state.ts'
import { listMarkersToStayAbove } from '../versions/next-stable.ts'
import { formatReleaseLabel, getUpcomingStable, type Release } from '../versions/releases.ts'
import type { ResolvedWorkspaceDependency } from '../versions/workspace-ranges.ts'
import { formatFinishReleaseCommand } from './unpublished-stables.ts'

/** Returns the registry's `latest`, if that is a stable above the last stable and has no git tag. */
export function findUntaggedLatest(facts: PlanningFacts, pkgHistory: PackageHistory): string | undefined {
  const latest = parseStableOrPreview(facts.metadataByName.get(pkgHistory.pkg.name)?.distTags.get('latest') ?? '')
  if (!latest || latest.prerelease.length > 0 || latest.compare(pkgHistory.lastStableVersion) <= 0) return undefined
  // To undo a mistaken major, a user yanks it, deletes its tag, and passes a lower --release-as.
  if (facts.flags.releaseAs && getVersionState(facts, pkgHistory.pkg, latest.version) === 'yanked') return undefined
  return findVersionTag(pkgHistory.tags, latest.version) ? undefined : latest.version
}

export function checkRegistryNotAhead(facts: PlanningFacts, pkgHistory: PackageHistory, remote: string): Problem[] {
  const { name } = pkgHistory.pkg
  const metadata = facts.metadataByName.get(name)
  const version = findUntaggedLatest(facts, pkgHistory)
  const gitHead = metadata?.versions.get(version ?? '')?.gitHead
  // If the version was published from HEAD, this run will tag it.
  if (!version || gitHead === facts.history.head) return []
  const tag = formatVersionTag(pkgHistory, version)
  const summary = mergeableText`${formatReleaseLabel({ pkg: pkgHistory.pkg, version })} is on the registry, but no tag says which commit it came from.`
  const command = `git tag ${tag} ${gitHead ? shortenSha(gitHead) : '<commit>'} --force && git push ${quoteForShell(remote)} ${tag}`
  const fix = `Let dripip init find and tag the commit, or tag it yourself:  ${command}`
  const tree = drawTreeAroundCommit(facts.history, pkgHistory, gitHead, `published as ${version}`)
  return [{ ...createProblem('registry_ahead_of_tags', summary, fix, { name, version, gitHead }), tree }]
}

function isCommitOnBranch({ history, position }: PlanningFacts, commit: string): boolean {
  return history.graph.has(commit) || position.later.includes(commit)
}

export function checkVersionFree(facts: PlanningFacts, release: Release, remote: string): Problem[] {
  const { pkg, pkgHistory, version, origin, commit } = release
  const metadata = facts.metadataByName.get(pkg.name)
  const published = metadata?.versions.get(version)
  const tag = findVersionTag(pkgHistory.tags, version)
  const label = formatReleaseLabel(release)
  const another =
    version.includes('-') && facts.flags.buildNum !== undefined
      ? 'Leave out --build-num.'
      : 'Choose a higher version with --release-as.'
  const taken = (summary: MergeableText, fix: string, holder?: string): Problem[] => {
    const problem = createProblem('version_taken', summary, fix, { name: pkg.name, version, commit: holder })
    if (!holder) return [problem]
    const tree = drawTreeAroundCommit(facts.history, pkgHistory, holder, tag?.name ?? `published as ${version}`)
    return [{ ...problem, tree }]
  }
  const retag = `Delete the tag, then run this again with --release-as:  git push ${quoteForShell(remote)} :refs/tags/${release.gitTag}`

  if (metadata?.unpublished.has(version)) {
    const summary = mergeableText`${label} was published and then unpublished, and cannot be used again.`
    return taken(summary, origin === 'new' ? another : retag)
  }
  if (origin !== 'new') {
    // If the branch lacks the commit that was published, history was rewritten and the tag was moved to its copy.
    const holder = published?.gitHead
    if (!holder || holder === commit || !release.gitTag || !isCommitOnBranch(facts, holder)) return []
    const summary = mergeableText`${label} is tagged here, but the registry has it from ${shortenSha(holder)}.`
    return taken(summary, retag, holder)
  }
  if (tag) {
    const isRebased = !version.includes('-') && tag.version.compare(pkgHistory.lastStableVersion) > 0
    const move = ` If that commit was rebased, move the tag to its copy:  git push --force ${quoteForShell(remote)} <commit>:refs/tags/${tag.name}`
    const summary = mergeableText`${label} already belongs to commit ${shortenSha(tag.commit)}.`
    return taken(summary, another + (isRebased ? move : ''), tag.commit)
  }
  if (published) return taken(mergeableText`${label} is already on the registry.`, another, published.gitHead)
  if (release.gitTag && getUpcomingStable(release).compare(pkgHistory.lastStableVersion) <= 0) {
    const { lastStable, lastStableVersion } = pkgHistory
    const isYanked = lastStable && getVersionState(facts, pkg, lastStableVersion.version) === 'yanked'
    const fix = isYanked ? `${another}\n  ${adviseDeletingYankedTag(lastStable.name, remote)}` : another
    return taken(mergeableText`${label} is not above the last stable, ${lastStableVersion}.`, fix)
  }
  return []
}

export function adviseDeletingYankedTag(yankedTag: string, remote: string): string {
  const command = `git push ${quoteForShell(remote)} ${quoteForShell(`:refs/tags/${yankedTag}`)}`
  return `${yankedTag} is yanked, and deleting its tag allows a lower version:  ${command}`
}

export function checkBumpAllowed({ target, flags }: PlanningFacts, release: Release): Problem[] {
  const { pkgHistory, bumpType, origin, why } = release
  if (origin !== 'new' || !bumpType) return []
  const { line } = target
  const version = new SemVer(release.version)
  const label = formatReleaseLabel(release)
  const refusal = (rule: string, limit: 'major' | 'minor' | 'patch', fix: string): Problem[] => {
    const causes = pkgHistory.changes.filter((change) =>
      isLargerBump(getEffectiveBump(pkgHistory.lastStableVersion, change), limit),
    )
    const summary = mergeableText`${label} ${rule}. Cause: ${formatShortList(causes.map(formatShaAndSubject)) || why}.`
    const { name, settings } = pkgHistory.pkg
    const amend = causes[0] ? `\n  If its type is wrong:  ${adviseLoweringBump(causes[0], limit, settings)}` : ''
    const details = { name, version: release.version, commits: causes.map(({ sha }) => sha) }
    return [createProblem('bump_exceeds_limit', summary, fix + amend, details)]
  }
  if (line && !isInVersionLine(version, line)) {
    const limit = line.minor === undefined ? 'minor' : 'patch'
    const fix = `Revert that here and release it from the main branch, or pass --release-as with a version in ${formatVersionLine(line)}.`
    return refusal(`is outside the line of the branch ${formatVersionLine(line)}`, limit, fix)
  }
  const marker = listMarkersToStayAbove(pkgHistory, line).find(
    (one) => stripPreRelease(version).compare(getFirstVersionAboveLine(one.line)) < 0,
  )
  if (marker) {
    const rule = `is in the line that ${marker.name} leaves to the branch ${formatVersionLine(marker.line)}`
    const fix = `Release it from that branch, or release ${getFirstVersionAboveLine(marker.line)} here.`
    return refusal(rule, 'major', fix)
  }
  const { maxBump } = flags
  if (!maxBump || !isLargerBump(bumpType, maxBump)) return []
  const rule = `is a ${bumpType} bump, and --max-bump is ${maxBump}`
  return refusal(rule, maxBump, 'Revert that, or run this without --max-bump.')
}

export function checkWorkspaceDependenciesPublished(
  facts: PlanningFacts,
  release: Release,
  releases: ReadonlyMap<string, Release>,
): Problem[] {
  if (!facts.metadataByName.has(release.pkg.name)) return []
  return release.resolvedDependencies.flatMap((link) => {
    const { name, field } = link.dependency
    if (field === 'devDependencies' || listFittingDependencyVersions(facts, link, releases).length > 0) return []
    const [state, fix] = explainMissingDependency(facts, link)
    const wanted = link.version ?? link.range
    const summary = mergeableText`${release.pkg.name} needs ${name}${wanted ? `@${wanted}` : ''}, which ${state}.`
    const details = { name: release.pkg.name, sibling: name, version: wanted }
    return [createProblem('sibling_not_published', summary, fix, details)]
  })
}

/** Lists the versions of a workspace dependency that fit its range, and that are installable or part of this run. */
export function listFittingDependencyVersions(
  facts: PlanningFacts,
  link: ResolvedWorkspaceDependency,
  releases: ReadonlyMap<string, Release>,
): string[] {
  const { name } = link.dependency
  const metadata = facts.metadataByName.get(name)
  if (!metadata) return []
  const unfinished = [...facts.open.values()].flatMap(({ pkg, tag }) => (pkg.name === name ? tag.version.version : []))
  const uploaded = unfinished.filter((version) => isOnRegistry(facts, { name }, version))
  const inGit = facts.goesToGit ? (facts.builds?.get(name)?.keys() ?? []) : []
  const fits = (version: string): boolean =>
    link.version ? version === link.version : !!link.range && satisfies(version, link.range)
  return [...metadata.versions.keys(), ...inGit, ...uploaded, releases.get(name)?.version ?? []].flat().filter(fits)
}

function explainMissingDependency(
  facts: PlanningFacts,
  { dependency: { name }, version, range }: ResolvedWorkspaceDependency,
): [string, string] {
  const { history, metadataByName } = facts
  const pkgHistory = history.pkgHistories.find(({ pkg }) => pkg.name === name)
  if (!pkgHistory || !metadataByName.has(name))
    return ['is never published', 'Make it public, or bundle it and move it to devDependencies.']
  if (!range)
    return ['has never been released', `Release it first:  dripip stable --package ${name} --release-as 0.1.0`]
  if (!version) return ['no published version fits', 'Fix the range, or use "workspace:^" to follow the sibling.']
  const state = getVersionState(facts, pkgHistory.pkg, version)
  if (state === 'staged') return ['waits for approval', 'Approve it first:  dripip approve']
  if (state === 'blocked')
    return ["the registry's scan has blocked", 'Release a new commit, which releases both again.']
  const lag = 'The registry may lag by some minutes. If that release is unfinished, finish it'
  return [
    'is neither in this run nor on the registry',
    `${lag}:  ${formatFinishReleaseCommand(pkgHistory.pkg, findVersionTag(pkgHistory.tags, version)?.name ?? version, version)}`,
  ]
}
