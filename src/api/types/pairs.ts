// This file compares two types that have been matched as the old and the new version of each other.

import { hasKind } from '../syntax/modules.ts'
import type { Entity } from '../syntax/scopes.ts'
import { compareDeclared } from './declared.ts'
import { membersOf, UTILITY } from './expand.ts'
import { compareMembers } from './objects.ts'
import { isOpen, outlineOf } from './outline.ts'
import { flow, type Route } from './route.ts'
import { shapeOf, type Type } from './shapes.ts'
import type { Walk } from './walk.ts'

/** These built-in types are treated as covariant: whoever supplies an `Array<T>` also supplies each `T`. */
const COVARIANT_BUILT_IN =
  /^((Readonly)?(Array|Set|Map)|Promise(Like)?|ArrayLike|Record|(Async)?(Iterable|Iterator|IterableIterator|Generator)|NonNullable|Awaited|NoInfer|Readonly|Partial|Required)$/

/** A bundler adds a number to tell two declarations apart, as in `Options$1`. */
export const nameOf = ({ name }: Entity): string => name.replace(/[$_]\d+$/, '')

const isClass = (entity: Entity): boolean => hasKind(entity, 'class')
const isAbstract = ({ declarations }: Entity): boolean => declarations.some((one) => one.isAbstract)

/** Two types of the same family, such as two tuples of one length, can be compared part by part. */
export function familyOf(type: Type): string {
  const shape = shapeOf(type)
  if (shape.kind === 'plain') return shape.text
  if (shape.kind === 'variable') return `variable ${shape.variable.key}`
  if (shape.kind === 'declared') return nameOf(shape.entity)
  if (shape.kind === 'tuple') return `tuple of ${shape.parts.length}`
  if (shape.kind !== 'outside') return `${shape.kind} type`
  return shape.name.replace(/^ReadonlyArray$/, 'Array')
}

export function isObjectLike(type: Type): boolean {
  const shape = shapeOf(type)
  if (shape.kind === 'declared') return hasKind(shape.entity, 'class', 'interface')
  if (shape.kind === 'outside') return UTILITY.test(shape.name) && membersOf(type).bases.length === 0
  return shape.kind === 'intersection' ? membersOf(type).members.size > 0 : /^(object|function|value)$/.test(shape.kind)
}

export function comparePair(walk: Walk, old: Type, current: Type, route: Route): void {
  const [before, after] = [shapeOf(old), shapeOf(current)]
  if (before.kind === 'plain') return
  if (before.kind === 'variable') walk.meet(before.variable.key, route)
  else if (before.kind === 'declared' && after.kind === 'declared' && nameOf(before.entity) === nameOf(after.entity))
    compareDeclared(walk, [old, before.entity, before.parts], [current, after.entity, after.parts], route)
  else if (isObjectLike(old) && isObjectLike(current)) {
    // The package supplies its own classes and functions, even where the user passes them back in.
    const next: Route = before.kind === 'value' ? { ...route, way: 'out' } : route
    compareMembers(walk, membersOf(old), membersOf(current), next)
    if (before.kind !== 'value' || after.kind !== 'value' || !isClass(before.entity) || !isClass(after.entity)) return
    if (isAbstract(after.entity) && !isAbstract(before.entity))
      walk.report(next, before.entity.token.id, { code: 'nowAbstract' })
    compareDeclared(walk, [old, before.entity, []], [current, after.entity, []], next)
  } else if ('parts' in before && 'parts' in after && before.parts.length === after.parts.length) {
    const isKnown = before.kind !== 'outside' || COVARIANT_BUILT_IN.test(before.name)
    for (const [index, part] of before.parts.entries()) {
      const other = after.parts[index] ?? part
      if (isKnown) walk.compare(part, other, route)
      else walk.compareBothWays(part, other, route, 'blind')
    }
    const [source, target] = flow(route, before, after)
    if ('name' in source && 'name' in target && source.name === 'ReadonlyArray' && target.name === 'Array')
      walk.report(route, old.tokens[0]?.id, { code: route.way === 'in' ? 'readonlyRefused' : 'nowReadonly' })
  } else compareOutlines(walk, old, current, route)
}

function compareOutlines(walk: Walk, old: Type, current: Type, route: Route): void {
  const [before, after] = [outlineOf(old), outlineOf(current)]
  if (before.text === after.text) {
    for (const [index, name] of before.names.entries())
      walk.compareBothWays(name, after.names[index] ?? name, route, 'blind')
    return
  }
  const [source, target] = flow(route, old, current)
  const question = isOpen(old) || isOpen(current) ? undefined : { source, targets: [target] }
  walk.report(route, old.tokens[0]?.id, { code: 'recomputed', name: old.name }, { isSure: false, question })
}
