import type { TypeParameterSyntax } from '../syntax/parse-members-and-signatures.ts'
import type { TypeWalk } from './comparison-queue.ts'
import { addUnboundTypeParameters, createLocatedType, createSyntheticType, type TypeLocation } from './parse-type.ts'
import {
  extendRouteFromExport,
  lowerCertainty,
  type RouteFromExport,
  reverseDirection,
} from './path-direction-and-certainty.ts'

type TypeParametersInScope = [location: TypeLocation, parameters: readonly TypeParameterSyntax[]]

interface PairedTypeParameters {
  places: [TypeLocation, TypeLocation]
  pairs: [key: string, old: TypeParameterSyntax, current: TypeParameterSyntax][]
}

/** Old and new type parameters are paired by name, or else by position. Each pair shares one key. */
export function pairTypeParameters(
  prefix: string,
  [from, old]: TypeParametersInScope,
  [to, current]: TypeParametersInScope,
  isInferred = false,
): PairedTypeParameters {
  const pairs = old.flatMap((one, index): PairedTypeParameters['pairs'] => {
    const isNew = !old.some(({ name }) => name === current[index]?.name)
    const other = current.find(({ name }) => name === one.name) ?? (isNew ? current[index] : undefined)
    return other ? [[`${prefix} ${index}`, one, other]] : []
  })
  const listKeys = (list: readonly TypeParameterSyntax[], side: 1 | 2): string[] =>
    list.map((one) => pairs.find((pair) => pair[side] === one)?.[0] ?? `${prefix} ${side} ${one.name}`)
  return {
    pairs,
    places: [
      addUnboundTypeParameters(from, old, listKeys(old, 1), isInferred),
      addUnboundTypeParameters(to, current, listKeys(current, 2), isInferred),
    ],
  }
}

/** Type arguments come from the user, so a constraint is compared in the same direction as a parameter. */
export function compareTypeConstraints(
  walk: TypeWalk,
  { pairs, places }: PairedTypeParameters,
  route: RouteFromExport,
): void {
  for (const [, { name, constraint: old }, { name: newName, constraint: current }] of pairs) {
    if (!current[0]) continue
    const from = name === newName ? route : lowerCertainty(route, 'guessed')
    const next = extendRouteFromExport(from, name, { direction: reverseDirection(route.direction), role: 'constraint' })
    const before = old[0] ? createLocatedType(places[0], old) : createSyntheticType(places[0], current[0].id, 'unknown')
    walk.compare(before, createLocatedType(places[1], current), next)
  }
}
