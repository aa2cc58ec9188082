import type { Difference } from '../messages.ts'
import { hasRest, type Parameter, type Signature, signatureOf, type TypeParameter } from '../syntax/members.ts'
import { indexOf, spell, type Tokens } from '../syntax/tokens.ts'
import { flow, opposite, type Route, step, weakened } from './route.ts'
import { type Place, shapeOf, type Type, typeAt, withVariables, wordAt } from './shapes.ts'
import type { Walk } from './walk.ts'

type LocatedTypeParameters = [place: Place, parameters: readonly TypeParameter[]]

interface PairedTypeParameters {
  places: [Place, Place]
  pairs: [key: string, old: TypeParameter, current: TypeParameter][]
}

/** Old and new type parameters are paired by name, or else by position. Each pair shares one key. */
export function pairTypeParameters(
  prefix: string,
  [from, old]: LocatedTypeParameters,
  [to, current]: LocatedTypeParameters,
  isInferred = false,
): PairedTypeParameters {
  const pairs = old.flatMap((one, index): PairedTypeParameters['pairs'] => {
    const isNew = !old.some(({ name }) => name === current[index]?.name)
    const other = current.find(({ name }) => name === one.name) ?? (isNew ? current[index] : undefined)
    return other ? [[`${prefix} ${index}`, one, other]] : []
  })
  const listKeys = (list: readonly TypeParameter[], side: 1 | 2): string[] =>
    list.map((one) => pairs.find((pair) => pair[side] === one)?.[0] ?? `${prefix} ${side} ${one.name}`)
  return {
    pairs,
    places: [
      withVariables(from, old, listKeys(old, 1), isInferred),
      withVariables(to, current, listKeys(current, 2), isInferred),
    ],
  }
}

/** Type arguments come from the user, so a constraint is compared in the same direction as a parameter. */
export function compareConstraints(walk: Walk, { pairs, places }: PairedTypeParameters, route: Route): void {
  for (const [, { name, constraint: old }, { name: newName, constraint: current }] of pairs) {
    if (!current[0]) continue
    const next = step(name === newName ? route : weakened(route, 'guessed'), name, {
      way: opposite(route.way),
      role: 'constraint',
    })
    walk.compare(
      old[0] ? typeAt(places[0], old) : wordAt(places[0], current[0].id, 'unknown'),
      typeAt(places[1], current),
      next,
    )
  }
}

export function compareSignatures(walk: Walk, old: Type, current: Type, route: Route, isConstructor: boolean): void {
  const [before, after] = [signatureOf(old.tokens), signatureOf(current.tokens)]
  const cause = old.tokens[0]?.id ?? 0
  walk.examine(route, [old.tokens[0]])
  const generic = pairTypeParameters(
    String(cause),
    [old.place, before.typeParameters],
    [current.place, after.typeParameters],
    true,
  )
  const [from, to] = generic.places
  const isCalledByUser = route.way === 'out'
  const compare = (one: Tokens, other: Tokens, next: Route): void =>
    walk.compare(typeAt(from, one), typeAt(to, other), next)
  const report = (difference: Difference, isSure = true): void => walk.report(route, cause, difference, { isSure })
  const role = isCalledByUser ? (isConstructor ? 'setup' : undefined) : 'made'
  const routeToParameter = (name: string): Route =>
    step(route, name, { way: opposite(route.way), role, isInOptions: false })
  compareConstraints(walk, generic, route)
  if (before.self && after.self) compare(before.self, after.self, routeToParameter('this'))
  const [callee, caller] = flow(route, before, after)
  if (callee.self && !caller.self && !/^(void|any|unknown|this)$/.test(spell(callee.self)))
    report({ code: isCalledByUser ? 'thisRequired' : 'thisLost' }, false)
  const isGuard = indexOf(callee.returns, 'is') >= 0 && spell(caller.returns) === 'boolean'
  const result = step(route, isConstructor ? undefined : 'the result', { role: isCalledByUser ? 'made' : undefined })
  if (!isGuard) compare(before.returns, after.returns, { ...result, isInOptions: false })

  const countRequired = ({ parameters }: Signature): number =>
    parameters.findLastIndex((one) => !one.isOptional && spell(one.type) !== 'void') + 1
  const isSpread = ({ parameters }: Signature, place: Place): boolean => {
    const last = parameters.at(-1)
    return !!last?.isRest && !getRestElementType(last, place)
  }
  if (isSpread(before, from) || isSpread(after, to)) {
    const isAligned = before.parameters.length === after.parameters.length && hasRest(before) && hasRest(after)
    if (!isAligned) report({ code: 'restChanged' }, false)
    else
      for (const [index, { name, type }] of before.parameters.entries())
        compare(type, after.parameters[index]?.type ?? [], routeToParameter(name))
    return
  }
  // A callback's optional argument counts as given. The comparison of types below sees that it may be undefined.
  const most = hasRest(caller) ? Number.POSITIVE_INFINITY : caller.parameters.length
  const given = isCalledByUser ? countRequired(caller) : most
  const surplus =
    isCalledByUser &&
    !hasRest(callee) &&
    (caller.parameters[callee.parameters.length] ?? (hasRest(caller) && caller.parameters.at(-1)))
  if (countRequired(callee) > given) report({ code: isCalledByUser ? 'parameterRequired' : 'argumentLost' })
  else if (surplus) report(surplus.isRest ? { code: 'restLost' } : { code: 'parameterLost', name: surplus.name })
  else
    for (let index = 0; index < Math.max(before.parameters.length, after.parameters.length); index++) {
      const [one, other] = [
        getParameterForArgument(before.parameters, index, from),
        getParameterForArgument(after.parameters, index, to),
      ]
      if (one && other) walk.compare(one.type, other.type, routeToParameter(one.name))
    }
}

function getRestElementType({ type }: Parameter, place: Place): Type | undefined {
  const shape = shapeOf(typeAt(place, type))
  if (shape.kind === 'plain') return typeAt(place, type)
  return shape.kind === 'outside' && shape.name.endsWith('Array') ? shape.parts[0] : undefined
}

function getParameterForArgument(
  list: readonly Parameter[],
  index: number,
  place: Place,
): { name: string; type: Type } | undefined {
  const parameter = list[index] ?? (list.at(-1)?.isRest ? list.at(-1) : undefined)
  if (!parameter) return undefined
  const { name, type, isRest, isOptional } = parameter
  if (isRest || !isOptional)
    return { name, type: (isRest && getRestElementType(parameter, place)) || typeAt(place, type) }
  return { name, type: orUndefined(typeAt(place, type), type.at(-1)?.id ?? 0) }
}

/** `id` is the token to blame if the added `undefined` turns out to be a change. */
export function orUndefined(type: Type, id: number): Type {
  const parts = [type, wordAt(type.place, -id, 'undefined')]
  return { place: type.place, tokens: [{ id: -id, text: '?' }], shape: { kind: 'union', parts } }
}
