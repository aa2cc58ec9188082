// Finds the packages of a monorepo that has no workspaces, in the settings of its old release tool.

import { posix } from 'node:path'
import type { JsonObject } from '../../primitives/objects.ts'
import {
  findMemberFolders,
  globFoldersWithPackageJson,
  normalizeFolderPatterns,
  readPackagesSetting,
} from '../../project/find-workspace-members.ts'
import { readConfigFile } from '../../project/read-json-yaml-toml.ts'
import type { ManifestTransform } from '../../project/read-manifest.ts'
import type { Project } from '../../project/read-project.ts'
import { findFoldersWithoutManifest, readSettingsFileAsManifest } from '../../project/without-package-json.ts'
import { toRelativePosixPath } from '../../system/files.ts'
import type { ManifestEdit } from '../edits/init-action.ts'
import { copyWithNestedValue } from '../edits/project-as-if-edited.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import { asObject, asStrings, readToolConfigFile } from './read-config-file.ts'
import { findNxProjectFolders } from './tools/nx.ts'
import { RELEASE_PLEASE_CONFIG_PATHS } from './tools/release-please.ts'

/**
 * Returns the folders that the old tool lists, for the "packages" setting. Undefined if none, or dripip finds its own.
 */
export async function findOldToolPackageFolders(dir: string, json: JsonObject): Promise<string[] | undefined> {
  if (readPackagesSetting(json).length > 0 || (await findMemberFolders(dir, json)).length > 0) return undefined
  const [lerna, releasePlease, nx] = await Promise.all(
    [['lerna.json'], RELEASE_PLEASE_CONFIG_PATHS, ['nx.json']].map((names) =>
      readToolConfigFile({ dir, folder: '' }, names),
    ),
  )
  const lists = [
    Object.keys(asObject(releasePlease?.values.packages)),
    lerna?.isUnreadable === false ? asStrings(lerna.values.packages ?? 'packages/*') : [],
    nx?.values.release ? await findNxProjectFolders(dir) : [],
  ]
  for (const list of lists) {
    const patterns = list.filter((pattern) => posix.normalize(pattern).replace(/\/$/, '') !== '.')
    const withManifest = await globFoldersWithPackageJson(dir, patterns)
    const named = normalizeFolderPatterns(patterns)
    // The old tool's wildcards skipped folders with no package.json. dripip's would release them, so we exclude them.
    const others = await findFoldersWithoutManifest(dir, named, withManifest)
    const skipped = others.map((one) => toRelativePosixPath(dir, one)).filter((folder) => !named.includes(folder))
    if (withManifest.length + others.length > skipped.length) return [...patterns, ...skipped.map((one) => `!${one}`)]
  }
  return undefined
}

/** Loads the old tool's list of folders as the "packages" setting, or `init` would set up only the monorepo's root. */
export const addOldToolFoldersToManifest: ManifestTransform = async (dir, json) => {
  const patterns = await findOldToolPackageFolders(dir, json)
  return patterns ? copyWithNestedValue(json, ['dripip', 'packages'], patterns) : json
}

export async function planPackagesSetting({ root }: Project): Promise<ManifestEdit[]> {
  const saved = root.hasNoPackageJson
    ? await readSettingsFileAsManifest(root.dir, root.dir)
    : await readConfigFile(root.dir, 'package.json')
  const patterns = await findOldToolPackageFolders(root.dir, saved)
  return patterns ? [makeSettingEdit(root, 'packages', patterns)] : []
}
