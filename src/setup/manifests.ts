import type { Package, Project } from '../project/project.ts'
import { PLACEHOLDER } from '../public/own-version.ts'
import type { Action, ManifestEdit } from './action.ts'
import { editing, editingAlike } from './edits.ts'

function planPlaceholderVersions(packages: readonly Package[]): ManifestEdit[] {
  return packages
    .filter(({ json, isBare }) => !isBare && json.version !== PLACEHOLDER)
    .map((manifest) => ({
      manifest,
      path: ['version'],
      value: PLACEHOLDER,
      reason: 'Each release puts its own version there while it packs.',
    }))
}

export function manifestActions({ root }: Project, packages: readonly Package[]): Action[] {
  const versions = planPlaceholderVersions(packages)
  // Scripts are added only if dripip is a dependency, since a global or npx copy is missing in other checkouts.
  const isDependency = root.dependencies.some(({ key }) => key === 'dripip')
  const kinds = ['stable', 'preview', 'pr'].filter(
    (kind) => isDependency && root.scripts[`release:${kind}`] === undefined,
  )
  const scripts = kinds.map((kind) => ({
    manifest: root,
    path: ['scripts', `release:${kind}`],
    value: `dripip ${kind}`,
  }))
  return [
    ...editing(versions, `Set the version to ${PLACEHOLDER}`),
    ...editingAlike(scripts, ({ path }) => `Add the script ${path[1]}`),
  ]
}
