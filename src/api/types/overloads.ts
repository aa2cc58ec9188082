import { asFunctionType, hasRest, signatureOf } from '../syntax/members.ts'
import { spell, split, token } from '../syntax/tokens.ts'
import { flow, type Route, weakened } from './route.ts'
import { type Type, typeAt } from './shapes.ts'
import { compareSignatures } from './signatures.ts'
import type { Walk } from './walk.ts'

/** Each overload that callers rely on is compared with its unchanged copy, or else with the most similar overload. */
export function compareOverloads(walk: Walk, old: Type[], current: Type[], route: Route, isConstructor: boolean): void {
  const [sources, targets] = flow(route, old, current)
  const unmatched = new Map(sources.map((type) => [type, spell(type.tokens)]))
  const compare = (source: Type, target: Type, next: Route): void =>
    compareSignatures(walk, ...flow(route, source, target), next, isConstructor)
  const changed = targets.filter((target) => {
    const text = spell(target.tokens)
    for (const [source, other] of unmatched) {
      if (other !== text) continue
      unmatched.delete(source)
      compare(source, target, route)
      return false
    }
    return true
  })
  const [only] = sources
  for (const target of changed) {
    if (only && sources.length === 1 && targets.length === 1) {
      compare(only, target, route)
      continue
    }
    // Calls with different numbers of arguments may now match different overloads.
    const earlier = targets.slice(0, targets.indexOf(target))
    for (const count of listArgumentCounts(target).filter(
      (one) => one > 0 || !earlier.some((type) => canTakeArgumentCount(type, 0)),
    )) {
      const call = keepFirstParameters(target, count)
      const callable = sources.filter((type) => route.way === 'in' || canTakeArgumentCount(type, count))
      const source = findMostSimilarOverload(call, callable.length > 0 ? callable : sources, unmatched)
      const all: Type = {
        ...typeAt(target.place, []),
        shape: { kind: 'intersection', parts: callable.map(toFunctionType) },
      }
      const question = callable.length > 0 ? { source: all, targets: [toFunctionType(call)] } : undefined
      const next = { ...route, overload: { cause: target.tokens[0]?.id ?? 0, question } }
      const isGeneric = [source, target].some((type) => type?.tokens[0]?.text === '<')
      // A union parameter may have been split into overloads, which still works for most callers.
      const isSplit = unmatched.size > changed.length
      if (source) compare(source, call, (isGeneric || isSplit) && question ? weakened(next, 'guessed') : next)
    }
  }
}

const toFunctionType = ({ place, tokens }: Type): Type => typeAt(place, [token('(', asFunctionType(tokens))])

/** For example, `(a, b?)` gives 1 and 2. A rest parameter counts as one argument. */
function listArgumentCounts({ tokens }: Type): number[] {
  const { parameters } = signatureOf(tokens)
  const least = parameters.findLastIndex(({ isOptional }) => !isOptional) + 1
  return Array.from({ length: parameters.length - least + 1 }, (_, index) => least + index)
}

function canTakeArgumentCount(type: Type, count: number): boolean {
  const counts = listArgumentCounts(type)
  return counts.includes(count) || (count > (counts[0] ?? 0) && hasRest(signatureOf(type.tokens)))
}

/** The result is the signature with only its first `count` parameters, none of them optional. */
function keepFirstParameters({ tokens, place }: Type, count: number): Type {
  const list = tokens.find(({ text }) => text === '(')
  const all = split(list?.inside ?? [], ',')
  const kept = all.slice(0, count + Number(all[0]?.[0]?.text === 'this'))
  const inside = kept.flatMap((parts) => [
    ...parts.filter(({ text }, index) => index !== 1 || text !== '?'),
    token(','),
  ])
  return typeAt(
    place,
    tokens.map((one) => (one === list ? { ...one, inside } : one)),
  )
}

function findMostSimilarOverload(
  target: Type,
  sources: readonly Type[],
  unmatched: ReadonlyMap<Type, string>,
): Type | undefined {
  const { parameters, returns } = signatureOf(target.tokens)
  const scores = sources.map((source) => {
    const other = signatureOf(source.tokens)
    const points = parameters.map(({ name, type }, index) => {
      const match = other.parameters[index]
      return match ? Number(match.name === name) + 2 * Number(spell(match.type) === spell(type)) : -2
    })
    const start = 2 * Number(spell(other.returns) === spell(returns)) + 3 * Number(unmatched.has(source))
    return points.reduce((sum, one) => sum + one, start)
  })
  return sources[scores.indexOf(Math.max(...scores))]
}
