import { posix } from 'node:path'
import { isObject, type JsonObject } from '../primitives/objects.ts'
import type { TarballManifestAndPaths } from './read.ts'

const INDEX_FILES = ['index.js', 'index.json', 'index.node']
const IMPLIED_TYPES_SUFFIXES = ['.d.ts', '.ts', '/index.d.ts']
/** Node and TypeScript try these endings on the path in each field. Paths in `exports` and `bin` must be exact. */
const IMPLIED_SUFFIXES_BY_FIELD: Record<string, string[]> = {
  main: ['.js', '.json', '.node', '/package.json', ...INDEX_FILES.map((index) => `/${index}`)],
  bin: [],
  types: IMPLIED_TYPES_SUFFIXES,
  typings: IMPLIED_TYPES_SUFFIXES,
  exports: [],
}
/** Node, TypeScript or a bundler follows these keys of `exports` by default: any subpath, and these conditions. */
const EXPORTS_KEY_FOLLOWED_BY_DEFAULT =
  /^(\..*|node|node-addons|import|require|module-sync|default|types(@.*)?|browser|module|production)$/

/** A field of package.json, such as `main` or `exports`, promises that the package has this file. */
interface DeclaredEntryPoint {
  field: string
  path: string
  /** A file is optional if Node, TypeScript and bundlers do not load it by default, so lacking it is only a warning. */
  isOptional: boolean
}

function listEntryPointsInField(field: string, value: unknown, isOptional = false): DeclaredEntryPoint[] {
  if (typeof value === 'string') return value ? [{ field, path: value, isOptional }] : []
  if (Array.isArray(value)) return value.flatMap((choice) => listEntryPointsInField(field, choice, isOptional))
  return Object.entries(isObject(value) ? value : {}).flatMap(([key, choice]) => {
    const isSubpathOfTypes = key.startsWith('./') && isObject(choice) && Object.keys(choice).join() === 'types'
    const isPassedOver = field === 'exports' && (isSubpathOfTypes || !EXPORTS_KEY_FOLLOWED_BY_DEFAULT.test(key))
    return listEntryPointsInField(field, choice, isOptional || isPassedOver)
  })
}

export function listDeclaredEntryPoints(manifest: JsonObject): DeclaredEntryPoint[] {
  return Object.keys(IMPLIED_SUFFIXES_BY_FIELD).flatMap((field) => listEntryPointsInField(field, manifest[field]))
}

export function findMissingEntryPoints({ manifest, paths }: TarballManifestAndPaths): DeclaredEntryPoint[] {
  const missing = listDeclaredEntryPoints(manifest).filter((one) => !isEntryPointPacked(one, paths))
  // Some runtimes add a missing ending such as .js even in "exports", so a subpath that only lacks one is optional.
  const [bySubpath] = [manifest.exports].filter(isObject).filter((all) => Object.keys(all)[0]?.startsWith('.'))
  const rootPaths = listEntryPointsInField('exports', bySubpath ? bySubpath['.'] : manifest.exports).map(
    ({ path }) => path,
  )
  const lacksOnlyEnding = (one: DeclaredEntryPoint): boolean =>
    one.field === 'exports' && !rootPaths.includes(one.path) && isEntryPointPacked({ ...one, field: 'main' }, paths)
  return missing.map((one) => (lacksOnlyEnding(one) ? { ...one, isOptional: true } : one))
}

function isEntryPointPacked({ field, path: typed }: DeclaredEntryPoint, paths: ReadonlySet<string>): boolean {
  const path = posix.normalize(typed)
  const withoutSlash = path.replace(/\/$/, '')
  if (
    ['', ...(IMPLIED_SUFFIXES_BY_FIELD[field] ?? [])].some((ending) =>
      paths.has(posix.normalize(withoutSlash + ending)),
    )
  )
    return true
  if (!path.includes('*') && !path.endsWith('/')) return false
  // A pattern or a folder counts as shipped if one file matches it.
  const [before = '', ...rest] = path.replace(/^\.\/$/, '').split('*')
  return [...paths].some((file) => file.startsWith(before) && file.endsWith(rest.at(-1) ?? ''))
}

/** `code` has the files by which the package is run or imported, and `types` has those that only give it types. */
export function listPackedEntryPoints({ manifest, paths }: TarballManifestAndPaths): {
  code: string[]
  types: string[]
} {
  const forBundlers = ['module', 'browser'].flatMap((field) => listEntryPointsInField('main', manifest[field]))
  const implied = manifest.exports
    ? []
    : [...INDEX_FILES, 'index.d.ts'].flatMap((path) => listEntryPointsInField('main', path))
  const shipped = [...listDeclaredEntryPoints(manifest), ...forBundlers, ...implied].filter(
    (one) => !one.isOptional && posix.normalize(one.path) !== 'package.json' && isEntryPointPacked(one, paths),
  )
  const isTypes = ({ field, path }: DeclaredEntryPoint): boolean =>
    field.startsWith('typ') || /\.d\.[cm]?ts$/.test(path)
  return {
    code: shipped.filter((one) => !isTypes(one)).map(({ path }) => path),
    types: shipped.filter(isTypes).map(({ path }) => path),
  }
}
