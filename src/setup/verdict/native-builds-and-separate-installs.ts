import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { formatShortList } from '../../primitives/text.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import type { Package, Project } from '../../project/read-project.ts'
import type { Problem } from '../../public/problem.ts'
import { createSetupProblemIfAnyFiles } from '../problem-and-step-helpers.ts'

/** The workflow that `init` writes installs only at the root and builds on one machine, which some projects outgrow. */
export function checkForNativeBuildsAndSeparateInstalls({ root, packages }: Project, workflow: string): Problem[] {
  const isNative = ({ dir, json }: Manifest): boolean => !!json.napi || existsSync(join(dir, 'binding.gyp'))
  const native = packages.filter(isNative)
  const isInstalledApart = ({ isMember, dependencies, scripts }: Package): boolean =>
    isMember && dependencies.length > 0 && Object.keys(scripts).some((name) => /^(build|test|prep)/.test(name))
  const apart = root.ownSettings.packages ? packages.filter(isInstalledApart) : []
  return [
    ...createSetupProblemIfAnyFiles(
      native.map(({ file }) => file),
      `${formatShortList(native.map(({ name }) => name))} ${native.length > 1 ? 'each have' : 'has'} a native build (binding.gyp or napi), and ${workflow} builds on one machine only.`,
      'If you ship binaries for several platforms, collect them before --pack. "Native binaries" in docs/building.md shows how.',
    ),
    ...createSetupProblemIfAnyFiles(
      apart.map(({ file }) => file),
      `${workflow} installs only the root's dependencies, and not those of ${formatShortList(apart.map(({ folder }) => folder))}.`,
      `Add a step that installs them, before the tests. Or list those folders as "workspaces" in ${root.file}.`,
    ),
  ]
}
