import type SemVer from 'semver/classes/semver.js'
import { formatCount, formatShortList, shortenSha, truncate } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Package } from '../../project/read-project.ts'
import { TAG_VERSION_PLACEHOLDER } from '../../project/tag-templates.ts'
import type { Problem } from '../../public/problem.ts'
import type { Effect, VersionState } from '../../public/query-documents.ts'
import { type Change, classifyCommit, getBumpAdjustedForZeroMajor } from '../commits/bump-and-section-by-type.ts'
import { type Commit, isUntypedCommit } from '../commits/parse-commit.ts'
import { formatExampleCommitTypes } from '../commits/parse-preset-styles.ts'
import { ZERO_VERSION } from '../commits/semver-arithmetic.ts'
import { formatAmendsFooterCommitCommand } from './amends-footer.ts'
import type { PossiblyBundledPrivatePackage } from './assign-commits-to-packages.ts'
import type { HandWrittenChangelog } from './bump-from-hand-written-changelog.ts'
import type { CommitGraph } from './commit-graph.ts'
import type { LastStableAndTags } from './find-last-stable-tag.ts'
import { addMergeTitlesThatBumpMore } from './merge-commit-titles.ts'
import {
  compareTagsHighestFirst,
  type TagCommits,
  type VersionBranchStartTag,
  type VersionTag,
  type WhichToolMadeTag,
} from './parse-version-tags.ts'
import { dropRevertedCommits } from './reverts.ts'

/** One package's last stable, and the commits and previews since then. */
export interface PackageHistory extends LastStableAndTags {
  pkg: Package
  /** The last stable's version, or 0.0.0. */
  lastStableVersion: SemVer
  /** The package's commits since the last stable, newest first. */
  unreleasedCommits: Change[]
  /** The commits since the last stable, without each revert and the commit that it undoes. */
  changes: Change[]
  releaseAsCommits: Change[]
  /** The package's breaking commits, released or not, back to the oldest last stable of any package. */
  breakingCommits: Commit[]
  /** The previews since the last stable, highest first. */
  previews: VersionTag[]
  /** All pre-releases since the last stable, previews included, highest first. */
  preReleases: VersionTag[]
  /** The tags in HEAD's history that mark where a version branch starts. */
  markers: VersionBranchStartTag[]
  /** Says whether we treat a tagged version of the package as published, failed, yanked and so on. */
  getPlannedState: (version: string) => VersionState
  /** The hand-written changelog, which is read only if the setting `preset` is `changelog`. */
  changelog?: HandWrittenChangelog
  /** If users never got the last stable, this is the history since the last stable that they did get. */
  sinceRelease?: PackageHistory | undefined
}

export interface ProjectHistory {
  head: string
  graph: CommitGraph
  /** Every package's unreleased commits, and the commits of the last stables. */
  commits: ReadonlyMap<string, Commit>
  /** Each package's history, with dependencies before their dependents. */
  pkgHistories: PackageHistory[]
  /** All git tags, including those that belong to no package. */
  tags: TagCommits
  /** Which tool made a tag, for the tags where that could change a version. Any other tag counts as dripip's. */
  origins: ReadonlyMap<VersionTag, WhichToolMadeTag>
  /** The earlier names of each monorepo package that has no stable, so that we can warn of tags under an old name. */
  formerNames: ReadonlyMap<Package, string[]>
  /**
   * Finds private packages that others may bundle. It is lazy, since only the "nothing to release" message needs it.
   */
  findBundled?: (() => PossiblyBundledPrivatePackage[]) | undefined
}

