// This file compares two types that have been matched as the old and the new version of each other.

import type { DeclaredSymbol } from '../syntax/parse-statements.ts'
import { hasDeclarationKind } from '../syntax/resolve-names-across-files.ts'
import { compareSameNamedDeclarations } from './compare-classes-and-interfaces.ts'
import { compareTypeMembers } from './compare-object-members.ts'
import type { TypeWalk } from './comparison-queue.ts'
import { collectTypeMembers, EXPANDABLE_UTILITY_TYPE } from './expand-aliases-and-members.ts'
import { getParsedType, type LocatedType } from './parse-type.ts'
import { orderForAssignability, type RouteFromExport } from './path-direction-and-certainty.ts'
import { blankOutOwnTypeNames, hasFreeTypeParameter } from './type-as-text.ts'

/** These built-in types are treated as covariant: whoever supplies an `Array<T>` also supplies each `T`. */
const COVARIANT_BUILT_IN =
  /^((Readonly)?(Array|Set|Map)|Promise(Like)?|ArrayLike|Record|(Async)?(Iterable|Iterator|IterableIterator|Generator)|NonNullable|Awaited|NoInfer|Readonly|Partial|Required)$/

/** A bundler adds a number to tell two declarations apart, as in `Options$1`. */
export const getNameWithoutBundlerSuffix = ({ name }: DeclaredSymbol): string => name.replace(/[$_]\d+$/, '')

const isClass = (symbol: DeclaredSymbol): boolean => hasDeclarationKind(symbol, 'class')
const isAbstract = ({ declarations }: DeclaredSymbol): boolean => declarations.some((one) => one.isAbstract)

/** Two types of the same family, such as two tuples of one length, can be compared part by part. */
export function getTypePairingKey(type: LocatedType): string {
  const shape = getParsedType(type)
  if (shape.kind === 'plain') return shape.text
  if (shape.kind === 'variable') return `variable ${shape.variable.key}`
  if (shape.kind === 'declared') return getNameWithoutBundlerSuffix(shape.symbol)
  if (shape.kind === 'tuple') return `tuple of ${shape.parts.length}`
  if (shape.kind !== 'outside') return `${shape.kind} type`
  return shape.name.replace(/^ReadonlyArray$/, 'Array')
}

export function isObjectLikeType(type: LocatedType): boolean {
  const shape = getParsedType(type)
  if (shape.kind === 'declared') return hasDeclarationKind(shape.symbol, 'class', 'interface')
  if (shape.kind === 'outside')
    return EXPANDABLE_UTILITY_TYPE.test(shape.name) && collectTypeMembers(type).bases.length === 0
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
  const before = getParsedType(old)
  const after = getParsedType(current)
  if (before.kind === 'plain') return
  if (before.kind === 'variable') walk.reachTypeParameter(before.variable.key, route)
  else if (
    before.kind === 'declared' &&
    after.kind === 'declared' &&
    getNameWithoutBundlerSuffix(before.symbol) === getNameWithoutBundlerSuffix(after.symbol)
  )
    compareSameNamedDeclarations(walk, [old, before.symbol, before.parts], [current, after.symbol, after.parts], route)
  else if (isObjectLikeType(old) && isObjectLikeType(current)) {
    // The package's own classes and functions always count as outputs, even where the user passes them back in.
    const next: RouteFromExport = before.kind === 'value' ? { ...route, direction: 'out' } : route
    compareTypeMembers(walk, collectTypeMembers(old), collectTypeMembers(current), next)
    if (before.kind !== 'value' || after.kind !== 'value' || !isClass(before.symbol) || !isClass(after.symbol)) return
    if (isAbstract(after.symbol) && !isAbstract(before.symbol))
      walk.report(next, before.symbol.token.id, { code: 'nowAbstract' })
    compareSameNamedDeclarations(walk, [old, before.symbol, []], [current, after.symbol, []], next)
  } else if ('parts' in before && 'parts' in after && before.parts.length === after.parts.length) {
    const isKnown = before.kind !== 'outside' || COVARIANT_BUILT_IN.test(before.name)
    for (const [index, part] of before.parts.entries()) {
      const other = after.parts[index] ?? part
      if (isKnown) walk.compare(part, other, route)
      else walk.compareBothWays(part, other, route, 'blind')
    }
    const [source, target] = orderForAssignability(route, before, after)
    if ('name' in source && 'name' in target && source.name === 'ReadonlyArray' && target.name === 'Array')
      walk.report(route, old.tokens[0]?.id, { code: route.direction === 'in' ? 'readonlyRefused' : 'nowReadonly' })
  } else compareTypesByText(walk, old, current, route)
}

function compareTypesByText(walk: TypeWalk, old: LocatedType, current: LocatedType, route: RouteFromExport): void {
  const before = blankOutOwnTypeNames(old)
  const after = blankOutOwnTypeNames(current)
  if (before.text === after.text) {
    for (const [index, name] of before.names.entries())
      walk.compareBothWays(name, after.names[index] ?? name, route, 'blind')
    return
  }
  const [source, target] = orderForAssignability(route, old, current)
  const question =
    hasFreeTypeParameter(old) || hasFreeTypeParameter(current) ? undefined : { source, targets: [target] }
  walk.report(route, old.tokens[0]?.id, { code: 'recomputed', name: old.name }, { isSure: false, question })
}
