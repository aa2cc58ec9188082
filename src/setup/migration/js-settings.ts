// Reads the object that a JavaScript config exports, as far as it is written out. Nothing is ever run.

import type { JsonObject } from '../../primitives/objects.ts'

/** An escape is one token outside a string too, or each escaped quote would start a new search for a string's end. */
const TOKEN =
  /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[\s\S]|[^`\\])*`|[\w$]+|\\.|\S/g
const WORDS = new Map(Object.entries({ true: true, false: false, null: null }))
const OPENERS = ['{', '[', '(']
const CLOSERS = ['}', ']', ')']
const DEEPEST = 20

/** Stands for a value that only running the code would give. */
export const COMPUTED: unique symbol = Symbol('computed')

interface Literal {
  value: JsonObject
  /** The top-level keys that have something computed in them. `...` stands for keys that are not known. */
  computed: string[]
}

/** Nothing when the export is no object literal. */
export function exportedLiteral(code: string): Literal | undefined {
  const tokens = (code.match(TOKEN) ?? []).filter((token) => !/^\/[/*]/.test(token))
  const start = startOfExport(tokens)
  if (start === undefined) return undefined
  const value = objectOf(tokens.slice(start), 0)
  return { value, computed: Object.keys(value).filter((key) => hasComputed(value[key])) }
}

function startOfExport(tokens: string[]): number | undefined {
  const after = (first: string, second: string): number =>
    tokens.findIndex((token, index) => token === first && tokens[index + 1] === second) + 2
  const exported = [after('export', 'default'), after('exports', '=')].find((index) => index > 1)
  if (exported === undefined) return undefined
  const name = tokens[exported] ?? ''
  const declared = ['const', 'let', 'var'].map((word) => after(word, name)).find((index) => index > 1)
  const start = declared === undefined || name === '{' ? exported : tokens.indexOf('=', declared) + 1
  const unwrapped = tokens[start] === 'defineConfig' ? start + 2 : start
  return tokens[unwrapped] === '{' ? unwrapped : undefined
}

/** What stands between the commas of the bracket that `tokens` start with, and where that closes. */
function split(tokens: string[]): { items: string[][]; end: number } {
  const items: string[][] = []
  let [depth, start] = [0, 1]
  for (const [index, token] of tokens.entries()) {
    depth += Number(OPENERS.includes(token)) - Number(CLOSERS.includes(token))
    if (depth > 1 || (depth === 1 && token !== ',')) continue
    if (index > start) items.push(tokens.slice(start, index))
    if (depth === 0) return { items, end: index }
    start = index + 1
  }
  // A bracket that never closes still has a last item, whose key must not go unmentioned.
  if (start < tokens.length) items.push(tokens.slice(start))
  return { items, end: tokens.length }
}

function objectOf(tokens: string[], depth: number): JsonObject {
  return Object.fromEntries(
    split(tokens).items.map(([first = '', colon, ...rest]) => {
      const key = stringOf(first) ?? (/^[\w$]/.test(first) ? first : '...')
      return [key, colon === ':' ? literalOf(rest, depth + 1) : COMPUTED]
    }),
  )
}

function literalOf(tokens: string[], depth: number): unknown {
  const [first = ''] = tokens
  if (tokens.length === 1) {
    return stringOf(first) ?? (WORDS.has(first) ? WORDS.get(first) : /^\d+$/.test(first) ? Number(first) : COMPUTED)
  }
  if (depth > DEEPEST || (first !== '{' && first !== '[')) return COMPUTED
  const { items, end } = split(tokens)
  if (end !== tokens.length - 1) return COMPUTED
  return first === '{' ? objectOf(tokens, depth) : items.map((item) => literalOf(item, depth + 1))
}

function stringOf(token: string): string | undefined {
  const isInterpolated = token.startsWith('`') && token.replace(/\\./gs, '').includes('${')
  if (token.length < 2 || !/^["'`]/.test(token) || isInterpolated) return undefined
  return token.slice(1, -1).replace(/\\(.)/gs, (_, escaped: string) => (escaped === 'n' ? '\n' : escaped))
}

function hasComputed(value: unknown): boolean {
  return value === COMPUTED || (typeof value === 'object' && value !== null && Object.values(value).some(hasComputed))
}
