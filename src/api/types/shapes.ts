// This file finds out what kind of type a list of tokens is, such as a union or a function, and resolves its names.

import type { TypeParameter } from '../syntax/members.ts'
import { isType, isValue, type Modules } from '../syntax/modules.ts'
import type { Entity, Scope } from '../syntax/scopes.ts'
import { indexOf, isWord, split, type Token, type Tokens, token, unquoted } from '../syntax/tokens.ts'

const PRIMITIVE_TYPE = /^(string|number|bigint|boolean|symbol|object|void|null|undefined|never|unknown|any)$/
export const LITERAL = /^(true$|false$|-?\d|["']|`[^$]*$)/

/** A type variable is a type parameter with no argument. Its counterpart in the other version has the same key. */
export interface Variable {
  key: string
  constraint: Type | undefined
  /** A function's type parameter is inferred from the arguments of each call. */
  isInferred?: boolean
}

/** A location says where a type is written, and what the type parameters mean there. */
export interface Place {
  modules: Modules
  scope: Scope
  bindings: ReadonlyMap<string, Type | Variable>
}

export interface Type {
  tokens: Tokens
  place: Place
  /** The type is the body of the declaration with this name. */
  name?: string | undefined
  /** The shape is cached here on first use, or set from the start for a type that we made up. */
  shape?: TypeShape
}

type TypeShape =
  | { kind: 'plain'; text: string }
  | { kind: 'union' | 'intersection' | 'tuple'; parts: Type[] }
  | { kind: 'object' | 'function' | 'computed' }
  | { kind: 'variable'; variable: Variable }
  | { kind: 'bound'; type: Type }
  | { kind: 'declared' | 'value'; entity: Entity; parts: Type[] }
  | { kind: 'outside'; name: string; parts: Type[] }
  | { kind: 'keyof'; of: Type }
  | { kind: 'indexed'; of: Type; key: Type }

export const typeAt = (place: Place, tokens: Tokens): Type => ({ tokens, place })
/** We make up such types, like the `undefined` of an optional member. `id` is the token to blame for a change in it. */
export const wordAt = (place: Place, id: number, text: string): Type => typeAt(place, [{ id, text }])
export const placeOf = (modules: Modules, { scope }: Entity): Place => ({ modules, scope, bindings: new Map() })

/** For a class `A`, the kind `declared` gives the type `A`, and `value` gives `typeof A`. */
export function typeOfEntity(modules: Modules, entity: Entity, kind: 'declared' | 'value'): Type {
  const tokens = kind === 'value' ? [token('typeof'), entity.token] : [entity.token]
  return { tokens, place: placeOf(modules, entity), shape: { kind, entity, parts: [] } }
}

export function typeParametersIn({ declarations }: Entity): TypeParameter[] {
  return declarations.find(({ typeParameters }) => typeParameters.length > 0)?.typeParameters ?? []
}

/** The result is the location inside a generic declaration, with `parts` as its type arguments. */
export function instantiate(modules: Modules, entity: Entity, parts: readonly (Type | Variable)[]): Place {
  let place = placeOf(modules, entity)
  for (const [index, { name, fallback }] of typeParametersIn(entity).entries())
    place = { ...place, bindings: new Map(place.bindings).set(name, parts[index] ?? typeAt(place, fallback)) }
  return place
}

/** The result is `outer` with each type parameter bound to a type variable, under the key at the same index. */
export function withVariables(
  outer: Place,
  parameters: readonly TypeParameter[],
  keys: readonly string[],
  isInferred = false,
): Place {
  const bindings = new Map(outer.bindings)
  const place = { ...outer, bindings }
  for (const [index, { name, constraint }] of parameters.entries())
    bindings.set(name, { key: keys[index] ?? name, constraint: constraint[0] && typeAt(place, constraint), isInferred })
  return place
}

/** A name can span several tokens, as `a.b` and `typeof import("c").d` do. */
export function lengthOfName(tokens: Tokens, start: number): number {
  let end = start + (tokens[start]?.text === 'typeof' ? 1 : 0)
  if (!isWord(tokens[end])) return 0
  end += tokens[end]?.text === 'import' ? 2 : 1
  while (tokens[end]?.text === '.' && isWord(tokens[end + 1])) end += 2
  return end - start
}

export function shapeOf(type: Type): TypeShape {
  type.shape ??= parseTypeShape(type)
  return type.shape
}

function parseTypeShape({ tokens, place, name }: Type): TypeShape {
  const at = (part: Tokens): Type => typeAt(place, part)
  const [first, last] = [tokens[0], tokens.at(-1)]
  if (!first || !last) return { kind: 'plain', text: 'any' }
  const arrow = indexOf(tokens, '=>')
  if (arrow > 0 && tokens.slice(0, arrow).every(({ text }) => /^([(<]|new|abstract)$/.test(text)))
    return { kind: 'function' }
  if (tokens.some(({ text }) => /^(extends|is|asserts|infer)$/.test(text))) return { kind: 'computed' }
  if (indexOf(tokens, '|') >= 0) return { kind: 'union', parts: split(tokens, '|').map(at) }
  if (indexOf(tokens, '&') >= 0) return { kind: 'intersection', parts: split(tokens, '&').map(at) }
  if (first.text === 'keyof') return { kind: 'keyof', of: at(tokens.slice(1)) }
  if (first.text === 'unique') return { kind: 'plain', text: 'symbol' }
  const isReadonly = first.text === 'readonly'
  const operand = tokens.slice(isReadonly ? 1 : 0, -1)
  if (last.text === '[' && operand.length > 0) {
    if (last.inside?.length) return { kind: 'indexed', of: at(operand), key: at(last.inside) }
    return { kind: 'outside', name: isReadonly ? 'ReadonlyArray' : 'Array', parts: [at(operand)] }
  }
  if (operand.length === 0) {
    if (last.text === '(') return { kind: 'bound', type: { ...at(last.inside ?? []), name } }
    if (last.text === '[') return parseTupleShape(last, at)
    if (last.text === '{') return { kind: isMappedType(last) ? 'computed' : 'object' }
    if (PRIMITIVE_TYPE.test(last.text) || LITERAL.test(last.text)) return { kind: 'plain', text: last.text }
  }
  const head = last.text === '<' ? tokens.slice(0, -1) : tokens
  if (lengthOfName(head, 0) !== head.length) return { kind: 'computed' }
  return resolveNamedType(head, place, split(last.text === '<' ? (last.inside ?? []) : [], ',').map(at))
}

function isMappedType({ inside = [] }: Token): boolean {
  return inside.some((one) => one.text === '[' && one.inside?.[1]?.text === 'in')
}

function parseTupleShape({ inside = [] }: Token, at: (tokens: Tokens) => Type): TypeShape {
  if (inside.some(({ text }) => text === '...' || text === '?')) return { kind: 'computed' }
  return { kind: 'tuple', parts: split(inside, ',').map((part) => at(part.slice(indexOf(part, ':') + 1))) }
}

function resolveNamedType(tokens: Tokens, { modules, scope, bindings }: Place, parts: Type[]): TypeShape {
  const isTypeof = tokens[0]?.text === 'typeof'
  const path = tokens.slice(isTypeof ? 1 : 0)
  const bound = tokens.length === 1 ? bindings.get(path[0]?.text ?? '') : undefined
  if (bound) return 'key' in bound ? { kind: 'variable', variable: bound } : { kind: 'bound', type: bound }
  if (path[0]?.text === 'this') return { kind: 'variable', variable: { key: 'this', constraint: undefined } }
  const from = path[0]?.text === 'import' ? unquoted(path[1]?.inside?.[0]?.text ?? '') : undefined
  const names = path.slice(from === undefined ? 0 : 2).flatMap((one) => (isWord(one) ? one.text : []))
  const target = modules.resolve(scope, { from, names }, isTypeof ? isValue : isType)
  if (typeof target === 'string') return { kind: 'outside', name: isTypeof ? `typeof ${target}` : target, parts }
  return { kind: isTypeof ? 'value' : 'declared', entity: target, parts }
}
