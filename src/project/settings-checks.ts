import { existsSync } from 'node:fs'
import { join, posix } from 'node:path'
import { createInvalidSettingProblem, createProblem, SETTINGS_FILE } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'
import type { Manifest } from './read-manifest.ts'
import type { Package } from './read-project.ts'
import { DEFAULT_PREVIEW_TAG } from './settings.ts'

/** Reports a "packages" setting that matches nothing, or a typo would release the root folder in their place. */
export function checkPackagesSettingMatchesFolders(
  { hasNoPackageJson, ownSettings, file }: Manifest,
  members: readonly Manifest[],
): Problem[] {
  if (!hasNoPackageJson || !ownSettings.packages?.length || members.length > 0) return []
  const fix = 'Name folders from here, such as "crates/*". Or remove it, to release this folder as one package.'
  return [createInvalidSettingProblem(file, 'dripip.packages', 'matches no folder that git tracks', fix)]
}

export function describeIgnoredSettingsFile({ hasNoPackageJson, dir, folder, file }: Manifest): Problem[] {
  if (hasNoPackageJson || !existsSync(join(dir, SETTINGS_FILE))) return []
  const summary = `${posix.join(folder, SETTINGS_FILE)} is not read, since there is a package.json beside it.`
  return [createProblem('setting_ignored', summary, `Move its settings under "dripip" in ${file}.`)]
}

/** Only the root may set `publishTo`: packages depend on each other's exact builds, so all go to npm or all to git. */
export function checkMemberHasNoPublishTo({ ownSettings, file }: Manifest): Problem[] {
  if (!ownSettings.publishTo) return []
  const fix = "Move it to the root's settings."
  return [createInvalidSettingProblem(file, 'dripip.publishTo', 'holds for all members at once', fix)]
}

/** Two branches that publish previews under one dist-tag, such as `next`, would keep moving it back and forth. */
export function checkPreviewChannelsAreDistinct({ settings, file }: Pick<Package, 'settings' | 'file'>): Problem[] {
  const channels = [settings.previewTag ?? DEFAULT_PREVIEW_TAG, ...Object.values(settings.branches ?? {})]
  const twice = channels.find((channel, index) => channels.indexOf(channel) !== index)
  const fix = 'Give each branch a channel of its own.'
  return twice
    ? [createInvalidSettingProblem(file, 'dripip.branches', `uses the channel ${twice}, which is taken`, fix)]
    : []
}
