import { posix } from 'node:path'
import { isObject, type JsonObject } from '../primitives/objects.ts'
import type { TarballListing } from './read.ts'

const INDEX_FILES = ['index.js', 'index.json', 'index.node']
const TYPE_ENDINGS = ['.d.ts', '.ts', '/index.d.ts']
/** Node and TypeScript try these endings on the path in each field. Paths in `exports` and `bin` must be exact. */
const ENDINGS_BY_FIELD: Record<string, string[]> = {
  main: ['.js', '.json', '.node', '/package.json', ...INDEX_FILES.map((index) => `/${index}`)],
  bin: [],
  types: TYPE_ENDINGS,
  typings: TYPE_ENDINGS,
  exports: [],
}
/** Node, TypeScript or a bundler follows these keys of `exports` by default: any subpath, and these conditions. */
const COMMON_EXPORTS_KEY =
  /^(\..*|node|node-addons|import|require|module-sync|default|types(@.*)?|browser|module|production)$/

/** A field of package.json, such as `main` or `exports`, promises that the package has this file. */
interface PromisedFile {
  field: string
  path: string
  /** A file is optional if Node, TypeScript and bundlers do not load it by default, so lacking it is only a warning. */
  isOptional: boolean
}

function listFilesInField(field: string, value: unknown, isOptional = false): PromisedFile[] {
  if (typeof value === 'string') return value ? [{ field, path: value, isOptional }] : []
  if (Array.isArray(value)) return value.flatMap((choice) => listFilesInField(field, choice, isOptional))
  return Object.entries(isObject(value) ? value : {}).flatMap(([key, choice]) => {
    const isSubpathOfTypes = key.startsWith('./') && isObject(choice) && Object.keys(choice).join() === 'types'
    const isPassedOver = field === 'exports' && (isSubpathOfTypes || !COMMON_EXPORTS_KEY.test(key))
    return listFilesInField(field, choice, isOptional || isPassedOver)
  })
}

export function listPromisedFiles(manifest: JsonObject): PromisedFile[] {
  return Object.keys(ENDINGS_BY_FIELD).flatMap((field) => listFilesInField(field, manifest[field]))
}

export function findMissingPromisedFiles({ manifest, paths }: TarballListing): PromisedFile[] {
  const missing = listPromisedFiles(manifest).filter((one) => !isShipped(one, paths))
  // Some runtimes add a missing ending such as .js even in "exports", so a subpath that only lacks one is optional.
  const [bySubpath] = [manifest.exports].filter(isObject).filter((all) => Object.keys(all)[0]?.startsWith('.'))
  const rootPaths = listFilesInField('exports', bySubpath ? bySubpath['.'] : manifest.exports).map(({ path }) => path)
  const lacksOnlyEnding = (one: PromisedFile): boolean =>
    one.field === 'exports' && !rootPaths.includes(one.path) && isShipped({ ...one, field: 'main' }, paths)
  return missing.map((one) => (lacksOnlyEnding(one) ? { ...one, isOptional: true } : one))
}

function isShipped({ field, path: typed }: PromisedFile, paths: ReadonlySet<string>): boolean {
  const path = posix.normalize(typed)
  const withoutSlash = path.replace(/\/$/, '')
  if (['', ...(ENDINGS_BY_FIELD[field] ?? [])].some((ending) => paths.has(posix.normalize(withoutSlash + ending))))
    return true
  if (!path.includes('*') && !path.endsWith('/')) return false
  // A pattern or a folder counts as shipped if one file matches it.
  const [before = '', ...rest] = path.replace(/^\.\/$/, '').split('*')
  return [...paths].some((file) => file.startsWith(before) && file.endsWith(rest.at(-1) ?? ''))
}

/** `code` has the files by which the package is run or imported, and `types` has those that only give it types. */
export function listEntryPoints({ manifest, paths }: TarballListing): { code: string[]; types: string[] } {
  const forBundlers = ['module', 'browser'].flatMap((field) => listFilesInField('main', manifest[field]))
  const implied = manifest.exports
    ? []
    : [...INDEX_FILES, 'index.d.ts'].flatMap((path) => listFilesInField('main', path))
  const shipped = [...listPromisedFiles(manifest), ...forBundlers, ...implied].filter(
    (one) => !one.isOptional && posix.normalize(one.path) !== 'package.json' && isShipped(one, paths),
  )
  const isTypes = ({ field, path }: PromisedFile): boolean => field.startsWith('typ') || /\.d\.[cm]?ts$/.test(path)
  return {
    code: shipped.filter((one) => !isTypes(one)).map(({ path }) => path),
    types: shipped.filter(isTypes).map(({ path }) => path),
  }
}
