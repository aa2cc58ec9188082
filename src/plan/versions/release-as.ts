// Reads the footer `Release-As: X.Y.Z`, which sets the version of the next stable.

import type SemVer from 'semver/classes/semver.js'
import type { Commit } from '../commits/commit.ts'
import type { Graph } from '../history/graph.ts'
import type { PackageHistory } from '../history/package-history.ts'
import { parseVersion } from '../history/version-tags.ts'

export interface FixedVersion {
  version: SemVer
  commit: Commit
}

/** Returns undefined unless the footer names a stable above `floor`. */
export function versionAskedBy({ body }: Commit, floor: SemVer): SemVer | undefined {
  const version = parseVersion(body.releaseAs?.replace(/^v/, '') ?? '')
  return version?.prerelease.length === 0 && version.compare(floor) > 0 ? version : undefined
}

/** Finds the newest valid footer among a group's unreleased commits. `floor` is the group's highest last stable. */
export function fixedVersionOf(
  group: readonly PackageHistory[],
  floor: SemVer,
  graph: Graph,
): FixedVersion | undefined {
  const asking = group.flatMap(({ asking }) => asking.filter((commit) => versionAskedBy(commit, floor)))
  const [newest] = graph.inOrder(asking.map(({ sha }) => sha))
  const commit = asking.find(({ sha }) => sha === newest)
  return commit && { commit, version: versionAskedBy(commit, floor) as SemVer }
}
