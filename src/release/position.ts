import { retrying } from '../base/network.ts'
import { readDescendants } from '../git/history.ts'
import type { RemoteRefs } from '../git/remote.ts'
import type { Position } from '../plan/branch-checks.ts'
import { isReleaseBranch } from '../plan/channel.ts'
import { branchSettings } from './checkout.ts'
import { branchRef, fetchTip } from './lookout.ts'
import type { Site } from './site.ts'

export async function findPosition(site: Site, refs: RemoteRefs, trunkFlag: string | undefined): Promise<Position> {
  const { ci, repository, remote } = site
  const usual = ['main', 'master'].find((name) =>
    remote ? refs.tips.has(branchRef(name)) : name === repository.branch,
  )
  const trunk = trunkFlag ?? branchSettings(site).trunk ?? ci.defaultBranch ?? refs.defaultBranch ?? usual
  // A pull request's run is on no branch unless the job checked one out, whatever ref the event carries.
  const branch =
    repository.branch ?? (ci.pullRequest ? undefined : (ci.branch ?? (await branchAround(site, refs, trunk))))
  return { remote: remote?.name, trunk, branch, tip: branch && refs.tips.get(branchRef(branch)) }
}

/** For a detached HEAD: the release branch that ends at it, else one that has it. Trunk comes first. */
async function branchAround(site: Site, { tips }: RemoteRefs, trunk: string | undefined): Promise<string | undefined> {
  const { head } = site.repository
  const branches = [...tips].flatMap(([ref, tip]) => {
    const name = ref.match(/^refs\/heads\/(.+)/)?.[1]
    return name && isReleaseBranch(name, trunk, branchSettings(site)) ? [{ name, ref, tip }] : []
  })
  branches.sort((a, b) => Number(b.name === trunk) - Number(a.name === trunk))
  const exact = branches.find(({ tip }) => tip === head)
  if (exact) return exact.name
  for (const { name, ref, tip } of branches) {
    await retrying(site.context, () => fetchTip(site, ref))
    if ((await readDescendants(site.git, head, tip)).length > 0) return name
  }
  return undefined
}
