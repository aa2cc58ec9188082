// A field of `publishConfig`, such as `main`, can override the same field in the published package.json. npm and Bun
// ignore such overrides, so we apply them ourselves.

import { isObject, type JsonObject } from '../primitives/objects.ts'
import { findMissingPromisedFiles } from './entry-points.ts'
import type { TarballListing } from './read.ts'

/**
 * pnpm or Yarn lets `publishConfig` override these fields. `module: 'main'` means `module` names a file like `main`.
 */
const OVERRIDABLE_FIELDS: Record<string, 'main' | 'bin' | 'types' | 'exports' | undefined> = {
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
export function classifyPublishOverrides({ manifest, paths }: TarballListing): {
  applicable: JsonObject
  unshipped: string[]
} {
  const wanted = Object.entries(isObject(manifest.publishConfig) ? manifest.publishConfig : {}).filter(
    ([key, value]) => Object.hasOwn(OVERRIDABLE_FIELDS, key) && JSON.stringify(value) !== JSON.stringify(manifest[key]),
  )
  const lacksFiles = ([key, value]: [string, unknown]): boolean => {
    const field = OVERRIDABLE_FIELDS[key]
    if (!field) return false
    // `imports` and `browser` may also name other packages, so only their relative paths must be in the tarball.
    const isMap = isObject(value) && (key === 'imports' || key === 'browser')
    return (isMap ? Object.values(value) : [value])
      .flatMap((one) => findMissingPromisedFiles({ manifest: { [field]: one }, paths }))
      .some(({ path, isOptional }) => !isOptional && (!isMap || path.startsWith('./')))
  }
  const unshipped = wanted.filter(lacksFiles).map(([key]) => key)
  // `publishConfig.type` and the like describe the files that its other fields name, so need all those to be packed.
  const applicable = wanted.filter(([key]) =>
    OVERRIDABLE_FIELDS[key] ? !unshipped.includes(key) : unshipped.length === 0,
  )
  return { applicable: Object.fromEntries(applicable), unshipped }
}

/** An applied override is removed from `publishConfig`, as pnpm does it. */
export function applyPublishOverrides(manifest: JsonObject, overrides: JsonObject): JsonObject {
  const left = Object.entries(manifest.publishConfig ?? {}).filter(([key]) => !Object.hasOwn(overrides, key))
  return { ...manifest, ...overrides, publishConfig: left.length > 0 ? Object.fromEntries(left) : undefined }
}
