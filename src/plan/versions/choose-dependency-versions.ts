import satisfies from 'semver/functions/satisfies.js'
import { collectReachable, getOrCreate } from '../../primitives/collections.ts'
import type { WorkspaceDependency } from '../../project/parse-workspace-ranges.ts'
import type { Package } from '../../project/read-project.ts'
import type { StampedRange } from '../../project/stamp-version-edits.ts'
import type { ReleaseKind } from '../history/branch-roles-and-preview-channels.ts'
import type { VersionChoices } from './version-choices.ts'

/** A workspace dependency, with the version and range that a release uses for it. */
export interface ResolvedWorkspaceDependency {
  dependency: WorkspaceDependency
  /**
   * The dependency's exact version, which must exist. Undefined for a hand-written range, or if it was never released.
   */
  version: string | undefined
  /** The range to publish, or undefined if it should follow a workspace dependency that was never released. */
  range: string | undefined
}

export function resolveWorkspaceDependencies(
  pkg: Package,
  kind: ReleaseKind,
  { proposals, choices, currentVersion }: VersionChoices,
): ResolvedWorkspaceDependency[] {
  return pkg.workspaceDependencies.map((dependency) => {
    const proposal = proposals.get(dependency.name)
    const version = choices.get(dependency.name)?.version ?? (proposal && currentVersion(proposal.pkgHistory))
    if (dependency.rangeOperator !== undefined) {
      return { dependency, version, range: version && (kind === 'stable' ? dependency.rangeOperator : '') + version }
    }
    // The author's own range is kept, unless the dependency is a pre-release, which that range would never match.
    const upcoming = proposal?.version ?? proposal?.pkgHistory.lastStableVersion
    const isPinned = version?.includes('-') && upcoming && satisfies(upcoming, dependency.range)
    return isPinned
      ? { dependency, version, range: version }
      : { dependency, version: undefined, range: dependency.range }
  })
}

/** A workspace dependency that is needed at one exact version. For an npm alias, the key is the alias. */
export interface PinnedDependency {
  key: string
  name: string
  version: string
}

export function makePinnedDependencyLookup(
  kind: ReleaseKind,
  decided: VersionChoices,
): (pkg: Package) => PinnedDependency[] {
  const known = new Map<string, PinnedDependency[]>()
  const ownPins = (name: string): PinnedDependency[] =>
    getOrCreate(known, name, () => {
      const pkg = decided.proposals.get(name)?.pkgHistory.pkg
      return (pkg ? resolveWorkspaceDependencies(pkg, kind, decided) : []).flatMap(
        ({ dependency: { field, key, name }, version }) =>
          version && field !== 'devDependencies' ? [{ key, name, version }] : [],
      )
    })
  return (pkg) => {
    const pins = [...collectReachable([pkg.name], (name) => ownPins(name).map((pin) => pin.name))].flatMap(ownPins)
    return [...new Map(pins.map((pin) => [pin.key, pin])).values()]
  }
}

/**
 * Lists the ranges to write into the published package.json. A never-released development dependency gets none, which
 * removes it. Any other never-released dependency fails a check first.
 */
export function listRangesToStamp(pkg: Package, links: readonly ResolvedWorkspaceDependency[]): StampedRange[] {
  const workspaceDependencies = links.map(({ dependency: { field, key, name }, range }) => {
    return { field, key, range: range && key !== name ? `npm:${name}@${range}` : range }
  })
  const isWorkspaceDependency = ({ field, key }: StampedRange): boolean =>
    workspaceDependencies.some((one) => one.field === field && one.key === key)
  return [...pkg.fromCatalog.filter((dependency) => !isWorkspaceDependency(dependency)), ...workspaceDependencies]
}
