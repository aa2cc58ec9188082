// We cannot evaluate some types, such as conditional ones. So we compare their outlines: their text, with the names of
// the package's own types blanked out.

import {
  isWordToken,
  printTokens,
  type SyntaxTokens,
  splitTemplateLiteral,
  tokenizeDeclarations,
} from '../syntax/tokenize.ts'
import { countTokensInDottedName, createLocatedType, getParsedType, type LocatedType } from './parse-type.ts'

const MAX_TYPE_TEXT_LENGTH = 80

interface TypeTextWithNamesBlanked {
  /** This is the type's text without meaningless punctuation, and with `#` in place of each type listed in `names`. */
  text: string
  names: LocatedType[]
}

/** A label is the name of a member or a parameter, like `a` in `a: string`, and so names no type. */
export function isMemberOrParameterName(tokens: SyntaxTokens, index: number): boolean {
  const before = tokens[index - 1]
  const next = tokens[index + 1]?.text
  const second = tokens[index + 2]?.text
  const isFirst = !before || /^([,;]|\.\.\.|readonly)$/.test(before.text)
  return isFirst && (next === ':' || (next === '?' && second === ':'))
}

export function blankOutOwnTypeNames({ tokens, location }: LocatedType): TypeTextWithNamesBlanked {
  const names: LocatedType[] = []
  const visit = (list: SyntaxTokens, group: string): string => {
    const words: string[] = []
    for (let index = 0; index < list.length; index++) {
      const { text, inside } = list[index] ?? { text: '' }
      const isParameter = (group === '(' && isMemberOrParameterName(list, index)) || list[index + 1]?.text === 'is'
      const length = isMemberOrParameterName(list, index) || isParameter ? 0 : countTokensInDottedName(list, index)
      const name = createLocatedType(location, list.slice(index, index + length))
      const shape = length > 0 ? getParsedType(name) : undefined
      if (shape && shape.kind !== 'plain' && shape.kind !== 'computed') {
        if (shape.kind !== 'outside') names.push(name)
        words.push(shape.kind === 'outside' ? shape.name : '#')
        index += length - 1
      } else if (inside) words.push(`${text}${visit(inside, text)})`)
      else if (text.startsWith('`'))
        words.push(
          ...splitTemplateLiteral(text).map((part, at) => (at % 2 ? visit(tokenizeDeclarations(part), '') : part)),
        )
      else if (!/^[,;|]$/.test(text) && !(isParameter && isWordToken(list[index]))) words.push(text)
    }
    return words.join(' ')
  }
  return { text: visit(tokens, ''), names }
}

/** tsc cannot be asked about a type on its own if the type depends on a type parameter. */
export function hasFreeTypeParameter(type: LocatedType): boolean {
  return blankOutOwnTypeNames(type).names.some((name) => {
    const shape = getParsedType(name)
    return shape.kind === 'variable' || (shape.kind === 'bound' && hasFreeTypeParameter(shape.type))
  })
}

/** The types are joined as a union, and cut short to fit in a message. */
export function formatTypesForMessage(types: readonly LocatedType[]): string {
  const isLong = (type: LocatedType): boolean =>
    /^(object|function|intersection|computed)$/.test(getParsedType(type).kind)
  const texts = types.map((type) => (isLong(type) && type.name) || printTokens(type.tokens) || 'any')
  const text = texts.join(' | ') || 'never'
  return text.length > MAX_TYPE_TEXT_LENGTH ? `${text.slice(0, MAX_TYPE_TEXT_LENGTH)}…` : text
}
