// A package without a manifest is a folder with no package.json, such as a crate or a Go module. It gets tags, notes
// and assets, and is never published to npm.

import { existsSync } from 'node:fs'
import { basename, join, sep } from 'node:path'
import type { JsonObject } from '../primitives/objects.ts'
import { SETTINGS_FILE } from '../problems/problem.ts'
import { toRelativePosixPath } from '../system/files.ts'
import { readJsonFileOrFail } from '../system/read-json-file.ts'

/** If a repository has none of these files and no dripip.json, dripip was probably run in the wrong place. */
const NON_NPM_PROJECT_FILES = ['Cargo.toml', 'go.mod', 'pyproject.toml', 'setup.py', 'action.yml', 'action.yaml']

export function hasNoManifest(dir: string): boolean {
  return !existsSync(join(dir, 'package.json'))
}

/** Whether a repository is one package although it has no package.json or dripip.json, as a Rust crate is. */
export async function isNonNpmRepository(root: string, readTrackedFiles: () => Promise<string[]>): Promise<boolean> {
  if (!NON_NPM_PROJECT_FILES.some((file) => existsSync(join(root, file)))) return false
  return !(await readTrackedFiles()).some((file) => basename(file) === 'package.json')
}

/** Returns a folder's dripip.json in the shape of a package.json that has only the "dripip" key. */
export async function readSettingsFileAsManifest(dir: string, repositoryRoot: string): Promise<JsonObject> {
  const path = join(dir, SETTINGS_FILE)
  return existsSync(path)
    ? { dripip: await readJsonFileOrFail(path, toRelativePosixPath(repositoryRoot, path), 'invalid_config') }
    : {}
}

/**
 * Finds the folders in the "packages" setting that have no package.json. Wildcards match too much, so patterns with
 * `**` are skipped, and a folder above or inside an npm package counts only if it is named exactly.
 */
export async function findFoldersWithoutManifest(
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
    return one !== dir && hasNoManifest(one) && (patterns.includes(folder) || isBesideMembers(one)) ? one : []
  })
}

/** Drops folders with no tracked files, since what a build or a deleted package has left behind is not a package. */
export async function keepFoldersTrackedByGit(
  dirs: string[],
  root: string,
  readTrackedFiles: () => Promise<string[]>,
): Promise<string[]> {
  const files = dirs.length > 0 ? await readTrackedFiles() : []
  return dirs.filter((dir) => {
    const start = `${toRelativePosixPath(root, dir)}/`
    return files.some((file) => file.startsWith(start))
  })
}
