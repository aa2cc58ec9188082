import {
  type Checkout,
  findTrunkLocally,
  getBranchSettings,
  getTrunkFromSettingsOrCi,
  openCheckout,
} from '../connect/open-checkout.ts'
import type { Context } from '../context/context.ts'
import { listBranchesContainingCommit } from '../git/query-checkout.ts'
import { checkChangelogsWellFormed } from '../plan/checks/hand-written-changelog-mistakes.ts'
import { type PlanningFacts, UNKNOWN_POSITION_ON_REMOTE_BRANCH } from '../plan/facts.ts'
import {
  type BranchRole,
  COMMON_TRUNK_NAMES,
  getBranchRole,
  rankReleaseBranchesForDetachedHead,
} from '../plan/history/branch-roles-and-preview-channels.ts'
import type { PackageHistory } from '../plan/history/package-history.ts'
import { EMPTY_GIT_AND_REGISTRY_VERSION_DATA } from '../plan/state/version-state.ts'
import { failIfAny } from '../problems/problem.ts'
import type { Options } from '../public/library-option-types.ts'
import { readHistory } from './assemble-project-history.ts'

/** What `status`, `log`, `check` and `get-next-version` know from local git. */
export interface LocalFacts {
  checkout: Checkout
  branch: string | undefined
  /** What `dripip preview` would plan its versions from, but without asking the registry and the remote. */
  facts: PlanningFacts
  /** The history of the chosen package, or of every package if none is chosen. */
  pkgHistories: PackageHistory[]
}

/** Opens the local repository. Only a shallow clone causes a network call, which fetches the rest of its history. */
export async function openCheckoutWithFullHistory(context: Context, options: Options): Promise<Checkout> {
  const checkout = await openCheckout(context, options.package, 'read')
  if (!checkout.repository.isShallow) return checkout
  const { connectServices, unshallowClone } = await import('../connect/services.ts')
  return unshallowClone(await connectServices(checkout))
}

export async function readLocalFacts(context: Context, options: Options): Promise<LocalFacts> {
  const checkout = await openCheckoutWithFullHistory(context, options)
  const { ci, repository, project, localTags } = checkout
  const branch = ci.pullRequest?.base ?? repository.branch ?? ci.branch ?? (await guessDetachedHeadBranch(checkout))
  const [history, role] = await Promise.all([
    readHistory(checkout, localTags, 'last-stable'),
    findLocalBranchRole(checkout, branch),
  ])
  const { chosen } = project
  const target = { ...role, kind: 'preview' } as const
  const facts: PlanningFacts = {
    ...EMPTY_GIT_AND_REGISTRY_VERSION_DATA,
    history,
    target,
    flags: {},
    chosen,
    position: UNKNOWN_POSITION_ON_REMOTE_BRANCH,
  }
  const pkgHistories = history.pkgHistories.filter(({ pkg }) => !chosen || pkg === chosen)
  failIfAny(checkChangelogsWellFormed(pkgHistories))
  return { checkout, branch, facts, pkgHistories }
}

/** Guesses from local refs which branch a release command would take a detached HEAD to be on. */
async function guessDetachedHeadBranch(checkout: Checkout): Promise<string | undefined> {
  const { head } = checkout.repository
  const branches = (await listBranchesContainingCommit(checkout.git, head)).map(({ name, tip }) => ({
    name,
    endsAtHead: tip === head,
  }))
  const trunk =
    (await findTrunkLocally(checkout)) ?? branches.find(({ name }) => COMMON_TRUNK_NAMES.includes(name))?.name
  return rankReleaseBranchesForDetachedHead(branches, trunk, getBranchSettings(checkout))[0]?.name
}

/** A branch named `v2` may be the main branch and not a version branch, so only for such a name do we ask git. */
async function findLocalBranchRole(checkout: Checkout, branch: string | undefined): Promise<BranchRole> {
  const settings = getBranchSettings(checkout)
  const role = getBranchRole(branch, getTrunkFromSettingsOrCi(checkout), settings)
  return role.line ? getBranchRole(branch, await findTrunkLocally(checkout), settings) : role
}
