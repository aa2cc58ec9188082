// A bare package is a folder with no package.json, such as a crate or a Go module. It gets tags, notes and assets.

import { existsSync } from 'node:fs'
import { basename, join, sep } from 'node:path'
import type { JsonObject } from '../primitives/objects.ts'
import { SETTINGS_FILE } from '../problems/problem.ts'
import { slashedPath } from '../system/files.ts'
import { readJsonObject } from '../system/json.ts'

/** With none of these and no dripip.json, it is likelier that dripip was run in the wrong place. */
const OTHER_MANIFESTS = ['Cargo.toml', 'go.mod', 'pyproject.toml', 'setup.py', 'action.yml', 'action.yaml']

/** A result's items are public JSON, so the terminal learns here which of them are bare and not just private. */
export const BARE_ITEMS: WeakSet<object> = new WeakSet()

export function isBareFolder(dir: string): boolean {
  return !existsSync(join(dir, 'package.json'))
}

/** Whether a repository with no dripip.json is one bare package all the same. */
export async function isBareRepository(root: string, readTrackedFiles: () => Promise<string[]>): Promise<boolean> {
  if (!OTHER_MANIFESTS.some((file) => existsSync(join(root, file)))) return false
  return !(await readTrackedFiles()).some((file) => basename(file) === 'package.json')
}

/** Its dripip.json, in the shape of a package.json that has only settings. */
export async function readBareJson(dir: string, repositoryRoot: string): Promise<JsonObject> {
  const path = join(dir, SETTINGS_FILE)
  return existsSync(path)
    ? { dripip: await readJsonObject(path, slashedPath(repositoryRoot, path), 'invalid_config') }
    : {}
}

/**
 * The bare folders that "packages" lists. A wildcard also matches the folders around and inside npm's members, and a
 * `**` every folder below it, so those count only when they are named.
 */
export async function findBareFolders(
  dir: string,
  patterns: readonly string[],
  npmMembers: readonly string[],
): Promise<string[]> {
  const wanted = patterns.filter((pattern) => pattern.startsWith('!') || !pattern.includes('**'))
  if (wanted.length === 0) return []
  const { globSync } = await import('tinyglobby')
  const options = { cwd: dir, onlyDirectories: true, ignore: ['**/node_modules/**'], expandDirectories: false }
  const folders = globSync(wanted, options).map((folder) => folder.replace(/\/$/, ''))
  const isBesideMembers = (one: string): boolean =>
    !npmMembers.some((member) => member.startsWith(one + sep) || one.startsWith(member + sep))
  return folders.sort().flatMap((folder) => {
    const one = join(dir, folder)
    return one !== dir && isBareFolder(one) && (patterns.includes(folder) || isBesideMembers(one)) ? one : []
  })
}

/** A folder that only a build or a deleted member has left behind is no package. */
export async function keepTracked(
  dirs: string[],
  root: string,
  readTrackedFiles: () => Promise<string[]>,
): Promise<string[]> {
  const files = dirs.length > 0 ? await readTrackedFiles() : []
  return dirs.filter((dir) => {
    const start = `${slashedPath(root, dir)}/`
    return files.some((file) => file.startsWith(start))
  })
}
