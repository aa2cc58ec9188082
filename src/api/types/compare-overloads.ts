import {
  convertMethodToFunctionTypeTokens,
  hasRestParameter,
  parseSignature,
} from '../syntax/parse-members-and-signatures.ts'
import { createToken, printTokens, splitTokens } from '../syntax/tokenize.ts'
import { compareSignatures } from './compare-function-signatures.ts'
import type { TypeWalk } from './comparison-queue.ts'
import { createLocatedType, type LocatedType } from './parse-type.ts'
import { lowerCertainty, orderForAssignability, type RouteFromExport } from './path-direction-and-certainty.ts'

/** Each overload that must still be callable is compared with its unchanged copy, or else with the most similar one. */
export function compareOverloads(
  walk: TypeWalk,
  old: LocatedType[],
  current: LocatedType[],
  route: RouteFromExport,
  isConstructor: boolean,
): void {
  const [sources, targets] = orderForAssignability(route, old, current)
  const unmatched = new Map(sources.map((type) => [type, printTokens(type.tokens)]))
  const compare = (source: LocatedType, target: LocatedType, next: RouteFromExport): void =>
    compareSignatures(walk, ...orderForAssignability(route, source, target), next, isConstructor)
  const changed = targets.filter((target) => {
    const text = printTokens(target.tokens)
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
    // Calls with different numbers of arguments may now match different overloads, so we check each number.
    const earlier = targets.slice(0, targets.indexOf(target))
    const isEmptyCallTaken = earlier.some((type) => canTakeArgumentCount(type, 0))
    for (const count of listAcceptedArgumentCounts(target).filter((one) => one > 0 || !isEmptyCallTaken)) {
      const call = keepFirstParameters(target, count)
      const callable = sources.filter((type) => route.direction === 'in' || canTakeArgumentCount(type, count))
      const source = findMostSimilarOverload(call, callable.length > 0 ? callable : sources, unmatched)
      const all: LocatedType = {
        ...createLocatedType(target.location, []),
        shape: { kind: 'intersection', parts: callable.map(convertOverloadToFunctionType) },
      }
      const question = callable.length > 0 ? { source: all, targets: [convertOverloadToFunctionType(call)] } : undefined
      const next = { ...route, overload: { cause: target.tokens[0]?.id ?? 0, question } }
      const isGeneric = [source, target].some((type) => type?.tokens[0]?.text === '<')
      // A union parameter may have been split into overloads, which still works for most callers.
      const isSplit = unmatched.size > changed.length
      if (source) compare(source, call, (isGeneric || isSplit) && question ? lowerCertainty(next, 'guessed') : next)
    }
  }
}

const convertOverloadToFunctionType = ({ location, tokens }: LocatedType): LocatedType =>
  createLocatedType(location, [createToken('(', convertMethodToFunctionTypeTokens(tokens))])

/** For example, `(a, b?)` can be called with 1 or 2 arguments. A rest parameter counts as one argument. */
function listAcceptedArgumentCounts({ tokens }: LocatedType): number[] {
  const { parameters } = parseSignature(tokens)
  const least = parameters.findLastIndex(({ isOptional }) => !isOptional) + 1
  return Array.from({ length: parameters.length - least + 1 }, (_, index) => least + index)
}

function canTakeArgumentCount(type: LocatedType, count: number): boolean {
  const counts = listAcceptedArgumentCounts(type)
  return counts.includes(count) || (count > (counts[0] ?? 0) && hasRestParameter(parseSignature(type.tokens)))
}

/** The result is the signature with only its first `count` parameters, none of them optional. */
function keepFirstParameters({ tokens, location }: LocatedType, count: number): LocatedType {
  const list = tokens.find(({ text }) => text === '(')
  const all = splitTokens(list?.inside ?? [], ',')
  const kept = all.slice(0, count + Number(all[0]?.[0]?.text === 'this'))
  const inside = kept.flatMap((parts) => [
    ...parts.filter(({ text }, index) => index !== 1 || text !== '?'),
    createToken(','),
  ])
  return { location, tokens: tokens.map((one) => (one === list ? { ...one, inside } : one)) }
}

function findMostSimilarOverload(
  target: LocatedType,
  sources: readonly LocatedType[],
  unmatched: ReadonlyMap<LocatedType, string>,
): LocatedType | undefined {
  const { parameters, returns } = parseSignature(target.tokens)
  const scores = sources.map((source) => {
    const other = parseSignature(source.tokens)
    const points = parameters.map(({ name, type }, index) => {
      const match = other.parameters[index]
      return match ? Number(match.name === name) + 2 * Number(printTokens(match.type) === printTokens(type)) : -2
    })
    const start = 2 * Number(printTokens(other.returns) === printTokens(returns)) + 3 * Number(unmatched.has(source))
    return points.reduce((sum, one) => sum + one, start)
  })
  return sources[scores.indexOf(Math.max(...scores))]
}
