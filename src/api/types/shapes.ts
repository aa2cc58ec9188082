// What kind of type a run of tokens is, once its names are looked up.

import type { TypeParameter } from '../syntax/members.ts'
import { isType, isValue, type Modules } from '../syntax/modules.ts'
import type { Entity, Scope } from '../syntax/scopes.ts'
import { indexOf, isWord, split, type Token, type Tokens, token, unquoted } from '../syntax/tokens.ts'

const PRIMITIVE = /^(string|number|bigint|boolean|symbol|object|void|null|undefined|never|unknown|any)$/
export const LITERAL = /^(true$|false$|-?\d|["']|`[^$]*$)/

/** A type parameter that stands for itself. Its counterpart in the other version has the same key. */
export interface Variable {
  key: string
  constraint: Type | undefined
  /** A function's, which each call fills in to suit its arguments. */
  isInferred?: boolean
}

/** Where a type is written, and what the type parameters mean there. */
export interface Place {
  modules: Modules
  scope: Scope
  bindings: ReadonlyMap<string, Type | Variable>
}

export interface Type {
  tokens: Tokens
  place: Place
  /** The declaration that it is the body of. */
  name?: string | undefined
  /** For a type that nobody has written out. */
  shape?: Shape
}

type Shape =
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
/** A type of one word that nobody has written. `id` is the token to blame for it. */
export const wordAt = (place: Place, id: number, text: string): Type => typeAt(place, [{ id, text }])
export const placeOf = (modules: Modules, { scope }: Entity): Place => ({ modules, scope, bindings: new Map() })

/** The entity as a type (`declared`), or the type of its value. */
export function typeOfEntity(modules: Modules, entity: Entity, kind: 'declared' | 'value'): Type {
  const tokens = kind === 'value' ? [token('typeof'), entity.token] : [entity.token]
  return { tokens, place: placeOf(modules, entity), shape: { kind, entity, parts: [] } }
}

export function typeParametersIn({ declarations }: Entity): TypeParameter[] {
  return declarations.find(({ typeParameters }) => typeParameters.length > 0)?.typeParameters ?? []
}

/** The place inside a generic declaration that was given `parts` as its arguments. */
export function instantiate(modules: Modules, entity: Entity, parts: readonly (Type | Variable)[]): Place {
  let place = placeOf(modules, entity)
  for (const [index, { name, fallback }] of typeParametersIn(entity).entries())
    place = { ...place, bindings: new Map(place.bindings).set(name, parts[index] ?? typeAt(place, fallback)) }
  return place
}

/** The place with type parameters that stand for themselves, under the given keys. */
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

/** How many tokens at `start` make one name, such as `a.b` or `typeof import("c").d`. */
export function lengthOfName(tokens: Tokens, start: number): number {
  let end = start + (tokens[start]?.text === 'typeof' ? 1 : 0)
  if (!isWord(tokens[end])) return 0
  end += tokens[end]?.text === 'import' ? 2 : 1
  while (tokens[end]?.text === '.' && isWord(tokens[end + 1])) end += 2
  return end - start
}

export function shapeOf(type: Type): Shape {
  type.shape ??= read(type)
  return type.shape
}

function read({ tokens, place, name }: Type): Shape {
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
    if (last.text === '[') return tupleOf(last, at)
    if (last.text === '{') return { kind: isMapped(last) ? 'computed' : 'object' }
    if (PRIMITIVE.test(last.text) || LITERAL.test(last.text)) return { kind: 'plain', text: last.text }
  }
  const head = last.text === '<' ? tokens.slice(0, -1) : tokens
  if (lengthOfName(head, 0) !== head.length) return { kind: 'computed' }
  return named(head, place, split(last.text === '<' ? (last.inside ?? []) : [], ',').map(at))
}

function isMapped({ inside = [] }: Token): boolean {
  return inside.some((one) => one.text === '[' && one.inside?.[1]?.text === 'in')
}

function tupleOf({ inside = [] }: Token, at: (tokens: Tokens) => Type): Shape {
  if (inside.some(({ text }) => text === '...' || text === '?')) return { kind: 'computed' }
  return { kind: 'tuple', parts: split(inside, ',').map((part) => at(part.slice(indexOf(part, ':') + 1))) }
}

function named(tokens: Tokens, { modules, scope, bindings }: Place, parts: Type[]): Shape {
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
