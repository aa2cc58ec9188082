// This file finds out what kind of type a list of tokens is, such as a union or a function, and resolves its names.

import type { TypeParameterSyntax } from '../syntax/parse-members-and-signatures.ts'
import type { DeclarationScope, DeclaredSymbol } from '../syntax/parse-statements.ts'
import { type DeclarationFiles, isTypeSymbol, isValueSymbol } from '../syntax/resolve-names-across-files.ts'
import {
  createToken,
  findTokenIndex,
  isWordToken,
  type SyntaxToken,
  type SyntaxTokens,
  splitTokens,
  stripLiteralQuotes,
} from '../syntax/tokenize.ts'

const PRIMITIVE_TYPE = /^(string|number|bigint|boolean|symbol|object|void|null|undefined|never|unknown|any)$/
export const LITERAL_TYPE = /^(true$|false$|-?\d|["']|`[^$]*$)/

/** A type variable is a type parameter such as `T` with no argument yet. The old and the new `T` share one key. */
interface UnboundTypeParameter {
  key: string
  constraint: LocatedType | undefined
  /** A function's type parameter is inferred from the arguments of each call. */
  isInferred?: boolean
}

/** A location is the scope in which a type is written, with what each type parameter stands for there. */
export interface TypeLocation {
  modules: DeclarationFiles
  scope: DeclarationScope
  bindings: ReadonlyMap<string, LocatedType | UnboundTypeParameter>
}

export interface LocatedType {
  tokens: SyntaxTokens
  location: TypeLocation
  /** For the type `X` in `type A = X` or `const A: X`, the name is `A`. */
  name?: string | undefined
  /** The parsed type is cached here on first use, or set from the start for a type that is in no source file. */
  shape?: ParsedType
}

type ParsedType =
  | { kind: 'plain'; text: string }
  | { kind: 'union' | 'intersection' | 'tuple'; parts: LocatedType[] }
  | { kind: 'object' | 'function' | 'computed' }
  | { kind: 'variable'; variable: UnboundTypeParameter }
  | { kind: 'bound'; type: LocatedType }
  | { kind: 'declared' | 'value'; symbol: DeclaredSymbol; parts: LocatedType[] }
  | { kind: 'outside'; name: string; parts: LocatedType[] }
  | { kind: 'keyof'; of: LocatedType }
  | { kind: 'indexed'; of: LocatedType; key: LocatedType }

export const createLocatedType = (location: TypeLocation, tokens: SyntaxTokens): LocatedType => ({ tokens, location })
/** This makes a type that is in no file, like an optional member's `undefined`. A change is blamed on token `id`. */
export const createSyntheticType = (location: TypeLocation, id: number, text: string): LocatedType =>
  createLocatedType(location, [{ id, text }])
export const getSymbolScope = (modules: DeclarationFiles, { scope }: DeclaredSymbol): TypeLocation => ({
  modules,
  scope,
  bindings: new Map(),
})

/** For a class `A`, the kind `declared` gives the type `A`, and `value` gives `typeof A`. */
export function getSymbolType(
  modules: DeclarationFiles,
  symbol: DeclaredSymbol,
  kind: 'declared' | 'value',
): LocatedType {
  const tokens = kind === 'value' ? [createToken('typeof'), symbol.token] : [symbol.token]
  return { tokens, location: getSymbolScope(modules, symbol), shape: { kind, symbol, parts: [] } }
}

export function getTypeParameters({ declarations }: DeclaredSymbol): TypeParameterSyntax[] {
  return declarations.find(({ typeParameters }) => typeParameters.length > 0)?.typeParameters ?? []
}

/** This function gives a generic declaration its type arguments (`parts`), so that `T` is `string` in `Box<string>`. */
export function bindTypeArguments(
  modules: DeclarationFiles,
  symbol: DeclaredSymbol,
  parts: readonly (LocatedType | UnboundTypeParameter)[],
): TypeLocation {
  let location = getSymbolScope(modules, symbol)
  for (const [index, { name, fallback }] of getTypeParameters(symbol).entries()) {
    const argument = parts[index] ?? createLocatedType(location, fallback)
    location = { ...location, bindings: new Map(location.bindings).set(name, argument) }
  }
  return location
}

/** This function adds type parameters to the scope `outer`, with no arguments. `keys` has an id for each, in order. */
export function addUnboundTypeParameters(
  outer: TypeLocation,
  parameters: readonly TypeParameterSyntax[],
  keys: readonly string[],
  isInferred = false,
): TypeLocation {
  const bindings = new Map(outer.bindings)
  const location = { ...outer, bindings }
  for (const [index, { name, constraint }] of parameters.entries())
    bindings.set(name, {
      key: keys[index] ?? name,
      constraint: constraint[0] && createLocatedType(location, constraint),
      isInferred,
    })
  return location
}

/** A name can span several tokens, as `a.b` and `typeof import("c").d` do. */
export function countTokensInDottedName(tokens: SyntaxTokens, start: number): number {
  let end = start + (tokens[start]?.text === 'typeof' ? 1 : 0)
  if (!isWordToken(tokens[end])) return 0
  end += tokens[end]?.text === 'import' ? 2 : 1
  while (tokens[end]?.text === '.' && isWordToken(tokens[end + 1])) end += 2
  return end - start
}

export function getParsedType(type: LocatedType): ParsedType {
  type.shape ??= parseTypeTokens(type)
  return type.shape
}

function parseTypeTokens({ tokens, location, name }: LocatedType): ParsedType {
  const at = (part: SyntaxTokens): LocatedType => createLocatedType(location, part)
  const first = tokens[0]
  const last = tokens.at(-1)
  if (!first || !last) return { kind: 'plain', text: 'any' }
  const arrow = findTokenIndex(tokens, '=>')
  if (arrow > 0 && tokens.slice(0, arrow).every(({ text }) => /^([(<]|new|abstract)$/.test(text)))
    return { kind: 'function' }
  if (tokens.some(({ text }) => /^(extends|is|asserts|infer)$/.test(text))) return { kind: 'computed' }
  if (findTokenIndex(tokens, '|') >= 0) return { kind: 'union', parts: splitTokens(tokens, '|').map(at) }
  if (findTokenIndex(tokens, '&') >= 0) return { kind: 'intersection', parts: splitTokens(tokens, '&').map(at) }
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
    if (last.text === '[') return parseTupleType(last, at)
    if (last.text === '{') return { kind: isMappedType(last) ? 'computed' : 'object' }
    if (PRIMITIVE_TYPE.test(last.text) || LITERAL_TYPE.test(last.text)) return { kind: 'plain', text: last.text }
  }
  const head = last.text === '<' ? tokens.slice(0, -1) : tokens
  if (countTokensInDottedName(head, 0) !== head.length) return { kind: 'computed' }
  return resolveNamedType(head, location, splitTokens(last.text === '<' ? (last.inside ?? []) : [], ',').map(at))
}

function isMappedType({ inside = [] }: SyntaxToken): boolean {
  return inside.some((one) => one.text === '[' && one.inside?.[1]?.text === 'in')
}

function parseTupleType({ inside = [] }: SyntaxToken, at: (tokens: SyntaxTokens) => LocatedType): ParsedType {
  if (inside.some(({ text }) => text === '...' || text === '?')) return { kind: 'computed' }
  return { kind: 'tuple', parts: splitTokens(inside, ',').map((part) => at(part.slice(findTokenIndex(part, ':') + 1))) }
}

function resolveNamedType(
  tokens: SyntaxTokens,
  { modules, scope, bindings }: TypeLocation,
  parts: LocatedType[],
): ParsedType {
  const isTypeof = tokens[0]?.text === 'typeof'
  const path = tokens.slice(isTypeof ? 1 : 0)
  const bound = tokens.length === 1 ? bindings.get(path[0]?.text ?? '') : undefined
  if (bound) return 'key' in bound ? { kind: 'variable', variable: bound } : { kind: 'bound', type: bound }
  if (path[0]?.text === 'this') return { kind: 'variable', variable: { key: 'this', constraint: undefined } }
  const from = path[0]?.text === 'import' ? stripLiteralQuotes(path[1]?.inside?.[0]?.text ?? '') : undefined
  const names = path.slice(from === undefined ? 0 : 2).flatMap((one) => (isWordToken(one) ? one.text : []))
  const target = modules.resolve(scope, { from, names }, isTypeof ? isValueSymbol : isTypeSymbol)
  if (typeof target === 'string') return { kind: 'outside', name: isTypeof ? `typeof ${target}` : target, parts }
  return { kind: isTypeof ? 'value' : 'declared', symbol: target, parts }
}
