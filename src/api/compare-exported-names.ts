// Exported names are found with lexers, as Node finds them, so that no code of the package is run.

import { posix } from 'node:path'
import { initSync, parse as lexCommonJs } from 'cjs-module-lexer'
import { parse as lexModule } from 'es-module-lexer/js'
import { collectReachable } from '../primitives/collections.ts'
import {
  type ApiDifference,
  convertSubpathToImportPath,
  createCertainApiBreak,
  createPossibleApiBreak,
  isFileUnchanged,
  type PackageFiles,
} from './api-difference.ts'
import { NODE_CONDITION_SETS } from './compare-import-paths.ts'
import {
  isTypeScriptFile,
  resolveDeclarationFile,
  resolveJavaScriptFile,
  resolveSubpath,
} from './resolve-import-to-file.ts'

/**
 * This pattern matches any use of CommonJS's `exports` except three that the lexer understands: setting one name,
 * assigning a flat object literal, and re-exporting a module.
 */
const DYNAMIC_COMMONJS_EXPORTS =
  /\bmodule\.exports\s*=(?!\s*(\{[\w$\s,:]{0,20000}\}|require\([^()]{1,300}\)\s*(;|$)))|\bexports\s*\[|(?<!Object\.defineProperty)\(\s*(module\.)?exports\s*[,)]|=\s*(module\.)?exports\s*[;,]/m

interface LexedExports {
  names: string[]
  /** The file re-exports every name of these modules, as with `export *`. */
  stars: string[]
  /** If `gap` is set, `names` may lack exports that are `computed` at run time or come from an `unknown` source. */
  gap?: 'computed' | 'unknown' | undefined
}

const UNREADABLE_EXPORTS: LexedExports = { names: [], stars: [], gap: 'unknown' }

/** Declarations with `export =` describe one value, and export no names of their own. */
function hasExportAssignment({ contents }: PackageFiles, path: string): boolean {
  return /^export\s*=/m.test(contents.get(path)?.toString() ?? '')
}

function lexExports(packageFiles: PackageFiles, path: string): LexedExports {
  const text = packageFiles.contents.get(path)?.toString()
  if (text === undefined || hasExportAssignment(packageFiles, path)) return UNREADABLE_EXPORTS
  try {
    // The lexer wrongly takes `export as namespace` for an export, and misses `export import a =`.
    const source = text
      .replace(/^export as namespace .*/m, '')
      .replace(/^export import (?=[\w$]+ =)/gm, 'export const ')
    const [, exports, , isModule] = lexModule(source)
    if (isModule) {
      const names = exports.flatMap((one) => (one.type === 'reexport-all' ? [] : one.name))
      return { names, stars: exports.flatMap((one) => (one.type === 'reexport-all' ? one.from : [])) }
    }
    if (isTypeScriptFile(path)) return UNREADABLE_EXPORTS
    initSync()
    const { exports: names, reexports: stars } = lexCommonJs(text)
    const isComputed =
      DYNAMIC_COMMONJS_EXPORTS.test(text.replace(/__exportStar\(.*/g, '')) ||
      (names.length + stars.length === 0 && !/exports/.test(text))
    // The lexer misses an export whose getter a minifier has rewritten.
    const defined = [...text.matchAll(/defineProperty\(exports,\s*["']([\w$]+)/g)].flatMap(([, name]) => name ?? [])
    return { names: [...names, ...defined], stars, gap: isComputed ? 'computed' : undefined }
  } catch {
    return UNREADABLE_EXPORTS
  }
}

/** The result includes the names that the file re-exports from the package's other files. */
function collectExportedNames(
  packageFiles: PackageFiles,
  entry: string,
): { names: Set<string>; gap: LexedExports['gap']; files: Set<string> } {
  const lexed: LexedExports[] = []
  const files = collectReachable([entry], (path) => {
    const own = lexExports(packageFiles, path)
    // `export *` does not re-export a default.
    const hidesDefault = path !== entry && /\bexport\s/.test(String(packageFiles.contents.get(path)))
    lexed.push({ ...own, names: own.names.filter((name) => name !== 'default' || !hidesDefault) })
    const find = isTypeScriptFile(path) ? resolveDeclarationFile : resolveJavaScriptFile
    const next = own.stars.map((from) =>
      from.startsWith('.') ? find(packageFiles, posix.join(posix.dirname(path), from)) : undefined,
    )
    if (next.includes(undefined)) lexed.push(UNREADABLE_EXPORTS)
    return next.filter((found) => found !== undefined)
  })
  const gaps = lexed.map(({ gap }) => gap)
  // By convention, a name that starts with _ is not public.
  const names = new Set(lexed.flatMap((one) => one.names).filter((name) => !name.startsWith('_')))
  return { names, files, gap: gaps.includes('unknown') ? 'unknown' : gaps.find(Boolean) }
}

function isMentionedInJavaScriptFiles({ contents }: PackageFiles, name: string): boolean {
  return [...contents].some(([path, bytes]) => /\.[cm]?js$/.test(path) && bytes.includes(name))
}

export function compareExportedNames(old: PackageFiles, current: PackageFiles, subpath: string): ApiDifference[] {
  const entry = convertSubpathToImportPath(old, subpath)
  const conditionSets = NODE_CONDITION_SETS.flatMap((set) => [set, [...set, 'types']])
  const pairs = conditionSets.map((set) => [resolveSubpath(old, subpath, set), resolveSubpath(current, subpath, set)])
  const isDeclared = [old, current].every((one) =>
    conditionSets.some((conditions) => isTypeScriptFile(resolveSubpath(one, '.', conditions) ?? '')),
  )
  return [...new Map(pairs.map((pair) => [pair.join(), pair])).values()].flatMap(([from, to]) => {
    if (!from || !to || !/\.[cm]?[jt]s$/.test(from)) return []
    if (hasExportAssignment(current, to) && !hasExportAssignment(old, from))
      return [createPossibleApiBreak({ code: 'styleChanged', entry })]
    const before = collectExportedNames(old, from)
    const after = collectExportedNames(current, to)
    const isUnread = before.gap && !isTypeScriptFile(from) && before.names.size === 0
    if (isUnread) {
      // We warn of exports that we cannot read, unless the package's types list them or the files are unchanged.
      const isKnown =
        isDeclared || (from === to && [...before.files].every((path) => isFileUnchanged(old, current, path)))
      return isKnown ? [] : [createPossibleApiBreak({ code: 'namesUnread', entry, file: from })]
    }
    return [...before.names]
      .filter((name) => !after.names.has(name))
      .map((name) => {
        // Any CommonJS module can be imported as `default`, even if its code never mentions that name.
        const isGone =
          !after.gap || (after.gap === 'computed' && name !== 'default' && !isMentionedInJavaScriptFiles(current, name))
        return isGone
          ? createCertainApiBreak({ code: 'exportGone', entry, name })
          : createPossibleApiBreak({ code: 'exportNotFound', entry, name })
      })
  })
}
