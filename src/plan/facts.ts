import type { RegistryMetadata } from '../npm/fetch-packument.ts'
import type { Package } from '../project/read-project.ts'
import type { ReleaseKindAndBranchRole } from './history/branch-roles-and-preview-channels.ts'
import type { ProjectHistory } from './history/package-history.ts'
import type { VersionEvidence } from './state/version-state.ts'

/** The command-line flags that affect which version is released, and where it goes. */
export interface VersionAndChannelFlags {
  releaseAs?: string | undefined
  maxBump?: 'minor' | 'patch' | undefined
  buildNum?: number | undefined
  channel?: string | undefined
}

/** Where the commit being released is, compared with its branch on the remote. Lists are newest first. */
export interface CommitPositionOnRemoteBranch {
  isTip: boolean
  /** The commits of the branch that descend from the released commit. */
  later: readonly string[]
  /** If the branch lacks the released commit, as after a force-push, these are the commits that it has instead. */
  replacing: readonly string[]
  /** Every commit that the branch has and the released commit lacks, including those of merged side branches. */
  beyond: ReadonlySet<string>
  /** Whether the released commit was once the branch's tip, judging by first parents. */
  isOnMainline: boolean
}

/** Stands in for how a commit compares with its remote branch, when that branch is missing or was not read. */
export const UNKNOWN_POSITION_ON_REMOTE_BRANCH: CommitPositionOnRemoteBranch = {
  isTip: false,
  later: [],
  replacing: [],
  beyond: new Set(),
  isOnMainline: false,
}

/** Compares a commit with its remote branch, given the commits that only the branch has, children before parents. */
export function computePositionOnRemoteBranch(
  commit: string,
  ancestry: readonly (readonly [string, ...string[]])[],
): CommitPositionOnRemoteBranch {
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

/** Everything that planning reads, gathered beforehand from git, the registry and CI. */
export interface PlanningFacts extends VersionEvidence {
  history: ProjectHistory
  target: ReleaseKindAndBranchRole
  flags: VersionAndChannelFlags
  chosen: Package | undefined
  position: CommitPositionOnRemoteBranch
  /** Whether the tarballs are stored in git, and not sent to npm. */
  goesToGit?: boolean
  /** The tags that dripip itself pushed, among those of last stables that the registry lacks. */
  claimedTags?: ReadonlySet<string>
  /** The repository's other package.json files that use dripip. If ours was never published, its tag may be theirs. */
  neighbours?: readonly string[]
  /** The pull request's own commits, which say what packages it touches. Only a monorepo needs them. */
  pullRequestCommits?: ReadonlySet<string> | undefined
  /**
   * The packages in the `--pack` folder that a pull request's CI made. We use them when its code is not checked out.
   */
  packedNames?: ReadonlySet<string> | undefined
}

/** For a pull request, the released commit is its head, and not the test merge that the git host makes. */
export function getShaBeingReleased({ target, history }: Pick<PlanningFacts, 'target' | 'history'>): string {
  return target.kind === 'pr' ? target.head : history.head
}

export function isVersionUsedOnRegistry(metadata: RegistryMetadata | undefined, version: string): boolean {
  return metadata !== undefined && (metadata.versions.has(version) || metadata.unpublished.has(version))
}
