import { dirname, join } from 'node:path'
import { isObject, type JsonObject, parseJsonObject, pickStringValues } from '../primitives/objects.ts'
import { fail, getErrorMessage } from '../problems/problem.ts'
import { readTextOrEmpty } from '../system/files.ts'

export const PNPM_WORKSPACE_FILE = 'pnpm-workspace.yaml'
/** pnpm, Yarn and Bun each keep their catalogs in one of these files, at the workspace's root. */
export const CATALOG_FILES = [PNPM_WORKSPACE_FILE, '.yarnrc.yml', 'package.json']

/** Maps "<catalog name> <dependency name>" to a version range. */
export type DependencyCatalog = Map<string, string>

export function toCatalogKey(range: string, dependency: string): string | undefined {
  return range.startsWith('catalog:')
    ? `${range.slice('catalog:'.length).trim() || 'default'} ${dependency}`
    : undefined
}

/** Finds the monorepo's folders that have a package.json, from its workspaces and its "packages" setting. */
export async function findMemberFolders(dir: string, json: JsonObject): Promise<string[]> {
  const pnpm = (await readConfigFile(dir, PNPM_WORKSPACE_FILE)).packages
  const listed = await findPackageFolders(dir, readPackagesSetting(json))
  return [...new Set([...(await findPackageFolders(dir, pnpm ?? (await readWorkspacesField(dir)))), ...listed])]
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
    for (const inner of await findPackageFolders(dir, await readWorkspacesField(dir)))
      if (inner !== root) found.add(inner)
  }
  return [...found].slice(members.length)
}

async function readWorkspacesField(dir: string): Promise<unknown> {
  const { workspaces } = await readConfigFile(dir, 'package.json')
  return isObject(workspaces) ? workspaces.packages : workspaces
}

export async function findPackageFolders(dir: string, listed: unknown): Promise<string[]> {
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

export async function readCatalog(dir: string): Promise<DependencyCatalog> {
  const configs = await Promise.all(CATALOG_FILES.map((file) => readConfigFile(dir, file)))
  return new Map(configs.flatMap((config) => [...extractCatalog(config)]))
}

/** Parses the text that a catalog file had at some past commit. A broken file gives an empty catalog. */
export async function parseCatalogFile(file: string, text: string): Promise<DependencyCatalog> {
  return text.includes('catalog') ? extractCatalog(await parseConfigFile(file, text).catch(() => ({}))) : new Map()
}

function extractCatalog(config: JsonObject): DependencyCatalog {
  const entries = [config, config.workspaces].filter(isObject).flatMap(({ catalog, catalogs }) => {
    const named = [['default', catalog] as const, ...Object.entries(isObject(catalogs) ? catalogs : {})]
    return named.flatMap(([name, ranges]) =>
      Object.entries(pickStringValues(ranges)).map(([dependency, range]) => [`${name} ${dependency}`, range] as const),
    )
  })
  return new Map(entries)
}

/** Reads a JSON, YAML or TOML file. A missing file gives an empty object. */
export async function readConfigFile(dir: string, file: string): Promise<JsonObject> {
  const text = readTextOrEmpty(join(dir, file))
  try {
    return text === '' ? {} : await parseConfigFile(file, text)
  } catch (error) {
    const cause = getErrorMessage(error).split('\n')[0]?.replace(/:$/, '')
    const format = file.endsWith('.toml') ? 'TOML' : 'YAML'
    fail('invalid_config', `${file} is not valid ${format}: ${cause}.`, 'Fix that line.', { file })
  }
}

async function parseConfigFile(file: string, text: string): Promise<JsonObject> {
  if (file.endsWith('.json')) return parseJsonObject(text) ?? {}
  if (file.endsWith('.toml')) return (await import('smol-toml')).parse(text)
  const { parse } = await import('yaml')
  // YAML's failsafe schema keeps a version range such as 1.10 as text, instead of reading it as the number 1.1.
  const config: unknown = parse(text.replaceAll('\u00a0', ' '), { schema: 'failsafe', logLevel: 'error' })
  return isObject(config) ? config : {}
}
