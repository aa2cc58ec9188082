import type { Package, Project } from '../../project/read-project.ts'
import type { Settings } from '../../project/settings.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import { type OldToolSettings, toDripipPreset } from './old-tool-types.ts'

/** Writes "preset", "chores" and "types" once in the root if all packages agree, and otherwise in each package. */
export function planCommitTypeSettings(
  { root, packages }: Project,
  oldTools: readonly OldToolSettings[],
): ManifestEdit[] {
  const toSettings = ({ name, settings }: Package): Settings => {
    const { chores = {}, types, preset } = oldTools.find((oldTool) => name in oldTool.packages) ?? oldTools[0] ?? {}
    // Listing a type under "chores" would override the user's own rule for it in "types".
    const choreTypes = chores.types?.filter((type) => !settings.types?.[type]) ?? []
    return {
      preset: toDripipPreset(preset),
      types,
      chores: { ...(choreTypes.length > 0 && { types: choreTypes }), ...(chores.scopes && { scopes: chores.scopes }) },
    }
  }
  return (['preset', 'chores', 'types'] as const).flatMap((key) => {
    const edits = packages
      .filter(({ settings }) => settings[key] === undefined)
      .map((pkg) => makeSettingEdit(pkg, key, toSettings(pkg)[key] ?? {}))
    const [first] = edits
    const agree = new Set(edits.map(({ value }) => JSON.stringify(value))).size === 1
    const placed = first && agree ? [{ ...first, manifest: root }] : edits
    return placed.filter(({ value }) => JSON.stringify(value) !== '{}')
  })
}
