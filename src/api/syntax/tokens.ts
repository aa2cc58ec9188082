// Declarations are read as words and nested brackets. A type is parsed further only when the comparison reaches it.

export interface Token {
  id: number
  /** A pair of brackets is one token, whose text is the opening bracket. */
  text: string
  inside?: Token[]
  /** `start` and `end` are offsets in the file, and span everything inside the brackets. */
  start?: number
  end?: number
  startsLine?: boolean
  /** The comment before the token says `@internal` or `@private`. */
  isInternal?: boolean
}

export type Tokens = readonly Token[]

const TOKEN_PATTERN =
  /\s+|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|-?\d[\w.]*|#?[\p{ID_Continue}$]+|=>|\.\.\.|<<(?=\s*\d)|[\s\S]/uy
const TEMPLATE_TEXT = /[`}](?:[^`\\$]|\\[\s\S]|\$(?!\{))*(?:`|\$\{)/y
const CLOSING_BRACKETS = new Map(['()', '[]', '{}', '<>'].map(([open, close]) => [open, close]))

let lastTokenId = 0

export function token(text: string, inside?: Tokens): Token {
  return { id: ++lastTokenId, text, ...(inside && { inside: [...inside] }) }
}

function matchFromOffset(pattern: RegExp, source: string, at: number): string {
  pattern.lastIndex = at
  return pattern.exec(source)?.[0] ?? ''
}

/** A template literal is one token, whatever is nested in it. */
const readTokenText = (source: string, at: number): string =>
  (source[at] === '`' && templateParts(source, at).join('')) || matchFromOffset(TOKEN_PATTERN, source, at)

/** The parts alternate between the template literal's text and the code in its placeholders. */
export function templateParts(source: string, start = 0): string[] {
  const text = matchFromOffset(TEMPLATE_TEXT, source, start)
  if (!text.endsWith('{')) return [text]
  let end = start + text.length
  for (
    let depth = 0;
    end < source.length && (depth > 0 || source[end] !== '}');
    end += readTokenText(source, end).length
  )
    depth += Number(source[end] === '{') - Number(source[end] === '}')
  return [text, source.slice(start + text.length, end), ...templateParts(source, end)]
}

export function tokenize(source: string): Token[] {
  const root = token('', [])
  const open = [root]
  let [startsLine, isInternal, end] = [true, false, 0]
  while (end < source.length) {
    const [start, text] = [end, readTokenText(source, end)]
    end += text.length
    if (/^(\s|\/[/*])/.test(text)) {
      startsLine ||= text.includes('\n')
      if (text.startsWith('/**')) isInternal = /(^|\*)\s*@(internal|private)\b/m.test(text)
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
      const next = { ...token(spelt, CLOSING_BRACKETS.has(text) ? [] : undefined), start, end, startsLine, isInternal }
      group.inside?.push(next)
      if (next.inside) open.push(next)
    }
    startsLine = false
    isInternal = false
  }
  return root.inside ?? []
}

export const isWord = (one: Token | undefined): boolean => /^[\p{ID_Start}$_]/u.test(one?.text ?? '')
export const unquoted = (text: string): string => text.replace(/^["']|["']$/g, '')
export const closerOf = ({ text }: Token): string => CLOSING_BRACKETS.get(text) ?? ''
export const indexOf = (tokens: Tokens, text: string): number => tokens.findIndex((one) => one.text === text)

/** Empty parts are left out. `breaksBefore` can end a part where there is no separator, as at a line break. */
export function split(
  tokens: Tokens,
  separators: string,
  breaksBefore?: (next: Token, part: Tokens) => boolean,
): Token[][] {
  const parts: Token[][] = []
  let part: Token[] = []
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

/** The two parts are the tokens before and after the first `text`. Without `text`, the second part is empty. */
export function cut(tokens: Tokens, text: string): [Tokens, Tokens] {
  const index = indexOf(tokens, text)
  return index < 0 ? [tokens, []] : [tokens.slice(0, index), tokens.slice(index + 1)]
}

const printedTokensCache = new WeakMap<Tokens, string>()

export function spell(tokens: Tokens): string {
  const known = printedTokensCache.get(tokens)
  if (known !== undefined) return known
  let text = ''
  for (const one of tokens) {
    const isTight = !text || ',;:?.<['.includes(one.text) || text.endsWith('.')
    text += `${isTight ? '' : ' '}${one.text}${one.inside ? spell(one.inside) + closerOf(one) : ''}`
  }
  printedTokensCache.set(tokens, text)
  return text
}
