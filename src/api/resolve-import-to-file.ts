// This file finds the file that an import of a package leads to, by the rules of Node and of TypeScript.

import { posix } from 'node:path'
import { isObject, type JsonObject, parseJsonObject } from '../primitives/objects.ts'
import type { PackageFiles } from './api-difference.ts'

const IMPLIED_JAVASCRIPT_SUFFIXES = ['', '.js', '.json', '/index.js']
const IMPLIED_DECLARATION_SUFFIXES = ['', '.d.ts', '/index.d.ts']

/** The short forms of `exports` are written out: `"./a.js"` becomes `{ ".": "./a.js" }`. */
export function normalizeExportsField({ manifest: { exports } }: PackageFiles): JsonObject | undefined {
  if (exports === undefined || exports === null) return undefined
  return isObject(exports) && Object.keys(exports).every((key) => key.startsWith('.')) ? exports : { '.': exports }
}

/** The result is the part of `text` that the `*` stands for: `./lib/*.js` and `./lib/a.js` give `a`. */
export function matchStarPattern(pattern: string, text: string): string | undefined {
  const [before = '', after] = pattern.split('*')
  if (after === undefined || text.length < pattern.length || !text.startsWith(before) || !text.endsWith(after))
    return undefined
  return text.slice(before.length, text.length - after.length)
}

/** An exact key of `exports` wins, and otherwise the most specific pattern does. */
export function findExportsKey(exports: JsonObject, subpath: string): string | undefined {
  if (Object.hasOwn(exports, subpath)) return subpath
  const patterns = Object.keys(exports).filter((key) => matchStarPattern(key, subpath) !== undefined)
  return patterns.sort((a, b) => b.indexOf('*') - a.indexOf('*') || b.length - a.length)[0]
}

/** This function picks a file from `exports`. It returns null for a blocked path, and undefined for no match. */
function pickConditionalTarget(value: unknown, conditions: readonly string[]): string | null | undefined {
  if (typeof value === 'string' || value === null) return value
  const isMet = ([key]: [string, unknown]): boolean =>
    Array.isArray(value) || key === 'default' || conditions.includes(key)
  const choices = Object.entries(value ?? {}).filter(isMet)
  return choices.map(([, choice]) => pickConditionalTarget(choice, conditions)).find((target) => target !== undefined)
}

export function isTypeScriptFile(path: string): boolean {
  return /\.[cm]?ts$/.test(path)
}

export function resolveJavaScriptFile({ paths }: PackageFiles, path: string): string | undefined {
  return IMPLIED_JAVASCRIPT_SUFFIXES.map((ending) => posix.normalize(path + ending)).find((candidate) =>
    paths.has(candidate),
  )
}

export function resolveDeclarationFile({ paths }: PackageFiles, path: string): string | undefined {
  const candidates = [
    path.replace(/\.([cm]?)js$/, '.d.$1ts'),
    ...IMPLIED_DECLARATION_SUFFIXES.map((ending) => path + ending),
  ]
  return candidates.map(posix.normalize).find((candidate) => isTypeScriptFile(candidate) && paths.has(candidate))
}

function findSubpathTarget(
  packageFiles: PackageFiles,
  subpath: string,
  conditions: readonly string[],
): string | undefined {
  const exports = normalizeExportsField(packageFiles)
  const { main, types, typings } = packageFiles.manifest
  if (!exports) {
    const declared = [...(conditions.includes('types') ? [types, typings] : []), main].find(
      (path) => path && typeof path === 'string',
    )
    return subpath === '.' ? String(declared ?? 'index') : subpath
  }
  const key = findExportsKey(exports, subpath)
  return key && pickConditionalTarget(exports[key], conditions)?.replaceAll('*', matchStarPattern(key, subpath) ?? '*')
}

/** This function finds the packed file for a subpath such as `./utils`, or its types with the condition `types`. */
export function resolveSubpath(
  packageFiles: PackageFiles,
  subpath: string,
  conditions: readonly string[],
): string | undefined {
  const target = findSubpathTarget(packageFiles, subpath, conditions)
  return target && (conditions.includes('types') ? resolveDeclarationFile : resolveJavaScriptFile)(packageFiles, target)
}

/** A file that is not JavaScript is neither ESM nor CommonJS, so its format is undefined. */
export function detectModuleFormat(
  { contents }: PackageFiles,
  path: string | undefined,
): 'ESM' | 'CommonJS' | undefined {
  const extension = path?.match(/\.([cm]?js)$/)?.[1]
  if (!path || !extension) return undefined
  if (extension !== 'js') return extension === 'mjs' ? 'ESM' : 'CommonJS'
  const folders = path.split('/').map((_, depth, parts) => parts.slice(0, depth).join('/'))
  const scope = folders.map((folder) => contents.get(posix.join(folder, 'package.json'))).findLast(Boolean)
  return parseJsonObject(scope?.toString() ?? '')?.type === 'module' ? 'ESM' : 'CommonJS'
}
