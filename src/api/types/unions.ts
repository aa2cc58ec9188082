// Every type is compared as a union, if only of one member: its members are paired, and the rest is what changed.

import type { Difference } from '../messages.ts'
import { hasKind } from '../syntax/modules.ts'
import type { Entity } from '../syntax/scopes.ts'
import { spell } from '../syntax/tokens.ts'
import { alternativesOf, membersOf } from './expand.ts'
import { isOpen, outlineOf, shown } from './outline.ts'
import { comparePair, familyOf, isObjectLike, nameOf } from './pairs.ts'
import { type Change, flow, type Route, weakened } from './route.ts'
import { LITERAL, shapeOf, type Type, typeParametersIn } from './shapes.ts'
import type { Walk } from './walk.ts'

const plainOf = (type: Type): string | undefined => {
  const shape = shapeOf(type)
  return shape.kind === 'plain' ? shape.text : undefined
}
const isLiteral = (type: Type): boolean => LITERAL.test(plainOf(type) ?? '')
const isConcrete = (type: Type): boolean =>
  !/^(computed|keyof|indexed|variable)$/.test(shapeOf(type).kind) && plainOf(type) !== 'any'

/** A generic alias that both versions use is compared once, by its declaration. Any other alias is written out. */
function sidesOf(old: Type, current: Type): [Type[], Type[]] {
  const isGeneric = (entity: Entity): boolean => typeParametersIn(entity).length > 0
  const [before, after] = [old, current].map((type) => new Set(alternativesOf(type, isGeneric).map(familyOf)))
  const isShared = (entity: Entity): boolean =>
    isGeneric(entity) && !!before?.has(nameOf(entity)) && !!after?.has(nameOf(entity))
  return [alternativesOf(old, isShared), alternativesOf(current, isShared)]
}

/** Takes out of both lists the pairs that share a key. With `mustBeAlone`, only where there is no choice. */
function takePairs(old: Type[], current: Type[], keyOf: (type: Type) => unknown, mustBeAlone = false): [Type, Type][] {
  if (old.length === 0 || current.length === 0) return []
  const groups = new Map<unknown, [Type[], Type[]]>()
  for (const side of [0, 1] as const)
    for (const type of side ? current : old) {
      const key = keyOf(type)
      const group = groups.get(key) ?? [[], []]
      group[side].push(type)
      if (key) groups.set(key, group)
    }
  const pairs = [...groups.values()].flatMap(([before, after]) =>
    mustBeAlone && before.length + after.length > 2
      ? []
      : before.flatMap((type, index): [Type, Type][] => (after[index] ? [[type, after[index]]] : [])),
  )
  const taken = new Set(pairs.flat())
  for (const list of [old, current]) list.splice(0, list.length, ...list.filter((type) => !taken.has(type)))
  return pairs
}

const requiredOf = (type: Type): string =>
  [...membersOf(type).members.values()].flatMap(({ name, isOptional }) => (isOptional ? [] : name)).join()

/** The first literal in an object, which is what tells the members of a tagged union apart. */
const tagOf = ({ tokens }: Type): string | undefined => tokens[0]?.inside?.find(({ text }) => LITERAL.test(text))?.text

