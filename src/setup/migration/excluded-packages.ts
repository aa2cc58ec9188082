import type { Project } from '../../project/read-project.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import type { OldSettingsByPackageName } from './publish-folder-and-comment-settings.ts'

/**
 * Sets "release": false on packages that the old tool ignored, or that never had a stable version. It spares any that
 * the user has set "release" for, named with --package, or made share a version with others.
 */
export function planMemberExclusions(
  { packages, members, chosen }: Project,
  oldSettings: OldSettingsByPackageName,
  withoutStable: ReadonlyMap<string, string>,
): ManifestEdit[] {
  const edits = packages.flatMap((pkg) => {
    const why = oldSettings.get(pkg.name)?.isIgnored ? 'the old tool did not release it' : withoutStable.get(pkg.name)
    const isUndecided = pkg.ownSettings.release === undefined && pkg.group.length === 1 && pkg !== chosen
    const reason = `A package is left out when ${why}. To release it, remove this setting.`
    return why && isUndecided ? [{ ...makeSettingEdit(pkg, 'release', false), reason }] : []
  })
  return members.length === 0 || edits.length === packages.length ? [] : edits
}
