import type { Env } from '../../public/library-option-types.ts'
import { parseFullSha, parsePullRequestNumber, toBranchRefUnlessFork } from '../parse-variable-values.ts'
import type { CiEnvironment, CiPullRequest } from '../types.ts'

/** Jenkins merges a pull request with its base under this committer email, by which we recognise that merge. */
const JENKINS_MERGE_COMMITTER_EMAIL = 'nobody@nowhere'

export function readJenkinsEnvironment(env: Env): CiEnvironment | undefined {
  // JENKINS_URL alone cannot detect Jenkins: people set it in their own shells, and some servers omit it.
  if (!(env.JENKINS_URL && env.BUILD_NUMBER) && !env.BUILD_TAG?.startsWith('jenkins-')) return undefined
  // We ignore BRANCH_NAME when it holds a tag's name or `PR-45`. GIT_BRANCH is no help, since it can be any revision.
  const branch = env.CHANGE_ID || env.TAG_NAME ? undefined : env.BRANCH_NAME
  return {
    branch,
    isBranchAHint: true,
    defaultBranch: env.BRANCH_IS_PRIMARY === 'true' ? branch : undefined,
    pullRequest: readMultibranchPullRequest(env) ?? readBuilderPluginPullRequest(env),
  }
}

function readMultibranchPullRequest(env: Env): CiPullRequest | undefined {
  const number = parsePullRequestNumber(env.CHANGE_ID)
  if (!number) return undefined
  const isFork = Boolean(env.CHANGE_FORK)
  return {
    number,
    // GIT_COMMIT may be Jenkins's merge with the base branch, so we find the PR's own commit among its parents.
    headHint: { mergerEmail: JENKINS_MERGE_COMMITTER_EMAIL },
    headRef: toBranchRefUnlessFork(env.CHANGE_BRANCH, isFork),
    title: env.CHANGE_TITLE,
    base: env.CHANGE_TARGET,
    isOutside: isFork,
  }
}

/** Reads the variables of the GitHub Pull Request Builder plugin. */
function readBuilderPluginPullRequest(env: Env): CiPullRequest | undefined {
  const number = parsePullRequestNumber(env.ghprbPullId)
  if (!number) return undefined
  return { number, head: parseFullSha(env.ghprbActualCommit), title: env.ghprbPullTitle, base: env.ghprbTargetBranch }
}
