// This file expands a type as far as it can without tsc: into the alternatives of a union, or the members of an object.

import {
  CALL_SIGNATURE_NAME,
  CONSTRUCT_SIGNATURE_NAME,
  type MemberSyntax,
  parseMembers,
} from '../syntax/parse-members-and-signatures.ts'
import type { DeclaredSymbol } from '../syntax/parse-statements.ts'
import { hasDeclarationKind, isMarkedInternal, isValueSymbol } from '../syntax/resolve-names-across-files.ts'
import { createToken, stripLiteralQuotes } from '../syntax/tokenize.ts'
import {
  collectPublicMembers,
  createMethodSyntax,
  intersectMemberLists,
  mergeMemberLists,
  type TypeMember,
  type TypeMembers,
} from './collect-public-members.ts'
import {
  addUnboundTypeParameters,
  bindTypeArguments,
  createLocatedType,
  createSyntheticType,
  getParsedType,
  getSymbolType,
  getTypeParameters,
  LITERAL_TYPE,
  type LocatedType,
  type TypeLocation,
} from './parse-type.ts'

/** Declarations may refer to each other in a cycle, so expanding them needs a limit. */
const MAX_TYPE_EXPANSION_DEPTH = 24
export const EXPANDABLE_UTILITY_TYPE = /^(Partial|Required|Readonly|Pick|Omit)$/

/** This function returns the type behind an alias, a constant or parentheses, and undefined for any other type. */
export function unwrapTypeAlias(type: LocatedType): LocatedType | undefined {
  const shape = getParsedType(type)
  if (shape.kind === 'bound') return shape.type
  if (shape.kind !== 'declared' && shape.kind !== 'value') return undefined
  const { symbol, parts } = shape
  const alias = symbol.declarations.find(({ kind }) => kind === (shape.kind === 'value' ? 'const' : 'type'))
  return (
    alias && {
      tokens: alias.body,
      location: bindTypeArguments(type.location.modules, symbol, parts),
      name: symbol.name,
    }
  )
}

/** An alias inside the union is replaced by its own alternatives, unless the callback `keeps` returns true for it. */
export function listUnionAlternatives(
  type: LocatedType,
  keeps?: (symbol: DeclaredSymbol) => boolean,
  depth = 0,
): LocatedType[] {
  const shape = getParsedType(type)
  if (depth > MAX_TYPE_EXPANSION_DEPTH || (shape.kind === 'declared' && keeps?.(shape.symbol))) return [type]
  if (shape.kind === 'plain' && shape.text === 'never') return []
  const inner = shape.kind === 'union' ? shape.parts : (unwrapTypeAlias(type) ?? evaluateKeyofOrIndex(type, depth + 1))
  return inner ? [inner].flat().flatMap((part) => listUnionAlternatives(part, keeps, depth + 1)) : [type]
}

/** This function evaluates `keyof A`, `A['b']` and `A[number]`, and returns undefined where it cannot. */
function evaluateKeyofOrIndex(type: LocatedType, depth: number): LocatedType[] | undefined {
  const shape = getParsedType(type)
  if (shape.kind !== 'keyof' && shape.kind !== 'indexed') return undefined
  const [of, other] = listUnionAlternatives(shape.of, undefined, depth)
  if (!of || other) return undefined
  const list = getParsedType(of)
  if (shape.kind === 'indexed' && shape.key.tokens[0]?.text === 'number')
    return list.kind === 'tuple' || (list.kind === 'outside' && list.name.endsWith('Array')) ? list.parts : undefined
  const { members, bases } = collectTypeMembers(of, depth)
  if (bases.length > 0 || [...members.keys()].some((name) => name.startsWith('['))) return undefined
  if (shape.kind === 'keyof')
    return [...members.values()].map((one) =>
      createSyntheticType(type.location, one.token.id, JSON.stringify(one.name)),
    )
  const picked = listLiteralKeys(shape.key, depth)?.map((key) => members.get(key))
  if (!picked?.every((one) => one && !one.isMethod)) return undefined
  return picked.flatMap((one) =>
    one?.isOptional
      ? [...one.types, createSyntheticType(type.location, one.token.id, 'undefined')]
      : (one?.types ?? []),
  )
}

function listLiteralKeys(type: LocatedType | undefined, depth: number): string[] | undefined {
  const texts = (type ? listUnionAlternatives(type, undefined, depth) : []).map(({ tokens }) => tokens[0]?.text ?? '')
  return texts.every((text) => LITERAL_TYPE.test(text)) ? texts.map(stripLiteralQuotes) : undefined
}

