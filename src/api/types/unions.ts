// Every type is compared as a union, even if it has one alternative. Old and new alternatives are paired, and those
// left over are what changed.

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

const getPrimitiveOrLiteralText = (type: Type): string | undefined => {
  const shape = shapeOf(type)
  return shape.kind === 'plain' ? shape.text : undefined
}
const isLiteral = (type: Type): boolean => LITERAL.test(getPrimitiveOrLiteralText(type) ?? '')
const isConcrete = (type: Type): boolean =>
  !/^(computed|keyof|indexed|variable)$/.test(shapeOf(type).kind) && getPrimitiveOrLiteralText(type) !== 'any'

/** A generic alias that both versions use is compared once, by its declaration. Any other alias is expanded. */
function expandBothUnions(old: Type, current: Type): [Type[], Type[]] {
  const isGeneric = (entity: Entity): boolean => typeParametersIn(entity).length > 0
  const [before, after] = [old, current].map((type) => new Set(alternativesOf(type, isGeneric).map(familyOf)))
  const isShared = (entity: Entity): boolean =>
    isGeneric(entity) && !!before?.has(nameOf(entity)) && !!after?.has(nameOf(entity))
  return [alternativesOf(old, isShared), alternativesOf(current, isShared)]
}

/**
 * Types with the same key are paired, and removed from both lists. `mustBeAlone` skips a key that more than two share.
 */
