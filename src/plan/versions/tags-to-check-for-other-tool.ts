import type { Package } from '../../project/read-project.ts'
import { stripPreRelease } from '../commits/semver-arithmetic.ts'
import { listRuntimeWorkspaceDependencies } from '../history/dependency-order.ts'
import { listStablesAfterTag, type PackageHistory, type ProjectHistory } from '../history/package-history.ts'
import type { VersionTag, WhichToolMadeTag } from '../history/parse-version-tags.ts'
import { proposeStables } from './next-stable.ts'

type PackageByTag = Map<VersionTag, Package>

/** Finds the tags for which it matters whether dripip or another tool made them. Most projects have none. */
export function findTagsToCheckForOtherTool(history: ProjectHistory): { pkg: Package; tag: VersionTag }[] {
  const missed = findReleasesNewerThanDependents(history)
  const found = new Map([...missed, ...findPreReleasesAboveNextStable(history, missed)])
  return [...found].map(([tag, pkg]) => ({ pkg, tag }))
}

/** Finds the releases of each workspace dependency that came after a dependent's own last release. */
function findReleasesNewerThanDependents({ graph, pkgHistories }: ProjectHistory): PackageByTag {
  const byName = new Map(pkgHistories.map((pkgHistory) => [pkgHistory.pkg.name, pkgHistory]))
  const found: PackageByTag = new Map()
  for (const { pkg, lastStable, previews } of pkgHistories) {
    const previewed = new Set(previews.map(({ commit }) => commit))
    const isMissed = ({ commit }: VersionTag): boolean =>
      !previewed.has(commit) && graph.isAfter(lastStable?.commit, commit)
    for (const needed of listRuntimeWorkspaceDependencies(pkg).flatMap(({ name }) => byName.get(name) ?? []))
      for (const tag of [...listStablesAfterTag(needed, lastStable, graph), ...needed.previews.filter(isMissed)])
        found.set(tag, needed.pkg)
  }
  return found
}

/** Finds the pre-releases that are above the lowest version that the next stable can have. */
function findPreReleasesAboveNextStable(history: ProjectHistory, missed: PackageByTag): PackageByTag {
  if (history.pkgHistories.every(({ preReleases }) => preReleases.length === 0)) return new Map()
  const foreign: WhichToolMadeTag = { isByDripip: false, isCheckedIn: false }
  const least = proposeStables({
    ...history,
    origins: new Map([...missed.keys()].map((tag) => [tag, foreign])),
    // We ignore the tags that start version branches, such as `vb2`, since their effect depends on the branch.
    pkgHistories: history.pkgHistories.map((pkgHistory): PackageHistory => ({ ...pkgHistory, markers: [] })),
  })
  return new Map(
    [...least.values()].flatMap(
      ({ pkgHistory: { pkg, lastStableVersion, preReleases }, version = lastStableVersion, releaseAsFooter }) =>
        preReleases.flatMap((tag) =>
          !releaseAsFooter && stripPreRelease(tag.version).compare(version) > 0 ? [[tag, pkg] as const] : [],
        ),
    ),
  )
}
