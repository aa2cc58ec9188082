import type { CiEnvironment } from '../ci/detect-ci-service.ts'
import type { Git } from '../git/run-git.ts'

/**
 * Some CI services give only a sha prefix or a committer's email for the pull request's head. If HEAD is a test merge
 * that fits that hint, the head is taken from its parents.
 */
export async function fillInPullRequestHead(git: Git, head: string, ci: CiEnvironment): Promise<CiEnvironment> {
  const { pullRequest } = ci
  const hint = pullRequest?.headHint
  if (!hint) return ci
  // We read the raw commit object, since other git commands hide a commit's parents in a shallow clone.
  const [header = ''] = (await git.bytes(['cat-file', 'commit', head])).toString().split('\n\n', 1)
  const parents = header.match(/(?<=^parent )\w+$/gm) ?? []
  if (parents.length < 2) return ci
  const committer = header.match(/^committer [^<\n]*<([^>\n]*)>/m)?.[1]
  const found =
    'shaPrefix' in hint
      ? parents.find((parent) => parent.startsWith(hint.shaPrefix))
      : committer === hint.mergerEmail
        ? parents[0]
        : undefined
  return found ? { ...ci, pullRequest: { ...pullRequest, head: found } } : ci
}
