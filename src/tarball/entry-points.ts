import { posix } from 'node:path'
import { isObject, type JsonObject } from '../primitives/objects.ts'
import type { TarballListing } from './read.ts'

const INDEXES = ['index.js', 'index.json', 'index.node']
const TYPE_ENDINGS = ['.d.ts', '.ts', '/index.d.ts']
/** What Node and TypeScript add to a path that is not exact. Paths in `exports` and `bin` always are. */
const ENDINGS: Record<string, string[]> = {
  main: ['.js', '.json', '.node', '/package.json', ...INDEXES.map((index) => `/${index}`)],
  bin: [],
  types: TYPE_ENDINGS,
  typings: TYPE_ENDINGS,
  exports: [],
}
/**
 * The keys of `exports` that Node, TypeScript or a bundler follows with no settings: subpaths, and these
 * conditions.
 */
const SELECTED_BY_DEFAULT =
  /^(\..*|node|node-addons|import|require|module-sync|default|types(@.*)?|browser|module|production)$/

/** A file that package.json promises. */
export interface Target {
  field: string
  path: string
  /** Whether Node, TypeScript and bundlers would all do without it, unless they are told to want it. */
  isOptional: boolean
}

function targetsIn(field: string, value: unknown, isOptional = false): Target[] {
  if (typeof value === 'string') return value ? [{ field, path: value, isOptional }] : []
  if (Array.isArray(value)) return value.flatMap((choice) => targetsIn(field, choice, isOptional))
  return Object.entries(isObject(value) ? value : {}).flatMap(([key, choice]) => {
    const isSubpathOfTypes = key.startsWith('./') && isObject(choice) && Object.keys(choice).join() === 'types'
    const isPassedOver = field === 'exports' && (isSubpathOfTypes || !SELECTED_BY_DEFAULT.test(key))
    return targetsIn(field, choice, isOptional || isPassedOver)
  })
}

export function targetsOf(manifest: JsonObject): Target[] {
  return Object.keys(ENDINGS).flatMap((field) => targetsIn(field, manifest[field]))
}

export function missingTargets({ manifest, paths }: TarballListing): Target[] {
  const missing = targetsOf(manifest).filter((target) => !isShipped(target, paths))
  // Some runtimes add the ending in "exports" too, so a subpath that only lacks it has its users.
  const [whole] = [manifest.exports].filter(isObject).filter((all) => Object.keys(all)[0]?.startsWith('.'))
  const ofRoot = targetsIn('exports', whole ? whole['.'] : manifest.exports).map(({ path }) => path)
  const lacksOnlyEnding = (target: Target): boolean =>
    target.field === 'exports' && !ofRoot.includes(target.path) && isShipped({ ...target, field: 'main' }, paths)
  return missing.map((target) => (lacksOnlyEnding(target) ? { ...target, isOptional: true } : target))
}

function isShipped({ field, path: typed }: Target, paths: ReadonlySet<string>): boolean {
  const path = posix.normalize(typed)
  const bare = path.replace(/\/$/, '')
  if (['', ...(ENDINGS[field] ?? [])].some((ending) => paths.has(posix.normalize(bare + ending)))) return true
  if (!path.includes('*') && !path.endsWith('/')) return false
  // A pattern or a folder needs one match.
  const [before = '', ...rest] = path.replace(/^\.\/$/, '').split('*')
  return [...paths].some((file) => file.startsWith(before) && file.endsWith(rest.at(-1) ?? ''))
}

/** The files by which the package can be run or imported, and those that only give it types. */
export function entryPointsOf({ manifest, paths }: TarballListing): { code: string[]; types: string[] } {
  const forBundlers = ['module', 'browser'].flatMap((field) => targetsIn('main', manifest[field]))
  const implied = manifest.exports ? [] : [...INDEXES, 'index.d.ts'].flatMap((path) => targetsIn('main', path))
  const shipped = [...targetsOf(manifest), ...forBundlers, ...implied].filter(
    (target) => !target.isOptional && posix.normalize(target.path) !== 'package.json' && isShipped(target, paths),
  )
  const isTypes = ({ field, path }: Target): boolean => field.startsWith('typ') || /\.d\.[cm]?ts$/.test(path)
  return {
    code: shipped.filter((target) => !isTypes(target)).map(({ path }) => path),
    types: shipped.filter(isTypes).map(({ path }) => path),
  }
}
