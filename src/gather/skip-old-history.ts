import { type RawCommit, readCommitsBackToBase } from '../git/read-commits-and-blobs.ts'
import type { Git } from '../git/run-git.ts'
import { parseCommitHeader } from '../plan/commits/parse-header.ts'
import type { PackageTags, VersionTag } from '../plan/history/parse-version-tags.ts'
import { parseRevertedShas } from '../plan/history/reverts.ts'

/**
 * Usually every path from HEAD ends at the highest stable, so only the commits down to it are needed. Otherwise this
 * returns undefined and the caller reads all of history, since git's own `A..B` errs when commit dates are wrong.
 */
export async function readCommitsSinceStableIfSufficient(
  git: Git,
  head: string,
  tags: PackageTags[],
  highest: (VersionTag | undefined)[],
): Promise<RawCommit[] | undefined> {
  const [base, ...otherBases] = new Set(highest.map((tag) => tag?.commit))
  // A tag in another tool's format counts only depending on where the package's own tags are, so we read all history.
  if (otherBases.length > 0 || highest.some((tag) => tag && tag.source !== 'own')) return undefined
  const commits = await readCommitsBackToBase(git, head, base)
  if (!base) return commits
  const known = new Set(commits.map(({ sha }) => sha))
  const isClosed = commits.every(
    ({ sha, ancestry }) => sha === base || (ancestry.length > 1 && ancestry.every((one) => known.has(one))),
  )
  const hasMarkers = tags.every(({ markers }) => markers.every(({ commit }) => known.has(commit)))
  const isRevert = (message: string): boolean =>
    parseCommitHeader(message.trimStart().split('\n', 1)[0] ?? '')?.type === 'revert'
  const isKnown = (named: string): boolean => known.has(named) || commits.some(({ sha }) => sha.startsWith(named))
  // A reverted commit may be older than the last stable, and then only all of history shows whether it exists.
  const hasTargets = commits.every(({ message }) => {
    const named = parseRevertedShas(message)
    return named.length === 0 || !isRevert(message) || named.every(isKnown)
  })
  return known.has(base) && isClosed && hasMarkers && hasTargets ? commits : undefined
}
