import type { Package, Project } from '../project/project.ts'
import { PLACEHOLDER } from '../public/own-version.ts'
import type { Action, ManifestEdit } from './action.ts'
import { editing, editingAlike } from './edits.ts'

function placeholderEdits(packages: readonly Package[]): ManifestEdit[] {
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
  const versions = placeholderEdits(packages)
  // Only a dependency is on a script's PATH in every checkout. One from npx or from this machine's PATH is not.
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
