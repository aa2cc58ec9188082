// This file expands a type as far as it can without tsc: into the alternatives of a union, or the members of an object.

import { CALL, CONSTRUCT, type MemberSyntax, membersIn } from '../syntax/members.ts'
import { hasKind, isInternal, isValue } from '../syntax/modules.ts'
import type { Entity } from '../syntax/scopes.ts'
import { token, unquoted } from '../syntax/tokens.ts'
import { declaredIn, intersected, type Member, type Members, merged, methodOf } from './member-lists.ts'
import {
  instantiate,
  LITERAL,
  type Place,
  shapeOf,
  type Type,
  typeAt,
  typeOfEntity,
  typeParametersIn,
  withVariables,
  wordAt,
} from './shapes.ts'

/** Declarations may refer to each other in a cycle, so expanding them needs a limit. */
const MOST_EXPANSION_DEPTH = 24
export const UTILITY = /^(Partial|Required|Readonly|Pick|Omit)$/

/** The result is the type behind an alias, a constant or a pair of parentheses, and undefined for any other type. */
export function unwrapped(type: Type): Type | undefined {
  const shape = shapeOf(type)
  if (shape.kind === 'bound') return shape.type
  if (shape.kind !== 'declared' && shape.kind !== 'value') return undefined
  const { entity, parts } = shape
  const alias = entity.declarations.find(({ kind }) => kind === (shape.kind === 'value' ? 'const' : 'type'))
  return alias && { tokens: alias.body, place: instantiate(type.place.modules, entity, parts), name: entity.name }
}

/** Aliases are expanded on the way, except those for which `keeps` returns true. */
export function alternativesOf(type: Type, keeps?: (entity: Entity) => boolean, depth = 0): Type[] {
  const shape = shapeOf(type)
  if (depth > MOST_EXPANSION_DEPTH || (shape.kind === 'declared' && keeps?.(shape.entity))) return [type]
  if (shape.kind === 'plain' && shape.text === 'never') return []
  const inner = shape.kind === 'union' ? shape.parts : (unwrapped(type) ?? evaluateKeyofOrIndex(type, depth + 1))
  return inner ? [inner].flat().flatMap((part) => alternativesOf(part, keeps, depth + 1)) : [type]
}

/** This function evaluates `keyof A`, `A['b']` and `A[number]`, and returns undefined where it cannot. */
function evaluateKeyofOrIndex(type: Type, depth: number): Type[] | undefined {
  const shape = shapeOf(type)
  if (shape.kind !== 'keyof' && shape.kind !== 'indexed') return undefined
  const [of, other] = alternativesOf(shape.of, undefined, depth)
  if (!of || other) return undefined
  const list = shapeOf(of)
  if (shape.kind === 'indexed' && shape.key.tokens[0]?.text === 'number')
    return list.kind === 'tuple' || (list.kind === 'outside' && list.name.endsWith('Array')) ? list.parts : undefined
  const { members, bases } = membersOf(of, depth)
  if (bases.length > 0 || [...members.keys()].some((name) => name.startsWith('['))) return undefined
  if (shape.kind === 'keyof')
    return [...members.values()].map((one) => wordAt(type.place, one.token.id, JSON.stringify(one.name)))
  const picked = listLiteralKeys(shape.key, depth)?.map((key) => members.get(key))
  if (!picked?.every((one) => one && !one.isMethod)) return undefined
  return picked.flatMap((one) =>
    one?.isOptional ? [...one.types, wordAt(type.place, one.token.id, 'undefined')] : (one?.types ?? []),
  )
}

function listLiteralKeys(type: Type | undefined, depth: number): string[] | undefined {
  const texts = (type ? alternativesOf(type, undefined, depth) : []).map(({ tokens }) => tokens[0]?.text ?? '')
  return texts.every((text) => LITERAL.test(text)) ? texts.map(unquoted) : undefined
}

