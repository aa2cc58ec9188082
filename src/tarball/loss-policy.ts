// A loss is something that the last stable's tarball had, and the new one lacks. This file decides whether a loss is
// listed, warned of or refused, and in which words.

import { type Context, warn } from '../context/context.ts'
import { formatShortList } from '../primitives/text.ts'
import { type MergeableText, mergeableText } from '../problems/mergeable-text.ts'
import { createProblem } from '../problems/problem.ts'
import type { Package } from '../project/project.ts'
import type { Problem } from '../public/problem.ts'
import { findMissingPromisedFiles, listEntryPoints } from './entry-points.ts'
import { type LossKind, listTarballLosses, type TarballLoss } from './losses.ts'
import type { Tarball } from './read.ts'

/** These facts about a release decide how serious a loss is. */
export interface LossCircumstances {
  occasion: 'stable' | 'preview' | 'pr' | 'check'
  /** A breaking change has been declared since the last stable on the registry. */
  mayBreak: boolean
  /** Another tool made the last stable, so the switch to dripip is the likely cause of a loss. */
  isFromOtherTool: boolean
  /** A person chose the version, or the version has its tag already. */
  isSettled: boolean
}

export interface LastStableToCompare extends LossCircumstances {
  version: string
  pkg: Pick<Package, 'settings'>
  /** dripip raises the peer range on these workspace dependencies with each of their releases. */
  following: readonly string[]
  /** The result is undefined if the tarball cannot be downloaded or opened. */
  read: () => Promise<Tarball | undefined>
}

/** After one of these losses, the package no longer works for some of its users. */
const SEVERE_LOSS_KINDS: readonly LossKind[] = ['entryPoint', 'bin', 'binary']

/** Without a full comparison, the last stable is read only if the new tarball has no entry point. */
export function needsFullComparison({ occasion, isFromOtherTool }: LossCircumstances): boolean {
  return occasion === 'stable' || occasion === 'check' || (occasion === 'preview' && isFromOtherTool)
}

export function decideLossVerdict(
  kind: LossKind,
  circumstances: LossCircumstances,
): 'ignore' | 'list' | 'warn' | 'refuse' {
  const { occasion, mayBreak, isFromOtherTool, isSettled } = circumstances
  if (kind === 'everyEntryPoint' && !mayBreak) return 'refuse'
  if (!needsFullComparison(circumstances)) return 'ignore'
  if (mayBreak) return 'list'
  return occasion === 'stable' && isFromOtherTool && !isSettled && SEVERE_LOSS_KINDS.includes(kind) ? 'refuse' : 'warn'
}

const CHECK_BUILD_ADVICE = 'Check that the "build" setting makes it, and that "files" in package.json includes it.'

/** Each text completes the sentence "The tarball of widget …". */
const LOSS_MESSAGES: Record<LossKind, [says: (found: string) => MergeableText, fix: string]> = {
  everyEntryPoint: [
    (files) => mergeableText`has no entry point, and the last stable had ${files}`,
    'Set "main" or "exports", or publishConfig.directory if the build writes the package there.',
  ],
  entryPoint: [
    (files) => mergeableText`has lost the entry point ${files}`,
    `Name it in package.json. ${CHECK_BUILD_ADVICE}`,
  ],
  bin: [(names) => mergeableText`has lost the bin ${names}`, 'Put it back under "bin" in package.json.'],
  binary: [
    (files) => mergeableText`has lost the native binary ${files}`,
    'Collect the builds of all platforms before packing, and check "files" in package.json.',
  ],
  export: [(paths) => mergeableText`no longer exports ${paths}`, `Name it in package.json. ${CHECK_BUILD_ADVICE}`],
  executable: [
    (files) => mergeableText`has lost the executable bit of ${files}`,
    'Set it with chmod +x, in git or in the build.',
  ],
  licence: [
    (files) => mergeableText`has lost the licence file ${files}`,
    "Commit a copy in the package's own folder, or let the build copy it there.",
  ],
  platformPackage: [
    (names) => mergeableText`has lost the optional dependency ${names}`,
    'List it in "optionalDependencies", or run the script that did so before packing.',
  ],
  peer: [(ranges) => mergeableText`has narrowed the peer range of ${ranges}`, 'Widen it in "peerDependencies".'],
  files: [
    (totals) => mergeableText`has lost more than half of its files, ${totals}`,
    'Check the "build" setting, and "files" in package.json.',
  ],
}

async function findLosses(tarball: Tarball, last: LastStableToCompare): Promise<TarballLoss[]> {
  // If a file that package.json promises is missing, rules.ts already refuses the tarball for that.
  if (findMissingPromisedFiles(tarball).some(({ isOptional }) => !isOptional)) return []
  const isNeeded = needsFullComparison(last) || (!last.mayBreak && listEntryPoints(tarball).code.length === 0)
  const old = isNeeded ? await last.read() : undefined
  return old ? listTarballLosses(old, tarball, last.following) : []
}

/** Refusals are returned, and warnings are added to the context. */
export async function checkTarballLosses(
  context: Context,
  name: string,
  tarball: Tarball,
  last: LastStableToCompare,
): Promise<Problem[]> {
  const refusals: Problem[] = []
  const declaration =
    last.pkg.settings.preset === 'changelog' ? 'a line under "### Breaking" in the changelog' : '"feat!: …"'
  for (const { kind, found } of await findLosses(tarball, last)) {
    const [says, advice] = LOSS_MESSAGES[kind]
    const since = kind === 'everyEntryPoint' ? mergeableText`` : mergeableText`, compared with ${last.version}`
    const summary = mergeableText`The tarball of ${name} ${says(formatShortList(found))}${since}.`
    const verdict = decideLossVerdict(kind, last)
    const mayChoose = verdict === 'refuse' && SEVERE_LOSS_KINDS.includes(kind)
    const fix = `${advice} If this is meant, declare it: ${declaration}${mayChoose ? ', or choose the version with the footer "Release-As: X.Y.Z"' : ''}.`
    const details = { name, found }
    if (verdict === 'refuse') refusals.push(createProblem('invalid_tarball', summary, fix, details))
    if (verdict === 'warn') warn(context, createProblem('suspect_tarball', summary, fix, details))
    if (verdict === 'list') context.report({ type: 'note', text: `${summary.text} A break is declared.` })
  }
  return refusals
}
