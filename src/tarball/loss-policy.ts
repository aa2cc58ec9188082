// A loss is something that the last stable's tarball had, and the new one lacks. This file decides whether a loss is
// listed, warned of or refused, and in which words.

import { type Context, warn } from '../context/context.ts'
import { listSome } from '../primitives/text.ts'
import { type Phrase, phrase } from '../problems/phrase.ts'
import { problem } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'
import { entryPointsOf, missingTargets } from './entry-points.ts'
import { type Loss, type LossKind, lossesBetween } from './losses.ts'
import type { Tarball } from './read.ts'

/** These facts about a release decide how serious a loss is. */
export interface Circumstances {
  occasion: 'stable' | 'preview' | 'pr' | 'check'
  /** The release has declared a breaking change. */
  mayBreak: boolean
  /** Another tool made the last stable, so the switch to dripip is the likely cause of a loss. */
  isAdopted: boolean
  /** A person chose the version, or the version has its tag already. */
  isSettled: boolean
}

/** A new tarball is compared with this stable. */
export interface LastStable extends Circumstances {
  version: string
  /** dripip raises the peer range on these workspace dependencies with each of their releases. */
  following: readonly string[]
  /** The result is undefined if the tarball cannot be downloaded or opened. */
  read: () => Promise<Tarball | undefined>
}

/** After one of these losses, the package no longer works for some of its users. */
const VITAL_LOSS_KINDS: readonly LossKind[] = ['entryPoint', 'bin', 'binary']

/** When this is false, the last stable is read only for a tarball that has no entry point. */
export function comparesAll({ occasion, isAdopted }: Circumstances): boolean {
  return occasion === 'stable' || occasion === 'check' || (occasion === 'preview' && isAdopted)
}

export function verdictOn(kind: LossKind, circumstances: Circumstances): 'ignore' | 'list' | 'warn' | 'refuse' {
  const { occasion, mayBreak, isAdopted, isSettled } = circumstances
  if (kind === 'everyEntryPoint' && !mayBreak) return 'refuse'
  if (!comparesAll(circumstances)) return 'ignore'
  if (mayBreak) return 'list'
  return occasion === 'stable' && isAdopted && !isSettled && VITAL_LOSS_KINDS.includes(kind) ? 'refuse' : 'warn'
}

const CHECK_BUILD_ADVICE = 'Check that the "build" setting makes it, and that "files" in package.json includes it.'

/** Each text completes the sentence "The tarball of widget …". */
const LOSS_MESSAGES: Record<LossKind, [says: (found: string) => Phrase, fix: string]> = {
  everyEntryPoint: [
    (files) => phrase`has no entry point, and the last stable had ${files}`,
    'Set "main" or "exports", or publishConfig.directory if the build writes the package there.',
  ],
  entryPoint: [(files) => phrase`has lost the entry point ${files}`, `Name it in package.json. ${CHECK_BUILD_ADVICE}`],
  bin: [(names) => phrase`has lost the bin ${names}`, 'Put it back under "bin" in package.json.'],
  binary: [
    (files) => phrase`has lost the native binary ${files}`,
    'Collect the builds of all platforms before packing, and check "files" in package.json.',
  ],
  export: [(paths) => phrase`no longer exports ${paths}`, `Name it in package.json. ${CHECK_BUILD_ADVICE}`],
  executable: [
    (files) => phrase`has lost the executable bit of ${files}`,
    'Set it with chmod +x, in git or in the build.',
  ],
  licence: [
    (files) => phrase`has lost the licence file ${files}`,
    "Commit a copy in the package's own folder, or let the build copy it there.",
  ],
  platformPackage: [
    (names) => phrase`has lost the optional dependency ${names}`,
    'List it in "optionalDependencies", or run the script that did so before packing.',
  ],
  peer: [(ranges) => phrase`has narrowed the peer range of ${ranges}`, 'Widen it in "peerDependencies".'],
  files: [
    (totals) => phrase`has lost more than half of its files, ${totals}`,
    'Check the "build" setting, and "files" in package.json.',
  ],
}

async function findLosses(tarball: Tarball, last: LastStable): Promise<Loss[]> {
  // If a file that package.json promises is missing, rules.ts already refuses the tarball for that.
  if (missingTargets(tarball).some(({ isOptional }) => !isOptional)) return []
  const isNeeded = comparesAll(last) || (!last.mayBreak && entryPointsOf(tarball).code.length === 0)
  const old = isNeeded ? await last.read() : undefined
  return old ? lossesBetween(old, tarball, last.following) : []
}

/** Refusals are returned, and warnings are added to the context. */
export async function judgeLosses(
  context: Context,
  name: string,
  tarball: Tarball,
  last: LastStable,
): Promise<Problem[]> {
  const refusals: Problem[] = []
  for (const { kind, found } of await findLosses(tarball, last)) {
    const [says, advice] = LOSS_MESSAGES[kind]
    const since = kind === 'everyEntryPoint' ? phrase`` : phrase`, compared with ${last.version}`
    const summary = phrase`The tarball of ${name} ${says(listSome(found))}${since}.`
    const verdict = verdictOn(kind, last)
    const mayChoose = verdict === 'refuse' && VITAL_LOSS_KINDS.includes(kind)
    const fix = `${advice} If this is meant, declare it: "feat!: …"${mayChoose ? ', or choose the version with the footer "Release-As: X.Y.Z"' : ''}.`
    const details = { name, found }
    if (verdict === 'refuse') refusals.push(problem('invalid_tarball', summary, fix, details))
    if (verdict === 'warn') warn(context, problem('suspect_tarball', summary, fix, details))
    if (verdict === 'list') context.report({ type: 'note', text: `${summary.text} A break is declared.` })
  }
  return refusals
}
