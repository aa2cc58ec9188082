// Reads the literal parts of the object that a JavaScript config exports, without running any code.

import type { JsonObject } from '../../primitives/objects.ts'

/**
 * Splits JavaScript into tokens. A backslash escape is one token even outside a string, or each \" would start another
 * slow search for a closing quote.
 */
const JS_TOKEN =
  /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[\s\S]|[^`\\])*`|[\w$]+|\\.|\S/g
const KEYWORD_VALUES = new Map(Object.entries({ true: true, false: false, null: null }))
const OPENING_BRACKETS = ['{', '[', '(']
const CLOSING_BRACKETS = ['}', ']', ')']
const MAX_NESTING_DEPTH = 20

/** Stands for a value that only running the code would give. */
export const COMPUTED_VALUE_MARKER: unique symbol = Symbol('computed')

interface ExportedObject {
  value: JsonObject
  /** The top-level keys whose values contain a `COMPUTED_VALUE_MARKER`. `...` stands for a spread or a computed key. */
  computed: string[]
}

/** Parses the object that a config file's code exports. Returns undefined when the export is not an object literal. */
export function parseExportedObject(code: string): ExportedObject | undefined {
  const tokens = (code.match(JS_TOKEN) ?? []).filter((token) => !/^\/[/*]/.test(token))
  const start = findExportedObjectStart(tokens)
  if (start === undefined) return undefined
  const value = parseObjectLiteral(tokens.slice(start), 0)
  return { value, computed: Object.keys(value).filter((key) => hasComputedValue(value[key])) }
}

function findExportedObjectStart(tokens: string[]): number | undefined {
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

/** Returns the comma-separated items in the bracket that opens `tokens`, and the index where it closes. */
function splitBracketItems(tokens: string[]): { items: string[][]; end: number } {
  const items: string[][] = []
  let depth = 0
  let start = 1
  for (const [index, token] of tokens.entries()) {
    depth += Number(OPENING_BRACKETS.includes(token)) - Number(CLOSING_BRACKETS.includes(token))
    if (depth > 1 || (depth === 1 && token !== ',')) continue
    if (index > start) items.push(tokens.slice(start, index))
    if (depth === 0) return { items, end: index }
    start = index + 1
  }
  // If the bracket never closes we still keep its last item, so that the user is warned that it could not be read.
  if (start < tokens.length) items.push(tokens.slice(start))
  return { items, end: tokens.length }
}

function parseObjectLiteral(tokens: string[], depth: number): JsonObject {
  return Object.fromEntries(
    splitBracketItems(tokens).items.map(([first = '', colon, ...rest]) => {
      const key = parseStringLiteral(first) ?? (/^[\w$]/.test(first) ? first : '...')
      return [key, colon === ':' ? parseLiteral(rest, depth + 1) : COMPUTED_VALUE_MARKER]
    }),
  )
}

function parseLiteral(tokens: string[], depth: number): unknown {
  const [first = ''] = tokens
  if (tokens.length === 1) {
    if (KEYWORD_VALUES.has(first)) return KEYWORD_VALUES.get(first)
    return parseStringLiteral(first) ?? (/^\d+$/.test(first) ? Number(first) : COMPUTED_VALUE_MARKER)
  }
  if (depth > MAX_NESTING_DEPTH || (first !== '{' && first !== '[')) return COMPUTED_VALUE_MARKER
  const { items, end } = splitBracketItems(tokens)
  if (end !== tokens.length - 1) return COMPUTED_VALUE_MARKER
  return first === '{' ? parseObjectLiteral(tokens, depth) : items.map((item) => parseLiteral(item, depth + 1))
}

function parseStringLiteral(token: string): string | undefined {
  const isInterpolated = token.startsWith('`') && token.replace(/\\./gs, '').includes('${')
  if (token.length < 2 || !/^["'`]/.test(token) || isInterpolated) return undefined
  return token.slice(1, -1).replace(/\\(.)/gs, (_, escaped: string) => (escaped === 'n' ? '\n' : escaped))
}

function hasComputedValue(value: unknown): boolean {
  if (value === COMPUTED_VALUE_MARKER) return true
  return typeof value === 'object' && value !== null && Object.values(value).some(hasComputedValue)
}
