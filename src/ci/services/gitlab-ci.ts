import type { Env } from '../../public/library-option-types.ts'
import { areSetAndDifferent, parseFullSha, parsePullRequestNumber } from '../parse-variable-values.ts'
import type { CiEnvironment, CiPullRequest } from '../types.ts'

export function readGitLabCiEnvironment(env: Env): CiEnvironment | undefined {
  if (env.GITLAB_CI !== 'true') return undefined
  const { CI_PROJECT_URL: url, CI_PROJECT_PATH: path, CI_PROJECT_VISIBILITY: visibility } = env
  const isPublic = visibility ? visibility === 'public' : undefined
  return {
    // We use CI_COMMIT_BRANCH since, unlike CI_COMMIT_REF_NAME, it is unset for a tag and for a merge request.
    branch: env.CI_COMMIT_BRANCH,
    isBranchAHint: true,
    defaultBranch: env.CI_DEFAULT_BRANCH,
    pullRequest: readMergeRequest(env) ?? readMirroredGitHubPullRequest(env),
    isMergeQueue: env.CI_MERGE_REQUEST_EVENT_TYPE === 'merge_train',
    repository: url && path && URL.canParse(url) ? { url, path, isPublic } : undefined,
    workflowFile: env.CI_CONFIG_PATH,
    publisher: 'gitlab',
  }
}

function readMergeRequest(env: Env): CiPullRequest | undefined {
  // CI_MERGE_REQUEST_IID is the number that people see. CI_MERGE_REQUEST_ID counts across the whole server.
  const number = parsePullRequestNumber(env.CI_MERGE_REQUEST_IID)
  if (!number) return undefined
  return {
    number,
    // GitLab gives the source branch's sha only if it checked out a merge with the target branch.
    head: parseFullSha(env.CI_MERGE_REQUEST_SOURCE_BRANCH_SHA),
    headRef: `refs/merge-requests/${number}/head`,
    title: env.CI_MERGE_REQUEST_TITLE,
    base: env.CI_MERGE_REQUEST_TARGET_BRANCH_NAME,
    isOutside: areSetAndDifferent(env.CI_MERGE_REQUEST_SOURCE_PROJECT_ID, env.CI_MERGE_REQUEST_PROJECT_ID),
  }
}

/** Reads a GitHub pull request that runs in a GitLab mirror of the repository. */
function readMirroredGitHubPullRequest(env: Env): CiPullRequest | undefined {
  const number = parsePullRequestNumber(env.CI_EXTERNAL_PULL_REQUEST_IID)
  if (!number) return undefined
  return {
    number,
    head: parseFullSha(env.CI_EXTERNAL_PULL_REQUEST_SOURCE_BRANCH_SHA),
    base: env.CI_EXTERNAL_PULL_REQUEST_TARGET_BRANCH_NAME,
    isOutside: areSetAndDifferent(
      env.CI_EXTERNAL_PULL_REQUEST_SOURCE_REPOSITORY,
      env.CI_EXTERNAL_PULL_REQUEST_TARGET_REPOSITORY,
    ),
  }
}
