// A type that cannot be taken apart can still be seen to be written as it was.

import { isWord, spell, type Tokens, templateParts, tokenize } from '../syntax/tokens.ts'
import { lengthOfName, shapeOf, type Type, typeAt } from './shapes.ts'

const MOST_CHARACTERS = 80

interface Outline {
  /** The spelling, less punctuation that means nothing, with `#` for each name that leads somewhere. */
  text: string
  names: Type[]
}

/** Whether the word at `index` is the name of a member or a parameter, and so of no type. */
export function isLabel(tokens: Tokens, index: number): boolean {
  const [before, next, second] = [tokens[index - 1], tokens[index + 1]?.text, tokens[index + 2]?.text]
  const isFirst = !before || /^([,;]|\.\.\.|readonly)$/.test(before.text)
  return isFirst && (next === ':' || (next === '?' && second === ':'))
}

export function outlineOf({ tokens, place }: Type): Outline {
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

/** Whether its meaning depends on a type parameter, so that tsc cannot be asked about it alone. */
export function isOpen(type: Type): boolean {
  return outlineOf(type).names.some((name) => {
    const shape = shapeOf(name)
    return shape.kind === 'variable' || (shape.kind === 'bound' && isOpen(shape.type))
  })
}

/** A union, short enough for a message. */
export function shown(types: readonly Type[]): string {
  const texts = types.map(
    (type) =>
      (/^(object|function|intersection|computed)$/.test(shapeOf(type).kind) && type.name) ||
      spell(type.tokens) ||
      'any',
  )
  const text = texts.join(' | ') || 'never'
  return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text
}
