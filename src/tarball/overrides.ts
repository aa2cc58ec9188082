// The fields of `publishConfig` that replace those of package.json in what is published. npm and Bun ignore them.

import { isObject, type JsonObject } from '../primitives/objects.ts'
import { missingTargets } from './entry-points.ts'
import type { TarballListing } from './read.ts'

/** pnpm's list, which includes Yarn's. Each field that names files has the field whose rules those paths follow. */
const OVERRIDES: Record<string, 'main' | 'bin' | 'types' | 'exports' | undefined> = {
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

/** The overrides that the packed manifest still lacks, by whether the files that they name are shipped. */
export function sortOverrides({ manifest, paths }: TarballListing): {
  applicable: JsonObject
  unshipped: string[]
} {
  const wanted = Object.entries(isObject(manifest.publishConfig) ? manifest.publishConfig : {}).filter(
    ([key, value]) => Object.hasOwn(OVERRIDES, key) && JSON.stringify(value) !== JSON.stringify(manifest[key]),
  )
  const lacksTargets = ([key, value]: [string, unknown]): boolean => {
    const field = OVERRIDES[key]
    if (!field) return false
    // The maps of `imports` and `browser` may also name other packages.
    const isMap = isObject(value) && (key === 'imports' || key === 'browser')
    return (isMap ? Object.values(value) : [value])
      .flatMap((one) => missingTargets({ manifest: { [field]: one }, paths }))
      .some(({ path, isOptional }) => !isOptional && (!isMap || path.startsWith('./')))
  }
  const unshipped = wanted.filter(lacksTargets).map(([key]) => key)
  // A field such as `type` describes the files of the others, so it waits for all of them.
  const applicable = wanted.filter(([key]) => (OVERRIDES[key] ? !unshipped.includes(key) : unshipped.length === 0))
  return { applicable: Object.fromEntries(applicable), unshipped }
}

/** As pnpm leaves it: an override that has been applied is no longer in `publishConfig`. */
export function applyOverrides(manifest: JsonObject, overrides: JsonObject): JsonObject {
  const left = Object.entries(manifest.publishConfig ?? {}).filter(([key]) => !Object.hasOwn(overrides, key))
  return { ...manifest, ...overrides, publishConfig: left.length > 0 ? Object.fromEntries(left) : undefined }
}
