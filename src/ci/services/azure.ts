import type { Env } from '../../public/options.ts'
import type { CiEnvironment, PullRequest } from '../run.ts'
import { branchIn, numberIn, shaIn, sourceRef } from '../variables.ts'

export function fromAzure(env: Env): CiEnvironment | undefined {
  if (!isTrue(env.TF_BUILD)) return undefined
  // BUILD_SOURCEBRANCHNAME is only the last part of a name with slashes.
  return { branch: branchIn(env.BUILD_SOURCEBRANCH), isBranchAHint: true, pullRequest: pullRequestOf(env) }
}

function pullRequestOf(env: Env): PullRequest | undefined {
  // For a repository on GitHub the id is an internal one. Azure Repos has only the id.
  const number = numberIn(env.SYSTEM_PULLREQUEST_PULLREQUESTNUMBER) ?? numberIn(env.SYSTEM_PULLREQUEST_PULLREQUESTID)
  if (!number) return undefined
  const isFork = isTrue(env.SYSTEM_PULLREQUEST_ISFORK)
  return {
    number,
    // BUILD_SOURCEVERSION is the test merge.
    head: shaIn(env.SYSTEM_PULLREQUEST_SOURCECOMMITID),
    headRef: sourceRef(nameIn(env.SYSTEM_PULLREQUEST_SOURCEBRANCH), isFork),
    base: nameIn(env.SYSTEM_PULLREQUEST_TARGETBRANCH),
    isOutside: isFork,
  }
}

/** Azure Repos gives a whole ref, and GitHub a name. */
function nameIn(branch: string | undefined): string | undefined {
  return branchIn(branch) ?? branch
}

/** Azure writes "True". */
function isTrue(value: string | undefined): boolean {
  return value?.toLowerCase() === 'true'
}
