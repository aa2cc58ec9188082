// Every type is compared as a union, even if it has one alternative. Old and new alternatives are paired, and those
// left over are what changed.

import type { TypeDifference } from '../breaking-change-messages.ts'
import type { DeclaredSymbol } from '../syntax/parse-statements.ts'
import { hasDeclarationKind } from '../syntax/resolve-names-across-files.ts'
import { printTokens } from '../syntax/tokenize.ts'
import {
  comparePairedTypes,
  getNameWithoutBundlerSuffix,
  getTypePairingKey,
  isObjectLikeType,
} from './compare-paired-types.ts'
import type { TypeWalk } from './comparison-queue.ts'
import { collectTypeMembers, listUnionAlternatives } from './expand-aliases-and-members.ts'
import { getParsedType, getTypeParameters, LITERAL_TYPE, type LocatedType } from './parse-type.ts'
import {
  type FoundTypeChange,
  lowerCertainty,
  orderForAssignability,
  type RouteFromExport,
} from './path-direction-and-certainty.ts'
import { blankOutOwnTypeNames, formatTypesForMessage, hasFreeTypeParameter } from './type-as-text.ts'

const getPrimitiveText = (type: LocatedType): string | undefined => {
  const shape = getParsedType(type)
  return shape.kind === 'plain' ? shape.text : undefined
}
const isLiteralType = (type: LocatedType): boolean => LITERAL_TYPE.test(getPrimitiveText(type) ?? '')
const isConcreteType = (type: LocatedType): boolean =>
  !/^(computed|keyof|indexed|variable)$/.test(getParsedType(type).kind) && getPrimitiveText(type) !== 'any'

/** A generic alias that both versions use is compared once, by its declaration. Any other alias is expanded. */
function expandBothUnions(old: LocatedType, current: LocatedType): [LocatedType[], LocatedType[]] {
  const isGeneric = (symbol: DeclaredSymbol): boolean => getTypeParameters(symbol).length > 0
  const [before, after] = [old, current].map(
    (type) => new Set(listUnionAlternatives(type, isGeneric).map(getTypePairingKey)),
  )
  const isShared = (symbol: DeclaredSymbol): boolean =>
    isGeneric(symbol) &&
    !!before?.has(getNameWithoutBundlerSuffix(symbol)) &&
    !!after?.has(getNameWithoutBundlerSuffix(symbol))
  return [listUnionAlternatives(old, isShared), listUnionAlternatives(current, isShared)]
}

/**
 * Old and new types with the same key are paired, and leave their lists. With `mustBeAlone`, ambiguous keys are
 * skipped.
 */
function extractPairsWithSameKey(
  old: LocatedType[],
  current: LocatedType[],
  getKey: (type: LocatedType) => unknown,
  mustBeAlone = false,
): [LocatedType, LocatedType][] {
  if (old.length === 0 || current.length === 0) return []
  const groups = new Map<unknown, [LocatedType[], LocatedType[]]>()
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
      : before.flatMap((type, index): [LocatedType, LocatedType][] => (after[index] ? [[type, after[index]]] : [])),
  )
  const taken = new Set(pairs.flat())
  for (const list of [old, current]) list.splice(0, list.length, ...list.filter((type) => !taken.has(type)))
  return pairs
}

const printRequiredMemberNames = (type: LocatedType): string =>
  [...collectTypeMembers(type).members.values()].flatMap(({ name, isOptional }) => (isOptional ? [] : name)).join()

/** We take an object type's first literal, as in `{ kind: 'a' }`, for what tells a union's alternatives apart. */
const findDiscriminantLiteral = ({ tokens }: LocatedType): string | undefined =>
  tokens[0]?.inside?.find(({ text }) => LITERAL_TYPE.test(text))?.text

