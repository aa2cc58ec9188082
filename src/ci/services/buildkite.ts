import type { Env } from '../../public/library-option-types.ts'
import {
  areSetAndDifferent,
  parsePullRequestNumber,
  parseShaPrefixHint,
  toBranchRefUnlessFork,
} from '../parse-variable-values.ts'
import type { CiEnvironment, CiPullRequest } from '../types.ts'

// We ignore BUILDKITE_PIPELINE_DEFAULT_BRANCH, a pipeline setting that may differ from the repository's default branch.
export function readBuildkiteEnvironment(env: Env): CiEnvironment | undefined {
  if (env.BUILDKITE !== 'true') return undefined
  const pullRequest = readPullRequest(env)
  return {
    // In a tag's build, BUILDKITE_BRANCH holds the tag's name, which we must not take for a branch.
    branch: pullRequest || env.BUILDKITE_TAG ? undefined : env.BUILDKITE_BRANCH,
    isBranchAHint: true,
    pullRequest,
    isMergeQueue: Boolean(env.BUILDKITE_MERGE_QUEUE_BASE_BRANCH),
  }
}

function readPullRequest(env: Env): CiPullRequest | undefined {
  const number = parsePullRequestNumber(env.BUILDKITE_PULL_REQUEST)
  if (!number) return undefined
  const isFork = areSetAndDifferent(
    parseOwnerAndName(env.BUILDKITE_PULL_REQUEST_REPO),
    parseOwnerAndName(env.BUILDKITE_REPO),
  )
  return {
    number,
    // Buildkite may check out a merge with the base branch, so we note the sha of the pull request's own commit.
    headHint: parseShaPrefixHint(env.BUILDKITE_PULL_REQUEST_HEAD_COMMIT) ?? parseShaPrefixHint(env.BUILDKITE_COMMIT),
    headRef: toBranchRefUnlessFork(env.BUILDKITE_BRANCH, isFork),
    base: env.BUILDKITE_PULL_REQUEST_BASE_BRANCH,
    isOutside: isFork,
  }
}

/** Two URLs of one repository often differ in their protocol, so we compare only `owner/name`. */
function parseOwnerAndName(url: string | undefined): string | undefined {
  return url
    ?.toLowerCase()
    .replace(/(\.git)?\/?$/, '')
    .split(/[/:]/)
    .slice(-2)
    .join('/')
}