/** A type's members include those that it inherits. */
export function collectTypeMembers(type: LocatedType, depth = 0): TypeMembers {
  const [only, other] = depth > MAX_TYPE_EXPANSION_DEPTH ? [] : listUnionAlternatives(type, undefined, depth)
  const unexpanded = { members: new Map(), bases: [type] }
  if (!only || other) return unexpanded
  const shape = getParsedType(only)
  const { tokens, location, name } = only
  if (shape.kind === 'object') return collectPublicMembers(parseMembers(tokens[0]?.inside ?? []), location, name)
  if (shape.kind === 'function') {
    const start = tokens.findIndex(({ inside }) => inside)
    const signature = createMethodSyntax(
      start > 0 ? CONSTRUCT_SIGNATURE_NAME : CALL_SIGNATURE_NAME,
      tokens.slice(start),
    )
    return collectPublicMembers([signature], location, name)
  }
  if (shape.kind === 'intersection')
    return intersectMemberLists(shape.parts.map((part) => collectTypeMembers(part, depth + 1)))
  if (shape.kind === 'declared')
    return collectInstanceMembers(shape.symbol, bindTypeArguments(location.modules, shape.symbol, shape.parts), depth)
  if (shape.kind === 'value') return collectMembersOfTypeof(shape.symbol, only, depth)
  if (shape.kind !== 'outside' || !EXPANDABLE_UTILITY_TYPE.test(shape.name) || !shape.parts[0]) return unexpanded
  const { members, bases } = collectTypeMembers(shape.parts[0], depth + 1)
  const keys = listLiteralKeys(shape.parts[1], depth + 1)
  if (bases.length > 0 || !keys) return unexpanded
  const kept = [...members].filter(([key]) => keys.includes(key) === (shape.name === 'Pick'))
  const isOptional = (one: TypeMember): boolean =>
    shape.name === 'Partial' || (shape.name !== 'Required' && one.isOptional)
  return { members: new Map(kept.map(([key, one]) => [key, { ...one, isOptional: isOptional(one) }])), bases }
}

const isStaticOrConstructor = ({ name, modifiers }: MemberSyntax): boolean =>
  name === CONSTRUCT_SIGNATURE_NAME || modifiers.has('static')

export interface OwnMembersAndBases {
  own: TypeMembers
  bases: LocatedType[]
}

export function getOwnMembersAndBases(symbol: DeclaredSymbol, location: TypeLocation): OwnMembersAndBases {
  const isClass = hasDeclarationKind(symbol, 'class')
  const parts = symbol.declarations.filter(({ kind }) => kind === 'class' || kind === 'interface')
  const own = parts.flatMap(({ body }) => parseMembers(body)).filter((one) => !isClass || !isStaticOrConstructor(one))
  const bases = parts.flatMap((part) => part.bases).map((base) => createLocatedType(location, base))
  return { own: collectPublicMembers(own, location, symbol.name, isClass), bases }
}

function collectInstanceMembers(symbol: DeclaredSymbol, location: TypeLocation, depth: number): TypeMembers {
  const { own, bases } = getOwnMembersAndBases(symbol, location)
  return mergeMemberLists([...bases.map((base) => collectTypeMembers(base, depth + 1)), own])
}

/** The members are a function's signatures, a class's constructor and statics, or an enum's or namespace's values. */
function collectMembersOfTypeof(
  symbol: DeclaredSymbol,
  { location: { modules }, shape }: LocatedType,
  depth: number,
): TypeMembers {
  const parameters = getTypeParameters(symbol)
  const given = shape?.kind === 'value' ? shape.parts : []
  const keys = parameters.map((_, index) => `class ${index}`)
  const bound = bindTypeArguments(modules, symbol, given)
  const location = given.length > 0 ? bound : addUnboundTypeParameters(bound, parameters, keys)
  const own = symbol.declarations.flatMap(({ kind, body, bases }) => {
    if (kind === 'function') return createMethodSyntax(CALL_SIGNATURE_NAME, body)
    if (kind !== 'class' && kind !== 'enum') return []
    const list = parseMembers(body).filter((one) => kind === 'enum' || isStaticOrConstructor(one))
    const isImplied =
      kind === 'class' && bases.length === 0 && !list.some(({ name }) => name === CONSTRUCT_SIGNATURE_NAME)
    return isImplied
      ? [...list, createMethodSyntax(CONSTRUCT_SIGNATURE_NAME, [createToken('(', [])], symbol.token)]
      : list
  })
  const [base] = symbol.declarations.find(({ kind }) => kind === 'class')?.bases ?? []
  const inherited = base
    ? [collectTypeMembers(createLocatedType(location, [createToken('typeof'), ...base]), depth + 1)]
    : []
  const all = mergeMemberLists([...inherited, collectPublicMembers(own, location, symbol.name, true)])
  for (const name of symbol.namespace ? modules.listExports(symbol.namespace).keys() : []) {
    const value = modules.resolveExport(symbol, name)
    if (typeof value !== 'object' || !isValueSymbol(value) || modules.isTypeOnly(symbol, name) || name.startsWith('_'))
      continue
    const types = [getSymbolType(modules, value, 'value')]
    all.members.set(name, {
      ...createMethodSyntax(name, [], value.token),
      modifiers: new Set(isMarkedInternal(value) ? ['internal'] : []),
      isMethod: false,
      types,
      isWritable: false,
      declaredBy: 'class',
    })
  }
  return all
}
