// This file parses the members of a class or an object type, and the parts of a signature.

import {
  createToken,
  findTokenIndex,
  isWordToken,
  printTokens,
  type SyntaxToken,
  type SyntaxTokens,
  splitAtFirstToken,
  splitTokens,
  stripLiteralQuotes,
} from './tokenize.ts'

/** Call and construct signatures have no name, so we give them these names and treat them like other members. */
export const CALL_SIGNATURE_NAME = '()'
export const CONSTRUCT_SIGNATURE_NAME = 'new()'

const MEMBER_MODIFIER = /^(public|private|protected|static|readonly|abstract|declare|override|accessor|async|get|set)$/
/** A type must follow each of these operators, so a line break after one does not end the statement. */
export const TYPE_OPERATOR = /^([|&:?=.]|=>|extends|keyof|typeof)$/
const KEYWORD_BEFORE_TYPE = /^(is|new|abstract|readonly|unique|infer|import)$/
const LINE_CONTINUATION_TOKEN = /^([|&:?=.{]|=>)$/

export interface MemberSyntax {
  name: string
  token: SyntaxToken
  modifiers: ReadonlySet<string>
  isOptional: boolean
  isMethod: boolean
  /** These tokens are a method's signature, or a property's type. */
  tokens: SyntaxTokens
}

export interface ParameterSyntax {
  name: string
  isOptional: boolean
  isRest: boolean
  type: SyntaxTokens
}

export interface TypeParameterSyntax {
  name: string
  constraint: SyntaxTokens
  fallback: SyntaxTokens
}

export interface SignatureSyntax {
  typeParameters: TypeParameterSyntax[]
  self: SyntaxTokens | undefined
  parameters: ParameterSyntax[]
  returns: SyntaxTokens
}

const needsTypeAfter = (text: string): boolean => TYPE_OPERATOR.test(text) || KEYWORD_BEFORE_TYPE.test(text)

/** A line break ends a member only if the member is complete, and the next line cannot continue it. */
function isEndOfMember(next: SyntaxToken, part: SyntaxTokens): boolean {
  if (!next.startsLine || LINE_CONTINUATION_TOKEN.test(next.text)) return false
  const last = part.findLast(({ text }) => text !== '<')?.text ?? ''
  const isPastName = part.some(({ text }) => /^[(:=]$/.test(text))
  return isPastName ? !needsTypeAfter(last) : !/^[(<]$/.test(next.text) && !/^(static|get|set)$/.test(last)
}

export const splitMembers = (body: SyntaxTokens): SyntaxTokens[] => splitTokens(body, ';,', isEndOfMember)

/** Without this cache, a base type would be parsed again for each type that extends it. */
const parsedMembersCache = new WeakMap<SyntaxTokens, readonly MemberSyntax[]>()

export function parseMembers(body: SyntaxTokens): readonly MemberSyntax[] {
  const members = parsedMembersCache.get(body) ?? splitMembers(body).flatMap((line) => parseMember(line) ?? [])
  parsedMembersCache.set(body, members)
  return members
}

function parseMember(line: SyntaxTokens): MemberSyntax | undefined {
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
  if (/^[(<]$/.test(first.text))
    return { ...member, name: CALL_SIGNATURE_NAME, isMethod: true, tokens: [first, ...rest] }
  if (!/^[(<]$/.test(after[0]?.text ?? '')) return { ...member, tokens: parseTypeAnnotation(after) }
  if (modifiers.has('get')) return { ...member, tokens: parseSignature(after).returns }
  if (modifiers.has('set')) return { ...member, tokens: parseSignature(after).parameters[0]?.type ?? [] }
  const name = /^(new|constructor)$/.test(first.text) ? CONSTRUCT_SIGNATURE_NAME : member.name
  return { ...member, name, isMethod: true, tokens: after }
}

/** An index signature is named by the type of its key, as in `[string]`. */
function parseMemberName({ text, inside }: SyntaxToken): string {
  return inside ? `[${printTokens(inside.slice(findTokenIndex(inside, ':') + 1))}]` : stripLiteralQuotes(text)
}

/** This function returns the type in `: type`, or else the constant in `= 1`. */
export function parseTypeAnnotation(tokens: SyntaxTokens): SyntaxTokens {
  const [declared, value] = splitAtFirstToken(tokens, '=')
  if (findTokenIndex(declared, ':') >= 0) return splitAtFirstToken(declared, ':')[1]
  return value.length === 1 && !value[0]?.inside ? value : []
}

export function parseTypeParameters(group: SyntaxToken | undefined): TypeParameterSyntax[] {
  return splitTokens(group?.text === '<' ? (group.inside ?? []) : [], ',').map((tokens) => {
    const [declared, fallback] = splitAtFirstToken(tokens, '=')
    const [names, constraint] = splitAtFirstToken(declared, 'extends')
    return { name: names.at(-1)?.text ?? '', constraint, fallback }
  })
}

/** The tokens may be a method's, `<T>(a: T): T`, or a function type's, `<T>(a: T) => T`. */
export function parseSignature(tokens: SyntaxTokens): SignatureSyntax {
  const at = findTokenIndex(tokens, '(')
  const all = splitTokens(tokens[at]?.inside ?? [], ',').map((parameter, index): ParameterSyntax => {
    const isRest = parameter[0]?.text === '...'
    const [head] = splitAtFirstToken(parameter, ':')
    const isOptional = isRest || head.at(-1)?.text === '?' || findTokenIndex(parameter, '=') >= 0
    const name = head.findLast(isWordToken)?.text ?? `parameter ${index + 1}`
    return { name, isOptional, isRest, type: splitAtFirstToken(splitAtFirstToken(parameter, '=')[0], ':')[1] }
  })
  const returns = tokens.slice(at + 2)
  // In a .ts file, the function's body follows the return type, so we cut it off.
  const hasBody = returns.at(-1)?.text === '{' && !needsTypeAfter(returns.at(-2)?.text ?? ':')
  return {
    typeParameters: parseTypeParameters(tokens[0]),
    self: all.find(({ name }) => name === 'this')?.type,
    parameters: all.filter(({ name }) => name !== 'this'),
    returns: hasBody ? returns.slice(0, -1) : returns,
  }
}

export const hasRestParameter = ({ parameters }: SignatureSyntax): boolean => !!parameters.at(-1)?.isRest

/** We rewrite a method as a function type, since tsc compares only a function type's parameters strictly. */
export function convertMethodToFunctionTypeTokens(tokens: SyntaxTokens): SyntaxTokens {
  const { returns } = parseSignature(tokens)
  const head = tokens.slice(0, findTokenIndex(tokens, '(') + 1)
  return [...head, createToken('=>'), ...(returns[0] ? returns : [createToken('void')])]
}