export function compareUnions(walk: Walk, old: Type, current: Type, route: Route): void {
  const [before, after] = sidesOf(old, current)
  const [lost, gained] = [[...before], [...after]]
  const starts = [...before, ...after].map(({ tokens }) => tokens[0])
  walk.examine(route, starts)
  const isOutAlone = route.way === 'out' && before.length === 1 && after.length === 1
  const isClass = (type: Type): boolean => {
    const shape = shapeOf(type)
    return shape.kind === 'declared' && hasKind(shape.entity, 'class')
  }
  const pairs = [
    ...takePairs(lost, gained, (type) => `${familyOf(type)} ${spell(type.tokens)}`),
    ...takePairs(lost, gained, (type) => type.name && familyOf(type) + type.name, true),
    ...takePairs(lost, gained, (type) => shapeOf(type).kind === 'object' && tagOf(type), true),
    ...takePairs(lost, gained, (type) => shapeOf(type).kind === 'object' && requiredOf(type), true),
    ...takePairs(lost, gained, (type) => !isConcrete(type) && familyOf(type) + outlineOf(type).text),
    ...takePairs(lost, gained, familyOf, true),
    ...takePairs(lost, gained, (type) => isObjectLike(type) && (isOutAlone || !isClass(type)), true),
  ]
  const [strays, spares] = flow(route, lost, gained)
  const [, targets] = flow(route, before, after)
  // What no longer fits its own counterpart may fit a member that has none.
  const next = spares.every(plainOf) ? route : weakened(route, 'guessed')
  if (route.role !== 'assigned') for (const pair of pairs) comparePair(walk, ...pair, next)

  const keysOf = (type: Type): string[] => [`${route.path.at(-1)} ${spell(type.tokens)}`, String(type.tokens[0]?.id)]
  if (route.way === 'in' && route.trust === 'sure') for (const key of gained.flatMap(keysOf)) walk.accepted.add(key)
  const takesAll =
    targets.some((type) => /^(any|unknown)$/.test(plainOf(type) ?? '')) ||
    (targets.length === 1 && spell(targets[0]?.tokens ?? []) === 'void')
  // A constant that has another value is mostly a version or a default.
  const isVersion = route.path.some((name) => /version/i.test(name))
  const isConstant =
    before.length === 1 &&
    after.length === 1 &&
    [...lost, ...gained].every(isLiteral) &&
    (isVersion || (isOutAlone && route.path.length === 0))
  const cause = (lost[0] ?? gained[0])?.tokens[0]?.id
  if (isOutAlone && [...lost, ...gained].map(plainOf).join() === 'any,unknown')
    walk.report(route, cause, { code: 'nowUnknown' }, { isSure: false })
  if (takesAll || isConstant) return
  for (const stray of strays.filter((type) => route.way === 'in' || plainOf(type) !== 'any')) {
    const isOut = route.way === 'out'
    const type = shown([stray])
    const difference: Difference = isOut
      ? { code: 'typeWidened', from: shown(before), to: type }
      : { code: 'typeRefused', type }
    const growth = isOut && { growth: { keys: keysOf(stray), isLiteral: isLiteral(stray) && targets.some(isLiteral) } }
    const isLoss = !isOut && isLiteral(stray) && route.path.length === 0
    walk.report(route, cause, difference, { isLoss, ...growth, ...weigh(stray, spares, targets, route) })
  }
}

/** Whether tsc can be asked about a member that has no counterpart, and whether to believe its no. */
function weigh(stray: Type, spares: Type[], targets: Type[], route: Route): Pick<Change, 'isSure' | 'question'> {
  const isVague = (type: Type): boolean => !isConcrete(type) && shapeOf(type).kind !== 'variable' && isOpen(type)
  if (plainOf(stray) === 'any' || [stray, ...spares].some(isVague)) return { isSure: false }
  // A type parameter takes only itself, unless it is new or inferred, and then it takes what its constraint does.
  const others = targets.filter((type) => {
    const shape = shapeOf(type)
    if (spares.includes(type)) return true
    return shape.kind === 'variable' ? shape.variable.isInferred && route.way === 'in' : !isVague(type)
  })
  const question = { source: stray, targets: others }
  const isNewCase =
    route.way === 'out' &&
    isLiteral(stray) &&
    targets.some((type) => isLiteral(type) && !/^(true|false)$/.test(plainOf(type) ?? ''))
  const isLongerList =
    route.way === 'out' && [stray, ...spares].every((type) => shapeOf(type).kind === 'tuple') && spares.length > 0
  if (isNewCase || isLongerList || ![stray, ...spares].every(isConcrete) || targets.some(isVague))
    return { isSure: false, question }
  const objects = spares.filter((type) => !plainOf(type))
  if (plainOf(stray) || targets.every(plainOf)) return { isSure: true, question }
  // One more kind of result among several is to be expected, like one more literal.
  const isOneOfMany = route.way === 'out' && targets.filter(isObjectLike).length > 1
  return { isSure: isOneOfMany || objects.length > 1 ? false : objects.length === 0 || 'missing', question }
}
