import { posix } from 'node:path'
import { isObject } from '../primitives/objects.ts'
import {
  type ApiDifference,
  convertSubpathToImportPath,
  createCertainApiBreak,
  createPossibleApiBreak,
  type PackageFiles,
} from './api-difference.ts'
import {
  detectModuleFormat,
  findExportsKey,
  matchStarPattern,
  normalizeExportsField,
  resolveSubpath,
} from './resolve-import-to-file.ts'

export const NODE_CONDITION_SETS = [
  ['node', 'import'],
  ['node', 'require'],
]

const omitCondition = (direction: readonly string[], condition: string): string[] =>
  direction.filter((one) => one !== condition)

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

function expandExportsKeyToSubpaths(packageFiles: PackageFiles, key: string): string[] {
  const exports = normalizeExportsField(packageFiles) ?? {}
  if (!key.includes('*')) return [key]
  const patterns = listConditionalTargets(exports[key]).map(({ target }) => posix.normalize(target))
  const stars = [...packageFiles.paths].flatMap((path) =>
    patterns.flatMap((pattern) => matchStarPattern(pattern, path) ?? []),
  )
  const subpaths = new Set(stars.map((star) => key.split('*').join(star)))
  return [...subpaths].filter(
    (subpath) => findExportsKey(exports, subpath) === key && !/\.(map|d\.[cm]?ts)$/.test(subpath),
  )
}

export function listPublicSubpaths(packageFiles: PackageFiles): string[] {
  const exports = Object.entries(normalizeExportsField(packageFiles) ?? { '.': null })
  return exports.flatMap(([key, value]) =>
    isCatchAllExport(key, value) ? [] : expandExportsKeyToSubpaths(packageFiles, key),
  )
}

/** Each path that users could import must still resolve, and to the same kind of module. */
export function compareImportPaths(old: PackageFiles, current: PackageFiles): ApiDifference[] {
  const exports = normalizeExportsField(old)
  const catchAlls = Object.keys(exports ?? {}).filter((key) => isCatchAllExport(key, exports?.[key]))
  return [
    ...listPublicSubpaths(old).flatMap((subpath) => compareImportPath(old, current, subpath)),
    ...catchAlls.flatMap((key) => compareCatchAllExport(old, current, key)),
    ...(!exports && normalizeExportsField(current) ? [createPossibleApiBreak({ code: 'filesHidden' })] : []),
  ]
}

function compareCatchAllExport(old: PackageFiles, current: PackageFiles, key: string): ApiDifference[] {
  const isOpen = (packageFiles: PackageFiles, subpath: string): boolean =>
    NODE_CONDITION_SETS.some((loader) => resolveSubpath(packageFiles, subpath, loader))
  const subpaths = expandExportsKeyToSubpaths(old, key).filter((subpath) => isOpen(old, subpath))
  const gone = subpaths.filter((subpath) => !isOpen(current, subpath))
  const isClosed = gone.length > 0 && !Object.hasOwn(normalizeExportsField(current) ?? {}, key)
  const entry = convertSubpathToImportPath(old, key)
  if (isClosed) return [createCertainApiBreak({ code: 'catchAllGone', path: entry })]
  return gone.length > 0 ? [createPossibleApiBreak({ code: 'catchAllShrunk', entry, lost: gone.length })] : []
}

function compareImportPath(old: PackageFiles, current: PackageFiles, subpath: string): ApiDifference[] {
  const entry = convertSubpathToImportPath(old, subpath)
  const listConditionSets = (packageFiles: PackageFiles): string[][] => {
    const exports = normalizeExportsField(packageFiles) ?? {}
    return listConditionalTargets(exports[findExportsKey(exports, subpath) ?? '']).map(({ conditions }) => conditions)
  }
  // Whatever other conditions apply, Node always adds either `import` or `require`.
  const ways = [['node'], ['node', 'types'], ...listConditionSets(old)].flatMap((conditions) =>
    conditions.some((one) => one === 'import' || one === 'require')
      ? [conditions]
      : ['import', 'require'].map((loader) => [...conditions, loader]),
  )
  const open = ways.filter(
    (direction) => resolveSubpath(old, subpath, direction) && !isRequireOfEsm(old, subpath, direction),
  )
  const lost = open.filter((direction) => !resolveSubpath(current, subpath, direction))
  if (lost.length > 0 && lost.length === open.length) return [createCertainApiBreak({ code: 'pathGone', path: entry })]
  const kept = new Set(open.filter((direction) => !lost.includes(direction)).flat())
  const [first] = lost
  if (first) {
    const condition = first.find((one) => !kept.has(one)) ?? (first.includes('types') ? 'types' : String(first.at(-1)))
    return [createCertainApiBreak({ code: 'conditionLost', entry, condition })]
  }

  const known = new Set([...listConditionSets(current).flat(), 'types', 'import', 'require', 'default'])
  // Dropping a condition is harmless if it led to the same file as its fallback.
  const hasMattered = (direction: string[], condition: string): boolean =>
    resolveSubpath(old, subpath, direction) !== resolveSubpath(old, subpath, omitCondition(direction, condition))
  const dropped = open.flatMap((direction) =>
    direction.filter((condition) => !known.has(condition) && hasMattered(direction, condition)),
  )
  return [
    ...compareModuleFormats(old, current, subpath),
    ...dropped.map((condition) => createCertainApiBreak({ code: 'conditionLost', entry, condition })),
  ]
}

/** Only recent Node can require ESM, so a package in which `require` leads to ESM has not promised that it works. */
function isRequireOfEsm(packageFiles: PackageFiles, subpath: string, direction: readonly string[]): boolean {
  return (
    direction.includes('require') &&
    detectModuleFormat(packageFiles, resolveSubpath(packageFiles, subpath, omitCondition(direction, 'types'))) === 'ESM'
  )
}

function compareModuleFormats(old: PackageFiles, current: PackageFiles, subpath: string): ApiDifference[] {
  const listFormats = (packageFiles: PackageFiles) =>
    NODE_CONDITION_SETS.map((loader) => detectModuleFormat(packageFiles, resolveSubpath(packageFiles, subpath, loader)))
  const [wasImported, wasRequired] = listFormats(old)
  const [imported, required] = listFormats(current)
  const change = (from: string, to: string): ApiDifference[] => [
    createCertainApiBreak({ code: 'formatChanged', entry: convertSubpathToImportPath(old, subpath), from, to }),
  ]
  // ESM syntax in a file that Node takes for CommonJS only ever worked in bundlers.
  const text = String(old.contents.get(resolveSubpath(old, subpath, ['node', 'require']) ?? ''))
  if (old.manifest.type === current.manifest.type && wasRequired === 'CommonJS' && /^(import|export) /m.test(text))
    return []
  if (wasRequired === 'CommonJS') return required === 'ESM' ? change('CommonJS', 'ESM') : []
  return wasImported === 'ESM' && imported === 'CommonJS' ? change('ESM', 'CommonJS') : []
}
