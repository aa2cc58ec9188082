import type { Env } from '../../public/options.ts'
import type { CiEnvironment, PullRequest } from '../run.ts'
import { branchIn, numberIn, shaIn, sourceRef } from '../variables.ts'

export function fromAzure(env: Env): CiEnvironment | undefined {
  if (!isTrue(env.TF_BUILD)) return undefined
  // We avoid BUILD_SOURCEBRANCHNAME, which has only the last part of a branch name with slashes.
  return { branch: branchIn(env.BUILD_SOURCEBRANCH), isBranchAHint: true, pullRequest: readPullRequest(env) }
}

function readPullRequest(env: Env): PullRequest | undefined {
  // For a repository on GitHub, PULLREQUESTID is an internal id and not the number. Azure Repos sets only that id.
  const number = numberIn(env.SYSTEM_PULLREQUEST_PULLREQUESTNUMBER) ?? numberIn(env.SYSTEM_PULLREQUEST_PULLREQUESTID)
  if (!number) return undefined
  const isFork = isTrue(env.SYSTEM_PULLREQUEST_ISFORK)
  return {
    number,
    // We avoid BUILD_SOURCEVERSION, which is the test merge.
    head: shaIn(env.SYSTEM_PULLREQUEST_SOURCECOMMITID),
    headRef: sourceRef(toBranchName(env.SYSTEM_PULLREQUEST_SOURCEBRANCH), isFork),
    base: toBranchName(env.SYSTEM_PULLREQUEST_TARGETBRANCH),
    isOutside: isFork,
  }
}

/** The variable holds `refs/heads/main` for a repository on Azure Repos, and `main` for one on GitHub. */
function toBranchName(branch: string | undefined): string | undefined {
  return branchIn(branch) ?? branch
}

/** Azure writes "True". */
function isTrue(value: string | undefined): boolean {
  return value?.toLowerCase() === 'true'
}
