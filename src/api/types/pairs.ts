// This file compares two types that have been matched as the old and the new version of each other.

import { hasDeclarationKind } from '../syntax/modules.ts'
import type { DeclaredSymbol } from '../syntax/scopes.ts'
import { compareDeclaredTypes } from './classes-and-interfaces.ts'
import { collectTypeMembers, UTILITY_TYPE_NAME } from './expand.ts'
import { compareTypeMembers } from './objects.ts'
import { buildTypeOutline, hasFreeTypeParameter } from './outline.ts'
import { getTypeShape, type LocatedType } from './parse-type.ts'
import { orderAsSourceAndTarget, type RouteFromExport } from './route.ts'
import type { TypeWalk } from './walk.ts'

/** These built-in types are treated as covariant: whoever supplies an `Array<T>` also supplies each `T`. */
const COVARIANT_BUILT_IN =
  /^((Readonly)?(Array|Set|Map)|Promise(Like)?|ArrayLike|Record|(Async)?(Iterable|Iterator|IterableIterator|Generator)|NonNullable|Awaited|NoInfer|Readonly|Partial|Required)$/

/** A bundler adds a number to tell two declarations apart, as in `Options$1`. */
export const getUnsuffixedName = ({ name }: DeclaredSymbol): string => name.replace(/[$_]\d+$/, '')

const isClass = (symbol: DeclaredSymbol): boolean => hasDeclarationKind(symbol, 'class')
const isAbstract = ({ declarations }: DeclaredSymbol): boolean => declarations.some((one) => one.isAbstract)

/** Two types of the same family, such as two tuples of one length, can be compared part by part. */
export function getTypeFamily(type: LocatedType): string {
  const shape = getTypeShape(type)
  if (shape.kind === 'plain') return shape.text
  if (shape.kind === 'variable') return `variable ${shape.variable.key}`
  if (shape.kind === 'declared') return getUnsuffixedName(shape.symbol)
  if (shape.kind === 'tuple') return `tuple of ${shape.parts.length}`
  if (shape.kind !== 'outside') return `${shape.kind} type`
  return shape.name.replace(/^ReadonlyArray$/, 'Array')
}

export function isObjectLikeType(type: LocatedType): boolean {
  const shape = getTypeShape(type)
  if (shape.kind === 'declared') return hasDeclarationKind(shape.symbol, 'class', 'interface')
  if (shape.kind === 'outside') return UTILITY_TYPE_NAME.test(shape.name) && collectTypeMembers(type).bases.length === 0
  return shape.kind === 'intersection'
    ? collectTypeMembers(type).members.size > 0
    : /^(object|function|value)$/.test(shape.kind)
}

export function comparePairedTypes(
  walk: TypeWalk,
  old: LocatedType,
  current: LocatedType,
  route: RouteFromExport,
): void {
  const before = getTypeShape(old)
  const after = getTypeShape(current)
  if (before.kind === 'plain') return
  if (before.kind === 'variable') walk.reachTypeParameter(before.variable.key, route)
  else if (
    before.kind === 'declared' &&
    after.kind === 'declared' &&
    getUnsuffixedName(before.symbol) === getUnsuffixedName(after.symbol)
  )
    compareDeclaredTypes(walk, [old, before.symbol, before.parts], [current, after.symbol, after.parts], route)
  else if (isObjectLikeType(old) && isObjectLikeType(current)) {
    // The package's own classes and functions always count as outputs, even where the user passes them back in.
    const next: RouteFromExport = before.kind === 'value' ? { ...route, direction: 'out' } : route
    compareTypeMembers(walk, collectTypeMembers(old), collectTypeMembers(current), next)
    if (before.kind !== 'value' || after.kind !== 'value' || !isClass(before.symbol) || !isClass(after.symbol)) return
    if (isAbstract(after.symbol) && !isAbstract(before.symbol))
      walk.report(next, before.symbol.token.id, { code: 'nowAbstract' })
    compareDeclaredTypes(walk, [old, before.symbol, []], [current, after.symbol, []], next)
  } else if ('parts' in before && 'parts' in after && before.parts.length === after.parts.length) {
    const isKnown = before.kind !== 'outside' || COVARIANT_BUILT_IN.test(before.name)
    for (const [index, part] of before.parts.entries()) {
      const other = after.parts[index] ?? part
      if (isKnown) walk.compare(part, other, route)
      else walk.compareBothWays(part, other, route, 'blind')
    }
    const [source, target] = orderAsSourceAndTarget(route, before, after)
    if ('name' in source && 'name' in target && source.name === 'ReadonlyArray' && target.name === 'Array')
      walk.report(route, old.tokens[0]?.id, { code: route.direction === 'in' ? 'readonlyRefused' : 'nowReadonly' })
  } else compareOutlines(walk, old, current, route)
}

function compareOutlines(walk: TypeWalk, old: LocatedType, current: LocatedType, route: RouteFromExport): void {
  const before = buildTypeOutline(old)
  const after = buildTypeOutline(current)
  if (before.text === after.text) {
    for (const [index, name] of before.names.entries())
      walk.compareBothWays(name, after.names[index] ?? name, route, 'blind')
    return
  }
  const [source, target] = orderAsSourceAndTarget(route, old, current)
  const question =
    hasFreeTypeParameter(old) || hasFreeTypeParameter(current) ? undefined : { source, targets: [target] }
  walk.report(route, old.tokens[0]?.id, { code: 'recomputed', name: old.name }, { isSure: false, question })
}
