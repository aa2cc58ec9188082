import { posix } from 'node:path'
import { isObject } from '../primitives/objects.ts'
import { doubt, finding, type Shipment, specifierOf, type Verdict } from './comparison.ts'
import { exportsOf, formatOf, keyFor, resolveEntry, starIn } from './resolve.ts'

/** Node loads a package with one of these two sets of `exports` conditions. */
export const LOADERS = [
  ['node', 'import'],
  ['node', 'require'],
]

const omitCondition = (way: readonly string[], condition: string): string[] => way.filter((one) => one !== condition)

/** For example, `{ import: './a.js' }` gives the target `./a.js` with the conditions `['import']`. */
function listConditionalTargets(value: unknown, conditions: string[] = []): { target: string; conditions: string[] }[] {
  if (typeof value === 'string') return [{ target: value, conditions }]
  if (Array.isArray(value)) return value.flatMap((choice) => listConditionalTargets(choice, conditions))
  return Object.entries(isObject(value) ? value : {}).flatMap(([key, choice]) =>
    listConditionalTargets(choice, [...conditions, key]),
  )
}

/**
 * A catch-all is `./*`, `./internal/*`, or a pattern that maps a folder to itself. Such a pattern exposes every file,
 * and so does not say which are public.
 */
function isCatchAllExport(key: string, value: unknown): boolean {
  const getFolder = (pattern: string): string | undefined => pattern.split('*')[0]
  return (
    key.includes('*') &&
    (/^\.\/(internal\/)?\*/.test(key) ||
      listConditionalTargets(value).some(({ target }) => getFolder(target) === getFolder(key)))
  )
}

function expandExportsKey(packageFiles: Shipment, key: string): string[] {
  const exports = exportsOf(packageFiles) ?? {}
  if (!key.includes('*')) return [key]
  const patterns = listConditionalTargets(exports[key]).map(({ target }) => posix.normalize(target))
  const stars = [...packageFiles.paths].flatMap((path) => patterns.flatMap((pattern) => starIn(pattern, path) ?? []))
  const subpaths = new Set(stars.map((star) => key.split('*').join(star)))
  return [...subpaths].filter((subpath) => keyFor(exports, subpath) === key && !/\.(map|d\.[cm]?ts)$/.test(subpath))
}

export function publicSubpaths(packageFiles: Shipment): string[] {
  const exports = Object.entries(exportsOf(packageFiles) ?? { '.': null })
  return exports.flatMap(([key, value]) => (isCatchAllExport(key, value) ? [] : expandExportsKey(packageFiles, key)))
}

/** Each path that users could import must still resolve, and to the same kind of module. */
export function compareEntries(old: Shipment, current: Shipment): Verdict[] {
  const exports = exportsOf(old)
  const catchAlls = Object.keys(exports ?? {}).filter((key) => isCatchAllExport(key, exports?.[key]))
  return [
    ...publicSubpaths(old).flatMap((subpath) => compareImportPath(old, current, subpath)),
    ...catchAlls.flatMap((key) => compareCatchAll(old, current, key)),
    ...(!exports && exportsOf(current) ? [doubt({ code: 'filesHidden' })] : []),
  ]
}

function compareCatchAll(old: Shipment, current: Shipment, key: string): Verdict[] {
  const isOpen = (packageFiles: Shipment, subpath: string): boolean =>
    LOADERS.some((loader) => resolveEntry(packageFiles, subpath, loader))
  const subpaths = expandExportsKey(old, key).filter((subpath) => isOpen(old, subpath))
  const gone = subpaths.filter((subpath) => !isOpen(current, subpath))
  const isClosed = gone.length > 0 && !Object.hasOwn(exportsOf(current) ?? {}, key)
  const entry = specifierOf(old, key)
  if (isClosed) return [finding({ code: 'catchAllGone', path: entry })]
  return gone.length > 0 ? [doubt({ code: 'catchAllShrunk', entry, lost: gone.length })] : []
}

function compareImportPath(old: Shipment, current: Shipment, subpath: string): Verdict[] {
  const entry = specifierOf(old, subpath)
  const listConditionSets = (packageFiles: Shipment): string[][] => {
    const exports = exportsOf(packageFiles) ?? {}
    return listConditionalTargets(exports[keyFor(exports, subpath) ?? '']).map(({ conditions }) => conditions)
  }
  // Users always load a package by import or by require, whatever their other conditions are.
  const ways = [['node'], ['node', 'types'], ...listConditionSets(old)].flatMap((conditions) =>
    conditions.some((one) => one === 'import' || one === 'require')
      ? [conditions]
      : [
          [...conditions, 'import'],
          [...conditions, 'require'],
        ],
  )
  const open = ways.filter((way) => resolveEntry(old, subpath, way) && !isRequireOfEsm(old, subpath, way))
  const lost = open.filter((way) => !resolveEntry(current, subpath, way))
  if (lost.length > 0 && lost.length === open.length) return [finding({ code: 'pathGone', path: entry })]
  const kept = new Set(open.filter((way) => !lost.includes(way)).flat())
  const [first] = lost
  if (first) {
    const condition = first.find((one) => !kept.has(one)) ?? (first.includes('types') ? 'types' : String(first.at(-1)))
    return [finding({ code: 'conditionLost', entry, condition })]
  }

  const known = new Set([...listConditionSets(current).flat(), 'types', 'import', 'require', 'default'])
  // Dropping a condition is harmless if it led to the same file as its fallback.
  const hasMattered = (way: string[], condition: string): boolean =>
    resolveEntry(old, subpath, way) !== resolveEntry(old, subpath, omitCondition(way, condition))
  const dropped = open.flatMap((way) => way.filter((condition) => !known.has(condition) && hasMattered(way, condition)))
  return [
    ...compareModuleFormats(old, current, subpath),
    ...dropped.map((condition) => finding({ code: 'conditionLost', entry, condition })),
  ]
}

/** Only recent Node can require ESM, so a package that happens to allow it has not promised it. */
function isRequireOfEsm(packageFiles: Shipment, subpath: string, way: readonly string[]): boolean {
  return (
    way.includes('require') &&
    formatOf(packageFiles, resolveEntry(packageFiles, subpath, omitCondition(way, 'types'))) === 'ESM'
  )
}

function compareModuleFormats(old: Shipment, current: Shipment, subpath: string): Verdict[] {
  const listFormats = (packageFiles: Shipment) =>
    LOADERS.map((loader) => formatOf(packageFiles, resolveEntry(packageFiles, subpath, loader)))
  const [[wasImported, wasRequired], [imported, required]] = [listFormats(old), listFormats(current)]
  const change = (from: string, to: string): Verdict[] => [
    finding({ code: 'formatChanged', entry: specifierOf(old, subpath), from, to }),
  ]
  // ESM syntax in a file that Node takes for CommonJS only ever worked in bundlers.
  const text = String(old.contents.get(resolveEntry(old, subpath, ['node', 'require']) ?? ''))
  if (old.manifest.type === current.manifest.type && wasRequired === 'CommonJS' && /^(import|export) /m.test(text))
    return []
  if (wasRequired === 'CommonJS') return required === 'ESM' ? change('CommonJS', 'ESM') : []
  return wasImported === 'ESM' && imported === 'CommonJS' ? change('ESM', 'CommonJS') : []
}
