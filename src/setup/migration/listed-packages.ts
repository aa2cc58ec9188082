// Finds the packages of a monorepo that has no workspaces, in the settings of its old release tool.

import { posix } from 'node:path'
import type { JsonObject } from '../../primitives/objects.ts'
import { readConfigFile } from '../../project/config-files.ts'
import type { AmendManifest } from '../../project/manifest.ts'
import type { Project } from '../../project/project.ts'
import { findFoldersWithoutManifest, readSettingsFileAsManifest } from '../../project/without-package-json.ts'
import {
  findMemberFolders,
  findPackageFolders,
  normalizeFolderPatterns,
  readPackagesSetting,
} from '../../project/workspace.ts'
import { toRelativePosixPath } from '../../system/files.ts'
import { setNestedValue } from '../edits/edited-project.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import { asObject, asStrings, readToolConfigFile } from './tool-config.ts'
import { findNxFolders } from './tools/nx.ts'
import { RELEASE_PLEASE_CONFIGS } from './tools/release-please.ts'

/**
 * Returns the folders that the old tool lists, for the "packages" setting. Undefined if none, or dripip finds its own.
 */
export async function findListedPackages(dir: string, json: JsonObject): Promise<string[] | undefined> {
  if (readPackagesSetting(json).length > 0 || (await findMemberFolders(dir, json)).length > 0) return undefined
  const [lerna, releasePlease, nx] = await Promise.all(
    [['lerna.json'], RELEASE_PLEASE_CONFIGS, ['nx.json']].map((names) =>
      readToolConfigFile({ dir, folder: '' }, names),
    ),
  )
  const lists = [
    Object.keys(asObject(releasePlease?.values.packages)),
    lerna?.isUnreadable === false ? asStrings(lerna.values.packages ?? 'packages/*') : [],
    nx?.values.release ? await findNxFolders(dir) : [],
  ]
  for (const list of lists) {
    const patterns = list.filter((pattern) => posix.normalize(pattern).replace(/\/$/, '') !== '.')
    const withManifest = await findPackageFolders(dir, patterns)
    const named = normalizeFolderPatterns(patterns)
    // The old tool's wildcards skipped folders with no package.json. dripip's would release them, so we exclude them.
    const others = await findFoldersWithoutManifest(dir, named, withManifest)
    const skipped = others.map((one) => toRelativePosixPath(dir, one)).filter((folder) => !named.includes(folder))
    if (withManifest.length + others.length > skipped.length) return [...patterns, ...skipped.map((one) => `!${one}`)]
  }
  return undefined
}

/** Loads the old tool's list of folders as the "packages" setting, or `init` would set up only the monorepo's root. */
export const addListedPackages: AmendManifest = async (dir, json) => {
  const patterns = await findListedPackages(dir, json)
  return patterns ? setNestedValue(json, ['dripip', 'packages'], patterns) : json
}

export async function planPackagesSetting({ root }: Project): Promise<ManifestEdit[]> {
  const saved = root.hasNoPackageJson
    ? await readSettingsFileAsManifest(root.dir, root.dir)
    : await readConfigFile(root.dir, 'package.json')
  const patterns = await findListedPackages(root.dir, saved)
  return patterns ? [makeSettingEdit(root, 'packages', patterns)] : []
}
