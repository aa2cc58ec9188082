import { collectReachable } from '../primitives/collections.ts'
import { suggestSpelling } from '../primitives/text.ts'
import { createInvalidSettingProblem, Failure } from '../problems/problem.ts'
import { toWorkspaceDependency } from './parse-workspace-ranges.ts'
import type { Manifest } from './read-manifest.ts'
import type { Package, Project } from './read-project.ts'

export interface BuildScript {
  manifest: Manifest
  script: string
}

/** Lists what the `build` setting runs, in order: the root's script if it has one, and otherwise each member's own. */
export function listBuildScripts(project: Project, packages: readonly Package[]): BuildScript[] {
  const { root, members } = project
  const scripts = new Set(packages.flatMap(({ settings }) => settings.build ?? []))
  return [...scripts].flatMap((script) => {
    if (root.scripts[script]) return [{ manifest: root, script }]
    if (!members.some(({ scripts }) => scripts[script])) throw toMissingScriptFailure(project, script)
    const wanting = packages.filter(({ settings }) => settings.build === script)
    return listMembersInBuildOrder(wanting, members).flatMap((manifest) =>
      manifest.scripts[script] ? [{ manifest, script }] : [],
    )
  })
}

function toMissingScriptFailure({ root, members }: Project, script: string): Failure {
  const all = [root, ...members]
  const { file } = all.find(({ ownSettings }) => ownSettings.build === script) ?? root
  const scriptNames = all.flatMap(({ scripts }) => Object.keys(scripts))
  const fix = all.every(({ hasNoPackageJson }) => hasNoPackageJson)
    ? 'Only a package.json has scripts. Remove it, and build before you run dripip.'
    : (suggestSpelling(script, scriptNames) ?? 'Name one of the "scripts" in package.json, not a command.')
  return new Failure(
    createInvalidSettingProblem(file, 'dripip.build', `is "${script}", and there is no such script`, fix),
  )
}

/** Returns `packages` and the members that they need, even private ones and devDependencies, dependencies first. */
export function listMembersInBuildOrder(packages: readonly Manifest[], members: readonly Manifest[]): Manifest[] {
  const byName = new Map(members.map((member) => [member.name ?? member.dir, member]))
  const needed = (from: Manifest, isForDevelopment: boolean): Manifest[] =>
    from.dependencies
      .filter(({ field }) => (field === 'devDependencies') === isForDevelopment)
      .flatMap((dependency) => byName.get(toWorkspaceDependency(dependency, from, byName)?.name ?? '') ?? [])
  const wanted = packages.map((pkg) => members.find(({ dir }) => dir === pkg.dir) ?? pkg)
  const all = [...collectReachable(wanted, (one) => [...needed(one, false), ...needed(one, true)])]

  const waitsFor = new Map(all.map((manifest) => [manifest, needed(manifest, false)]))
  const earlier = (manifest: Manifest): Set<Manifest> => collectReachable([manifest], (one) => waitsFor.get(one) ?? [])
  // A devDependency that would close a cycle is usually only for tests, so it does not affect the order.
  for (const [manifest, others] of waitsFor) {
    for (const other of needed(manifest, true)) if (!earlier(other).has(manifest)) others.push(other)
  }
  const depths = new Map(all.map((manifest) => [manifest, earlier(manifest).size]))
  return all.sort((a, b) => (depths.get(a) ?? 0) - (depths.get(b) ?? 0))
}
