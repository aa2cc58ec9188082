import { collectReachable, getOrCreate } from '../../primitives/collections.ts'
import type { Package } from '../../project/project.ts'
import type { WorkspaceDependency } from '../../project/workspace-dependencies.ts'

/** Lists the workspace dependencies that are installed along with the package. */
export function listRuntimeWorkspaceDependencies(pkg: Package): WorkspaceDependency[] {
  return pkg.workspaceDependencies.filter(({ field, name }) => field !== 'devDependencies' && name !== pkg.name)
}

/** The lookup gives a package's own name, and those of its direct and indirect runtime workspace dependencies. */
export function makeTransitiveDependencyLookup(packages: readonly Package[]): (pkg: Package) => Set<string> {
  const direct = new Map(
    packages.map((pkg) => [pkg.name, listRuntimeWorkspaceDependencies(pkg).map(({ name }) => name)]),
  )
  const known = new Map<Package, Set<string>>()
  return (pkg) => getOrCreate(known, pkg, () => collectReachable([pkg.name], (name) => direct.get(name) ?? []))
}

/** Outside a cycle, a package needs more packages in all than any of its dependencies, so counting sorts them. */
export function sortDependenciesFirst(packages: readonly Package[]): Package[] {
  const needs = makeTransitiveDependencyLookup(packages)
  return packages.toSorted((a, b) => needs(a).size - needs(b).size)
}
