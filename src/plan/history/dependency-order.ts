import { collectReachable, getOrCreate } from '../../primitives/collections.ts'
import type { WorkspaceDependency } from '../../project/parse-workspace-ranges.ts'
import type { Package } from '../../project/read-project.ts'

/** Lists the workspace dependencies that are installed along with the package. */
export function listRuntimeWorkspaceDependencies(pkg: Package): WorkspaceDependency[] {
  return pkg.workspaceDependencies.filter(({ field, name }) => field !== 'devDependencies' && name !== pkg.name)
}

export function listRuntimeDependencyNames(pkg: Package): string[] {
  return listRuntimeWorkspaceDependencies(pkg).map(({ name }) => name)
}

/** Returns a function that lists a package's name, and the workspace packages that installing it brings in. */
export function makeTransitiveDependencyLookup(packages: readonly Package[]): (pkg: Package) => Set<string> {
  const direct = new Map(packages.map((pkg) => [pkg.name, listRuntimeDependencyNames(pkg)]))
  const known = new Map<Package, Set<string>>()
  return (pkg) => getOrCreate(known, pkg, () => collectReachable([pkg.name], (name) => direct.get(name) ?? []))
}

/** Cycles aside, a package has more direct and indirect dependencies than any of them has, so we sort by that count. */
export function sortDependenciesFirst(packages: readonly Package[]): Package[] {
  const needs = makeTransitiveDependencyLookup(packages)
  return packages.toSorted((a, b) => needs(a).size - needs(b).size)
}
