// A field of `publishConfig`, such as `main`, can override the same field in the published package.json. npm and Bun
// ignore such overrides, so we apply them ourselves.

import { isObject, type JsonObject } from '../primitives/objects.ts'
import { findMissingEntryPoints } from './declared-entry-points.ts'
import type { TarballManifestAndPaths } from './read.ts'

/**
 * pnpm or Yarn lets `publishConfig` override these fields. `module: 'main'` means `module` names a file like `main`.
 */
const FIELDS_PUBLISH_CONFIG_OVERRIDES: Record<string, 'main' | 'bin' | 'types' | 'exports' | undefined> = {
  main: 'main',
  module: 'main',
  browser: 'main',
  esnext: 'main',
  es2015: 'main',
  unpkg: 'main',
  'umd:main': 'main',
  bin: 'bin',
  types: 'types',
  typings: 'types',
  exports: 'exports',
  imports: 'exports',
  typesVersions: undefined,
  type: undefined,
  engines: undefined,
  os: undefined,
  cpu: undefined,
  libc: undefined,
}

/** This sorts the `publishConfig` fields not yet applied. One is `unshipped` if it names a file the tarball lacks. */
export function splitPublishConfigByApplicability({ manifest, paths }: TarballManifestAndPaths): {
  applicable: JsonObject
  unshipped: string[]
} {
  const wanted = Object.entries(isObject(manifest.publishConfig) ? manifest.publishConfig : {}).filter(
    ([key, value]) =>
      Object.hasOwn(FIELDS_PUBLISH_CONFIG_OVERRIDES, key) && JSON.stringify(value) !== JSON.stringify(manifest[key]),
  )
  const lacksFiles = ([key, value]: [string, unknown]): boolean => {
    const field = FIELDS_PUBLISH_CONFIG_OVERRIDES[key]
    if (!field) return false
    // `imports` and `browser` may also name other packages, so only their relative paths must be in the tarball.
    const isMap = isObject(value) && (key === 'imports' || key === 'browser')
    return (isMap ? Object.values(value) : [value])
      .flatMap((one) => findMissingEntryPoints({ manifest: { [field]: one }, paths }))
      .some(({ path, isOptional }) => !isOptional && (!isMap || path.startsWith('./')))
  }
  const unshipped = wanted.filter(lacksFiles).map(([key]) => key)
  // `publishConfig.type` and the like describe the files that its other fields name, so need all those to be packed.
  const applicable = wanted.filter(([key]) =>
    FIELDS_PUBLISH_CONFIG_OVERRIDES[key] ? !unshipped.includes(key) : unshipped.length === 0,
  )
  return { applicable: Object.fromEntries(applicable), unshipped }
}

/** An applied override is removed from `publishConfig`, as pnpm does it. */
export function applyPublishConfigOverrides(manifest: JsonObject, overrides: JsonObject): JsonObject {
  const left = Object.entries(manifest.publishConfig ?? {}).filter(([key]) => !Object.hasOwn(overrides, key))
  return { ...manifest, ...overrides, publishConfig: left.length > 0 ? Object.fromEntries(left) : undefined }
}
