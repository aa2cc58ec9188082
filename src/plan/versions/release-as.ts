// Reads the footer `Release-As: X.Y.Z`, which sets the version of the next stable.

import type SemVer from 'semver/classes/semver.js'
import type { Commit } from '../commits/commit.ts'
import type { CommitGraph } from '../history/graph.ts'
import type { PackageHistory } from '../history/package-history.ts'
import { parseStableOrPreview } from '../history/version-tags.ts'

export interface ReleaseAsFooter {
  version: SemVer
  commit: Commit
}

/** Returns undefined unless the footer names a stable above `floor`. */
export function parseReleaseAsVersion({ body }: Commit, floor: SemVer): SemVer | undefined {
  const version = parseStableOrPreview(body.releaseAs?.replace(/^v/, '') ?? '')
  return version?.prerelease.length === 0 && version.compare(floor) > 0 ? version : undefined
}

/** Finds the newest valid footer among a group's unreleased commits. `floor` is the group's highest last stable. */
export function findNewestReleaseAsFooter(
  group: readonly PackageHistory[],
  floor: SemVer,
  graph: CommitGraph,
): ReleaseAsFooter | undefined {
  const asking = group.flatMap(({ releaseAsCommits }) =>
    releaseAsCommits.filter((commit) => parseReleaseAsVersion(commit, floor)),
  )
  const [newest] = graph.sortNewestFirst(asking.map(({ sha }) => sha))
  const commit = asking.find(({ sha }) => sha === newest)
  return commit && { commit, version: parseReleaseAsVersion(commit, floor) as SemVer }
}
