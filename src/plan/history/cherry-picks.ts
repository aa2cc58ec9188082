import type { CommitGraph } from './commit-graph.ts'

/** `git cherry-pick -x` leaves this text in a message, and we ask git to search for it. */
export const CHERRY_PICK_NOTE = 'cherry picked from'
const CHERRY_PICKED_SHA = /cherry picked from (?:commit )?([0-9a-f]{7,64})\b/g

/** A commit that was cherry-picked from another. The original's sha may be short. */
interface CherryPick {
  sha: string
  original: string
}

export function parseCherryPicks(commits: readonly { sha: string; message: string }[]): CherryPick[] {
  return commits.flatMap(({ sha, message }) =>
    [...message.matchAll(CHERRY_PICKED_SHA)].map(([, original = '']) => ({ sha, original })),
  )
}

/** Returns a test of whether an earlier release already has a cherry-picked copy of a commit. */
export function makeReleasedAsCherryPickTest(
  picks: readonly CherryPick[],
  graph: CommitGraph,
  base: string | undefined,
): (sha: string) => boolean {
  const originals = new Set(picks.flatMap(({ sha, original }) => (graph.isAfter(base, sha) ? [] : original)))
  const lengths = [...new Set([...originals].map(({ length }) => length))]
  return (sha) => lengths.some((length) => originals.has(sha.slice(0, length)))
}
