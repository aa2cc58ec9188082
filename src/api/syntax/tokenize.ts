// Declarations are read as words and nested brackets. A type is parsed further only when the comparison reaches it.

import { hasInternalOrPrivateTag } from './internal-tags.ts'

export interface SyntaxToken {
  id: number
  /** A pair of brackets is one token, whose text is the opening bracket. */
  text: string
  inside?: SyntaxToken[]
  /** `start` and `end` are offsets in the file, and span everything inside the brackets. */
  start?: number
  end?: number
  startsLine?: boolean
  /** The comment before the token says `@internal` or `@private`. */
  isInternal?: boolean
}

export type SyntaxTokens = readonly SyntaxToken[]

const TOKEN_PATTERN =
  /\s+|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|-?\d[\w.]*|#?[\p{ID_Continue}$]+|=>|\.\.\.|<<(?=\s*\d)|[\s\S]/uy
const TEMPLATE_LITERAL_TEXT = /[`}](?:[^`\\$]|\\[\s\S]|\$(?!\{))*(?:`|\$\{)/y
const CLOSING_BRACKETS = new Map(['()', '[]', '{}', '<>'].map(([open, close]) => [open, close]))

let lastTokenId = 0

export function createToken(text: string, inside?: SyntaxTokens): SyntaxToken {
  return { id: ++lastTokenId, text, ...(inside && { inside: [...inside] }) }
}

function matchFromOffset(pattern: RegExp, source: string, at: number): string {
  pattern.lastIndex = at
  return pattern.exec(source)?.[0] ?? ''
}

/** A template literal is one token, whatever is nested in it. */
const readTokenText = (source: string, at: number): string =>
  (source[at] === '`' && splitTemplateLiteral(source, at).join('')) || matchFromOffset(TOKEN_PATTERN, source, at)

/** The parts alternate between the template literal's text and the code in its placeholders. */
export function splitTemplateLiteral(source: string, start = 0): string[] {
  const text = matchFromOffset(TEMPLATE_LITERAL_TEXT, source, start)
  if (!text.endsWith('{')) return [text]
  let end = start + text.length
  let depth = 0
  while (end < source.length && (depth > 0 || source[end] !== '}')) {
    depth += Number(source[end] === '{') - Number(source[end] === '}')
    end += readTokenText(source, end).length
  }
  return [text, source.slice(start + text.length, end), ...splitTemplateLiteral(source, end)]
}

export function tokenizeDeclarations(source: string): SyntaxToken[] {
  const root = createToken('', [])
  const open = [root]
  let startsLine = true
  let isInternal = false
  let end = 0
  while (end < source.length) {
    const start = end
    const text = readTokenText(source, end)
    end += text.length
    if (/^(\s|\/[/*])/.test(text)) {
      startsLine ||= text.includes('\n')
      if (text.startsWith('/**')) isInternal = hasInternalOrPrivateTag(text)
      continue
    }
    // A "<" that is still open at a closing bracket was a less-than sign.
    while (/^[)\]}]$/.test(text) && open.at(-1)?.text === '<') open.pop()
    const group = open.at(-1) ?? root
    if (text === CLOSING_BRACKETS.get(group.text)) {
      group.end = end
      open.pop()
    } else {
      const spelt = /^'[^"\\]*'$/.test(text) ? `"${text.slice(1, -1)}"` : text
      const inside = CLOSING_BRACKETS.has(text) ? [] : undefined
      const next = { ...createToken(spelt, inside), start, end, startsLine, isInternal }
      group.inside?.push(next)
      if (next.inside) open.push(next)
    }
    startsLine = false
    isInternal = false
  }
  return root.inside ?? []
}

export const isWordToken = (one: SyntaxToken | undefined): boolean => /^[\p{ID_Start}$_]/u.test(one?.text ?? '')
export const stripLiteralQuotes = (text: string): string => text.replace(/^["']|["']$/g, '')
export const getClosingBracket = ({ text }: SyntaxToken): string => CLOSING_BRACKETS.get(text) ?? ''
export const findTokenIndex = (tokens: SyntaxTokens, text: string): number =>
  tokens.findIndex((one) => one.text === text)

/** Empty parts are left out. The callback `breaksBefore` can also split with no separator, as at a line break. */
export function splitTokens(
  tokens: SyntaxTokens,
  separators: string,
  breaksBefore?: (next: SyntaxToken, part: SyntaxTokens) => boolean,
): SyntaxToken[][] {
  const parts: SyntaxToken[][] = []
  let part: SyntaxToken[] = []
  for (const next of tokens) {
    const isSeparator = next.text.length === 1 && separators.includes(next.text)
    if (part.length > 0 && (isSeparator || breaksBefore?.(next, part))) {
      parts.push(part)
      part = []
    }
    if (!isSeparator) part.push(next)
  }
  return part.length > 0 ? [...parts, part] : parts
}

export function splitAtFirstToken(tokens: SyntaxTokens, text: string): [SyntaxTokens, SyntaxTokens] {
  const index = findTokenIndex(tokens, text)
  return index < 0 ? [tokens, []] : [tokens.slice(0, index), tokens.slice(index + 1)]
}

const printedTokensCache = new WeakMap<SyntaxTokens, string>()

export function printTokens(tokens: SyntaxTokens): string {
  const known = printedTokensCache.get(tokens)
  if (known !== undefined) return known
  let text = ''
  for (const one of tokens) {
    const isTight = !text || ',;:?.<['.includes(one.text) || text.endsWith('.')
    text += `${isTight ? '' : ' '}${one.text}${one.inside ? printTokens(one.inside) + getClosingBracket(one) : ''}`
  }
  printedTokensCache.set(tokens, text)
  return text
}
