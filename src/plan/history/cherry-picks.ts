import type { Graph } from './graph.ts'

/** What `git cherry-pick -x` leaves in a message, as text for git to search. */
export const PICK_NOTE = 'cherry picked from'
const PICKED = /cherry picked from (?:commit )?([0-9a-f]{7,64})\b/g

/** A commit that is a copy of another, which it names in full or in short. */
interface CherryPick {
  sha: string
  original: string
}

export function picksIn(commits: readonly { sha: string; message: string }[]): CherryPick[] {
  return commits.flatMap(({ sha, message }) =>
    [...message.matchAll(PICKED)].map(([, original = '']) => ({ sha, original })),
  )
}

/** Tells the commits that have a copy in the release at `base`. */
export function hasReleasedCopy(
  picks: readonly CherryPick[],
  graph: Graph,
  base: string | undefined,
): (sha: string) => boolean {
  const originals = new Set(picks.flatMap(({ sha, original }) => (graph.isAfter(base, sha) ? [] : original)))
  const lengths = [...new Set([...originals].map(({ length }) => length))]
  return (sha) => lengths.some((length) => originals.has(sha.slice(0, length)))
}
