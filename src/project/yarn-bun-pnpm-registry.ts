// This file finds the registry that Yarn, Bun or pnpm would publish to, from that manager's own settings file.

import { isObject, type JsonObject } from '../primitives/objects.ts'
import type { Env } from '../public/library-option-types.ts'
import { PNPM_WORKSPACE_FILE, readConfigFile } from './read-json-yaml-toml.ts'

export interface PackageManagerRegistrySetting {
  url: string
  file: string
  /** Whether the setting is only for publishing. One that installs also use may name a mirror. */
  isForPublishing: boolean
}

/** The keys that can name a registry in each file, in order of precedence. `scope` has no @. */
const REGISTRY_KEYS_BY_FILE: Record<string, (scope: string) => string[][]> = {
  '.yarnrc.yml': (scope) => [
    ['npmScopes', scope, 'npmPublishRegistry'],
    ['npmScopes', scope, 'npmRegistryServer'],
    ['npmPublishRegistry'],
    ['npmRegistryServer'],
  ],
  'bunfig.toml': (scope) => [
    ['install', 'scopes', `@${scope}`],
    ['install', 'scopes', scope],
    ['install', 'registry'],
  ],
  [PNPM_WORKSPACE_FILE]: (scope) => [
    ['registries', `@${scope}`],
    [`@${scope}:registry`],
    ['registries', 'default'],
    ['registry'],
  ],
}

/** Reads the settings files at the project's root, and returns a function that looks up a package's registry. */
export async function loadPackageManagerRegistryLookup(
  dir: string,
  env: Env,
): Promise<(name: string) => PackageManagerRegistrySetting | undefined> {
  const configs = await Promise.all(
    Object.entries(REGISTRY_KEYS_BY_FILE).map(async ([file, keysFor]) => ({
      file,
      keysFor,
      config: keyRegistriesByScope(await readConfigFile(dir, file)),
    })),
  )
  return (name) => {
    const found = configs.flatMap(({ file, keysFor, config }) =>
      keysFor(name.match(/^@([^/]+)/)?.[1] ?? '').flatMap((keys) => {
        const url = readRegistryUrl(config, keys, env)
        return url ? [{ url, file, isForPublishing: keys.includes('npmPublishRegistry') }] : []
      }),
    )
    // Yarn's default registry counts as no setting, since it is only a proxy for npm's.
    return found[0] && !/\byarnpkg\b/.test(found[0].url) ? found[0] : undefined
  }
}

/** Since pnpm 11.23, `registries` may be keyed by address, with the scopes under each. `@` is the default. */
function keyRegistriesByScope(config: JsonObject): JsonObject {
  if (!isObject(config.registries)) return config
  const routes = Object.entries(config.registries).flatMap(([key, value]): [string, unknown][] =>
    isObject(value) && Array.isArray(value.scopes)
      ? value.scopes.map((scope) => [scope === '@' ? 'default' : String(scope), key])
      : [[key, value]],
  )
  return { ...config, registries: Object.fromEntries(routes) }
}

function readRegistryUrl(config: JsonObject, keys: string[], env: Env): string | undefined {
  const value = keys.reduce<unknown>((inner, key) => (isObject(inner) ? inner[key] : undefined), config)
  const written = isObject(value) ? value.url : value
  const text = String(written).replace(
    /\$\{(\w+)(?::?-([^}]*))?\}|\$(\w+)/g,
    (_, braced?: string, fallback?: string, bare?: string) => env[braced ?? bare ?? ''] || (fallback ?? ''),
  )
  if (!/^https?:/.test(text) || !URL.canParse(text)) return undefined
  // We drop the user and password that Bun allows in the address.
  const { origin, pathname } = new URL(text)
  return origin + pathname.replace(/\/*$/, '/')
}