export function compareUnions(walk: TypeWalk, old: LocatedType, current: LocatedType, route: RouteFromExport): void {
  const [before, after] = expandBothUnions(old, current)
  const lost = [...before]
  const gained = [...after]
  const starts = [...before, ...after].map(({ tokens }) => tokens[0])
  walk.markExamined(route, starts)
  const isOutAlone = route.direction === 'out' && before.length === 1 && after.length === 1
  const isClass = (type: LocatedType): boolean => {
    const shape = getParsedType(type)
    return shape.kind === 'declared' && hasDeclarationKind(shape.symbol, 'class')
  }
  const isObjectLiteral = (type: LocatedType): boolean => getParsedType(type).kind === 'object'
  const getOutlineKey = (type: LocatedType): string => getTypePairingKey(type) + blankOutOwnTypeNames(type).text
  const pairs = [
    ...extractPairsWithSameKey(lost, gained, (type) => `${getTypePairingKey(type)} ${printTokens(type.tokens)}`),
    ...extractPairsWithSameKey(lost, gained, (type) => type.name && getTypePairingKey(type) + type.name, true),
    ...extractPairsWithSameKey(lost, gained, (type) => isObjectLiteral(type) && findDiscriminantLiteral(type), true),
    ...extractPairsWithSameKey(lost, gained, (type) => isObjectLiteral(type) && printRequiredMemberNames(type), true),
    ...extractPairsWithSameKey(lost, gained, (type) => !isConcreteType(type) && getOutlineKey(type)),
    ...extractPairsWithSameKey(lost, gained, getTypePairingKey, true),
    ...extractPairsWithSameKey(lost, gained, (type) => isObjectLikeType(type) && (isOutAlone || !isClass(type)), true),
  ]
  const [unpairedSources, unpairedTargets] = orderForAssignability(route, lost, gained)
  const [, targets] = orderForAssignability(route, before, after)
  // A changed alternative of a union may still fit another that has no counterpart, so a break is less certain.
  const next = unpairedTargets.every(getPrimitiveText) ? route : lowerCertainty(route, 'guessed')
  if (route.role !== 'assigned') for (const pair of pairs) comparePairedTypes(walk, ...pair, next)

  const listGrowthKeys = (type: LocatedType): string[] => [
    `${route.path.at(-1)} ${printTokens(type.tokens)}`,
    String(type.tokens[0]?.id),
  ]
  if (route.direction === 'in' && route.certainty === 'sure')
    for (const key of gained.flatMap(listGrowthKeys)) walk.accepted.add(key)
  const takesAll =
    targets.some((type) => /^(any|unknown)$/.test(getPrimitiveText(type) ?? '')) ||
    (targets.length === 1 && printTokens(targets[0]?.tokens ?? []) === 'void')
  // A constant whose value has changed is usually a version or a default, and so is no break.
  const isVersion = route.path.some((name) => /version/i.test(name))
  const isConstant =
    before.length === 1 &&
    after.length === 1 &&
    [...lost, ...gained].every(isLiteralType) &&
    (isVersion || (isOutAlone && route.path.length === 0))
  const cause = (lost[0] ?? gained[0])?.tokens[0]?.id
  if (isOutAlone && [...lost, ...gained].map(getPrimitiveText).join() === 'any,unknown')
    walk.report(route, cause, { code: 'nowUnknown' }, { isSure: false })
  if (takesAll || isConstant) return
  const isOut = route.direction === 'out'
  for (const unpaired of unpairedSources.filter((type) => !isOut || getPrimitiveText(type) !== 'any')) {
    const type = formatTypesForMessage([unpaired])
    const difference: TypeDifference = isOut
      ? { code: 'typeWidened', from: formatTypesForMessage(before), to: type }
      : { code: 'typeRefused', type }
    const growth = isOut && {
      growth: { keys: listGrowthKeys(unpaired), isLiteral: isLiteralType(unpaired) && targets.some(isLiteralType) },
    }
    const isLoss = !isOut && isLiteralType(unpaired) && route.path.length === 0
    const assessment = assessAddedOrRemovedUnionMember(unpaired, unpairedTargets, targets, route)
    walk.report(route, cause, difference, { isLoss, ...growth, ...assessment })
  }
}

/** For a union's added or removed alternative, this says what to ask tsc, and whether "no" means a certain break. */
function assessAddedOrRemovedUnionMember(
  unpaired: LocatedType,
  unpairedTargets: LocatedType[],
  targets: LocatedType[],
  route: RouteFromExport,
): Pick<FoundTypeChange, 'isSure' | 'question'> {
  const isVague = (type: LocatedType): boolean =>
    !isConcreteType(type) && getParsedType(type).kind !== 'variable' && hasFreeTypeParameter(type)
  if (getPrimitiveText(unpaired) === 'any' || [unpaired, ...unpairedTargets].some(isVague)) return { isSure: false }
  // A type parameter accepts only itself, unless it is new or inferred. Then it accepts whatever its constraint does.
  const others = targets.filter((type) => {
    const shape = getParsedType(type)
    if (unpairedTargets.includes(type)) return true
    return shape.kind === 'variable' ? shape.variable.isInferred && route.direction === 'in' : !isVague(type)
  })
  const question = { source: unpaired, targets: others }
  const isNewCase =
    route.direction === 'out' &&
    isLiteralType(unpaired) &&
    targets.some((type) => isLiteralType(type) && !/^(true|false)$/.test(getPrimitiveText(type) ?? ''))
  const isLongerList =
    route.direction === 'out' &&
    [unpaired, ...unpairedTargets].every((type) => getParsedType(type).kind === 'tuple') &&
    unpairedTargets.length > 0
  if (isNewCase || isLongerList || ![unpaired, ...unpairedTargets].every(isConcreteType) || targets.some(isVague))
    return { isSure: false, question }
  const objects = unpairedTargets.filter((type) => !getPrimitiveText(type))
  if (getPrimitiveText(unpaired) || targets.every(getPrimitiveText)) return { isSure: true, question }
  // A result that was one of several objects, or of several literals, can gain another without a sure break.
  const isOneOfMany = route.direction === 'out' && targets.filter(isObjectLikeType).length > 1
  return { isSure: isOneOfMany || objects.length > 1 ? false : objects.length === 0 || 'missing', question }
}
