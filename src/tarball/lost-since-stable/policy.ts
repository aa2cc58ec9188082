// A loss is something that the last stable's tarball had, and the new one lacks. This file decides whether a loss is
// listed, warned of or refused.

import { type Context, warn } from '../../context/context.ts'
import { formatShortList } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Package } from '../../project/read-project.ts'
import type { Problem } from '../../public/problem.ts'
import { findMissingEntryPoints, listPackedEntryPoints } from '../declared-entry-points.ts'
import type { Tarball } from '../read.ts'
import { type LossSinceLastStable, listLossesSinceLastStable, type TarballLossKind } from './find.ts'
import { TARBALL_LOSS_MESSAGES } from './messages.ts'

/** These circumstances decide whether we refuse a tarball that lacks something the last stable had, or only warn. */
export interface TarballLossPolicyInputs {
  occasion: 'stable' | 'preview' | 'pr' | 'check'
  /** A breaking change has been declared since the last stable on the registry. */
  mayBreak: boolean
  /** Another tool published the last stable, so anything now missing is likely due to the switch to dripip. */
  isFromOtherTool: boolean
  /** A person chose the version, or it is tagged already, so we are slower to refuse the tarball. */
  isSettled: boolean
}

export interface LastStableToCompare extends TarballLossPolicyInputs {
  version: string
  pkg: Pick<Package, 'settings'>
  /** dripip itself raises the peer range on these packages of the monorepo, so we do not warn when it narrows. */
  following: readonly string[]
  /** This function reads the last stable's tarball, and gives undefined if it cannot be downloaded or opened. */
  read: () => Promise<Tarball | undefined>
}

/** A package that loses an entry point, a command or a native binary no longer works for some of its users. */
const SEVERE_LOSS_KINDS: readonly TarballLossKind[] = ['entryPoint', 'bin', 'binary']

/** When this is false, we download the last stable only if the new tarball has no entry point at all. */
export function shouldCheckEveryKindOfLoss({ occasion, isFromOtherTool }: TarballLossPolicyInputs): boolean {
  return occasion === 'stable' || occasion === 'check' || (occasion === 'preview' && isFromOtherTool)
}

export function decideTarballLossSeverity(
  kind: TarballLossKind,
  circumstances: TarballLossPolicyInputs,
): 'ignore' | 'list' | 'warn' | 'refuse' {
  const { occasion, mayBreak, isFromOtherTool, isSettled } = circumstances
  if (kind === 'everyEntryPoint' && !mayBreak) return 'refuse'
  if (!shouldCheckEveryKindOfLoss(circumstances)) return 'ignore'
  if (mayBreak) return 'list'
  return occasion === 'stable' && isFromOtherTool && !isSettled && SEVERE_LOSS_KINDS.includes(kind) ? 'refuse' : 'warn'
}

async function findLossesIfComparisonNeeded(
  tarball: Tarball,
  last: LastStableToCompare,
): Promise<LossSinceLastStable[]> {
  // If a file that package.json promises is missing, refuse-or-warn-rules.ts already refuses the tarball for that.
  if (findMissingEntryPoints(tarball).some(({ isOptional }) => !isOptional)) return []
  const isNeeded =
    shouldCheckEveryKindOfLoss(last) || (!last.mayBreak && listPackedEntryPoints(tarball).code.length === 0)
  const old = isNeeded ? await last.read() : undefined
  return old ? listLossesSinceLastStable(old, tarball, last.following) : []
}

/** This function returns the reasons to refuse the tarball, and reports lesser problems as warnings. */
export async function checkLossesSinceLastStable(
  context: Context,
  name: string,
  tarball: Tarball,
  last: LastStableToCompare,
): Promise<Problem[]> {
  const refusals: Problem[] = []
  const declaration =
    last.pkg.settings.preset === 'changelog' ? 'a line under "### Breaking" in the changelog' : '"feat!: …"'
  for (const { kind, found } of await findLossesIfComparisonNeeded(tarball, last)) {
    const [says, advice] = TARBALL_LOSS_MESSAGES[kind]
    const since = kind === 'everyEntryPoint' ? mergeableText`` : mergeableText`, compared with ${last.version}`
    const summary = mergeableText`The tarball of ${name} ${says(formatShortList(found))}${since}.`
    const verdict = decideTarballLossSeverity(kind, last)
    const mayChoose = verdict === 'refuse' && SEVERE_LOSS_KINDS.includes(kind)
    const fix = `${advice} If this is meant, declare it: ${declaration}${mayChoose ? ', or choose the version with the footer "Release-As: X.Y.Z"' : ''}.`
    const details = { name, found }
    if (verdict === 'refuse') refusals.push(createProblem('invalid_tarball', summary, fix, details))
    if (verdict === 'warn') warn(context, createProblem('suspect_tarball', summary, fix, details))
    if (verdict === 'list') context.report({ type: 'note', text: `${summary.text} A break is declared.` })
  }
  return refusals
}
