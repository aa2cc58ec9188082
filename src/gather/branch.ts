import { branchSettings, declaredTrunk } from '../connect/checkout.ts'
import type { Services } from '../connect/services.ts'
import { retrying } from '../context/retry.ts'
import { branchOf, branchRef } from '../git/git.ts'
import { readDescendants } from '../git/history.ts'
import type { RemoteRefs } from '../git/remote.ts'
import type { CurrentBranch } from '../plan/checks/branch.ts'
import { likeliestFirst, onChannel, type Role, roleOf, USUAL_TRUNKS } from '../plan/history/branch-roles.ts'
import { sortTags } from '../plan/history/version-tags.ts'
import { fetchTip } from './remote.ts'

export function findTrunk(services: Services, refs: RemoteRefs): string | undefined {
  const { repository, remote } = services
  const usual = USUAL_TRUNKS.find((name) => (remote ? refs.tips.has(branchRef(name)) : name === repository.branch))
  return declaredTrunk(services) ?? refs.defaultBranch ?? usual
}

interface BranchSearchOptions {
  isForStable: boolean
  isForPullRequest?: boolean
  trunk: string | undefined
}

export async function findCurrentBranch(
  services: Services,
  refs: RemoteRefs,
  { isForStable, isForPullRequest, trunk = findTrunk(services, refs) }: BranchSearchOptions,
): Promise<CurrentBranch> {
  const { ci, repository, remote } = services
  const guess = (): Promise<string | undefined> => findBranchWith(services, refs, repository.head, trunk, isForStable)
  const whenDetached = async (): Promise<string | undefined> => {
    // A pull request's run is on no branch, whatever ref the event carries. But some CI services report every build of
    // the trunk as a pull request's while a pull request from the trunk is open.
    if (ci.pullRequest) return ci.isBranchAHint && !isForPullRequest ? guess() : undefined
    if (ci.branch === undefined) return guess()
    if (!ci.isBranchAHint) return ci.branch
    // CI may name a branch that releases no stables, but was pushed only to start the stable of another branch.
    const fits = !isForStable || ci.branch === trunk || roleOf(ci.branch, trunk, branchSettings(services)).line
    return fits && (await hasCommitOnBranch(services, refs, ci.branch, repository.head))
      ? ci.branch
      : ((await guess()) ?? ci.branch)
  }
  const branch = repository.branch ?? (await whenDetached())
  const tip = branch && refs.tips.get(branchRef(branch))
  return { remote: remote?.name, trunk, branch, tip, isCommitChosen: !!ci.isCi || !repository.branch }
}

/** A preview is finished on its own channel, whichever other branches have come to hold its commit. */
function createPreviewChannelTest({ project }: Services, { tags }: RemoteRefs, head: string): (role: Role) => boolean {
  const tagsOf = sortTags(new Map([...tags].filter(([, { commit }]) => commit === head)), project.packages)
  return (role) => project.packages.some((pkg) => onChannel(tagsOf(pkg).previews, role, pkg.settings).length > 0)
}

/**
 * Of the release branches on the remote that contain the commit, returns the one that it was most likely released from.
 */
export async function findBranchWith(
  services: Services,
  refs: RemoteRefs,
  head: string,
  trunk: string | undefined,
  isForStable: boolean,
): Promise<string | undefined> {
  const fits = isForStable ? ({ channel }: Role): boolean => !channel : createPreviewChannelTest(services, refs, head)
  const branches = [...refs.tips].flatMap(([ref, tip]) => {
    const name = branchOf(ref)
    return name ? [{ name, endsAtHead: tip === head }] : []
  })
  for (const { name } of likeliestFirst(branches, trunk, branchSettings(services), fits)) {
    if (await hasCommitOnBranch(services, refs, name, head)) return name
  }
  return undefined
}

async function hasCommitOnBranch(
  services: Services,
  { tips }: RemoteRefs,
  branch: string,
  head: string,
): Promise<boolean> {
  const tip = tips.get(branchRef(branch))
  if (tip === undefined || tip === head) return tip === head
  await retrying(services.context, () => fetchTip(services, branchRef(branch)))
  return (await readDescendants(services.git, head, tip)).length > 0
}
