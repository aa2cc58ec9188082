import type { CiPullRequest } from '../ci/detect-ci-service.ts'
import { findTrunkLocally, getBranchSettings } from '../connect/open-checkout.ts'
import type { Services } from '../connect/services.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import { UNKNOWN_FORGE_MESSAGE } from '../forge/detect-forge-from-remote.ts'
import type { Forge, OpenPullRequest } from '../forge/forge-interface.ts'
import type { RemoteRefs } from '../git/fetch-and-push.ts'
import { resolveCommit } from '../git/query-checkout.ts'
import { readDescendantShas } from '../git/read-commits-and-blobs.ts'
import type { CurrentBranch } from '../plan/checks/release-branch-and-remote-sync.ts'
import { isReleaseBranch } from '../plan/history/branch-roles-and-preview-channels.ts'
import { createProblem } from '../problems/problem.ts'
import type { AnyReleaseOptions } from '../public/flag-and-option-definitions.ts'
import type { Problem } from '../public/problem.ts'

export interface FoundPullRequest extends CiPullRequest {
  /** The upstream repository that has the pull request. It is set only if the remote is a fork. */
  forge?: Forge
}

/** Returns a pull request's git ref. On an unknown git host we use the one that CI names, or else GitHub's form. */
export function getPullRequestRef({ forge, ci }: Services, number: number): string {
  const named = ci.pullRequest?.number === number ? ci.pullRequest.headRef : undefined
  return forge?.pullRequests.headRef(number) ?? named ?? `refs/pull/${number}/head`
}

/** Returns the pull request that `--number` or CI names, without a network call. */
export function getPullRequestFromFlagOrCi({ ci }: Services, number: number | undefined): CiPullRequest | undefined {
  return number === undefined || number === ci.pullRequest?.number ? ci.pullRequest : { number }
}

/** Finds a branch's open pull request. `ownOnly` skips forks, whose `main` says nothing about our `main`. */
export async function fetchOpenPullRequest(
  services: Services,
  branch: string | undefined,
  ownOnly = false,
): Promise<FoundPullRequest | undefined> {
  const { context, forge } = services
  if (!forge) return undefined
  const { pullRequests } = forge
  const found = ({ number, base, title }: OpenPullRequest): FoundPullRequest => ({ number, base, title })
  return runWithRetries(context, async () => {
    await forge.identify()
    const own = branch === undefined ? undefined : await pullRequests.findOpenByBranch(branch)
    if (own || ownOnly) return own && found(own)

    const sent = branch === undefined ? undefined : await pullRequests.findOpenInParent(branch)
    if (sent) return { ...found(sent), forge: sent.forge }
    // Branch names such as patch-1 repeat across forks, so the pull request's commits must match too.
    const { head } = services.repository
    for (const pull of await pullRequests.listOpen()) {
      const isFromBranch = pull.branch === branch
      if (pull.head === head && (branch === undefined || isFromBranch)) return found(pull)
      if (isFromBranch && (await readDescendantShas(services.git, pull.head, head)).length > 0) return found(pull)
    }
    return undefined
  })
}

/** Returns the pull request that `--number` or CI names, or else this branch's, without listing the remote's refs. */
export async function findCurrentPullRequest(
  services: Services,
  number?: number,
): Promise<FoundPullRequest | undefined> {
  const branch = services.repository.branch ?? services.ci.branch
  const named = getPullRequestFromFlagOrCi(services, number)
  if (named) return named
  const trunk = await findTrunkLocally(services)
  const isOnReleaseBranch = branch !== undefined && isReleaseBranch(branch, trunk, getBranchSettings(services))
  return fetchOpenPullRequest(services, branch, isOnReleaseBranch)
}

/** Returns HEAD, or its second parent if HEAD is the git host's test merge of the pull request. */
export async function findPullRequestHead(services: Services, { tips }: RemoteRefs, number: number): Promise<string> {
  const { git, repository } = services
  const tip = tips.get(getPullRequestRef(services, number))
  const isTestMerge = tip && !repository.branch && tip === (await resolveCommit(git, `${repository.head}^2`))
  return isTestMerge ? tip : repository.head
}

export async function findPullRequestToRelease(
  services: Services,
  { branch, trunk }: CurrentBranch,
  mustBePr: boolean,
  options: AnyReleaseOptions,
): Promise<FoundPullRequest | undefined> {
  const isOnReleaseBranch = branch !== undefined && isReleaseBranch(branch, trunk, getBranchSettings(services))
  // A release branch seldom has a pull request, so its previews must not fail for lack of access to the git host.
  const isOptional = isOnReleaseBranch && !mustBePr
  if (isOptional && (options.skipGithub || !(await services.forge?.token()))) return undefined
  const asked = fetchOpenPullRequest(services, branch, isOnReleaseBranch)
  return isOptional && !services.forge?.traits.needsToken ? asked.catch(() => undefined) : asked
}

export function createNoOpenPullRequestProblem(
  { forge }: Services,
  { branch }: CurrentBranch,
  closed: FoundPullRequest | undefined,
): Problem {
  if (closed) {
    const fix = 'Use preview-or-pr, which cleans up on this event, or pass --no-pr to preview.'
    const { number } = closed
    return createProblem('pr_release_without_open_pr', `Pull request #${number} is closed.`, fix, { number })
  }
  const summary = forge
    ? `${branch ? `The branch ${branch}` : 'This commit'} has no open pull request.`
    : `CI names no pull request, and ${UNKNOWN_FORGE_MESSAGE.summary} to ask.`
  const fix = 'Open one, or name it:  dripip pr --number <number>'
  return createProblem('pr_release_without_open_pr', summary, fix, { branch })
}
