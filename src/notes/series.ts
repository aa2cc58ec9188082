import { type Change, toChange } from '../plan/commits/commit-types.ts'
import type { Facts } from '../plan/facts.ts'
import { onChannel } from '../plan/history/branch-roles.ts'
import { picksIn } from '../plan/history/cherry-picks.ts'
import { runtimeSiblings } from '../plan/history/dependency-order.ts'
import { type History, type PackageHistory, sinceRelease } from '../plan/history/package-history.ts'
import { productHistory } from '../plan/history/product.ts'
import { withoutReverted } from '../plan/history/reverts.ts'
import type { VersionTag } from '../plan/history/version-tags.ts'
import { isReleased } from '../plan/state/state.ts'
import type { Update } from '../plan/versions/next-stable.ts'
import type { Release } from '../plan/versions/releases.ts'
import { cached } from '../primitives/tasks.ts'
import type { Package } from '../project/project.ts'
import type { Section } from '../public/readings.ts'
import { isInStableNotes, type Listing, toSections } from './entries.ts'
import type { Notes } from './markdown.ts'

/** The notes of a stable that would be made of the package's series. `to` is its tag, or else its commit. */
export function stableNotes(pkgHistory: PackageHistory, updates: readonly Update[], to: string): Notes {
  const told = sinceRelease(pkgHistory)
  return notesOf(told, told.changes.filter(isInStableNotes), updates, to)
}

function notesOf(
  { pkg, lastStable }: PackageHistory,
  changes: readonly Change[],
  updates: readonly Update[],
  to: string,
  labelOf?: Listing['labelOf'],
): Notes {
  const settings = pkg.settings.notes
  const packageName = pkg.name
  const bodies = settings?.bodies === false ? 'none' : 'clean'
  const sections = toSections(changes, updates, { packageName, labelOf, bodies })
  const asTyped = (): Section[] => toSections(changes, [], { packageName, bodies: 'typed' })
  return { opening: [], sections, from: lastStable?.name, to, settings, asTyped }
}

/** The whole series, with each commit labelled by the preview that first shipped it. */
export function previewNotes({ target, history }: Facts, { pkgHistory, updates, version }: Release, to: string): Notes {
  const labelOf = (text: string): string => text.slice(text.indexOf('-') + 1)
  const told = sinceRelease(pkgHistory)
  const shipped = told.previews.filter(
    (tag) => tag.version.version === version || isReleased(told.stateOf(tag.version.version)),
  )
  const firstShipped = history.graph.firstReachedBy(onChannel(shipped, target, told.pkg.settings).toReversed())
  return notesOf(told, told.changes, updates, to, (sha) => labelOf(firstShipped.get(sha)?.version.version ?? version))
}

/**
 * The notes of each released stable that HEAD reaches, highest first. The history must have been read from its beginning.
 * A commit is listed once, under the lowest stable that has it.
 */
export function pastNotes(history: History, pkg: Package): { tag: VersionTag; notes: Notes }[] {
  const { graph, pkgHistories } = history
  const historyOf = (name: string): PackageHistory | undefined =>
    pkgHistories.find((pkgHistory) => pkgHistory.pkg.name === name)
  const pkgHistory = productHistory(history, historyOf(pkg.name) as PackageHistory)
  const reached = pkgHistory.tags.stables.filter(
    ({ commit, version }) => graph.has(commit) && isReleased(pkgHistory.stateOf(version.version)),
  )
  const stables = reached.filter(({ version }, index) => reached[index - 1]?.version.compare(version) !== 0)
  const shippedIn = graph.firstReachedBy(stables.toReversed())
  const seriesOf = new Map<VersionTag | undefined, Change[]>()
  // An amendment that came after the stable was too late for it.
  const asShipped = (change: Change): Change => {
    const { sha, amendment } = change
    const isLate = amendment && shippedIn.get(amendment.by) !== shippedIn.get(sha)
    return isLate ? asShipped(toChange(amendment.before, pkg.settings)) : change
  }
  const picks = picksIn(pkgHistory.series)
  const isRepeat = ({ sha }: Change): boolean =>
    picks.some(
      (pick) => sha.startsWith(pick.original) && graph.isAfter(shippedIn.get(pick.sha)?.commit ?? history.head, sha),
    )
  const told = pkgHistory.changelog ? pkgHistory.changes : pkgHistory.series
  for (const change of told.filter((one) => !isRepeat(one)))
    cached(seriesOf, shippedIn.get(change.sha), () => []).push(asShipped(change))

  const updatesIn = (tag: VersionTag): Update[] =>
    [...new Set(runtimeSiblings(pkg).map(({ name }) => name))].flatMap((name) => {
      if (pkg.product.includes(name)) return []
      const newest = historyOf(name)?.tags.stables.find(({ commit }) => shippedIn.get(commit) === tag)
      return newest ? [{ name, version: newest.version.version, isBreaking: false }] : []
    })
  return stables.map((tag, index) => {
    const changes = withoutReverted(seriesOf.get(tag) ?? [], graph)
    // Only today's dependencies are known, so they are named only where nothing else explains a release.
    const updates = changes.some(({ bump }) => bump !== 'none') ? [] : updatesIn(tag)
    return { tag, notes: stableNotes({ ...pkgHistory, changes, lastStable: stables[index + 1] }, updates, tag.name) }
  })
}
