import type { Package, Project } from '../../project/read-project.ts'
import { PLACEHOLDER_VERSION } from '../../public/placeholder-and-own-version.ts'
import type { InitAction } from '../edits/init-action.ts'
import { combineEditsIntoAction, groupEditsIntoActions } from '../edits/write-manifest-edits.ts'

export function needsPlaceholderVersion({ json, hasNoPackageJson }: Package): boolean {
  return !hasNoPackageJson && json.version !== PLACEHOLDER_VERSION
}

export function planVersionsAndScripts({ root }: Project, packages: readonly Package[]): InitAction[] {
  const reason = 'Each release puts its own version there while it packs.'
  const versions = packages
    .filter(needsPlaceholderVersion)
    .map((manifest) => ({ manifest, path: ['version'], value: PLACEHOLDER_VERSION, reason }))
  // We add `release:*` scripts only if dripip is a dependency, since other checkouts may lack a global or npx copy.
  const isDependency = root.dependencies.some(({ key }) => key === 'dripip')
  const scripts = ['stable', 'preview', 'pr']
    .filter((kind) => isDependency && root.scripts[`release:${kind}`] === undefined)
    .map((kind) => ({ manifest: root, path: ['scripts', `release:${kind}`], value: `dripip ${kind}` }))
  return [
    ...combineEditsIntoAction(versions, `Set the version to ${PLACEHOLDER_VERSION}`),
    ...groupEditsIntoActions(scripts, ({ path }) => `Add the script ${path[1]}`),
  ]
}
