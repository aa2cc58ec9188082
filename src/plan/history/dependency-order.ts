import { cached, closure } from '../../primitives/tasks.ts'
import type { Package } from '../../project/project.ts'
import type { Sibling } from '../../project/siblings.ts'

/** The siblings that installing the package brings along. */
export function runtimeSiblings(pkg: Package): Sibling[] {
  return pkg.siblings.filter(({ field, name }) => field !== 'devDependencies' && name !== pkg.name)
}

/** For each package: its own name, and those of all the siblings that it needs, directly or not. */
export function neededNames(packages: readonly Package[]): (pkg: Package) => Set<string> {
  const direct = new Map(packages.map((pkg) => [pkg.name, runtimeSiblings(pkg).map(({ name }) => name)]))
  const known = new Map<Package, Set<string>>()
  return (pkg) => cached(known, pkg, () => closure([pkg.name], (name) => direct.get(name) ?? []))
}

/** Dependencies first. A package needs more than any of its dependencies does, unless the two are in a cycle. */
export function inDependencyOrder(packages: readonly Package[]): Package[] {
  const needs = neededNames(packages)
  return packages.toSorted((a, b) => needs(a).size - needs(b).size)
}
