import type { TypeDifference } from '../breaking-change-messages.ts'
import {
  hasRestParameter,
  type ParameterSyntax,
  parseSignature,
  type SignatureSyntax,
} from '../syntax/parse-members-and-signatures.ts'
import { findTokenIndex, printTokens, type SyntaxTokens } from '../syntax/tokenize.ts'
import { compareTypeConstraints, pairTypeParameters } from './compare-type-parameters.ts'
import type { TypeWalk } from './comparison-queue.ts'
import {
  createLocatedType,
  createSyntheticType,
  getParsedType,
  type LocatedType,
  type TypeLocation,
} from './parse-type.ts'
import {
  extendRouteFromExport,
  orderForAssignability,
  type RouteFromExport,
  reverseDirection,
} from './path-direction-and-certainty.ts'

export function compareSignatures(
  walk: TypeWalk,
  old: LocatedType,
  current: LocatedType,
  route: RouteFromExport,
  isConstructor: boolean,
): void {
  const before = parseSignature(old.tokens)
  const after = parseSignature(current.tokens)
  const cause = old.tokens[0]?.id ?? 0
  walk.markExamined(route, [old.tokens[0]])
  const generic = pairTypeParameters(
    String(cause),
    [old.location, before.typeParameters],
    [current.location, after.typeParameters],
    true,
  )
  const [from, to] = generic.places
  const isCalledByUser = route.direction === 'out'
  const compare = (one: SyntaxTokens, other: SyntaxTokens, next: RouteFromExport): void =>
    walk.compare(createLocatedType(from, one), createLocatedType(to, other), next)
  const report = (difference: TypeDifference, isSure = true): void => walk.report(route, cause, difference, { isSure })
  const role = isCalledByUser ? (isConstructor ? 'setup' : undefined) : 'made'
  const routeToParameter = (name: string): RouteFromExport =>
    extendRouteFromExport(route, name, { direction: reverseDirection(route.direction), role, isInOptions: false })
  compareTypeConstraints(walk, generic, route)
  if (before.self && after.self) compare(before.self, after.self, routeToParameter('this'))
  const [callee, caller] = orderForAssignability(route, before, after)
  if (callee.self && !caller.self && !/^(void|any|unknown|this)$/.test(printTokens(callee.self)))
    report({ code: isCalledByUser ? 'thisRequired' : 'thisLost' }, false)
  const isGuard = findTokenIndex(callee.returns, 'is') >= 0 && printTokens(caller.returns) === 'boolean'
  const result = extendRouteFromExport(route, isConstructor ? undefined : 'the result', {
    role: isCalledByUser ? 'made' : undefined,
  })
  if (!isGuard) compare(before.returns, after.returns, { ...result, isInOptions: false })

  const countRequired = ({ parameters }: SignatureSyntax): number =>
    parameters.findLastIndex((one) => !one.isOptional && printTokens(one.type) !== 'void') + 1
  const isSpread = ({ parameters }: SignatureSyntax, location: TypeLocation): boolean => {
    const last = parameters.at(-1)
    return !!last?.isRest && !getRestElementType(last, location)
  }
  if (isSpread(before, from) || isSpread(after, to)) {
    const isAligned =
      before.parameters.length === after.parameters.length && hasRestParameter(before) && hasRestParameter(after)
    if (!isAligned) report({ code: 'restChanged' }, false)
    else
      for (const [index, { name, type }] of before.parameters.entries())
        compare(type, after.parameters[index]?.type ?? [], routeToParameter(name))
    return
  }
  // A callback's optional argument counts as passed. If it may now be undefined, comparing its type below finds that.
  const most = hasRestParameter(caller) ? Number.POSITIVE_INFINITY : caller.parameters.length
  const given = isCalledByUser ? countRequired(caller) : most
  const surplus =
    isCalledByUser &&
    !hasRestParameter(callee) &&
    (caller.parameters[callee.parameters.length] ?? (hasRestParameter(caller) && caller.parameters.at(-1)))
  if (countRequired(callee) > given) report({ code: isCalledByUser ? 'parameterRequired' : 'argumentLost' })
  else if (surplus) report(surplus.isRest ? { code: 'restLost' } : { code: 'parameterLost', name: surplus.name })
  else
    for (let index = 0; index < Math.max(before.parameters.length, after.parameters.length); index++) {
      const one = getParameterForArgument(before.parameters, index, from)
      const other = getParameterForArgument(after.parameters, index, to)
      if (one && other) walk.compare(one.type, other.type, routeToParameter(one.name))
    }
}

function getRestElementType({ type }: ParameterSyntax, location: TypeLocation): LocatedType | undefined {
  const shape = getParsedType(createLocatedType(location, type))
  if (shape.kind === 'plain') return createLocatedType(location, type)
  return shape.kind === 'outside' && shape.name.endsWith('Array') ? shape.parts[0] : undefined
}

function getParameterForArgument(
  list: readonly ParameterSyntax[],
  index: number,
  location: TypeLocation,
): { name: string; type: LocatedType } | undefined {
  const parameter = list[index] ?? (list.at(-1)?.isRest ? list.at(-1) : undefined)
  if (!parameter) return undefined
  const { name, type, isRest, isOptional } = parameter
  if (isRest || !isOptional)
    return { name, type: (isRest && getRestElementType(parameter, location)) || createLocatedType(location, type) }
  return { name, type: addUndefinedToType(createLocatedType(location, type), type.at(-1)?.id ?? 0) }
}

/** If the added `undefined` turns out to be a change, it is blamed on the token with this `id`. */
export function addUndefinedToType(type: LocatedType, id: number): LocatedType {
  const parts = [type, createSyntheticType(type.location, -id, 'undefined')]
  return { location: type.location, tokens: [{ id: -id, text: '?' }], shape: { kind: 'union', parts } }
}
