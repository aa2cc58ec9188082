// This file compares two versions of one class, interface, enum or generic alias.

import type { TypeParameter } from '../syntax/members.ts'
import { hasKind } from '../syntax/modules.ts'
import type { Entity } from '../syntax/scopes.ts'
import { spell } from '../syntax/tokens.ts'
import { type Layers, layersOf, membersOf, unwrapped } from './expand.ts'
import { compareMembers } from './objects.ts'
import { opposite, type Route, weakened } from './route.ts'
import { instantiate, placeOf, type Type, typeAt, typeOfEntity, typeParametersIn, wordAt } from './shapes.ts'
import { pairTypeParameters } from './signatures.ts'
import type { Walk } from './walk.ts'

type TypeReference = [type: Type, entity: Entity, parts: Type[]]

const printTypeArguments = ([, , parts]: TypeReference): string => parts.map(({ tokens }) => spell(tokens)).join()
const printDeclarationBodies = ({ declarations }: Entity): string => declarations.map(({ body }) => spell(body)).join()

/**
 * A generic declaration is compared once. Each type argument is then compared in the directions in which the
 * declaration uses its type parameter.
 */
export function compareDeclared(walk: Walk, old: TypeReference, current: TypeReference, route: Route): void {
  const [[{ place: from }, before], [{ place: to }, after]] = [old, current]
  if (hasKind(before, 'enum')) {
    walk.compare(typeOfEntity(from.modules, before, 'value'), typeOfEntity(to.modules, after, 'value'), route)
    return
  }
  const inner: Route = { ...route, way: hasKind(before, 'class') ? 'out' : route.way, overload: undefined }
  // A change may have moved between the declaration and its arguments, as from `Ref<T>` to `Ref<T | null>`.
  if (
    printTypeArguments(old) !== printTypeArguments(current) &&
    printDeclarationBodies(before) !== printDeclarationBodies(after)
  ) {
    if (hasKind(before, 'type') || hasKind(after, 'type'))
      walk.compare(unwrapped(old[0]) ?? old[0], unwrapped(current[0]) ?? current[0], inner)
    else
      compareMembers(
        walk,
        membersOf(old[0]),
        membersOf(current[0]),
        hasKind(before, 'class') && route.way === 'in' ? weakened(inner, 'guessed') : inner,
      )
    return
  }
  const { key, way: walked, isNew } = walk.visit(`${before.token.id} ${after.token.id}`, inner)
  const isReversed = walked !== route.way
  const generic = pairTypeParameters(
    key,
    [placeOf(from.modules, before), typeParametersIn(before)],
    [placeOf(to.modules, after), typeParametersIn(after)],
  )
  const getTypeArgument = ([{ place }, entity, parts]: TypeReference, { name }: TypeParameter): Type => {
    const bound = instantiate(place.modules, entity, parts).bindings.get(name)
    return bound && 'tokens' in bound ? bound : typeAt(place, [])
  }
  for (const [parameterKey, ...parameters] of generic.pairs) {
    const pair = [getTypeArgument(old, parameters[0]), getTypeArgument(current, parameters[1])] as const
    walk.whenMet(
      parameterKey,
      ({ way, trust }) => walk.compare(...pair, weakened({ ...route, way: isReversed ? opposite(way) : way }, trust)),
      () => walk.compareBothWays(...pair, route, 'blind'),
    )
  }
  if (!isNew) return
  const [one, other] = [before, after].map((entity, side): Type => {
    const place = generic.places[side] ?? from
    const parts = typeParametersIn(entity).map(({ name }) => wordAt(place, entity.token.id, name))
    const alias = entity.declarations.find(({ kind }) => kind === 'type')
    return alias
      ? { tokens: alias.body, place, name: entity.name }
      : { tokens: [entity.token], place, shape: { kind: 'declared', entity, parts } }
  }) as [Type, Type]
  if (hasKind(before, 'type') || hasKind(after, 'type')) walk.compare(one, other, inner)
  else if (!compareBasesSeparately(walk, layersOf(before, one.place), layersOf(after, other.place), inner))
    compareMembers(walk, membersOf(one), membersOf(other), inner)
}

/**
 * This shortcut compares a base type once for all its subtypes, and returns false if it does not apply, as when a
 * member has moved. A subtype may hide a change of its base, so the shortcut is only for uncertain routes. Those give
 * few findings, and are the ones that reach hundreds of subtypes.
 */
function compareBasesSeparately(walk: Walk, old: Layers, current: Layers, route: Route): boolean {
  const printMembersAndBases = ({ own, bases }: Layers): string =>
    [...own.members.keys(), ...bases.map(({ tokens }) => spell(tokens))].join()
  if (route.trust === 'sure' || printMembersAndBases(old) !== printMembersAndBases(current)) return false
  compareMembers(walk, old.own, current.own, route)
  for (const [index, base] of old.bases.entries()) walk.compare(base, current.bases[index] ?? base, route)
  return true
}
