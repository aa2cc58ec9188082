// Decides where `groups` and `tagFormat` are written, given what the user has set already.

import { formatShortList } from '../../primitives/text.ts'
import type { Package, Project } from '../../project/project.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-edit.ts'
import type { PastTagFormats } from './tag-formats.ts'

/** `groups` are the lists of packages that shared a version under the old tool. */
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
  // Packages can share a tag only in a group.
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
  // Members would inherit the root's format, so if the root needs one, each member gets its own too.
  const edited = needing.some(({ isMember }) => !isMember)
    ? packages.filter(({ settings }) => !settings.tagFormat)
    : needing
  return edited.map((pkg) => {
    const proposed = settable.includes(pkg) && formats.proposed.get(pkg.name)
    return makeSettingEdit(pkg, 'tagFormat', proposed || formats.lookUpWithoutFormat(pkg).shape)
  })
}

/** Groups that have a member in common become one, and groups of a single package are dropped. */
function mergeOverlappingGroups(groups: readonly string[][]): string[][] {
  let result: string[][] = []
  for (const group of groups.filter(({ length }) => length > 1)) {
    const touching = result.filter((other) => other.some((name) => group.includes(name)))
    result = [...result.filter((other) => !touching.includes(other)), [...new Set([...touching.flat(), ...group])]]
  }
  return result
}
