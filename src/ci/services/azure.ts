import type { Env } from '../../public/library-option-types.ts'
import {
  parseBranchNameFromRef,
  parseFullSha,
  parsePullRequestNumber,
  toBranchRefUnlessFork,
} from '../parse-variable-values.ts'
import type { CiEnvironment, CiPullRequest } from '../types.ts'

export function readAzureEnvironment(env: Env): CiEnvironment | undefined {
  if (!isTrueInAnyCase(env.TF_BUILD)) return undefined
  // We avoid BUILD_SOURCEBRANCHNAME, which has only the last part of a branch name with slashes.
  return {
    branch: parseBranchNameFromRef(env.BUILD_SOURCEBRANCH),
    isBranchAHint: true,
    pullRequest: readPullRequest(env),
  }
}

function readPullRequest(env: Env): CiPullRequest | undefined {
  // We prefer PULLREQUESTNUMBER, since on GitHub PULLREQUESTID is an internal id. Azure Repos sets only the id.
  const number =
    parsePullRequestNumber(env.SYSTEM_PULLREQUEST_PULLREQUESTNUMBER) ??
    parsePullRequestNumber(env.SYSTEM_PULLREQUEST_PULLREQUESTID)
  if (!number) return undefined
  const isFork = isTrueInAnyCase(env.SYSTEM_PULLREQUEST_ISFORK)
  return {
    number,
    // We avoid BUILD_SOURCEVERSION, which names CI's merge of the pull request into its base.
    head: parseFullSha(env.SYSTEM_PULLREQUEST_SOURCECOMMITID),
    headRef: toBranchRefUnlessFork(toBranchName(env.SYSTEM_PULLREQUEST_SOURCEBRANCH), isFork),
    base: toBranchName(env.SYSTEM_PULLREQUEST_TARGETBRANCH),
    isOutside: isFork,
  }
}

/** Azure gives a branch as `refs/heads/main` for a repository on Azure Repos, and as `main` for one on GitHub. */
function toBranchName(branch: string | undefined): string | undefined {
  return parseBranchNameFromRef(branch) ?? branch
}

function isTrueInAnyCase(value: string | undefined): boolean {
  return value?.toLowerCase() === 'true'
}
