// This file parses the members of a class or an object type, and the parts of a signature.

import { cut, indexOf, isWord, spell, split, type Token, type Tokens, token, unquoted } from './tokens.ts'

/** Call and construct signatures are treated as members with these names. */
export const CALL = '()'
export const CONSTRUCT = 'new()'

const MEMBER_MODIFIER = /^(public|private|protected|static|readonly|abstract|declare|override|accessor|async|get|set)$/
/** No statement ends on one of these operators. A type also continues after the words of `TYPE_PREFIX`. */
export const OPERATOR = /^([|&:?=.]|=>|extends|keyof|typeof)$/
const TYPE_PREFIX = /^(is|new|abstract|readonly|unique|infer|import)$/
const CONTINUATION_TOKEN = /^([|&:?=.{]|=>)$/

export interface MemberSyntax {
  name: string
  token: Token
  modifiers: ReadonlySet<string>
  isOptional: boolean
  isMethod: boolean
  /** These tokens are a method's signature, or a property's type. */
  tokens: Tokens
}

export interface Parameter {
  name: string
  isOptional: boolean
  isRest: boolean
  type: Tokens
}

export interface TypeParameter {
  name: string
  constraint: Tokens
  fallback: Tokens
}

export interface Signature {
  typeParameters: TypeParameter[]
  self: Tokens | undefined
  parameters: Parameter[]
  returns: Tokens
}

const needsTypeAfter = (text: string): boolean => OPERATOR.test(text) || TYPE_PREFIX.test(text)

/** A line break ends a member only if the member is complete, and the next line cannot continue it. */
function isEndOfMember(next: Token, part: Tokens): boolean {
  if (!next.startsLine || CONTINUATION_TOKEN.test(next.text)) return false
  const last = part.findLast(({ text }) => text !== '<')?.text ?? ''
  const isPastName = part.some(({ text }) => /^[(:=]$/.test(text))
  return isPastName ? !needsTypeAfter(last) : !/^[(<]$/.test(next.text) && !/^(static|get|set)$/.test(last)
}

export const splitMembers = (body: Tokens): Tokens[] => split(body, ';,', isEndOfMember)

/** Without this cache, a base type would be parsed again for each type that extends it. */
const parsedMembersCache = new WeakMap<Tokens, readonly MemberSyntax[]>()

export function membersIn(body: Tokens): readonly MemberSyntax[] {
  const members = parsedMembersCache.get(body) ?? splitMembers(body).flatMap((line) => parseMember(line) ?? [])
  parsedMembersCache.set(body, members)
  return members
}

function parseMember(line: Tokens): MemberSyntax | undefined {
  const start = line.findIndex(
    ({ text }, index) => !MEMBER_MODIFIER.test(text) || /^[(<?:=!]?$/.test(line[index + 1]?.text ?? ''),
  )
  const [first, ...rest] = line.slice(start)
  if (!first) return undefined
  const modifiers = new Set(line.slice(0, start).map(({ text }) => text))
  if (line[0]?.isInternal) modifiers.add('internal')
  const isOptional = rest[0]?.text === '?'
  const after = rest.slice(isOptional ? 1 : 0)
  const member = { name: parseMemberName(first), token: first, modifiers, isOptional, isMethod: false }
  if (/^[(<]$/.test(first.text)) return { ...member, name: CALL, isMethod: true, tokens: [first, ...rest] }
  if (!/^[(<]$/.test(after[0]?.text ?? '')) return { ...member, tokens: annotationOf(after) }
  if (modifiers.has('get')) return { ...member, tokens: signatureOf(after).returns }
  if (modifiers.has('set')) return { ...member, tokens: signatureOf(after).parameters[0]?.type ?? [] }
  const name = /^(new|constructor)$/.test(first.text) ? CONSTRUCT : member.name
  return { ...member, name, isMethod: true, tokens: after }
}

/** An index signature is named by the type of its key, as in `[string]`. */
function parseMemberName({ text, inside }: Token): string {
  return inside ? `[${spell(inside.slice(indexOf(inside, ':') + 1))}]` : unquoted(text)
}

/** The result is the type in `: type`, or the constant in `= 1`. */
export function annotationOf(tokens: Tokens): Tokens {
  const [declared, value] = cut(tokens, '=')
  if (indexOf(declared, ':') >= 0) return cut(declared, ':')[1]
  return value.length === 1 && !value[0]?.inside ? value : []
}

export function typeParametersOf(group: Token | undefined): TypeParameter[] {
  return split(group?.text === '<' ? (group.inside ?? []) : [], ',').map((tokens) => {
    const [declared, fallback] = cut(tokens, '=')
    const [names, constraint] = cut(declared, 'extends')
    return { name: names.at(-1)?.text ?? '', constraint, fallback }
  })
}

/** The tokens may be a method's, `<T>(a: T): T`, or a function type's, `<T>(a: T) => T`. */
export function signatureOf(tokens: Tokens): Signature {
  const at = indexOf(tokens, '(')
  const all = split(tokens[at]?.inside ?? [], ',').map((parameter, index): Parameter => {
    const isRest = parameter[0]?.text === '...'
    const [head] = cut(parameter, ':')
    const isOptional = isRest || head.at(-1)?.text === '?' || indexOf(parameter, '=') >= 0
    const name = head.findLast(isWord)?.text ?? `parameter ${index + 1}`
    return { name, isOptional, isRest, type: cut(cut(parameter, '=')[0], ':')[1] }
  })
  const returns = tokens.slice(at + 2)
  // In a .ts file, the function's body follows the return type.
  const hasBody = returns.at(-1)?.text === '{' && !needsTypeAfter(returns.at(-2)?.text ?? ':')
  return {
    typeParameters: typeParametersOf(tokens[0]),
    self: all.find(({ name }) => name === 'this')?.type,
    parameters: all.filter(({ name }) => name !== 'this'),
    returns: hasBody ? returns.slice(0, -1) : returns,
  }
}

export const hasRest = ({ parameters }: Signature): boolean => !!parameters.at(-1)?.isRest

/** tsc compares the parameters of a function type strictly, unlike those of a method. */
export function asFunctionType(tokens: Tokens): Tokens {
  const { returns } = signatureOf(tokens)
  return [...tokens.slice(0, indexOf(tokens, '(') + 1), token('=>'), ...(returns[0] ? returns : [token('void')])]
}
