import { dirname, join } from 'node:path'
import { isObject, type JsonObject } from '../primitives/objects.ts'
import { PNPM_WORKSPACE_FILE, readConfigFile } from './read-json-yaml-toml.ts'

/** Finds the monorepo's folders that have a package.json, from its workspaces and its "packages" setting. */
export async function findMemberFolders(dir: string, json: JsonObject): Promise<string[]> {
  const pnpm = (await readConfigFile(dir, PNPM_WORKSPACE_FILE)).packages
  const listed = await globFoldersWithPackageJson(dir, readPackagesSetting(json))
  return [...new Set([...(await globFoldersWithPackageJson(dir, pnpm ?? (await readWorkspacesField(dir)))), ...listed])]
}

export function readPackagesSetting(json: JsonObject): string[] {
  return normalizeFolderPatterns(isObject(json.dripip) && json.dripip.packages)
}

export function normalizeFolderPatterns(listed: unknown): string[] {
  const texts = Array.isArray(listed) ? listed.filter((pattern) => typeof pattern === 'string') : []
  return texts.map((pattern) => pattern.replace(/^(!?)\.\//, '$1').replace(/\/+$/, ''))
}

/** Finds the packages of nested workspaces at any depth, where a monorepo's package has `workspaces` of its own. */
export async function findNestedMembers(root: string, members: readonly string[]): Promise<string[]> {
  const found = new Set(members)
  for (const dir of found) {
    for (const inner of await globFoldersWithPackageJson(dir, await readWorkspacesField(dir)))
      if (inner !== root) found.add(inner)
  }
  return [...found].slice(members.length)
}

async function readWorkspacesField(dir: string): Promise<unknown> {
  const { workspaces } = await readConfigFile(dir, 'package.json')
  return isObject(workspaces) ? workspaces.packages : workspaces
}

export async function globFoldersWithPackageJson(dir: string, listed: unknown): Promise<string[]> {
  const patterns = normalizeFolderPatterns(listed)
  if (patterns.length === 0) return []
  const { globSync } = await import('tinyglobby')
  const manifests = globSync(
    patterns.map((pattern) => `${pattern}/package.json`),
    { cwd: dir, ignore: ['**/node_modules/**'], expandDirectories: false },
  )
  const members = manifests.sort().map((manifest) => join(dir, dirname(manifest)))
  return members.filter((member) => member !== dir)
}
