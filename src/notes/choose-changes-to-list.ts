import { type Change, classifyCommit } from '../plan/commits/bump-and-section-by-type.ts'
import type { PlanningFacts } from '../plan/facts.ts'
import { filterPreviewsByChannel } from '../plan/history/branch-roles-and-preview-channels.ts'
import { parseCherryPicks } from '../plan/history/cherry-picks.ts'
import { listRuntimeDependencyNames } from '../plan/history/dependency-order.ts'
import {
  getHistorySinceReleasedStable,
  type PackageHistory,
  type ProjectHistory,
} from '../plan/history/package-history.ts'
import { mergeHistoriesOfPackagesSharingTag } from '../plan/history/packages-sharing-a-tag.ts'
import type { VersionTag } from '../plan/history/parse-version-tags.ts'
import { dropRevertedCommits } from '../plan/history/reverts.ts'
import { isReleasedState } from '../plan/state/version-state.ts'
import type { DependencyUpdate } from '../plan/versions/next-stable.ts'
import type { Release } from '../plan/versions/plan-releases.ts'
import { getOrCreate } from '../primitives/collections.ts'
import type { Package } from '../project/read-project.ts'
import type { Section } from '../public/query-documents.ts'
import {
  groupChangesIntoSections,
  type NotesSectionOptions,
  shouldListChangeInStableNotes,
} from './group-and-order-sections.ts'
import type { ReleaseNotes } from './render-markdown.ts'

/** Builds the next stable's notes from the unreleased commits. `to` is the tag or commit that the notes link to. */
export function buildStableNotes(
  pkgHistory: PackageHistory,
  updates: readonly DependencyUpdate[],
  to: string,
): ReleaseNotes {
  const unreleased = getHistorySinceReleasedStable(pkgHistory)
  return buildNotes(unreleased, unreleased.changes.filter(shouldListChangeInStableNotes), updates, to)
}

function buildNotes(
  { pkg, lastStable }: PackageHistory,
  changes: readonly Change[],
  updates: readonly DependencyUpdate[],
  to: string,
  getPreviewLabel?: NotesSectionOptions['getPreviewLabel'],
): ReleaseNotes {
  const settings = pkg.settings.notes
  const packageName = pkg.name
  const bodies = settings?.bodies === false ? 'none' : 'clean'
  const sections = groupChangesIntoSections(changes, updates, { packageName, getPreviewLabel, bodies })
  const getUncleanedSections = (): Section[] => groupChangesIntoSections(changes, [], { packageName, bodies: 'typed' })
  return { opening: [], sections, from: lastStable?.name, to, settings, getUncleanedSections }
}

/** Lists every commit since the last stable, each labelled with the preview that first released it. */
export function buildPreviewNotes(
  { target, history }: PlanningFacts,
  { pkgHistory, updates, version }: Release,
  to: string,
): ReleaseNotes {
  const toLabel = (text: string): string => text.slice(text.indexOf('-') + 1)
  const unreleased = getHistorySinceReleasedStable(pkgHistory)
  const shipped = unreleased.previews.filter(
    (tag) => tag.version.version === version || isReleasedState(unreleased.getPlannedState(tag.version.version)),
  )
  const firstShipped = history.graph.mapToFirstReachingTip(
    filterPreviewsByChannel(shipped, target, unreleased.pkg.settings).toReversed(),
  )
  return buildNotes(unreleased, unreleased.changes, updates, to, (sha) =>
    toLabel(firstShipped.get(sha)?.version.version ?? version),
  )
}

/**
 * Builds the notes of each released stable that HEAD reaches, highest first. The git history must be loaded back to the
 * first commit. A commit is listed once, under the lowest stable that has it.
 */
export function buildPastStableNotes(
  history: ProjectHistory,
  pkg: Package,
): { tag: VersionTag; notes: ReleaseNotes }[] {
  const { graph, pkgHistories } = history
  const findPackageHistory = (name: string): PackageHistory | undefined =>
    pkgHistories.find((pkgHistory) => pkgHistory.pkg.name === name)
  const pkgHistory = mergeHistoriesOfPackagesSharingTag(history, findPackageHistory(pkg.name) as PackageHistory)
  const reached = pkgHistory.tags.stables.filter(
    ({ commit, version }) => graph.has(commit) && isReleasedState(pkgHistory.getPlannedState(version.version)),
  )
  const stables = reached.filter(({ version }, index) => reached[index - 1]?.version.compare(version) !== 0)
  const shippedIn = graph.mapToFirstReachingTip(stables.toReversed())
  const changesByStable = new Map<VersionTag | undefined, Change[]>()
  // A commit may amend an earlier commit's message, but that does not change notes that were already released.
  const undoLateAmendments = (change: Change): Change => {
    const { sha, amendment } = change
    const isLate = amendment && shippedIn.get(amendment.by) !== shippedIn.get(sha)
    return isLate ? undoLateAmendments(classifyCommit(amendment.before, pkg.settings)) : change
  }
  const picks = parseCherryPicks(pkgHistory.unreleasedCommits)
  const isRepeat = ({ sha }: Change): boolean =>
    picks.some(
      (pick) => sha.startsWith(pick.original) && graph.isAfter(shippedIn.get(pick.sha)?.commit ?? history.head, sha),
    )
  const allChanges = pkgHistory.changelog ? pkgHistory.changes : pkgHistory.unreleasedCommits
  for (const change of allChanges.filter((one) => !isRepeat(one)))
    getOrCreate(changesByStable, shippedIn.get(change.sha), () => []).push(undoLateAmendments(change))

  const listDependencyUpdates = (tag: VersionTag): DependencyUpdate[] =>
    [...new Set(listRuntimeDependencyNames(pkg))].flatMap((name) => {
      if (pkg.product.includes(name)) return []
      const newest = findPackageHistory(name)?.tags.stables.find(({ commit }) => shippedIn.get(commit) === tag)
      return newest ? [{ name, version: newest.version.version, isBreaking: false }] : []
    })
  return stables.map((tag, index) => {
    const changes = dropRevertedCommits(changesByStable.get(tag) ?? [], graph)
    // A past release's dependencies may differ from today's, so we list updates only if no commit explains the release.
    const updates = changes.some(({ bump }) => bump !== 'none') ? [] : listDependencyUpdates(tag)
    return {
      tag,
      notes: buildStableNotes({ ...pkgHistory, changes, lastStable: stables[index + 1] }, updates, tag.name),
    }
  })
}
