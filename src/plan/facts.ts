import type { RegistryMetadata } from '../npm/metadata.ts'
import type { Package } from '../project/project.ts'
import type { Target } from './history/branch-roles.ts'
import type { History } from './history/package-history.ts'
import type { Evidence } from './state/state.ts'

/** The options of a release command that bear on its plan. */
export interface VersionFlags {
  releaseAs?: string | undefined
  maxBump?: 'minor' | 'patch' | undefined
  buildNum?: number | undefined
  channel?: string | undefined
}

/** How the commit being released stands to its branch on the remote. Lists are newest first. */
export interface BranchPosition {
  isTip: boolean
  /** The commits of the branch that descend from it. */
  later: readonly string[]
  /** When the branch does not have it, as after a forced push: the commits that the branch has instead. */
  replacing: readonly string[]
  /** All that the branch has and it lacks, merged side branches included. */
  beyond: ReadonlySet<string>
  /** Whether it was once the branch's tip, as far as first parents show. */
  isOnMainline: boolean
}

/** For when the remote has no such branch, or was not asked. */
export const UNKNOWN_POSITION: BranchPosition = {
  isTip: false,
  later: [],
  replacing: [],
  beyond: new Set(),
  isOnMainline: false,
}

/** `ancestry` has the commits that the branch has and `commit` lacks, each with its parents, children first. */
export function positionBelow(commit: string, ancestry: readonly (readonly [string, ...string[]])[]): BranchPosition {
  const descendants = new Set([commit])
  for (const [sha, ...parents] of ancestry.toReversed())
    if (parents.some((one) => descendants.has(one))) descendants.add(sha)
  let mainline = ancestry[0]?.[0]
  for (const [sha, firstParent] of ancestry) if (sha === mainline) mainline = firstParent
  const beyond = ancestry.map(([sha]) => sha)
  const later = beyond.filter((sha) => descendants.has(sha))
  const replacing = later.length > 0 ? [] : beyond
  return { isTip: false, later, replacing, beyond: new Set(beyond), isOnMainline: mainline === commit }
}

/** All that planning needs to know. */
export interface Facts extends Evidence {
  history: History
  target: Target
  flags: VersionFlags
  chosen: Package | undefined
  position: BranchPosition
  /** Whether this run's tarballs are kept in git, and not sent to npm. */
  goesToGit?: boolean
  /** Of the last stables that the registry lacks, the tags that dripip itself pushed. */
  claimedTags?: ReadonlySet<string>
  /** For a single package that has tags and was never published: other package.json files that dripip releases. */
  neighbours?: readonly string[]
  /** In a monorepo's pull request: the commits that its base branch lacks. */
  pullRequestCommits?: ReadonlySet<string> | undefined
  /** For a pull request that is not checked out: the packages that its own run packed. */
  packedNames?: ReadonlySet<string> | undefined
}

/** The commit that a release is of. For a pull request that is its head, and not the forge's test merge. */
export function releasedCommit({ target, history }: Pick<Facts, 'target' | 'history'>): string {
  return target.kind === 'pr' ? target.head : history.head
}

export function isUsed(metadata: RegistryMetadata | undefined, version: string): boolean {
  return metadata !== undefined && (metadata.versions.has(version) || metadata.unpublished.has(version))
}
