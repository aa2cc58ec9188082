import type { Env } from '../../public/options.ts'
import type { CiEnvironment, CiPullRequest } from '../types.ts'
import { parsePullRequestNumber, parseShaPrefixHint, toSourceBranchRef } from '../variables.ts'

export function readBitbucketEnvironment(env: Env): CiEnvironment | undefined {
  if (!env.BITBUCKET_BUILD_NUMBER) return undefined
  const pullRequest = readPullRequest(env)
  return {
    // A tag's pipeline has no BITBUCKET_BRANCH.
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
    // The runner merges the base in. BITBUCKET_COMMIT is the head before that, and may be cut to 12 characters.
    headHint: parseShaPrefixHint(env.BITBUCKET_COMMIT),
    headRef: toSourceBranchRef(env.BITBUCKET_BRANCH, false),
    base: env.BITBUCKET_PR_DESTINATION_BRANCH,
  }
}
