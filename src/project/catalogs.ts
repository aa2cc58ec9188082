import { isObject, type JsonObject, pickStringValues } from '../primitives/objects.ts'
import { PNPM_WORKSPACE_FILE, parseConfigFile, readConfigFile } from './read-json-yaml-toml.ts'

/** pnpm, Yarn and Bun each keep their catalogs in one of these files, at the workspace's root. */
export const CATALOG_FILES = [PNPM_WORKSPACE_FILE, '.yarnrc.yml', 'package.json']

/** Maps "<catalog name> <dependency name>" to a version range. */
export type DependencyCatalog = Map<string, string>

export function toCatalogKey(range: string, dependency: string): string | undefined {
  return range.startsWith('catalog:')
    ? `${range.slice('catalog:'.length).trim() || 'default'} ${dependency}`
    : undefined
}

export async function readDependencyCatalog(dir: string): Promise<DependencyCatalog> {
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
