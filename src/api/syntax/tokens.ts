// Declarations are read as words and nested brackets, and a type is taken apart only when the walk reaches it.

export interface Token {
  id: number
  /** For a pair of brackets, the opening one. */
  text: string
  inside?: Token[]
  /** Where it is in the file, with all that is inside it. */
  start?: number
  end?: number
  startsLine?: boolean
  /** Its comment says `@internal` or `@private`. */
  isInternal?: boolean
}

export type Tokens = readonly Token[]

const TOKEN =
  /\s+|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|-?\d[\w.]*|#?[\p{ID_Continue}$]+|=>|\.\.\.|<<(?=\s*\d)|[\s\S]/uy
const TEMPLATE_TEXT = /[`}](?:[^`\\$]|\\[\s\S]|\$(?!\{))*(?:`|\$\{)/y
const CLOSERS = new Map(['()', '[]', '{}', '<>'].map(([open, close]) => [open, close]))

let lastId = 0

export function token(text: string, inside?: Tokens): Token {
  return { id: ++lastId, text, ...(inside && { inside: [...inside] }) }
}

function matchAt(pattern: RegExp, source: string, at: number): string {
  pattern.lastIndex = at
  return pattern.exec(source)?.[0] ?? ''
}

/** A template is one token, whatever it nests. */
const textAt = (source: string, at: number): string =>
  (source[at] === '`' && templateParts(source, at).join('')) || matchAt(TOKEN, source, at)

/** A template's text and the code in its placeholders, by turns. */
export function templateParts(source: string, start = 0): string[] {
  const text = matchAt(TEMPLATE_TEXT, source, start)
  if (!text.endsWith('{')) return [text]
  let end = start + text.length
  for (let depth = 0; end < source.length && (depth > 0 || source[end] !== '}'); end += textAt(source, end).length)
    depth += Number(source[end] === '{') - Number(source[end] === '}')
  return [text, source.slice(start + text.length, end), ...templateParts(source, end)]
}

export function tokenize(source: string): Token[] {
  const root = token('', [])
  const open = [root]
  let [startsLine, isInternal, end] = [true, false, 0]
  while (end < source.length) {
    const [start, text] = [end, textAt(source, end)]
    end += text.length
    if (/^(\s|\/[/*])/.test(text)) {
      startsLine ||= text.includes('\n')
      if (text.startsWith('/**')) isInternal = /(^|\*)\s*@(internal|private)\b/m.test(text)
      continue
    }
    // A "<" that is still open here was a comparison.
    while (/^[)\]}]$/.test(text) && open.at(-1)?.text === '<') open.pop()
    const group = open.at(-1) ?? root
    if (text === CLOSERS.get(group.text)) {
      group.end = end
      open.pop()
    } else {
      const spelt = /^'[^"\\]*'$/.test(text) ? `"${text.slice(1, -1)}"` : text
      const next = { ...token(spelt, CLOSERS.has(text) ? [] : undefined), start, end, startsLine, isInternal }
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
export const closerOf = ({ text }: Token): string => CLOSERS.get(text) ?? ''
export const indexOf = (tokens: Tokens, text: string): number => tokens.findIndex((one) => one.text === text)

/** The parts between separators, less empty ones. `breaksBefore` finds the ends that have no separator. */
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

/** What comes before the first `text`, and what comes after it. */
export function cut(tokens: Tokens, text: string): [Tokens, Tokens] {
  const index = indexOf(tokens, text)
  return index < 0 ? [tokens, []] : [tokens.slice(0, index), tokens.slice(index + 1)]
}

const spellings = new WeakMap<Tokens, string>()

export function spell(tokens: Tokens): string {
  const known = spellings.get(tokens)
  if (known !== undefined) return known
  let text = ''
  for (const one of tokens) {
    const isTight = !text || ',;:?.<['.includes(one.text) || text.endsWith('.')
    text += `${isTight ? '' : ' '}${one.text}${one.inside ? spell(one.inside) + closerOf(one) : ''}`
  }
  spellings.set(tokens, text)
  return text
}
