// This file compares two versions of one class, interface, enum or generic alias.

import type { TypeParameterSyntax } from '../syntax/parse-members-and-signatures.ts'
import type { DeclaredSymbol } from '../syntax/parse-statements.ts'
import { hasDeclarationKind } from '../syntax/resolve-names-across-files.ts'
import { printTokens } from '../syntax/tokenize.ts'
import { compareTypeMembers } from './compare-object-members.ts'
import { pairTypeParameters } from './compare-type-parameters.ts'
import type { TypeWalk } from './comparison-queue.ts'
import {
  collectTypeMembers,
  getOwnMembersAndBases,
  type OwnMembersAndBases,
  unwrapTypeAlias,
} from './expand-aliases-and-members.ts'
import {
  bindTypeArguments,
  createLocatedType,
  createSyntheticType,
  getSymbolScope,
  getSymbolType,
  getTypeParameters,
  type LocatedType,
} from './parse-type.ts'
import { lowerCertainty, type RouteFromExport, reverseDirection } from './path-direction-and-certainty.ts'

type TypeReference = [type: LocatedType, symbol: DeclaredSymbol, parts: LocatedType[]]

const printTypeArguments = ([, , parts]: TypeReference): string => parts.map(({ tokens }) => printTokens(tokens)).join()
const printDeclarationBodies = ({ declarations }: DeclaredSymbol): string =>
  declarations.map(({ body }) => printTokens(body)).join()

/**
 * A generic type such as `Box<T>` is compared once. In `Box<string>`, we then compare `string` as an input, an output
 * or both, depending on how `Box` uses `T`.
 */
export function compareSameNamedDeclarations(
  walk: TypeWalk,
  old: TypeReference,
  current: TypeReference,
  route: RouteFromExport,
): void {
  const [{ location: from }, before] = old
  const [{ location: to }, after] = current
  if (hasDeclarationKind(before, 'enum')) {
    walk.compare(getSymbolType(from.modules, before, 'value'), getSymbolType(to.modules, after, 'value'), route)
    return
  }
  const isClass = hasDeclarationKind(before, 'class')
  const isAlias = hasDeclarationKind(before, 'type') || hasDeclarationKind(after, 'type')
  const inner: RouteFromExport = { ...route, direction: isClass ? 'out' : route.direction, overload: undefined }
  // If both a generic type and its arguments changed, the changes may cancel out, so we compare the expanded types. For
  // example, `Ref<T>` drops `null` and is now used as `Ref<T | null>`.
  if (
    printTypeArguments(old) !== printTypeArguments(current) &&
    printDeclarationBodies(before) !== printDeclarationBodies(after)
  ) {
    const forMembers = isClass && route.direction === 'in' ? lowerCertainty(inner, 'guessed') : inner
    if (isAlias) walk.compare(unwrapTypeAlias(old[0]) ?? old[0], unwrapTypeAlias(current[0]) ?? current[0], inner)
    else compareTypeMembers(walk, collectTypeMembers(old[0]), collectTypeMembers(current[0]), forMembers)
    return
  }
  const { key, direction: walked, isNew } = walk.visit(`${before.token.id} ${after.token.id}`, inner)
  const isReversed = walked !== route.direction
  const generic = pairTypeParameters(
    key,
    [getSymbolScope(from.modules, before), getTypeParameters(before)],
    [getSymbolScope(to.modules, after), getTypeParameters(after)],
  )
  const getTypeArgument = (
    [{ location }, symbol, parts]: TypeReference,
    { name }: TypeParameterSyntax,
  ): LocatedType => {
    const bound = bindTypeArguments(location.modules, symbol, parts).bindings.get(name)
    return bound && 'tokens' in bound ? bound : createLocatedType(location, [])
  }
  for (const [parameterKey, ...parameters] of generic.pairs) {
    const pair = [getTypeArgument(old, parameters[0]), getTypeArgument(current, parameters[1])] as const
    walk.watchTypeParameter(
      parameterKey,
      ({ direction, certainty }) =>
        walk.compare(
          ...pair,
          lowerCertainty({ ...route, direction: isReversed ? reverseDirection(direction) : direction }, certainty),
        ),
      () => walk.compareBothWays(...pair, route, 'blind'),
    )
  }
  if (!isNew) return
  const [one, other] = [before, after].map((symbol, side): LocatedType => {
    const location = generic.places[side] ?? from
    const parts = getTypeParameters(symbol).map(({ name }) => createSyntheticType(location, symbol.token.id, name))
    const alias = symbol.declarations.find(({ kind }) => kind === 'type')
    return alias
      ? { tokens: alias.body, location, name: symbol.name }
      : { tokens: [symbol.token], location, shape: { kind: 'declared', symbol, parts } }
  }) as [LocatedType, LocatedType]
  if (isAlias) walk.compare(one, other, inner)
  else {
    const sides = [getOwnMembersAndBases(before, one.location), getOwnMembersAndBases(after, other.location)] as const
    if (!tryComparingBaseTypesSeparately(walk, ...sides, inner))
      compareTypeMembers(walk, collectTypeMembers(one), collectTypeMembers(other), inner)
  }
}

/**
 * To save time, this function compares a base type once for all its subtypes, and returns false if it cannot. A subtype
 * may override the changed member, so we never do this where a change would be a certain break. The less certain
 * comparisons are the ones that reach hundreds of subtypes.
 */
function tryComparingBaseTypesSeparately(
  walk: TypeWalk,
  old: OwnMembersAndBases,
  current: OwnMembersAndBases,
  route: RouteFromExport,
): boolean {
  const printMembersAndBases = ({ own, bases }: OwnMembersAndBases): string =>
    [...own.members.keys(), ...bases.map(({ tokens }) => printTokens(tokens))].join()
  if (route.certainty === 'sure' || printMembersAndBases(old) !== printMembersAndBases(current)) return false
  compareTypeMembers(walk, old.own, current.own, route)
  for (const [index, base] of old.bases.entries()) walk.compare(base, current.bases[index] ?? base, route)
  return true
}
