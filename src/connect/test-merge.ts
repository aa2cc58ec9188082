import type { CiEnvironment } from '../ci/environment.ts'
import type { Git } from '../git/git.ts'

/** Fills in the pull request's head where CI gives only a clue to it, and HEAD is a test merge that fits the clue. */
export async function withPullRequestHead(git: Git, head: string, ci: CiEnvironment): Promise<CiEnvironment> {
  const { pullRequest } = ci
  const clue = pullRequest?.headClue
  if (!clue) return ci
  // The object itself, since other commands hide a commit's parents in a shallow clone.
  const [header = ''] = (await git.bytes(['cat-file', 'commit', head])).toString().split('\n\n', 1)
  const parents = header.match(/(?<=^parent )\w+$/gm) ?? []
  if (parents.length < 2) return ci
  const committer = header.match(/^committer [^<\n]*<([^>\n]*)>/m)?.[1]
  const found =
    'shaPrefix' in clue
      ? parents.find((parent) => parent.startsWith(clue.shaPrefix))
      : committer === clue.mergerEmail
        ? parents[0]
        : undefined
  return found ? { ...ci, pullRequest: { ...pullRequest, head: found } } : ci
}
