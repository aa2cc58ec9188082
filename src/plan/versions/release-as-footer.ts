// Reads the footer `Release-As: X.Y.Z`, which sets the version of the next stable.

import type SemVer from 'semver/classes/semver.js'
import type { Commit } from '../commits/parse-commit.ts'
import type { CommitGraph } from '../history/commit-graph.ts'
import type { PackageHistory } from '../history/package-history.ts'
import { parseStableOrPreview } from '../history/parse-version-tags.ts'

export interface ReleaseAsFooter {
  version: SemVer
  commit: Commit
}

/** Returns the version in a commit's `Release-As:` footer, if it is a stable above the last one. */
export function parseReleaseAsVersion({ body }: Commit, lastStable: SemVer): SemVer | undefined {
  const version = parseStableOrPreview(body.releaseAs?.replace(/^v/, '') ?? '')
  return version?.prerelease.length === 0 && version.compare(lastStable) > 0 ? version : undefined
}

/** Finds the newest `Release-As:` footer, among packages that share one version, that is above all their stables. */
export function findNewestReleaseAsFooter(
  group: readonly PackageHistory[],
  lastStable: SemVer,
  graph: CommitGraph,
): ReleaseAsFooter | undefined {
  const valid = group.flatMap(({ releaseAsCommits }) =>
    releaseAsCommits.filter((commit) => parseReleaseAsVersion(commit, lastStable)),
  )
  const [newest] = graph.sortNewestFirst(valid.map(({ sha }) => sha))
  const commit = valid.find(({ sha }) => sha === newest)
  return commit && { commit, version: parseReleaseAsVersion(commit, lastStable) as SemVer }
}
