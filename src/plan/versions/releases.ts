import SemVer from 'semver/classes/semver.js'
import { closure } from '../../primitives/tasks.ts'
import type { Package, Project } from '../../project/project.ts'
import type { Stamp } from '../../project/stamp.ts'
import { type Bump, baseOf, bumpBetween } from '../commits/bump.ts'
import { type Facts, releasedCommit } from '../facts.ts'
import { neededNames, runtimeSiblings } from '../history/dependency-order.ts'
import { type History, type PackageHistory, tagNameFor } from '../history/package-history.ts'
import { productHistory } from '../history/product.ts'
import { tagWith } from '../history/version-tags.ts'
import { listVersions } from '../state/state.ts'
import { type Choice, type Choices, chooseStables, versionsOf } from './choice.ts'
import { choosePrs } from './next-pr-build.ts'
import { choosePreviews } from './next-preview.ts'
import { declaresBreak, type Update } from './next-stable.ts'
import { type PackageSnapshot, type PointerTargets, pointerTargetsOf } from './pointers.ts'
import type { FixedVersion } from './release-as.ts'
import { type Link, linksOf, type Pin, pinFinder, stampedRanges } from './sibling-ranges.ts'

/** One version of one package. */
export interface Release extends Choice, Stamp {
  pkgHistory: PackageHistory
  bumpType: Bump | undefined
  fixedBy: FixedVersion | undefined
  /** A PR build has no git tag. */
  gitTag: string | undefined
  pointerTargets: PointerTargets
  links: Link[]
  /** Lists the direct and indirect workspace dependencies that the release needs at an exact version. */
  findPins: () => Pin[]
  updates: Update[]
  /** The package's own name, and those of all the workspace dependencies that are installed with it. */
  needs: ReadonlySet<string>
  /** Whether the release page gets assets. In a product, they may come from another member. */
  pageHasAssets: boolean
}

export function packageSnapshotOf(facts: Facts, { pkg, tags, shape }: PackageHistory): PackageSnapshot {
  const [metadata, versions] = [facts.metadataByName.get(pkg.name), listVersions(facts, pkg.name)]
  const { holds, history } = facts
  return {
    tags,
    shape,
    allTags: history.tags,
    metadata,
    versions,
    commit: releasedCommit(facts),
    holds,
    ...facts.position,
  }
}

/** Returns what this command releases, dependencies first, and the new or current version of every package. */
export function planReleases(facts: Facts): { releases: Release[]; versions: Map<string, string> } {
  const { history, target } = facts
  const decided = narrowToChosenPackage(chooseVersions(facts), facts.chosen)
  const needsOf = neededNames(history.pkgHistories.map(({ pkg }) => pkg))
  const findPins = pinFinder(target.kind, decided)
  const withAssets = history.pkgHistories.flatMap(({ pkg }) => (pkg.settings.assets?.length ? pkg.name : []))
  const releases = history.pkgHistories.flatMap((pkgHistory): Release[] => {
    const { pkg } = pkgHistory
    const choice = decided.choices.get(pkg.name)
    if (!choice) return []
    const { version } = choice
    const links = linksOf(pkg, target.kind, decided)
    const isTagged = target.kind !== 'pr'
    const ownTag = choice.origin === 'claimed' ? tagWith(pkgHistory.tags, version)?.name : undefined
    const updates = (decided.proposals.get(pkg.name)?.updates ?? []).map((update) => {
      return {
        ...update,
        version: links.find(({ sibling }) => sibling.name === update.name)?.version ?? update.version,
      }
    })
    return [
      {
        ...choice,
        pkg,
        pkgHistory,
        commit: releasedCommit(facts),
        bumpType: isTagged ? bumpBetween(pkgHistory.floor, new SemVer(version)) : undefined,
        fixedBy: isTagged ? decided.proposals.get(pkg.name)?.fixedBy : undefined,
        gitTag: isTagged ? (ownTag ?? tagNameFor(pkgHistory, version)) : undefined,
        pointerTargets: pointerTargetsOf(pkg, version, facts, packageSnapshotOf(facts, pkgHistory)),
        links,
        findPins: () => findPins(pkg),
        ranges: stampedRanges(pkg, links),
        updates,
        needs: needsOf(pkg),
        pageHasAssets:
          target.kind === 'stable' && withAssets.some((name) => name === pkg.name || pkg.product.includes(name)),
      },
    ]
  })
  return { releases, versions: versionsOf(history.pkgHistories, decided) }
}

/** Whether the release is a major, or declares a breaking change. */
export function isBreaking({ bumpType, pkgHistory, updates }: Release): boolean {
  return bumpType === 'major' || declaresBreak(pkgHistory, updates)
}

function chooseVersions(facts: Facts): Choices {
  if (facts.target.kind === 'pr') return choosePrs(facts, facts.target)
  return facts.target.kind === 'stable' ? chooseStables(facts) : choosePreviews(facts)
}

/**
 * Returns the names of the chosen package, its group, and all the workspace dependencies that they need at run time.
 */
function collectGroupAndDependencyNames(
  chosen: Package,
  packageOf: (name: string) => Package | undefined,
): Set<string> {
  return closure([chosen.name], (name) => {
    const pkg = packageOf(name)
    return pkg ? [...pkg.group, ...runtimeSiblings(pkg).map((sibling) => sibling.name)] : []
  })
}

/** Lists the packages that a command may release, which --package narrows. */
export function packagesInScope({ packages, chosen }: Project): Package[] {
  const names = chosen && collectGroupAndDependencyNames(chosen, (name) => packages.find((pkg) => pkg.name === name))
  return packages.filter(({ name }) => !names || names.has(name))
}

function narrowToChosenPackage(decided: Choices, chosen: Package | undefined): Choices {
  if (!chosen) return decided
  const kept = collectGroupAndDependencyNames(chosen, (name) => decided.proposals.get(name)?.pkgHistory.pkg)
  return { ...decided, choices: new Map([...decided.choices].filter(([name]) => kept.has(name))) }
}

/** Messages name a release by its version alone, or as `name@version` in a monorepo. */
export function labelOf({ pkg, version }: Pick<Release, 'pkg' | 'version'>): string {
  return pkg.isMember ? `${pkg.name}@${version}` : version
}

export function titleOf({ pkg, version }: Release): string {
  return pkg.namespace + version
}

/**
 * Returns the release as its release page shows it. A product's page has the commits of all its members, and leaves out
 * their updates of each other.
 */
export function asOnPage(history: History, release: Release): Release {
  const updates = release.updates.filter(({ name }) => !release.pkg.product.includes(name))
  return { ...release, pkgHistory: productHistory(history, release.pkgHistory), updates }
}

/** Only steps that a PR build never reaches may call this, since a PR build has no tag. */
export function tagOf({ gitTag }: Release): string {
  return gitTag as string
}

/** Returns the stable that the release is, or is a preview of. */
export function upcomingOf({ version }: Release): SemVer {
  return baseOf(new SemVer(version))
}
