// We cannot evaluate some types, such as conditional ones, but can still see whether they are written as before.

import { isWord, spell, type Tokens, templateParts, tokenize } from '../syntax/tokens.ts'
import { lengthOfName, shapeOf, type Type, typeAt } from './shapes.ts'

const MOST_CHARACTERS_SHOWN = 80

interface TypeOutline {
  /** The text leaves out meaningless punctuation, and has `#` in place of each entry of `names`. */
  text: string
  names: Type[]
}

/** A label is the name of a member or a parameter, like `a` in `a: string`, and so names no type. */
export function isLabel(tokens: Tokens, index: number): boolean {
  const [before, next, second] = [tokens[index - 1], tokens[index + 1]?.text, tokens[index + 2]?.text]
  const isFirst = !before || /^([,;]|\.\.\.|readonly)$/.test(before.text)
  return isFirst && (next === ':' || (next === '?' && second === ':'))
}

export function outlineOf({ tokens, place }: Type): TypeOutline {
  const names: Type[] = []
  const visit = (list: Tokens, group: string): string => {
    const words: string[] = []
    for (let index = 0; index < list.length; index++) {
      const { text, inside } = list[index] ?? { text: '' }
      const isParameter = (group === '(' && isLabel(list, index)) || list[index + 1]?.text === 'is'
      const length = isLabel(list, index) || isParameter ? 0 : lengthOfName(list, index)
      const name = typeAt(place, list.slice(index, index + length))
      const shape = length > 0 ? shapeOf(name) : undefined
      if (shape && shape.kind !== 'plain' && shape.kind !== 'computed') {
        if (shape.kind !== 'outside') names.push(name)
        words.push(shape.kind === 'outside' ? shape.name : '#')
        index += length - 1
      } else if (inside) words.push(`${text}${visit(inside, text)})`)
      else if (text.startsWith('`'))
        words.push(...templateParts(text).map((part, at) => (at % 2 ? visit(tokenize(part), '') : part)))
      else if (!/^[,;|]$/.test(text) && !(isParameter && isWord(list[index]))) words.push(text)
    }
    return words.join(' ')
  }
  return { text: visit(tokens, ''), names }
}

/** tsc cannot be asked about a type on its own if the type depends on a type parameter. */
export function isOpen(type: Type): boolean {
  return outlineOf(type).names.some((name) => {
    const shape = shapeOf(name)
    return shape.kind === 'variable' || (shape.kind === 'bound' && isOpen(shape.type))
  })
}

/** The types are joined as a union, and cut short to fit in a message. */
export function shown(types: readonly Type[]): string {
  const texts = types.map(
    (type) =>
      (/^(object|function|intersection|computed)$/.test(shapeOf(type).kind) && type.name) ||
      spell(type.tokens) ||
      'any',
  )
  const text = texts.join(' | ') || 'never'
  return text.length > MOST_CHARACTERS_SHOWN ? `${text.slice(0, MOST_CHARACTERS_SHOWN)}…` : text
}
