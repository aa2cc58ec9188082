import type { Env } from '../../public/library-option-types.ts'
import { parsePullRequestNumber, parseShaPrefixHint, toBranchRefUnlessFork } from '../parse-variable-values.ts'
import type { CiEnvironment, CiPullRequest } from '../types.ts'

export function readBitbucketEnvironment(env: Env): CiEnvironment | undefined {
  if (!env.BITBUCKET_BUILD_NUMBER) return undefined
  const pullRequest = readPullRequest(env)
  return {
    // A pipeline that a tag started has no BITBUCKET_BRANCH, so a tag is never taken for a branch.
    branch: pullRequest ? undefined : env.BITBUCKET_BRANCH,
    isBranchAHint: true,
    pullRequest,
    isMergeQueue: Boolean(env.BITBUCKET_MERGE_QUEUE_PR_IDS),
  }
}

/** On Bitbucket a fork's pull request starts no pipeline, so this one is never from a fork. */
function readPullRequest(env: Env): CiPullRequest | undefined {
  const number = parsePullRequestNumber(env.BITBUCKET_PR_ID)
  if (!number) return undefined
  return {
    number,
    // Bitbucket tests a merge with the base branch. BITBUCKET_COMMIT is the PR's own commit, perhaps abbreviated.
    headHint: parseShaPrefixHint(env.BITBUCKET_COMMIT),
    headRef: toBranchRefUnlessFork(env.BITBUCKET_BRANCH, false),
    base: env.BITBUCKET_PR_DESTINATION_BRANCH,
  }
}
