// Finds the members of a monorepo that has no workspaces, from the old tool's list.

import { posix } from 'node:path'
import type { JsonObject } from '../../primitives/objects.ts'
import { findBareFolders, readBareJson } from '../../project/bare.ts'
import type { Amend } from '../../project/manifest.ts'
import type { Project } from '../../project/project.ts'
import { findMembers, foldersMatching, listedPatterns, readConfig, toPatterns } from '../../project/workspace.ts'
import { slashedPath } from '../../system/files.ts'
import type { ManifestEdit } from '../action.ts'
import { withPath } from '../edited-project.ts'
import { setting } from '../setting-edit.ts'
import { configFile, objectAt, textsAt } from './config.ts'
import { findNxFolders } from './tools/nx.ts'
import { RELEASE_PLEASE_CONFIGS } from './tools/release-please.ts'

/**
 * Returns the "packages" setting that this folder needs, or undefined if it has members already or no tool lists any.
 */
export async function findListedPackages(dir: string, json: JsonObject): Promise<string[] | undefined> {
  if (listedPatterns(json).length > 0 || (await findMembers(dir, json)).length > 0) return undefined
  const place = { dir, folder: '' }
  const [lerna, releasePlease, nx] = await Promise.all(
    [['lerna.json'], RELEASE_PLEASE_CONFIGS, ['nx.json']].map((names) => configFile(place, names)),
  )
  const lists = [
    Object.keys(objectAt(releasePlease?.values.packages)),
    lerna?.isUnreadable === false ? textsAt(lerna.values.packages ?? 'packages/*') : [],
    nx?.values.release ? await findNxFolders(dir) : [],
  ]
  for (const list of lists) {
    const patterns = list.filter((pattern) => posix.normalize(pattern).replace(/\/$/, '') !== '.')
    const [ofNpm, named] = [await foldersMatching(dir, patterns), toPatterns(patterns)]
    // The old tool's wildcards skipped folders with no package.json, but "packages" would release them.
    const bare = (await findBareFolders(dir, named, ofNpm)).map((one) => slashedPath(dir, one))
    const skipped = bare.filter((folder) => !named.includes(folder))
    if (ofNpm.length + bare.length > skipped.length) return [...patterns, ...skipped.map((folder) => `!${folder}`)]
  }
  return undefined
}

/** Makes the project load as if "packages" were set, so that `init` never sets up a root in place of its members. */
export const withListedPackages: Amend = async (dir, json) => {
  const patterns = await findListedPackages(dir, json)
  return patterns ? withPath(json, ['dripip', 'packages'], patterns) : json
}

export async function packagesEdits({ root }: Project): Promise<ManifestEdit[]> {
  const saved = root.isBare ? await readBareJson(root.dir, root.dir) : await readConfig(root.dir, 'package.json')
  const patterns = await findListedPackages(root.dir, saved)
  return patterns ? [setting(root, 'packages', patterns)] : []
}