/** The result includes inherited members. */
export function membersOf(type: Type, depth = 0): Members {
  const [only, other] = depth > MOST_EXPANSION_DEPTH ? [] : alternativesOf(type, undefined, depth)
  const unexpanded = { members: new Map(), bases: [type] }
  if (!only || other) return unexpanded
  const shape = shapeOf(only)
  const { tokens, place, name } = only
  if (shape.kind === 'object') return declaredIn(membersIn(tokens[0]?.inside ?? []), place, name)
  if (shape.kind === 'function') {
    const start = tokens.findIndex(({ inside }) => inside)
    return declaredIn([methodOf(start > 0 ? CONSTRUCT : CALL, tokens.slice(start))], place, name)
  }
  if (shape.kind === 'intersection') return intersected(shape.parts.map((part) => membersOf(part, depth + 1)))
  if (shape.kind === 'declared')
    return collectInstanceMembers(shape.entity, instantiate(place.modules, shape.entity, shape.parts), depth)
  if (shape.kind === 'value') return collectValueMembers(shape.entity, only, depth)
  if (shape.kind !== 'outside' || !UTILITY.test(shape.name) || !shape.parts[0]) return unexpanded
  const [{ members, bases }, keys] = [membersOf(shape.parts[0], depth + 1), listLiteralKeys(shape.parts[1], depth + 1)]
  if (bases.length > 0 || !keys) return unexpanded
  const kept = [...members].filter(([key]) => keys.includes(key) === (shape.name === 'Pick'))
  const isOptional = (one: Member): boolean => shape.name === 'Partial' || (shape.name !== 'Required' && one.isOptional)
  return { members: new Map(kept.map(([key, one]) => [key, { ...one, isOptional: isOptional(one) }])), bases }
}

const isStatic = ({ name, modifiers }: MemberSyntax): boolean => name === CONSTRUCT || modifiers.has('static')

export interface Layers {
  own: Members
  bases: Type[]
}

export function layersOf(entity: Entity, place: Place): Layers {
  const isClass = hasKind(entity, 'class')
  const parts = entity.declarations.filter(({ kind }) => kind === 'class' || kind === 'interface')
  const own = parts.flatMap(({ body }) => membersIn(body)).filter((one) => !isClass || !isStatic(one))
  const bases = parts.flatMap((part) => part.bases).map((base) => typeAt(place, base))
  return { own: declaredIn(own, place, entity.name, isClass), bases }
}

function collectInstanceMembers(entity: Entity, place: Place, depth: number): Members {
  const { own, bases } = layersOf(entity, place)
  return merged([...bases.map((base) => membersOf(base, depth + 1)), own])
}

/**
 * A value's members are a function's signatures, a class's constructor and statics, or an enum's or namespace's values.
 */
function collectValueMembers(entity: Entity, { place: { modules }, shape }: Type, depth: number): Members {
  const parameters = typeParametersIn(entity)
  const given = shape?.kind === 'value' ? shape.parts : []
  const keys = parameters.map((_, index) => `class ${index}`)
  const bound = instantiate(modules, entity, given)
  const place = given.length > 0 ? bound : withVariables(bound, parameters, keys)
  const own = entity.declarations.flatMap(({ kind, body, bases }) => {
    if (kind === 'function') return methodOf(CALL, body)
    if (kind !== 'class' && kind !== 'enum') return []
    const list = membersIn(body).filter((one) => kind === 'enum' || isStatic(one))
    const isImplied = kind === 'class' && bases.length === 0 && !list.some(({ name }) => name === CONSTRUCT)
    return isImplied ? [...list, methodOf(CONSTRUCT, [token('(', [])], entity.token)] : list
  })
  const [base] = entity.declarations.find(({ kind }) => kind === 'class')?.bases ?? []
  const inherited = base ? [membersOf(typeAt(place, [token('typeof'), ...base]), depth + 1)] : []
  const all = merged([...inherited, declaredIn(own, place, entity.name, true)])
  for (const name of entity.namespace ? modules.exportsOf(entity.namespace).keys() : []) {
    const value = modules.exported(entity, name)
    if (typeof value !== 'object' || !isValue(value) || modules.isTypeOnly(entity, name) || name.startsWith('_'))
      continue
    const types = [typeOfEntity(modules, value, 'value')]
    all.members.set(name, {
      ...methodOf(name, [], value.token),
      modifiers: new Set(isInternal(value) ? ['internal'] : []),
      isMethod: false,
      types,
      isWritable: false,
      home: 'class',
    })
  }
  return all
}
