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

/** What the commands that read local git alone work from. */
export interface Local {
  checkout: Checkout
  branch: string | undefined
  /** The facts as a `preview` would see them, less the registry and the remote. */
  facts: Facts
  /** The chosen package's, or else all. */
  pkgHistories: PackageHistory[]
}

/** A checkout with all of its history. Only a shallow clone makes a network call. */
export async function openWholeCheckout(context: Context, options: Options): Promise<Checkout> {
  const checkout = await openCheckout(context, options.package, 'read')
  if (!checkout.repository.isShallow) return checkout
  const { connect, deepen } = await import('../connect/services.ts')
  return deepen(await connect(checkout))
}

export async function readLocal(context: Context, options: Options): Promise<Local> {
  const checkout = await openWholeCheckout(context, options)
  const { ci, repository, project, localTags } = checkout
  const branch = ci.pullRequest?.base ?? repository.branch ?? ci.branch ?? (await branchAround(checkout))
  const [history, role] = await Promise.all([
    readHistory(checkout, localTags, 'last-stable'),
    localRole(checkout, branch),
  ])
  const { chosen } = project
  const target = { ...role, kind: 'preview' } as const
  const facts: Facts = { ...NO_EVIDENCE, history, target, flags: {}, chosen, position: UNKNOWN_POSITION }
  const pkgHistories = history.pkgHistories.filter(({ pkg }) => !chosen || pkg === chosen)
  failOn(checkChangelogsReadable(pkgHistories))
  return { checkout, branch, facts, pkgHistories }
}

/** For a detached HEAD: the branch that a release command would take it to be on, as far as the checkout knows. */
async function branchAround(checkout: Checkout): Promise<string | undefined> {
  const { head } = checkout.repository
  const branches = (await branchesWith(checkout.git, head)).map(({ name, tip }) => ({ name, endsAtHead: tip === head }))
  const trunk = (await localTrunk(checkout)) ?? branches.find(({ name }) => USUAL_TRUNKS.includes(name))?.name
  return likeliestFirst(branches, trunk, branchSettings(checkout))[0]?.name
}

/** Trunk is only looked up when it matters: a trunk that is named like a line is still trunk. */
async function localRole(checkout: Checkout, branch: string | undefined): Promise<Role> {
  const settings = branchSettings(checkout)
  const role = roleOf(branch, declaredTrunk(checkout), settings)
  return role.line ? roleOf(branch, await localTrunk(checkout), settings) : role
}
