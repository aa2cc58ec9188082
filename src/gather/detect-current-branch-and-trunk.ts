import { getBranchSettings, getTrunkFromSettingsOrCi } from '../connect/open-checkout.ts'
import type { Services } from '../connect/services.ts'
import { runWithRetries } from '../context/timeouts-and-retries.ts'
import type { RemoteRefs } from '../git/fetch-and-push.ts'
import { readDescendantShas } from '../git/read-commits-and-blobs.ts'
import { parseBranchName, toBranchRef } from '../git/run-git.ts'
import type { CurrentBranch } from '../plan/checks/release-branch-and-remote-sync.ts'
import {
  type BranchRole,
  COMMON_TRUNK_NAMES,
  filterPreviewsByChannel,
  getBranchRole,
  rankReleaseBranchesForDetachedHead,
} from '../plan/history/branch-roles-and-preview-channels.ts'
import { groupTagsByPackage } from '../plan/history/parse-version-tags.ts'
import { fetchRefTip } from './fetch-tags-and-track-branch-tip.ts'

export function findTrunk(services: Services, refs: RemoteRefs): string | undefined {
  const { repository, remote } = services
  const usual = COMMON_TRUNK_NAMES.find((name) =>
    remote ? refs.tips.has(toBranchRef(name)) : name === repository.branch,
  )
  return getTrunkFromSettingsOrCi(services) ?? refs.defaultBranch ?? usual
}

interface CurrentBranchOptions {
  isForStable: boolean
  isForPullRequest?: boolean
  trunk: string | undefined
}

export async function findCurrentBranch(
  services: Services,
  refs: RemoteRefs,
  { isForStable, isForPullRequest, trunk = findTrunk(services, refs) }: CurrentBranchOptions,
): Promise<CurrentBranch> {
  const { ci, repository, remote } = services
  const guess = (): Promise<string | undefined> =>
    guessReleaseBranchOfCommit(services, refs, repository.head, trunk, isForStable)
  const whenDetached = async (): Promise<string | undefined> => {
    // A CI job for a pull request is on no branch. But while a pull request from the main branch is open, some CI
    // services report the main branch's own builds as that pull request's, so there we guess the branch.
    if (ci.pullRequest) return ci.isBranchAHint && !isForPullRequest ? guess() : undefined
    if (ci.branch === undefined) return guess()
    if (!ci.isBranchAHint) return ci.branch
    // The branch that CI names may only have triggered the job, so we prefer it for a stable only if it releases them.
    const fits =
      !isForStable || ci.branch === trunk || getBranchRole(ci.branch, trunk, getBranchSettings(services)).line
    return fits && (await isCommitOnRemoteBranch(services, refs, ci.branch, repository.head))
      ? ci.branch
      : ((await guess()) ?? ci.branch)
  }
  const branch = repository.branch ?? (await whenDetached())
  const tip = branch && refs.tips.get(toBranchRef(branch))
  return { remote: remote?.name, trunk, branch, tip, isCommitChosen: !!ci.isCi || !repository.branch }
}

/** Tests if the commit has a preview on a branch's channel (such as `next`), where a retry must then finish it. */
function createHasPreviewOnChannelPredicate(
  { project }: Services,
  { tags }: RemoteRefs,
  head: string,
): (role: BranchRole) => boolean {
  const tagsOf = groupTagsByPackage(new Map([...tags].filter(([, { commit }]) => commit === head)), project.packages)
  return (role) =>
    project.packages.some((pkg) => filterPreviewsByChannel(tagsOf(pkg).previews, role, pkg.settings).length > 0)
}

/** Returns the remote's release branch that the commit was most likely released from. */
export async function guessReleaseBranchOfCommit(
  services: Services,
  refs: RemoteRefs,
  head: string,
  trunk: string | undefined,
  isForStable: boolean,
): Promise<string | undefined> {
  const fits = isForStable
    ? ({ channel }: BranchRole): boolean => !channel
    : createHasPreviewOnChannelPredicate(services, refs, head)
  const branches = [...refs.tips].flatMap(([ref, tip]) => {
    const name = parseBranchName(ref)
    return name ? [{ name, endsAtHead: tip === head }] : []
  })
  for (const { name } of rankReleaseBranchesForDetachedHead(branches, trunk, getBranchSettings(services), fits)) {
    if (await isCommitOnRemoteBranch(services, refs, name, head)) return name
  }
  return undefined
}

async function isCommitOnRemoteBranch(
  services: Services,
  { tips }: RemoteRefs,
  branch: string,
  head: string,
): Promise<boolean> {
  const tip = tips.get(toBranchRef(branch))
  if (tip === undefined || tip === head) return tip === head
  await runWithRetries(services.context, () => fetchRefTip(services, toBranchRef(branch)))
  return (await readDescendantShas(services.git, head, tip)).length > 0
}
