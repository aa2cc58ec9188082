import { asFunctionType, hasRest, signatureOf } from '../syntax/members.ts'
import { spell, split, token } from '../syntax/tokens.ts'
import { flow, type Route, weakened } from './route.ts'
import { type Type, typeAt } from './shapes.ts'
import { compareSignatures } from './signatures.ts'
import type { Walk } from './walk.ts'

/** Each overload that is relied on is compared with its unchanged copy, or else with the one that is most like it. */
export function compareOverloads(walk: Walk, old: Type[], current: Type[], route: Route, isConstructor: boolean): void {
  const [sources, targets] = flow(route, old, current)
  const untaken = new Map(sources.map((type) => [type, spell(type.tokens)]))
  const compare = (source: Type, target: Type, next: Route): void =>
    compareSignatures(walk, ...flow(route, source, target), next, isConstructor)
  const changed = targets.filter((target) => {
    const text = spell(target.tokens)
    for (const [source, other] of untaken) {
      if (other !== text) continue
      untaken.delete(source)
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
    // Each number of arguments may now be served by another overload.
    const earlier = targets.slice(0, targets.indexOf(target))
    for (const count of countsOf(target).filter((one) => one > 0 || !earlier.some((type) => takes(type, 0)))) {
      const call = withArguments(target, count)
      const able = sources.filter((type) => route.way === 'in' || takes(type, count))
      const source = mostAlike(call, able.length > 0 ? able : sources, untaken)
      const all: Type = { ...typeAt(target.place, []), shape: { kind: 'intersection', parts: able.map(asType) } }
      const question = able.length > 0 ? { source: all, targets: [asType(call)] } : undefined
      const next = { ...route, overload: { cause: target.tokens[0]?.id ?? 0, question } }
      const isGeneric = [source, target].some((type) => type?.tokens[0]?.text === '<')
      // A union may have been split into overloads, which serves most callers.
      const isSplit = untaken.size > changed.length
      if (source) compare(source, call, (isGeneric || isSplit) && question ? weakened(next, 'guessed') : next)
    }
  }
}

const asType = ({ place, tokens }: Type): Type => typeAt(place, [token('(', asFunctionType(tokens))])

/** The numbers of arguments that a signature can be called with. A rest parameter counts as one. */
function countsOf({ tokens }: Type): number[] {
  const { parameters } = signatureOf(tokens)
  const least = parameters.findLastIndex(({ isOptional }) => !isOptional) + 1
  return Array.from({ length: parameters.length - least + 1 }, (_, index) => least + index)
}

function takes(type: Type, count: number): boolean {
  const counts = countsOf(type)
  return counts.includes(count) || (count > (counts[0] ?? 0) && hasRest(signatureOf(type.tokens)))
}

/** The signature with only its first parameters, none of them optional. */
function withArguments({ tokens, place }: Type, count: number): Type {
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

function mostAlike(target: Type, sources: readonly Type[], untaken: ReadonlyMap<Type, string>): Type | undefined {
  const { parameters, returns } = signatureOf(target.tokens)
  const scores = sources.map((source) => {
    const other = signatureOf(source.tokens)
    const points = parameters.map(({ name, type }, index) => {
      const match = other.parameters[index]
      return match ? Number(match.name === name) + 2 * Number(spell(match.type) === spell(type)) : -2
    })
    const start = 2 * Number(spell(other.returns) === spell(returns)) + 3 * Number(untaken.has(source))
    return points.reduce((sum, one) => sum + one, start)
  })
  return sources[scores.indexOf(Math.max(...scores))]
}
