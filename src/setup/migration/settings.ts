// Carries another tool's settings over to dripip's. Tag formats and groups are in tag-settings.ts.

import { posix } from 'node:path'
import * as v from 'valibot'
import { matchesGlob } from '../../primitives/glob.ts'
import type { Manifest } from '../../project/manifest.ts'
import type { Package, Project } from '../../project/project.ts'
import { DEFAULT_PREVIEW_TAG, type Settings } from '../../project/settings.ts'
import { SettingsSchema } from '../../project/settings-schema.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-edit.ts'
import { type OldPackageSettings, type OldToolSettings, toDripipPreset } from './old-tool-settings.ts'

export type OldSettingsByName = ReadonlyMap<string, OldPackageSettings>

/** Trunk's previews use this dist-tag when another branch already has `next`. */
const FALLBACK_PREVIEW_TAG = 'canary'

export function isValidSettings(settings: Settings): boolean {
  return v.is(SettingsSchema, settings)
}

/** Sets "release": false on packages that were ignored or had no stable, unless the user chose or grouped them. */
export function planMemberExclusions(
  { packages, members, chosen }: Project,
  oldSettings: OldSettingsByName,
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

export function planPublishDirectories(packages: readonly Package[], oldSettings: OldSettingsByName): ManifestEdit[] {
  return packages.flatMap((pkg) => {
    const value = posix.normalize(oldSettings.get(pkg.name)?.directory ?? '.').replace(/\/$/, '')
    const isNeeded = value !== '.' && value !== '' && !pkg.publishConfig.directory
    return isNeeded
      ? [{ manifest: pkg, path: ['publishConfig', 'directory'], value, reason: 'The old tool published this folder.' }]
      : []
  })
}

export function planReleasedCommentSetting(root: Manifest, oldTools: readonly OldToolSettings[]): ManifestEdit[] {
  const isWanted = root.ownSettings.releasedComment === undefined && oldTools.some((one) => one.releasedComment)
  return isWanted ? [makeSettingEdit(root, 'releasedComment', true)] : []
}

/** Each setting goes in the root if all packages agree on it, and otherwise in each package. */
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

/** `trunk` is the branch that dripip would use if the "trunk" setting were left as it is. */
export function planBranchSettings(
  root: Manifest,
  oldTools: readonly OldToolSettings[],
  trunk: string | undefined,
  existing: readonly string[],
): { edits: ManifestEdit[]; leftBehind: string[] } {
  const own = root.ownSettings
  const trunks = oldTools.find((oldTool) => oldTool.trunks?.length)?.trunks ?? []
  const keepsTrunk = own.trunk !== undefined || trunks.some((pattern) => matchesGlob(pattern, trunk ?? ''))
  const newTrunk = keepsTrunk ? undefined : trunks.find((name) => existing.includes(name))

  const wanted = new Map(own.branches ? [] : oldTools.flatMap(({ branches = {} }) => Object.entries(branches)))
  wanted.delete(newTrunk ?? trunk ?? '')
  const takesNext = own.previewTag === undefined && [...wanted.values()].includes(DEFAULT_PREVIEW_TAG)
  const taken = new Set([takesNext ? FALLBACK_PREVIEW_TAG : (own.previewTag ?? DEFAULT_PREVIEW_TAG)])
  const carried = [...wanted].filter(
    ([name, channel]) =>
      isValidSettings({ branches: { [name]: channel } }) && !taken.has(channel) && taken.add(channel),
  )
  const branches = Object.fromEntries(carried)
  return {
    edits: [
      ...(newTrunk ? [makeSettingEdit(root, 'trunk', newTrunk)] : []),
      ...(carried.length > 0 ? [makeSettingEdit(root, 'branches', branches)] : []),
      ...(takesNext ? [makeSettingEdit(root, 'previewTag', FALLBACK_PREVIEW_TAG)] : []),
    ],
    leftBehind: [...wanted.keys()].filter((name) => !(name in branches)).map((name) => `the branch ${name}`),
  }
}
