import { posix } from 'node:path'
import { isObject } from '../primitives/objects.ts'
import { doubt, finding, type Shipment, specifierOf, type Verdict } from './comparison.ts'
import { exportsOf, formatOf, keyFor, resolveEntry, starIn } from './resolve.ts'

/** The two ways in which Node loads a package. */
export const LOADERS = [
  ['node', 'import'],
  ['node', 'require'],
]

const without = (way: readonly string[], condition: string): string[] => way.filter((one) => one !== condition)

/** Each target inside a value of `exports`, with the conditions that lead to it. */
function routesIn(value: unknown, conditions: string[] = []): { target: string; conditions: string[] }[] {
  if (typeof value === 'string') return [{ target: value, conditions }]
  if (Array.isArray(value)) return value.flatMap((choice) => routesIn(choice, conditions))
  return Object.entries(isObject(value) ? value : {}).flatMap(([key, choice]) => routesIn(choice, [...conditions, key]))
}

/** `./*`, `./internal/*`, or a pattern that maps a folder to itself, opens every file, and so does not say which are public. */
function isCatchAll(key: string, value: unknown): boolean {
  const folderOf = (pattern: string): string | undefined => pattern.split('*')[0]
  return (
    key.includes('*') &&
    (/^\.\/(internal\/)?\*/.test(key) || routesIn(value).some(({ target }) => folderOf(target) === folderOf(key)))
  )
}

function subpathsFor(shipment: Shipment, key: string): string[] {
  const exports = exportsOf(shipment) ?? {}
  if (!key.includes('*')) return [key]
  const patterns = routesIn(exports[key]).map(({ target }) => posix.normalize(target))
  const stars = [...shipment.paths].flatMap((path) => patterns.flatMap((pattern) => starIn(pattern, path) ?? []))
  const subpaths = new Set(stars.map((star) => key.split('*').join(star)))
  return [...subpaths].filter((subpath) => keyFor(exports, subpath) === key && !/\.(map|d\.[cm]?ts)$/.test(subpath))
}

/** The subpaths that a package means to be imported. */
export function publicSubpaths(shipment: Shipment): string[] {
  const exports = Object.entries(exportsOf(shipment) ?? { '.': null })
  return exports.flatMap(([key, value]) => (isCatchAll(key, value) ? [] : subpathsFor(shipment, key)))
}

/** Whether all that could be imported still can be, and as the same kind of module. */
export function compareEntries(old: Shipment, current: Shipment): Verdict[] {
  const exports = exportsOf(old)
  const catchAlls = Object.keys(exports ?? {}).filter((key) => isCatchAll(key, exports?.[key]))
  return [
    ...publicSubpaths(old).flatMap((subpath) => compareEntry(old, current, subpath)),
    ...catchAlls.flatMap((key) => compareCatchAll(old, current, key)),
    ...(!exports && exportsOf(current) ? [doubt({ code: 'filesHidden' })] : []),
  ]
}

function compareCatchAll(old: Shipment, current: Shipment, key: string): Verdict[] {
  const isOpen = (shipment: Shipment, subpath: string): boolean =>
    LOADERS.some((loader) => resolveEntry(shipment, subpath, loader))
  const subpaths = subpathsFor(old, key).filter((subpath) => isOpen(old, subpath))
  const gone = subpaths.filter((subpath) => !isOpen(current, subpath))
  const isClosed = gone.length > 0 && !Object.hasOwn(exportsOf(current) ?? {}, key)
  const entry = specifierOf(old, key)
  if (isClosed) return [finding({ code: 'catchAllGone', path: entry })]
  return gone.length > 0 ? [doubt({ code: 'catchAllShrunk', entry, lost: gone.length })] : []
}

function compareEntry(old: Shipment, current: Shipment, subpath: string): Verdict[] {
  const entry = specifierOf(old, subpath)
  const routesOf = (shipment: Shipment): string[][] => {
    const exports = exportsOf(shipment) ?? {}
    return routesIn(exports[keyFor(exports, subpath) ?? '']).map(({ conditions }) => conditions)
  }
  // A consumer always comes by import or by require, whatever its other conditions are.
  const ways = [['node'], ['node', 'types'], ...routesOf(old)].flatMap((conditions) =>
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

  const known = new Set([...routesOf(current).flat(), 'types', 'import', 'require', 'default'])
  // A condition that led to the same file as its fallback is no loss.
  const mattered = (way: string[], condition: string): boolean =>
    resolveEntry(old, subpath, way) !== resolveEntry(old, subpath, without(way, condition))
  const dropped = open.flatMap((way) => way.filter((condition) => !known.has(condition) && mattered(way, condition)))
  return [
    ...compareFormats(old, current, subpath),
    ...dropped.map((condition) => finding({ code: 'conditionLost', entry, condition })),
  ]
}

/** Only recent Node can do that, so a package that leaves it open has not promised it. */
function isRequireOfEsm(shipment: Shipment, subpath: string, way: readonly string[]): boolean {
  return way.includes('require') && formatOf(shipment, resolveEntry(shipment, subpath, without(way, 'types'))) === 'ESM'
}

function compareFormats(old: Shipment, current: Shipment, subpath: string): Verdict[] {
  const formatsOf = (shipment: Shipment) =>
    LOADERS.map((loader) => formatOf(shipment, resolveEntry(shipment, subpath, loader)))
  const [[wasImported, wasRequired], [imported, required]] = [formatsOf(old), formatsOf(current)]
  const change = (from: string, to: string): Verdict[] => [
    finding({ code: 'formatChanged', entry: specifierOf(old, subpath), from, to }),
  ]
  // ESM in a plain .js file was only ever for bundlers.
  const text = String(old.contents.get(resolveEntry(old, subpath, ['node', 'require']) ?? ''))
  if (old.manifest.type === current.manifest.type && wasRequired === 'CommonJS' && /^(import|export) /m.test(text))
    return []
  if (wasRequired === 'CommonJS') return required === 'ESM' ? change('CommonJS', 'ESM') : []
  return wasImported === 'ESM' && imported === 'CommonJS' ? change('ESM', 'CommonJS') : []
}
