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

/** Where one package stands in history. */
export interface PackageHistory extends Start {
  pkg: Package
  /** The last stable's version, or 0.0.0. */
  floor: SemVer
  /** The package's commits since the last stable, newest first. */
  series: Change[]
  /** The series, less what was reverted inside it. */
  changes: Change[]
  /** Those of the changes that have a `Release-As:` footer. */
  asking: Change[]
  /** Its breaking commits, released or not, as far back as any package's series goes. */
  breaks: Commit[]
  /** The previews since the last stable, highest first. */
  previews: VersionTag[]
  /** Those, and the series' pre-releases in any other form, highest first. */
  preReleases: VersionTag[]
  /** The markers that HEAD reaches. */
  markers: Marker[]
  /** The state that planning takes each of its tagged versions to have. */
  stateOf: (version: string) => VersionState
  /** Under the preset `changelog`. */
  changelog?: KeptChangelog
  /** Where users never got the last stable: the same, from the last one that they did get. */
  sinceRelease?: PackageHistory | undefined
}

export interface History {
  head: string
  graph: Graph
  /** The commits of every series, and those of the last stables. */
  commits: ReadonlyMap<string, Commit>
  /** Dependencies first. */
  pkgHistories: PackageHistory[]
  /** Whether or not they mean something to a package. */
  tags: TagCommits
  /** Of the tags where that could change a version. Any other is taken for dripip's. */
  origins: ReadonlyMap<VersionTag, TagOrigin>
  /** For each member that has no stable: what its package.json was named before. */
  formerNames: ReadonlyMap<Package, string[]>
  /** Only a run with nothing to release asks. */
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
  // A stable of an older commit leaves previews behind that are in the new series, and below it.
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

/** The history that notes are made of: all that users have not had in a stable. */
export function sinceRelease(pkgHistory: PackageHistory): PackageHistory {
  return pkgHistory.sinceRelease ?? pkgHistory
}

/** The package's stables that came after another's release, up to its last. */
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

/** Nothing for a package that has no stable. */
export function lastStableState({ lastStable, stateOf }: PackageHistory): VersionState | undefined {
  return lastStable && stateOf(lastStable.version.version)
}

export function tagNameFor({ shape }: Pick<PackageHistory, 'shape'>, version: string): string {
  return shape.replace(VERSION_SLOT, version)
}

export function describe({ sha, subject }: Commit): string {
  return `${shortSha(sha)} ${truncate(subject, 60)}`
}

/** What each commit of the series does to the next stable. */
export function effectsOf({ series, changes, floor }: PackageHistory): Map<string, Effect> {
  const standing = new Set(changes.map(({ sha }) => sha))
  return new Map(series.map((change) => [change.sha, standing.has(change.sha) ? bumpFrom(floor, change) : 'reverted']))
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