function takeMatchingPairs(
  old: Type[],
  current: Type[],
  getKey: (type: Type) => unknown,
  mustBeAlone = false,
): [Type, Type][] {
  if (old.length === 0 || current.length === 0) return []
  const groups = new Map<unknown, [Type[], Type[]]>()
  for (const side of [0, 1] as const)
    for (const type of side ? current : old) {
      const key = getKey(type)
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

const printRequiredMemberNames = (type: Type): string =>
  [...membersOf(type).members.values()].flatMap(({ name, isOptional }) => (isOptional ? [] : name)).join()

/** The first literal in an object type is what tells the alternatives of a tagged union apart. */
const findDiscriminant = ({ tokens }: Type): string | undefined =>
  tokens[0]?.inside?.find(({ text }) => LITERAL.test(text))?.text

export function compareUnions(walk: Walk, old: Type, current: Type, route: Route): void {
  const [before, after] = expandBothUnions(old, current)
  const [lost, gained] = [[...before], [...after]]
  const starts = [...before, ...after].map(({ tokens }) => tokens[0])
  walk.examine(route, starts)
  const isOutAlone = route.way === 'out' && before.length === 1 && after.length === 1
  const isClass = (type: Type): boolean => {
    const shape = shapeOf(type)
    return shape.kind === 'declared' && hasKind(shape.entity, 'class')
  }
  const pairs = [
    ...takeMatchingPairs(lost, gained, (type) => `${familyOf(type)} ${spell(type.tokens)}`),
    ...takeMatchingPairs(lost, gained, (type) => type.name && familyOf(type) + type.name, true),
    ...takeMatchingPairs(lost, gained, (type) => shapeOf(type).kind === 'object' && findDiscriminant(type), true),
    ...takeMatchingPairs(
      lost,
      gained,
      (type) => shapeOf(type).kind === 'object' && printRequiredMemberNames(type),
      true,
    ),
    ...takeMatchingPairs(lost, gained, (type) => !isConcrete(type) && familyOf(type) + outlineOf(type).text),
    ...takeMatchingPairs(lost, gained, familyOf, true),
    ...takeMatchingPairs(lost, gained, (type) => isObjectLike(type) && (isOutAlone || !isClass(type)), true),
  ]
  const [unpairedSources, unpairedTargets] = flow(route, lost, gained)
  const [, targets] = flow(route, before, after)
  // An alternative that no longer fits its counterpart may still fit an unpaired one, so the route is less certain.
  const next = unpairedTargets.every(getPrimitiveOrLiteralText) ? route : weakened(route, 'guessed')
  if (route.role !== 'assigned') for (const pair of pairs) comparePair(walk, ...pair, next)

  const listGrowthKeys = (type: Type): string[] => [
    `${route.path.at(-1)} ${spell(type.tokens)}`,
    String(type.tokens[0]?.id),
  ]
  if (route.way === 'in' && route.trust === 'sure')
    for (const key of gained.flatMap(listGrowthKeys)) walk.accepted.add(key)
  const takesAll =
    targets.some((type) => /^(any|unknown)$/.test(getPrimitiveOrLiteralText(type) ?? '')) ||
    (targets.length === 1 && spell(targets[0]?.tokens ?? []) === 'void')
  // A constant whose value has changed is usually a version or a default, and so is no break.
  const isVersion = route.path.some((name) => /version/i.test(name))
  const isConstant =
    before.length === 1 &&
    after.length === 1 &&
    [...lost, ...gained].every(isLiteral) &&
    (isVersion || (isOutAlone && route.path.length === 0))
  const cause = (lost[0] ?? gained[0])?.tokens[0]?.id
  if (isOutAlone && [...lost, ...gained].map(getPrimitiveOrLiteralText).join() === 'any,unknown')
    walk.report(route, cause, { code: 'nowUnknown' }, { isSure: false })
  if (takesAll || isConstant) return
  for (const unpaired of unpairedSources.filter(
    (type) => route.way === 'in' || getPrimitiveOrLiteralText(type) !== 'any',
  )) {
    const isOut = route.way === 'out'
    const type = shown([unpaired])
    const difference: Difference = isOut
      ? { code: 'typeWidened', from: shown(before), to: type }
      : { code: 'typeRefused', type }
    const growth = isOut && {
      growth: { keys: listGrowthKeys(unpaired), isLiteral: isLiteral(unpaired) && targets.some(isLiteral) },
    }
    const isLoss = !isOut && isLiteral(unpaired) && route.path.length === 0
    walk.report(route, cause, difference, {
      isLoss,
      ...growth,
      ...assessUnpairedAlternative(unpaired, unpairedTargets, targets, route),
    })
  }
}

/** The result says what to ask tsc about an alternative that has no counterpart, and whether a no is a sure break. */
function assessUnpairedAlternative(
  unpaired: Type,
  unpairedTargets: Type[],
  targets: Type[],
  route: Route,
): Pick<Change, 'isSure' | 'question'> {
  const isVague = (type: Type): boolean => !isConcrete(type) && shapeOf(type).kind !== 'variable' && isOpen(type)
  if (getPrimitiveOrLiteralText(unpaired) === 'any' || [unpaired, ...unpairedTargets].some(isVague))
    return { isSure: false }
  // A type parameter accepts only itself, unless it is new or inferred. Then it accepts whatever its constraint does.
  const others = targets.filter((type) => {
    const shape = shapeOf(type)
    if (unpairedTargets.includes(type)) return true
    return shape.kind === 'variable' ? shape.variable.isInferred && route.way === 'in' : !isVague(type)
  })
  const question = { source: unpaired, targets: others }
  const isNewCase =
    route.way === 'out' &&
    isLiteral(unpaired) &&
    targets.some((type) => isLiteral(type) && !/^(true|false)$/.test(getPrimitiveOrLiteralText(type) ?? ''))
  const isLongerList =
    route.way === 'out' &&
    [unpaired, ...unpairedTargets].every((type) => shapeOf(type).kind === 'tuple') &&
    unpairedTargets.length > 0
  if (isNewCase || isLongerList || ![unpaired, ...unpairedTargets].every(isConcrete) || targets.some(isVague))
    return { isSure: false, question }
  const objects = unpairedTargets.filter((type) => !getPrimitiveOrLiteralText(type))
  if (getPrimitiveOrLiteralText(unpaired) || targets.every(getPrimitiveOrLiteralText)) return { isSure: true, question }
  // Users should expect a union of several result objects to gain another, as they would a union of literals.
  const isOneOfMany = route.way === 'out' && targets.filter(isObjectLike).length > 1
  return { isSure: isOneOfMany || objects.length > 1 ? false : objects.length === 0 || 'missing', question }
}
