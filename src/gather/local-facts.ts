import { branchSettings, type Checkout, declaredTrunk, localTrunk, openCheckout } from '../connect/checkout.ts'
import type { Context } from '../context/context.ts'
import { branchesWith } from '../git/repository.ts'
import { checkChangelogsReadable } from '../plan/checks/changelog.ts'
import { type Facts, UNKNOWN_POSITION } from '../plan/facts.ts'
import { likeliestFirst, type Role, roleOf, USUAL_TRUNKS } from '../plan/history/branch-roles.ts'
import type { PackageHistory } from '../plan/history/package-history.ts'
import { NO_EVIDENCE } from '../plan/state/state.ts'
import { failOn } from '../problems/problem.ts'
import type { Options } from '../public/options.ts'
import { readHistory } from './history.ts'

/** What `status`, `log`, `check` and `get-next-version` know from local git. */
export interface Local {
  checkout: Checkout
  branch: string | undefined
  /** The facts as `dripip preview` would see them, but without the registry and the remote. */
  facts: Facts
  /** The history of the chosen package, or of every package if none is chosen. */
  pkgHistories: PackageHistory[]
}

/** Only a shallow clone causes a network call, which fetches the rest of its history. */
export async function openWholeCheckout(context: Context, options: Options): Promise<Checkout> {
  const checkout = await openCheckout(context, options.package, 'read')
  if (!checkout.repository.isShallow) return checkout
  const { connect, deepen } = await import('../connect/services.ts')
  return deepen(await connect(checkout))
}

export async function readLocal(context: Context, options: Options): Promise<Local> {
  const checkout = await openWholeCheckout(context, options)
  const { ci, repository, project, localTags } = checkout
  const branch = ci.pullRequest?.base ?? repository.branch ?? ci.branch ?? (await guessDetachedHeadBranch(checkout))
  const [history, role] = await Promise.all([
    readHistory(checkout, localTags, 'last-stable'),
    findLocalBranchRole(checkout, branch),
  ])
  const { chosen } = project
  const target = { ...role, kind: 'preview' } as const
  const facts: Facts = { ...NO_EVIDENCE, history, target, flags: {}, chosen, position: UNKNOWN_POSITION }
  const pkgHistories = history.pkgHistories.filter(({ pkg }) => !chosen || pkg === chosen)
  failOn(checkChangelogsReadable(pkgHistories))
  return { checkout, branch, facts, pkgHistories }
}

/** Guesses from local refs which branch a release command would take a detached HEAD to be on. */
async function guessDetachedHeadBranch(checkout: Checkout): Promise<string | undefined> {
  const { head } = checkout.repository
  const branches = (await branchesWith(checkout.git, head)).map(({ name, tip }) => ({ name, endsAtHead: tip === head }))
  const trunk = (await localTrunk(checkout)) ?? branches.find(({ name }) => USUAL_TRUNKS.includes(name))?.name
  return likeliestFirst(branches, trunk, branchSettings(checkout))[0]?.name
}

/**
 * Git is asked for the trunk only if the branch is named like a version branch, since a trunk named `v2` is still the
 * trunk.
 */
async function findLocalBranchRole(checkout: Checkout, branch: string | undefined): Promise<Role> {
  const settings = branchSettings(checkout)
  const role = roleOf(branch, declaredTrunk(checkout), settings)
  return role.line ? roleOf(branch, await localTrunk(checkout), settings) : role
}
