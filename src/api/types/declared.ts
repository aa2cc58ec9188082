// This file compares two versions of one class, interface, enum or generic alias.

import type { TypeParameterSyntax } from '../syntax/members.ts'
import { hasDeclarationKind } from '../syntax/modules.ts'
import type { DeclaredSymbol } from '../syntax/scopes.ts'
import { printTokens } from '../syntax/tokens.ts'
import { collectTypeMembers, getOwnMembersAndBases, type OwnMembersAndBases, unwrapTypeAlias } from './expand.ts'
import { compareTypeMembers } from './objects.ts'
import { lowerCertainty, type RouteFromExport, reverseDirection } from './route.ts'
import {
  bindTypeArguments,
  createLocatedType,
  createOneWordType,
  getSymbolLocation,
  getSymbolType,
  getTypeParameters,
  type LocatedType,
} from './shapes.ts'
import { pairTypeParameters } from './signatures.ts'
import type { TypeWalk } from './walk.ts'

type TypeReference = [type: LocatedType, entity: DeclaredSymbol, parts: LocatedType[]]

const printTypeArguments = ([, , parts]: TypeReference): string => parts.map(({ tokens }) => printTokens(tokens)).join()
const printDeclarationBodies = ({ declarations }: DeclaredSymbol): string =>
  declarations.map(({ body }) => printTokens(body)).join()

/**
 * A generic declaration is compared once. Each type argument is then compared in the directions in which the
 * declaration uses its type parameter.
 */
export function compareDeclaredTypes(
  walk: TypeWalk,
  old: TypeReference,
  current: TypeReference,
  route: RouteFromExport,
): void {
  const [{ place: from }, before] = old
  const [{ place: to }, after] = current
  if (hasDeclarationKind(before, 'enum')) {
    walk.compare(getSymbolType(from.modules, before, 'value'), getSymbolType(to.modules, after, 'value'), route)
    return
  }
  const isClass = hasDeclarationKind(before, 'class')
  const isAlias = hasDeclarationKind(before, 'type') || hasDeclarationKind(after, 'type')
  const inner: RouteFromExport = { ...route, way: isClass ? 'out' : route.way, overload: undefined }
  // If both changed, one may offset the other, as when `Ref<T>` drops `null` and is now used as `Ref<T | null>`.
  if (
    printTypeArguments(old) !== printTypeArguments(current) &&
    printDeclarationBodies(before) !== printDeclarationBodies(after)
  ) {
    const forMembers = isClass && route.way === 'in' ? lowerCertainty(inner, 'guessed') : inner
    if (isAlias) walk.compare(unwrapTypeAlias(old[0]) ?? old[0], unwrapTypeAlias(current[0]) ?? current[0], inner)
    else compareTypeMembers(walk, collectTypeMembers(old[0]), collectTypeMembers(current[0]), forMembers)
    return
  }
  const { key, way: walked, isNew } = walk.visit(`${before.token.id} ${after.token.id}`, inner)
  const isReversed = walked !== route.way
  const generic = pairTypeParameters(
    key,
    [getSymbolLocation(from.modules, before), getTypeParameters(before)],
    [getSymbolLocation(to.modules, after), getTypeParameters(after)],
  )
  const getTypeArgument = ([{ place }, entity, parts]: TypeReference, { name }: TypeParameterSyntax): LocatedType => {
    const bound = bindTypeArguments(place.modules, entity, parts).bindings.get(name)
    return bound && 'tokens' in bound ? bound : createLocatedType(place, [])
  }
  for (const [parameterKey, ...parameters] of generic.pairs) {
    const pair = [getTypeArgument(old, parameters[0]), getTypeArgument(current, parameters[1])] as const
    walk.watchTypeParameter(
      parameterKey,
      ({ way, trust }) =>
        walk.compare(...pair, lowerCertainty({ ...route, way: isReversed ? reverseDirection(way) : way }, trust)),
      () => walk.compareBothWays(...pair, route, 'blind'),
    )
  }
  if (!isNew) return
  const [one, other] = [before, after].map((entity, side): LocatedType => {
    const place = generic.places[side] ?? from
    const parts = getTypeParameters(entity).map(({ name }) => createOneWordType(place, entity.token.id, name))
    const alias = entity.declarations.find(({ kind }) => kind === 'type')
    return alias
      ? { tokens: alias.body, place, name: entity.name }
      : { tokens: [entity.token], place, shape: { kind: 'declared', entity, parts } }
  }) as [LocatedType, LocatedType]
  if (isAlias) walk.compare(one, other, inner)
  else {
    const sides = [getOwnMembersAndBases(before, one.place), getOwnMembersAndBases(after, other.place)] as const
    if (!compareBasesSeparately(walk, ...sides, inner))
      compareTypeMembers(walk, collectTypeMembers(one), collectTypeMembers(other), inner)
  }
}

/**
 * This shortcut compares a base type once for all its subtypes, and returns false if it does not apply, as when a
 * member has moved. A subtype may override the changed member, so a `sure` route never takes the shortcut. The other
 * routes give few findings, and are the ones that reach hundreds of subtypes.
 */
function compareBasesSeparately(
  walk: TypeWalk,
  old: OwnMembersAndBases,
  current: OwnMembersAndBases,
  route: RouteFromExport,
): boolean {
  const printMembersAndBases = ({ own, bases }: OwnMembersAndBases): string =>
    [...own.members.keys(), ...bases.map(({ tokens }) => printTokens(tokens))].join()
  if (route.trust === 'sure' || printMembersAndBases(old) !== printMembersAndBases(current)) return false
  compareTypeMembers(walk, old.own, current.own, route)
  for (const [index, base] of old.bases.entries()) walk.compare(base, current.bases[index] ?? base, route)
  return true
}
