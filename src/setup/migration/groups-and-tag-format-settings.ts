// Decides where `groups` and `tagFormat` are written, given what the user has set already.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { formatShortList } from '../../primitives/text.ts'
import type { Package, Project } from '../../project/read-project.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import type { PastTagFormats } from './detect-tag-formats.ts'

/** Plans the "groups" and "tagFormat" settings. Each list in `groups` names packages that used to share a version. */
export function planGroupsAndTagFormats(
  project: Project,
  formats: PastTagFormats,
  groups: readonly string[][],
): { edits: ManifestEdit[]; leftBehind: string[] } {
  const { root, members, packages } = project
  const names = packages.map(({ name }) => name)
  const wanted = mergeOverlappingGroups(
    [...formats.products, ...groups].map((group) => names.filter((name) => group.includes(name))),
  )
  const isGrouped = (group: string[]): boolean =>
    packages.some((pkg) => group.every((name) => pkg.group.includes(name)))
  const hasOwnGroups = [root, ...members].some(({ ownSettings }) => ownSettings.groups)
  // Packages must share a version to share a git tag. If the user's "groups" parts them, they lose their old format.
  const ungrouped = hasOwnGroups ? formats.products.filter((product) => !isGrouped(product)).flat() : []
  const written = wanted.map((group) => (group.length === names.length ? ['*'] : group))
  return {
    edits: [
      ...(hasOwnGroups || written.length === 0 ? [] : [makeSettingEdit(root, 'groups', written)]),
      ...planTagFormatSettings(project, formats, ungrouped),
    ],
    leftBehind: (hasOwnGroups ? wanted.filter((group) => !isGrouped(group)) : []).map(
      (group) => `the shared version of ${formatShortList(group)}, as "groups" is set`,
    ),
  }
}

function planTagFormatSettings(
  { root, packages }: Project,
  formats: PastTagFormats,
  ungrouped: readonly string[],
): ManifestEdit[] {
  const isUnset = ({ settings }: Package): boolean =>
    settings.tagFormat === undefined && settings.tagPrefix === undefined
  const settable = packages.filter((pkg) => isUnset(pkg) && !ungrouped.includes(pkg.name))
  const needing = settable.filter(({ name }) => formats.needed.has(name))
  const [format, ...others] = new Set(packages.map(({ name }) => formats.proposed.get(name)))
  if (needing.length === 0) return []
  if (packages.length > 1 && settable.length === packages.length && others.length === 0)
    return [makeSettingEdit(root, 'tagFormat', format)]
  // A monorepo's packages would inherit the root's "tagFormat", so if the root needs one, each gets its own too.
  const edited = needing.some(({ isMember }) => !isMember)
    ? packages.filter(({ settings }) => !settings.tagFormat)
    : needing
  return edited.map((pkg) => {
    const proposed = settable.includes(pkg) && formats.proposed.get(pkg.name)
    return makeSettingEdit(pkg, 'tagFormat', proposed || formats.lookUpWithoutFormat(pkg).shape)
  })
}

/** Merges lists of packages that share a version when they have a package in common, and drops lists of just one. */
function mergeOverlappingGroups(groups: readonly string[][]): string[][] {
  let result: string[][] = []
  for (const group of groups.filter(({ length }) => length > 1)) {
    const touching = result.filter((other) => other.some((name) => group.includes(name)))
    result = [...result.filter((other) => !touching.includes(other)), [...new Set([...touching.flat(), ...group])]]
  }
  return result
}

/** Go finds a module's versions only in tags such as `v1.2.3`, or `folder/v1.2.3` below the root. */
export function planGoTagFormats(packages: readonly Package[], hasFormat: (pkg: Package) => boolean): ManifestEdit[] {
  return packages.flatMap((pkg) => {
    const { hasNoPackageJson, dir, folder, settings } = pkg
    if (!hasNoPackageJson || settings.tagFormat || hasFormat(pkg) || !existsSync(join(dir, 'go.mod'))) return []
    const value = `${folder && `${folder}/`}v{version}`
    return [{ ...makeSettingEdit(pkg, 'tagFormat', value), reason: 'Go reads only tags of this shape.' }]
  })
}
