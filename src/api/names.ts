// Exported names are lexed, as Node does it, so that no code of the package is run.

import { posix } from 'node:path'
import { initSync, parse as lexCommonJs } from 'cjs-module-lexer'
import { parse as lexModule } from 'es-module-lexer/js'
import { closure } from '../primitives/tasks.ts'
import { doubt, finding, isKept, type Shipment, specifierOf, type Verdict } from './comparison.ts'
import { LOADERS } from './entries.ts'
import { isTypeScript, resolveEntry, scriptAt, typesAt } from './resolve.ts'

/** Any use of CommonJS's `exports` but for setting one name, or all of them in a flat literal, or passing a module on. */
const COMPUTED_EXPORTS =
  /\bmodule\.exports\s*=(?!\s*(\{[\w$\s,:]{0,20000}\}|require\([^()]{1,300}\)\s*(;|$)))|\bexports\s*\[|(?<!Object\.defineProperty)\(\s*(module\.)?exports\s*[,)]|=\s*(module\.)?exports\s*[;,]/m

interface Exported {
  names: string[]
  /** The modules whose every name it passes on. */
  stars: string[]
  /** `computed`: more names may be made as it runs. `unknown`: more may come from anywhere. */
  gap?: 'computed' | 'unknown' | undefined
}

const UNREADABLE: Exported = { names: [], stars: [], gap: 'unknown' }

/** Declarations with `export =` describe one value, and have no names of their own. */
function hasExportAssignment({ contents }: Shipment, path: string): boolean {
  return /^export\s*=/m.test(contents.get(path)?.toString() ?? '')
}

function lex(shipment: Shipment, path: string): Exported {
  const text = shipment.contents.get(path)?.toString()
  if (text === undefined || hasExportAssignment(shipment, path)) return UNREADABLE
  try {
    // The lexer takes the first of these for an export, and misses the second.
    const source = text
      .replace(/^export as namespace .*/m, '')
      .replace(/^export import (?=[\w$]+ =)/gm, 'export const ')
    const [, exports, , isModule] = lexModule(source)
    if (isModule) {
      const names = exports.flatMap((one) => (one.type === 'reexport-all' ? [] : one.name))
      return { names, stars: exports.flatMap((one) => (one.type === 'reexport-all' ? one.from : [])) }
    }
    if (isTypeScript(path)) return UNREADABLE
    initSync()
    const { exports: names, reexports: stars } = lexCommonJs(text)
    const isComputed =
      COMPUTED_EXPORTS.test(text.replace(/__exportStar\(.*/g, '')) ||
      (names.length + stars.length === 0 && !/exports/.test(text))
    // The lexer drops a getter that a minifier has respelt.
    const defined = [...text.matchAll(/defineProperty\(exports,\s*["']([\w$]+)/g)].flatMap(([, name]) => name ?? [])
    return { names: [...names, ...defined], stars, gap: isComputed ? 'computed' : undefined }
  } catch {
    return UNREADABLE
  }
}

/** A file's exported names, with those that it passes on from the package's other files. */
function namesOf(shipment: Shipment, entry: string): { names: Set<string>; gap: Exported['gap']; files: Set<string> } {
  const lexed: Exported[] = []
  const files = closure([entry], (path) => {
    const own = lex(shipment, path)
    // `export *` passes on no default.
    const hidesDefault = path !== entry && /\bexport\s/.test(String(shipment.contents.get(path)))
    lexed.push({ ...own, names: own.names.filter((name) => name !== 'default' || !hidesDefault) })
    const find = isTypeScript(path) ? typesAt : scriptAt
    const next = own.stars.map((from) =>
      from.startsWith('.') ? find(shipment, posix.join(posix.dirname(path), from)) : undefined,
    )
    if (next.includes(undefined)) lexed.push(UNREADABLE)
    return next.filter((found) => found !== undefined)
  })
  const gaps = lexed.map(({ gap }) => gap)
  // By custom, a name that starts with _ is not public.
  const names = new Set(lexed.flatMap((one) => one.names).filter((name) => !name.startsWith('_')))
  return { names, files, gap: gaps.includes('unknown') ? 'unknown' : gaps.find(Boolean) }
}

function isMentioned({ contents }: Shipment, name: string): boolean {
  return [...contents].some(([path, bytes]) => /\.[cm]?js$/.test(path) && bytes.includes(name))
}

/** Whether each name that a subpath exported, as a value or as a type, is still there. */
export function compareNames(old: Shipment, current: Shipment, subpath: string): Verdict[] {
  const entry = specifierOf(old, subpath)
  const ways = LOADERS.flatMap((loader) => [loader, [...loader, 'types']])
  const pairs = ways.map((way) => [resolveEntry(old, subpath, way), resolveEntry(current, subpath, way)])
  const isDeclared = [old, current].every((one) => ways.some((way) => isTypeScript(resolveEntry(one, '.', way) ?? '')))
  return [...new Map(pairs.map((pair) => [pair.join(), pair])).values()].flatMap(([from, to]) => {
    if (!from || !to || !/\.[cm]?[jt]s$/.test(from)) return []
    if (hasExportAssignment(current, to) && !hasExportAssignment(old, from))
      return [doubt({ code: 'styleChanged', entry })]
    const [before, after] = [namesOf(old, from), namesOf(current, to)]
    const isUnread = before.gap && !isTypeScript(from) && before.names.size === 0
    if (isUnread) {
      // A package with declarations lists its names there.
      const isKnown = isDeclared || (from === to && [...before.files].every((path) => isKept(old, current, path)))
      return isKnown ? [] : [doubt({ code: 'namesUnread', entry, file: from })]
    }
    return [...before.names]
      .filter((name) => !after.names.has(name))
      .map((name) => {
        // An import of CommonJS always has a default.
        const isGone = !after.gap || (after.gap === 'computed' && name !== 'default' && !isMentioned(current, name))
        return isGone ? finding({ code: 'exportGone', entry, name }) : doubt({ code: 'exportNotFound', entry, name })
      })
  })
}
