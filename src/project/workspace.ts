import { dirname, join } from 'node:path'
import { isObject, type JsonObject, objectIn } from '../primitives/objects.ts'
import { fail, messageOf } from '../problems/problem.ts'
import { textOf } from '../system/files.ts'
import { stringsOf } from '../system/json.ts'

export const PNPM_WORKSPACE = 'pnpm-workspace.yaml'
/** pnpm, Yarn and Bun each keep their catalogs in one of these files, at the workspace's root. */
export const CATALOG_FILES = [PNPM_WORKSPACE, '.yarnrc.yml', 'package.json']

/** Maps "<catalog name> <dependency name>" to a version range. */
export type Catalog = Map<string, string>

export function catalogKey(range: string, dependency: string): string | undefined {
  return range.startsWith('catalog:')
    ? `${range.slice('catalog:'.length).trim() || 'default'} ${dependency}`
    : undefined
}

/** Finds the members that have a package.json, from the project's workspaces and its "packages" setting. */
export async function findMembers(dir: string, json: JsonObject): Promise<string[]> {
  const pnpm = (await readConfig(dir, PNPM_WORKSPACE)).packages
  const listed = await foldersMatching(dir, listedPatterns(json))
  return [...new Set([...(await foldersMatching(dir, pnpm ?? (await readWorkspacesField(dir)))), ...listed])]
}

export function listedPatterns(json: JsonObject): string[] {
  return toPatterns(isObject(json.dripip) && json.dripip.packages)
}

export function toPatterns(listed: unknown): string[] {
  const texts = Array.isArray(listed) ? listed.filter((pattern) => typeof pattern === 'string') : []
  return texts.map((pattern) => pattern.replace(/^(!?)\.\//, '$1').replace(/\/+$/, ''))
}

/** Finds the members of members that have `workspaces` of their own, at any depth. */
export async function findNestedMembers(root: string, members: readonly string[]): Promise<string[]> {
  const found = new Set(members)
  for (const dir of found) {
    for (const inner of await foldersMatching(dir, await readWorkspacesField(dir))) if (inner !== root) found.add(inner)
  }
  return [...found].slice(members.length)
}

async function readWorkspacesField(dir: string): Promise<unknown> {
  const { workspaces } = await readConfig(dir, 'package.json')
  return isObject(workspaces) ? workspaces.packages : workspaces
}

export async function foldersMatching(dir: string, listed: unknown): Promise<string[]> {
  const patterns = toPatterns(listed)
  if (patterns.length === 0) return []
  const { globSync } = await import('tinyglobby')
  const manifests = globSync(
    patterns.map((pattern) => `${pattern}/package.json`),
    { cwd: dir, ignore: ['**/node_modules/**'], expandDirectories: false },
  )
  const members = manifests.sort().map((manifest) => join(dir, dirname(manifest)))
  return members.filter((member) => member !== dir)
}

export async function readCatalog(dir: string): Promise<Catalog> {
  const configs = await Promise.all(CATALOG_FILES.map((file) => readConfig(dir, file)))
  return new Map(configs.flatMap((config) => [...extractCatalog(config)]))
}

/** Parses the text that a catalog file had at some past commit. A broken file gives an empty catalog. */
export async function catalogIn(file: string, text: string): Promise<Catalog> {
  return text.includes('catalog') ? extractCatalog(await parseConfigFile(file, text).catch(() => ({}))) : new Map()
}

function extractCatalog(config: JsonObject): Catalog {
  const entries = [config, config.workspaces].filter(isObject).flatMap(({ catalog, catalogs }) => {
    const named = [['default', catalog] as const, ...Object.entries(isObject(catalogs) ? catalogs : {})]
    return named.flatMap(([name, ranges]) =>
      Object.entries(stringsOf(ranges)).map(([dependency, range]) => [`${name} ${dependency}`, range] as const),
    )
  })
  return new Map(entries)
}

/** Reads a JSON, YAML or TOML file. A missing file gives an empty object. */
export async function readConfig(dir: string, file: string): Promise<JsonObject> {
  const text = textOf(join(dir, file))
  try {
    return text === '' ? {} : await parseConfigFile(file, text)
  } catch (error) {
    const cause = messageOf(error).split('\n')[0]?.replace(/:$/, '')
    fail(
      'invalid_config',
      `${file} is not valid ${file.endsWith('.toml') ? 'TOML' : 'YAML'}: ${cause}.`,
      'Fix that line.',
      { file },
    )
  }
}

async function parseConfigFile(file: string, text: string): Promise<JsonObject> {
  if (file.endsWith('.json')) return objectIn(text) ?? {}
  if (file.endsWith('.toml')) return (await import('smol-toml')).parse(text)
  const { parse } = await import('yaml')
  // The failsafe schema keeps a range such as 1.10 as text.
  const config: unknown = parse(text.replaceAll('\u00a0', ' '), { schema: 'failsafe', logLevel: 'error' })
  return isObject(config) ? config : {}
}
