// Carries the old tool's published folder and "released" comments over to dripip. Other settings have their own files.

import { posix } from 'node:path'
import * as v from 'valibot'
import type { Manifest } from '../../project/read-manifest.ts'
import type { Package } from '../../project/read-project.ts'
import type { Settings } from '../../project/settings.ts'
import { SettingsSchema } from '../../project/settings-schema.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import type { OldPackageSettings, OldToolSettings } from './old-tool-types.ts'

export type OldSettingsByPackageName = ReadonlyMap<string, OldPackageSettings>

export function isValidSettings(settings: Settings): boolean {
  return v.is(SettingsSchema, settings)
}

export function planPublishDirectories(
  packages: readonly Package[],
  oldSettings: OldSettingsByPackageName,
): ManifestEdit[] {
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
