import type SemVer from 'semver/classes/semver.js'
import { count, listSome, shortSha, truncate } from '../../primitives/text.ts'
import { problem } from '../../problems/problem.ts'
import type { Package } from '../../project/project.ts'
import { VERSION_SLOT } from '../../project/tag-shapes.ts'
import type { Problem } from '../../public/problem.ts'
import type { Effect, VersionState } from '../../public/readings.ts'
import { NO_VERSION } from '../commits/bump.ts'
import { type Commit, isUntyped } from '../commits/commit.ts'
import { bumpFrom, type Change, toChange } from '../commits/commit-types.ts'
import { suggestTypes } from '../commits/presets.ts'
import { amendCommand } from './amendments.ts'
import type { Graph } from './graph.ts'
import type { KeptChangelog } from './kept-changelog.ts'
import type { Start } from './last-stable.ts'
import { withMergeTitles } from './merges.ts'
import type { Bundled } from './ownership.ts'
import { withoutReverted } from './reverts.ts'
import { highestFirst, type Marker, type TagCommits, type TagOrigin, type VersionTag } from './version-tags.ts'

/** One package's last stable, and the commits and previews since then. */
export interface PackageHistory extends Start {
  pkg: Package
  /** The last stable's version, or 0.0.0. */
  floor: SemVer
  /** The package's commits since the last stable, newest first. */
  series: Change[]
  /** The commits since the last stable, without each revert and the commit that it undoes. */
  changes: Change[]
  /** The changes that have a `Release-As:` footer. */
  asking: Change[]
  /** The package's breaking commits, released or not, back to the oldest last stable of any package. */
  breaks: Commit[]
  /** The previews since the last stable, highest first. */
  previews: VersionTag[]
  /** The previews, and the pre-releases in any other form since the last stable, highest first. */
  preReleases: VersionTag[]
  /** The tags in HEAD's history that mark where a version branch starts. */
  markers: Marker[]
  /** Returns the state that planning assumes for a tagged version of the package. */
  stateOf: (version: string) => VersionState
  /** This is set only under the preset `changelog`. */
  changelog?: KeptChangelog
  /** If users never got the last stable, this is the history since the last stable that they did get. */
  sinceRelease?: PackageHistory | undefined
}

export interface History {
  head: string
  graph: Graph
  /** Every package's unreleased commits, and the commits of the last stables. */
  commits: ReadonlyMap<string, Commit>
  /** Dependencies come first. */
  pkgHistories: PackageHistory[]
  /** All git tags, including those that belong to no package. */
  tags: TagCommits
  /** Which tool made a tag, for the tags where that could change a version. Any other tag counts as dripip's. */
  origins: ReadonlyMap<VersionTag, TagOrigin>
  /** The names that a member's package.json had before, for each member that has no stable. */
  formerNames: ReadonlyMap<Package, string[]>
  /** This is a function because only a run with nothing to release needs the answer. */
  findBundled?: (() => Bundled[]) | undefined
}

export function toPackageHistory(
  pkg: Package,
  start: Start,
  commits: Commit[],
  graph: Graph,
  stateOf: PackageHistory['stateOf'] = () => 'published',
): PackageHistory {
  const { tags, lastStable } = start
  const isInSeries = (sha: string): boolean => graph.isAfter(lastStable?.commit, sha)
  const floor = lastStable?.version ?? NO_VERSION
  const own = commits.filter(({ sha }) => isInSeries(sha)).map((commit) => toChange(commit, pkg.settings))
  const series = withMergeTitles(own, pkg.settings)
  const changes = withoutReverted(series, graph)
  const older = commits.filter(({ sha }) => !isInSeries(sha))
  const released = pkg.settings.preset ? older.map((commit) => toChange(commit, pkg.settings)) : older
  // If an older commit became the stable, previews of later commits remain, with versions below it. They do not count.
  const isAhead = ({ commit, version }: VersionTag): boolean => isInSeries(commit) && version.compare(floor) > 0
  const previews = tags.previews.filter(isAhead)
  return {
    ...start,
    pkg,
    floor,
    series,
    changes,
    asking: changes.filter(({ body }) => body.releaseAs),
    breaks: [...series, ...released].filter(({ isBreaking }) => isBreaking),
    previews,
    preReleases: [...previews, ...tags.others.filter(isAhead)].sort(highestFirst),
    markers: tags.markers.filter(({ commit }) => graph.has(commit)),
    stateOf,
  }
}

/** Returns the history that release notes cover: everything that users have not yet received in a stable. */
export function sinceRelease(pkgHistory: PackageHistory): PackageHistory {
  return pkgHistory.sinceRelease ?? pkgHistory
}

/** Lists the package's stables that came after the tag `since`, up to its last stable. */
export function stablesAfter(
  { tags, lastStable, floor }: PackageHistory,
  since: VersionTag | undefined,
  graph: Graph,
): VersionTag[] {
  const isNewer = ({ commit }: VersionTag): boolean => graph.isAfter(since?.commit, commit)
  if (!lastStable || !isNewer(lastStable)) return []
  return tags.stables.filter((tag) => isNewer(tag) && tag.version.compare(floor) <= 0)
}

export function isForeign({ origins }: History, tag: VersionTag): boolean {
  return origins.get(tag)?.isByDripip === false
}

/** Returns undefined for a package that has no stable. */
export function lastStableState({ lastStable, stateOf }: PackageHistory): VersionState | undefined {
  return lastStable && stateOf(lastStable.version.version)
}

export function tagNameFor({ shape }: Pick<PackageHistory, 'shape'>, version: string): string {
  return shape.replace(VERSION_SLOT, version)
}

export function describe({ sha, subject }: Commit): string {
  return `${shortSha(sha)} ${truncate(subject, 60)}`
}

/** Maps each unreleased commit to its bump, or to `reverted`. */
export function effectsOf({ series, changes, floor }: PackageHistory): Map<string, Effect> {
  const unreverted = new Set(changes.map(({ sha }) => sha))
  return new Map(
    series.map((change) => [change.sha, unreverted.has(change.sha) ? bumpFrom(floor, change) : 'reverted']),
  )
}

export function untypedWarnings(pkgHistories: readonly PackageHistory[]): Problem[] {
  const found = pkgHistories.flatMap(({ changes }) =>
    changes.filter((change) => isUntyped(change) && !change.keptLine && change.bump === 'none'),
  )
  const commits = [...new Map(found.map((commit) => [commit.sha, commit])).values()]
  if (commits.length === 0) return []
  const summary = `No bump for ${count(commits.length, 'commit')} with no type: ${listSome(commits.map(describe), 3)}.`
  const fix = `Start subjects with a type such as ${suggestTypes(pkgHistories[0]?.pkg.settings.preset)}, or set "untyped": "patch".\n  To give one a type now:  ${amendCommand(commits[0])}`
  return [problem('commit_without_type', summary, fix, { commits: commits.map(({ sha }) => sha) })]
}