export function createPackageHistory(
  pkg: Package,
  start: LastStableAndTags,
  commits: Commit[],
  graph: CommitGraph,
  getPlannedState: PackageHistory['getPlannedState'] = () => 'published',
): PackageHistory {
  const { tags, lastStable } = start
  const isUnreleased = (sha: string): boolean => graph.isAfter(lastStable?.commit, sha)
  const lastStableVersion = lastStable?.version ?? ZERO_VERSION
  const own = commits.filter(({ sha }) => isUnreleased(sha)).map((commit) => classifyCommit(commit, pkg.settings))
  const unreleasedCommits = addMergeTitlesThatBumpMore(own, pkg.settings)
  const changes = dropRevertedCommits(unreleasedCommits, graph)
  const older = commits.filter(({ sha }) => !isUnreleased(sha))
  const released = pkg.settings.preset ? older.map((commit) => classifyCommit(commit, pkg.settings)) : older
  // Releasing an older commit as a stable can leave later previews with a lower version. We ignore those previews.
  const isAhead = ({ commit, version }: VersionTag): boolean =>
    isUnreleased(commit) && version.compare(lastStableVersion) > 0
  const previews = tags.previews.filter(isAhead)
  return {
    ...start,
    pkg,
    lastStableVersion,
    unreleasedCommits,
    changes,
    releaseAsCommits: changes.filter(({ body }) => body.releaseAs),
    breakingCommits: [...unreleasedCommits, ...released].filter(({ isBreaking }) => isBreaking),
    previews,
    preReleases: [...previews, ...tags.otherPreReleases.filter(isAhead)].sort(compareTagsHighestFirst),
    markers: tags.markers.filter(({ commit }) => graph.has(commit)),
    getPlannedState,
  }
}

/** Returns the history that release notes cover: everything that users have not yet received in a stable. */
export function getHistorySinceReleasedStable(pkgHistory: PackageHistory): PackageHistory {
  return pkgHistory.sinceRelease ?? pkgHistory
}

/** Lists the package's stables that came after a given tag, up to its last stable. */
export function listStablesAfterTag(
  { tags, lastStable, lastStableVersion }: PackageHistory,
  since: VersionTag | undefined,
  graph: CommitGraph,
): VersionTag[] {
  const isNewer = ({ commit }: VersionTag): boolean => graph.isAfter(since?.commit, commit)
  if (!lastStable || !isNewer(lastStable)) return []
  return tags.stables.filter((tag) => isNewer(tag) && tag.version.compare(lastStableVersion) <= 0)
}

export function isTagFromOtherTool({ origins }: ProjectHistory, tag: VersionTag): boolean {
  return origins.get(tag)?.isByDripip === false
}

export function getLastStableState({ lastStable, getPlannedState }: PackageHistory): VersionState | undefined {
  return lastStable && getPlannedState(lastStable.version.version)
}

export function formatVersionTag({ shape }: Pick<PackageHistory, 'shape'>, version: string): string {
  return shape.replace(TAG_VERSION_PLACEHOLDER, version)
}

export function formatShaAndSubject({ sha, subject }: Commit): string {
  return `${shortenSha(sha)} ${truncate(subject, 60)}`
}

/** Maps each unreleased commit to its bump, or to `reverted`. */
export function mapCommitsToBumpOrReverted(pkgHistory: PackageHistory): Map<string, Effect> {
  const { unreleasedCommits, changes, lastStableVersion } = pkgHistory
  const unreverted = new Set(changes.map(({ sha }) => sha))
  return new Map(
    unreleasedCommits.map((change) => [
      change.sha,
      unreverted.has(change.sha) ? getBumpAdjustedForZeroMajor(lastStableVersion, change) : 'reverted',
    ]),
  )
}

export function warnOfUntypedCommits(pkgHistories: readonly PackageHistory[]): Problem[] {
  const found = pkgHistories.flatMap(({ changes }) =>
    changes.filter((change) => isUntypedCommit(change) && !change.changelogLine && change.bump === 'none'),
  )
  const commits = [...new Map(found.map((commit) => [commit.sha, commit])).values()]
  if (commits.length === 0) return []
  const summary = `No bump for ${formatCount(commits.length, 'commit')} with no type: ${formatShortList(commits.map(formatShaAndSubject), 3)}.`
  const fix = `Start subjects with a type such as ${formatExampleCommitTypes(pkgHistories[0]?.pkg.settings.preset)}, or set "untyped": "patch".\n  To give one a type now:  ${formatAmendsFooterCommitCommand(commits[0])}`
  return [createProblem('commit_without_type', summary, fix, { commits: commits.map(({ sha }) => sha) })]
}
