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

/**
 * Builds the notes of a stable made of the package's unreleased commits. `to` is the stable's tag, or else its commit.
 */
export function stableNotes(pkgHistory: PackageHistory, updates: readonly Update[], to: string): Notes {
  const unreleased = sinceRelease(pkgHistory)
  return buildNotes(unreleased, unreleased.changes.filter(isInStableNotes), updates, to)
}

function buildNotes(
  { pkg, lastStable }: PackageHistory,
  changes: readonly Change[],
  updates: readonly Update[],
  to: string,
  getPreviewLabel?: Listing['getPreviewLabel'],
): Notes {
  const settings = pkg.settings.notes
  const packageName = pkg.name
  const bodies = settings?.bodies === false ? 'none' : 'clean'
  const sections = toSections(changes, updates, { packageName, getPreviewLabel, bodies })
  const getUncleanedSections = (): Section[] => toSections(changes, [], { packageName, bodies: 'typed' })
  return { opening: [], sections, from: lastStable?.name, to, settings, getUncleanedSections }
}

/** Lists every commit since the last stable, each labelled with the preview that first released it. */
export function previewNotes({ target, history }: Facts, { pkgHistory, updates, version }: Release, to: string): Notes {
  const toLabel = (text: string): string => text.slice(text.indexOf('-') + 1)
  const unreleased = sinceRelease(pkgHistory)
  const shipped = unreleased.previews.filter(
    (tag) => tag.version.version === version || isReleased(unreleased.stateOf(tag.version.version)),
  )
  const firstShipped = history.graph.firstReachedBy(onChannel(shipped, target, unreleased.pkg.settings).toReversed())
  return buildNotes(unreleased, unreleased.changes, updates, to, (sha) =>
    toLabel(firstShipped.get(sha)?.version.version ?? version),
  )
}

/**
 * Builds the notes of each released stable that HEAD reaches, highest first. `history` must go back to the first
 * commit. A commit is listed once, under the lowest stable that has it.
 */
export function pastNotes(history: History, pkg: Package): { tag: VersionTag; notes: Notes }[] {
  const { graph, pkgHistories } = history
  const findPackageHistory = (name: string): PackageHistory | undefined =>
    pkgHistories.find((pkgHistory) => pkgHistory.pkg.name === name)
  const pkgHistory = productHistory(history, findPackageHistory(pkg.name) as PackageHistory)
  const reached = pkgHistory.tags.stables.filter(
    ({ commit, version }) => graph.has(commit) && isReleased(pkgHistory.stateOf(version.version)),
  )
  const stables = reached.filter(({ version }, index) => reached[index - 1]?.version.compare(version) !== 0)
  const shippedIn = graph.firstReachedBy(stables.toReversed())
  const changesByStable = new Map<VersionTag | undefined, Change[]>()
  // A commit that amends a message does not change the notes of a stable that was released before it.
  const undoLateAmendments = (change: Change): Change => {
    const { sha, amendment } = change
    const isLate = amendment && shippedIn.get(amendment.by) !== shippedIn.get(sha)
    return isLate ? undoLateAmendments(toChange(amendment.before, pkg.settings)) : change
  }
  const picks = picksIn(pkgHistory.series)
  const isRepeat = ({ sha }: Change): boolean =>
    picks.some(
      (pick) => sha.startsWith(pick.original) && graph.isAfter(shippedIn.get(pick.sha)?.commit ?? history.head, sha),
    )
  const allChanges = pkgHistory.changelog ? pkgHistory.changes : pkgHistory.series
  for (const change of allChanges.filter((one) => !isRepeat(one)))
    cached(changesByStable, shippedIn.get(change.sha), () => []).push(undoLateAmendments(change))

  const listDependencyUpdates = (tag: VersionTag): Update[] =>
    [...new Set(runtimeSiblings(pkg).map(({ name }) => name))].flatMap((name) => {
      if (pkg.product.includes(name)) return []
      const newest = findPackageHistory(name)?.tags.stables.find(({ commit }) => shippedIn.get(commit) === tag)
      return newest ? [{ name, version: newest.version.version, isBreaking: false }] : []
    })
  return stables.map((tag, index) => {
    const changes = withoutReverted(changesByStable.get(tag) ?? [], graph)
    // Only today's dependencies are known, so they are named only where nothing else explains a release.
    const updates = changes.some(({ bump }) => bump !== 'none') ? [] : listDependencyUpdates(tag)
    return { tag, notes: stableNotes({ ...pkgHistory, changes, lastStable: stables[index + 1] }, updates, tag.name) }
  })
}
