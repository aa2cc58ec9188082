// What the old way of releasing did, and dripip will not do unasked.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { checkedInVersion } from '../../plan/history/version-tags.ts'
import { listSome } from '../../primitives/text.ts'
import { problem } from '../../problems/problem.ts'
import type { Manifest } from '../../project/manifest.ts'
import type { Package, Project } from '../../project/project.ts'
import { releasesWith, TOOLS } from '../../project/release-commands.ts'
import type { Problem } from '../../public/problem.ts'
import { isAtPreRelease } from '../held-back.ts'
import { type Legacy, toOwnPreset } from '../migration/old-setup.ts'

const obstacle = (found: readonly string[], summary: string, fix: string): Problem[] =>
  found.length > 0 ? [problem('setup_incomplete', summary, fix, { files: found })] : []

export function checkVersionScripts({ root, packages }: Project): Problem[] {
  const hasOwnJob = ({ scripts: { version } }: Manifest): boolean =>
    !!version && !TOOLS.some((tool) => releasesWith(tool, version))
  const files = [...new Set([root, ...packages].filter(hasOwnJob).map(({ file }) => file))]
  return obstacle(
    files,
    `dripip does not run the "version" script of ${listSome(files)}, so what that writes would go out of date.`,
    'If the package needs it, run it from "prepack", or from the script of the "build" setting: both see the new version. Then remove it.',
  )
}

export function checkPresets(legacies: readonly Legacy[]): Problem[] {
  return legacies.flatMap(({ file, preset }) =>
    obstacle(
      preset && !toOwnPreset(preset) && !/angular|conventional-?commits/i.test(preset) ? [file] : [],
      `${file} reads commits by ${preset}, which dripip has no preset for, so versions could be wrong.`,
      'Start subjects with "feat:" or "fix:" from now on, or give your own types their bump with the "types" setting.',
    ),
  )
}

export function checkPendingBumps(legacies: readonly Legacy[]): Problem[] {
  const files = legacies.flatMap(({ pendingBumps = [] }) => pendingBumps)
  return obstacle(
    files,
    `A minor or a major is waiting in ${listSome(files)}, and dripip takes bumps from commits only.`,
    'Release those with the old tool first. Or delete each in a commit with its bump, such as "feat(<member>): …" or "feat(<member>)!: …".',
  )
}

/** Beside members at stable versions, such a member is not meant to become one. */
export function checkPreReleases(before: Project, after: Project): Problem[] {
  const released = before.packages.filter(({ name }) => after.packages.some((pkg) => pkg.name === name))
  const early = released.some(({ json }) => checkedInVersion(json)) ? released.filter(isAtPreRelease) : []
  return obstacle(
    early.map(({ file }) => file),
    `The next stable would also release ${listSome(early.map(({ name, json }) => `${name}, now at ${json.version}`))}.`,
    'If that is too early, set "release": false under "dripip" in its package.json.',
  )
}

/** What the workflow that init writes cannot do. It installs at the root, and builds on one machine. */
export function checkNewWorkflow({ root, packages }: Project, workflow: string): Problem[] {
  const isNative = ({ dir, json }: Manifest): boolean => !!json.napi || existsSync(join(dir, 'binding.gyp'))
  const native = packages.filter(isNative)
  const isInstalledApart = ({ isMember, dependencies, scripts }: Package): boolean =>
    isMember && dependencies.length > 0 && Object.keys(scripts).some((name) => /^(build|test|prep)/.test(name))
  const apart = root.ownSettings.packages ? packages.filter(isInstalledApart) : []
  return [
    ...obstacle(
      native.map(({ file }) => file),
      `${listSome(native.map(({ name }) => name))} ${native.length > 1 ? 'each have' : 'has'} a native build (binding.gyp or napi), and ${workflow} builds on one machine only.`,
      'If you ship binaries for several platforms, collect them before --pack. "Native binaries" in docs/building.md shows how.',
    ),
    ...obstacle(
      apart.map(({ file }) => file),
      `${workflow} installs only the root's dependencies, and not those of ${listSome(apart.map(({ folder }) => folder))}.`,
      `Add a step that installs them, before the tests. Or list those folders as "workspaces" in ${root.file}.`,
    ),
  ]
}
