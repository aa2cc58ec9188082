import type { Package } from '../../project/project.ts'
import { baseOf } from '../commits/bump.ts'
import { runtimeSiblings } from '../history/dependency-order.ts'
import { type History, type PackageHistory, stablesAfter } from '../history/package-history.ts'
import type { TagOrigin, VersionTag } from '../history/version-tags.ts'
import { proposeStables } from './next-stable.ts'

type PackageByTag = Map<VersionTag, Package>

/** Finds the tags for which it matters whether dripip or another tool made them. Most projects have none. */
export function findDoubtedTags(history: History): { pkg: Package; tag: VersionTag }[] {
  const unfollowed = findReleasesMissedByDependents(history)
  return [...new Map([...unfollowed, ...findPreReleasesAboveNextStable(history, unfollowed)])].map(([tag, pkg]) => ({
    pkg,
    tag,
  }))
}

/** Finds the releases of a workspace dependency that a dependent was not released with. */
function findReleasesMissedByDependents({ graph, pkgHistories }: History): PackageByTag {
  const byName = new Map(pkgHistories.map((pkgHistory) => [pkgHistory.pkg.name, pkgHistory]))
  const found: PackageByTag = new Map()
  for (const { pkg, lastStable, previews } of pkgHistories) {
    const previewed = new Set(previews.map(({ commit }) => commit))
    const isMissed = ({ commit }: VersionTag): boolean =>
      !previewed.has(commit) && graph.isAfter(lastStable?.commit, commit)
    for (const sibling of runtimeSiblings(pkg).flatMap(({ name }) => byName.get(name) ?? []))
      for (const tag of [...stablesAfter(sibling, lastStable, graph), ...sibling.previews.filter(isMissed)])
        found.set(tag, sibling.pkg)
  }
  return found
}

/** Finds the pre-releases that are above the lowest version that the next stable can have. */
function findPreReleasesAboveNextStable(history: History, unfollowed: PackageByTag): PackageByTag {
  if (history.pkgHistories.every(({ preReleases }) => preReleases.length === 0)) return new Map()
  const foreign: TagOrigin = { isByDripip: false, isCheckedIn: false }
  const least = proposeStables({
    ...history,
    origins: new Map([...unfollowed.keys()].map((tag) => [tag, foreign])),
    // The tags that start version branches are left out, since their effect on the version depends on the branch.
    pkgHistories: history.pkgHistories.map((pkgHistory): PackageHistory => ({ ...pkgHistory, markers: [] })),
  })
  return new Map(
    [...least.values()].flatMap(({ pkgHistory: { pkg, floor, preReleases }, version = floor, fixedBy }) =>
      preReleases.flatMap((tag) => (!fixedBy && baseOf(tag.version).compare(version) > 0 ? [[tag, pkg] as const] : [])),
    ),
  )
}
