import SemVer from 'semver/classes/semver.js'
import { collectReachable } from '../../primitives/collections.ts'
import type { Package, Project } from '../../project/read-project.ts'
import type { PackageStamp } from '../../project/stamp-version-edits.ts'
import { type Bump, getBumpBetween, stripPreRelease } from '../commits/semver-arithmetic.ts'
import { getShaBeingReleased, type PlanningFacts } from '../facts.ts'
import { listRuntimeDependencyNames, makeTransitiveDependencyLookup } from '../history/dependency-order.ts'
import { formatVersionTag, type PackageHistory, type ProjectHistory } from '../history/package-history.ts'
import { mergeHistoriesOfPackagesSharingTag } from '../history/packages-sharing-a-tag.ts'
import { findVersionTag } from '../history/parse-version-tags.ts'
import { listRegistryAndGitVersions } from '../state/version-state.ts'
import {
  listRangesToStamp,
  makePinnedDependencyLookup,
  type PinnedDependency,
  type ResolvedWorkspaceDependency,
  resolveWorkspaceDependencies,
} from './choose-dependency-versions.ts'
import {
  decidePointersForRelease,
  type PackageTagsAndRegistryState,
  type PointerTargets,
} from './choose-dist-tags-and-pointers.ts'
import { choosePrBuildVersions } from './next-pr-build.ts'
import { choosePreviewVersions } from './next-preview.ts'
import { type DependencyUpdate, hasBreakingChange } from './next-stable.ts'
import type { ReleaseAsFooter } from './release-as-footer.ts'
import {
  type ChosenVersionWithReason,
  chooseStableVersions,
  mapPackagesToVersions,
  type VersionChoices,
} from './version-choices.ts'

/** One version of one package. */
export interface Release extends ChosenVersionWithReason, PackageStamp {
  pkgHistory: PackageHistory
  bumpType: Bump | undefined
  releaseAsFooter: ReleaseAsFooter | undefined
  /** A PR build has no git tag. */
  gitTag: string | undefined
  pointerTargets: PointerTargets
  resolvedDependencies: ResolvedWorkspaceDependency[]
  /** Lists the direct and indirect workspace dependencies that the release needs at an exact version. */
  findPins: () => PinnedDependency[]
  updates: DependencyUpdate[]
  /** The package's own name, and those of all the workspace dependencies that are installed with it. */
  needs: ReadonlySet<string>
  /** Whether the release page gets attached files. They may come from another package that shares the tag. */
  pageHasAssets: boolean
}

export function collectPackageTagsAndRegistryState(
  facts: PlanningFacts,
  { pkg, tags, shape }: PackageHistory,
): PackageTagsAndRegistryState {
  const { holds, history, position } = facts
  const metadata = facts.metadataByName.get(pkg.name)
  const versions = listRegistryAndGitVersions(facts, pkg.name)
  const commit = getShaBeingReleased(facts)
  return { tags, shape, allTags: history.tags, metadata, versions, commit, holds, ...position }
}

