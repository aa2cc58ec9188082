// TypeScript compares some things by where they were declared, so two copies of one package would never match.

const HIDDEN_MEMBER = /(?<=^|[;{}])[ \t]*(?:(?:private|protected) (?!constructor\b)|#private\b)/gm

/** Declarations that are compared by their shape alone. */
export function structural(text: string): string {
  let kept = ''
  let end = 0
  for (const { index } of text.matchAll(HIDDEN_MEMBER)) {
    if (index < end) continue
    kept += text.slice(end, index)
    end = endOfMember(text, index)
  }
  return (kept + text.slice(end))
    .replace(/(?<![\w$])([\w$]+)\s*:\s*unique symbol\b/g, '$1: "_$1"')
    .replace(/\bconst enum\b/g, 'enum')
}

function endOfMember(text: string, start: number): number {
  let depth = 0
  for (let index = start; index < text.length; index++) {
    const character = text.charAt(index)
    if ('({['.includes(character)) depth++
    if (')}]'.includes(character)) depth--
    if (depth < 0 || (depth === 0 && ';\n'.includes(character))) return character === ';' ? index + 1 : index
  }
  return text.length
}

/**
 * The names of the types whose values the package may give to its users: classes, and whatever is returned, held in a
 * constant or a property, or passed to a callback. Such a type may grow, although it is also a parameter.
 */
export function handedOutTypes(texts: readonly string[]): Set<string> {
  const code = texts.join('\n').replace(/\/\*[\s\S]*?\*\/|^import .*/gm, '')
  const declared = new Set([...code.matchAll(/\b(?:class|interface|type|enum) ([\w$]+)/g)].map(([, name]) => name))
  const places =
    /\bclass [^{\n]*|\bextends [^{\n]*|(?:\)\s*:|=>|^\s*(?:[a-z]+ )*[\w$]+\??:|^(?:[a-z]+ )*type [^=\n]*=)[^;\n]*|\([^()]*\)\s*(?==>)/gm
  const words = code.match(places)?.flatMap((place) => place.match(/[\w$]+/g) ?? []) ?? []
  return new Set(words.filter((word) => declared.has(word)))
}