/** Returns what this command releases, dependencies first, and the new or current version of every package. */
export function planReleases(facts: PlanningFacts): { releases: Release[]; versions: Map<string, string> } {
  const { history, target } = facts
  const decided = narrowToChosenPackage(chooseVersions(facts), facts.chosen)
  const getNeededNames = makeTransitiveDependencyLookup(history.pkgHistories.map(({ pkg }) => pkg))
  const findPins = makePinnedDependencyLookup(target.kind, decided)
  const withAssets = history.pkgHistories.flatMap(({ pkg }) => (pkg.settings.assets?.length ? pkg.name : []))
  const releases = history.pkgHistories.flatMap((pkgHistory): Release[] => {
    const { pkg } = pkgHistory
    const choice = decided.choices.get(pkg.name)
    if (!choice) return []
    const { version } = choice
    const resolvedDependencies = resolveWorkspaceDependencies(pkg, target.kind, decided)
    const isTagged = target.kind !== 'pr'
    const ownTag = choice.origin === 'claimed' ? findVersionTag(pkgHistory.tags, version)?.name : undefined
    const updates = (decided.proposals.get(pkg.name)?.updates ?? []).map((update) => ({
      ...update,
      version: resolvedDependencies.find((link) => link.dependency.name === update.name)?.version ?? update.version,
    }))
    return [
      {
        ...choice,
        pkg,
        pkgHistory,
        commit: getShaBeingReleased(facts),
        bumpType: isTagged ? getBumpBetween(pkgHistory.lastStableVersion, new SemVer(version)) : undefined,
        releaseAsFooter: isTagged ? decided.proposals.get(pkg.name)?.releaseAsFooter : undefined,
        gitTag: isTagged ? (ownTag ?? formatVersionTag(pkgHistory, version)) : undefined,
        pointerTargets: decidePointersForRelease(
          pkg,
          version,
          facts,
          collectPackageTagsAndRegistryState(facts, pkgHistory),
        ),
        resolvedDependencies,
        findPins: () => findPins(pkg),
        ranges: listRangesToStamp(pkg, resolvedDependencies),
        updates,
        needs: getNeededNames(pkg),
        pageHasAssets:
          target.kind === 'stable' && withAssets.some((name) => name === pkg.name || pkg.product.includes(name)),
      },
    ]
  })
  return { releases, versions: mapPackagesToVersions(history.pkgHistories, decided) }
}

export function isBreakingRelease({ bumpType, pkgHistory, updates }: Release): boolean {
  return bumpType === 'major' || hasBreakingChange(pkgHistory, updates)
}

function chooseVersions(facts: PlanningFacts): VersionChoices {
  if (facts.target.kind === 'pr') return choosePrBuildVersions(facts, facts.target)
  return facts.target.kind === 'stable' ? chooseStableVersions(facts) : choosePreviewVersions(facts)
}

function collectGroupAndDependencyNames(
  chosen: Package,
  findPackage: (name: string) => Package | undefined,
): Set<string> {
  return collectReachable([chosen.name], (name) => {
    const pkg = findPackage(name)
    return pkg ? [...pkg.group, ...listRuntimeDependencyNames(pkg)] : []
  })
}

/** Lists the packages that a command may release, which --package narrows. */
export function listPackagesCommandMayRelease({ packages, chosen }: Project): Package[] {
  const names = chosen && collectGroupAndDependencyNames(chosen, (name) => packages.find((pkg) => pkg.name === name))
  return packages.filter(({ name }) => !names || names.has(name))
}

function narrowToChosenPackage(decided: VersionChoices, chosen: Package | undefined): VersionChoices {
  if (!chosen) return decided
  const kept = collectGroupAndDependencyNames(chosen, (name) => decided.proposals.get(name)?.pkgHistory.pkg)
  return { ...decided, choices: new Map([...decided.choices].filter(([name]) => kept.has(name))) }
}

/** Messages name a release by its version alone, or as `name@version` in a monorepo. */
export function formatReleaseLabel({ pkg, version }: Pick<Release, 'pkg' | 'version'>): string {
  return pkg.isMember ? `${pkg.name}@${version}` : version
}

export function formatReleasePageTitle({ pkg, version }: Release): string {
  return pkg.namespace + version
}

/**
 * Returns the release as its release page shows it. Packages that share one tag share one page, which has all their
 * commits and leaves out their updates of each other.
 */
export function mergeReleaseWithPackagesSharingTag(history: ProjectHistory, release: Release): Release {
  const updates = release.updates.filter(({ name }) => !release.pkg.product.includes(name))
  return { ...release, pkgHistory: mergeHistoriesOfPackagesSharingTag(history, release.pkgHistory), updates }
}

/** Returns the release's git tag. Never call this for a pull request build, which has none. */
export function requireGitTag({ gitTag }: Release): string {
  return gitTag as string
}

/** Returns the stable that the release is, or is a preview of. */
export function getStableVersionOfRelease({ version }: Release): SemVer {
  return stripPreRelease(new SemVer(version))
}
