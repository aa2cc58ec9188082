import { getOrCreate } from '../../primitives/collections.ts'
import type { TypeDifference } from '../breaking-change-messages.ts'
import { printTokens, type SyntaxToken } from '../syntax/tokenize.ts'
import type { TypeMember } from './collect-public-members.ts'
import { compareUnions } from './compare-unions.ts'
import { getParsedType, type LocatedType } from './parse-type.ts'
import {
  CERTAINTY_LEVELS,
  type FoundTypeChange,
  type InputOrOutput,
  lowerCertainty,
  type RouteFromExport,
  reverseDirection,
  type TypeChangeCertainty,
} from './path-direction-and-certainty.ts'

/**
 * This limit bounds the time and memory of a comparison. No real package that scripts/api-study.ts tries reaches it.
 */
const MAX_TYPE_COMPARISON_STEPS = 500_000

/**
 * This class queues the types to compare, and collects the changes. Those that can prove a break are compared first.
 */
export class TypeWalk {
  readonly changes: FoundTypeChange[] = []
  /**
   * These tokens were compared as a known input or output, so a vaguer comparison of the same tokens counts for less.
   */
  readonly examined = new Set<number>()
  /** These keys name the types that the package newly accepts as input. Returning them too is then no certain break. */
  readonly accepted = new Set<string>()
  readonly #seen = new Set<string>()
  readonly #visits = new Map<string, (Pick<RouteFromExport, 'direction' | 'certainty' | 'role'> & { key: string })[]>()
  readonly #queues = [...CERTAINTY_LEVELS, ...CERTAINTY_LEVELS].map(() => ({ tasks: [] as (() => void)[], done: 0 }))
  readonly #parameters = new Map<
    string,
    { routes: Map<string, RouteFromExport>; listeners: ((route: RouteFromExport) => void)[] }
  >()

  compare(old: LocatedType, current: LocatedType, route: RouteFromExport): void {
    const text = printTokens(old.tokens)
    // A type with unchanged text can differ only in the types that it names, so it is compared once in each scope.
    const hasSameText = !old.shape && !current.shape && !text.includes('{') && text === printTokens(current.tokens)
    const keys = [old, current].map(
      (type) => `${hasSameText ? getScopeKey(type) + text : getTokenPositionKey(type)} ${getTypeArgumentsKey(type)}`,
    )
    const { direction, certainty, role, overload, isInOptions } = route
    if (
      this.isFirstVisit(
        [...keys, direction, certainty, role, overload?.cause, certainty === 'blind' && isInOptions].join(),
      )
    )
      this.#enqueue(certainty, false, () => compareUnions(this, old, current, route))
  }

  /** A change counts as a sure break unless `details` say otherwise. */
  report(
    route: RouteFromExport,
    cause: number | undefined,
    difference: TypeDifference,
    details: Partial<FoundTypeChange> = {},
  ): void {
    this.changes.push({ route, cause: cause ?? 0, difference, isSure: true, ...details })
  }

  /** Both directions are compared when we cannot tell whether the package or its user supplies the value. */
  compareBothWays(
    old: LocatedType,
    current: LocatedType,
    route: RouteFromExport,
    certainty: TypeChangeCertainty,
  ): void {
    const weak = lowerCertainty(route, certainty)
    this.compare(old, current, weak)
    this.compare(old, current, { ...weak, direction: reverseDirection(route.direction), isInOptions: false })
  }

  /** Two declarations are not compared again if they were already compared with at least as much certainty. */
  visit(
    pair: string,
    { direction, certainty, role, isInOptions }: RouteFromExport,
  ): { key: string; direction: InputOrOutput; isNew: boolean } {
    const visits = getOrCreate(this.#visits, pair, () => [])
    const isEitherWay = certainty === 'named' || (certainty === 'blind' && !isInOptions)
    const known = visits.find((one) => {
      if (one.certainty === 'sure' && certainty === 'sure') return one.direction === direction && one.role === role
      const isBetter = CERTAINTY_LEVELS.indexOf(one.certainty) <= CERTAINTY_LEVELS.indexOf(certainty)
      return isBetter && (one.direction === direction || (isEitherWay && one.certainty === 'sure'))
    })
    const visit = known ?? { key: `${pair} ${visits.length}`, direction, certainty, role }
    if (!known) visits.push(visit)
    return { key: visit.key, direction: visit.direction, isNew: !known }
  }

  isFirstVisit(key: string): boolean {
    return this.#seen.size < this.#seen.add(key).size
  }

  #enqueue(certainty: TypeChangeCertainty, isLast: boolean, task: () => void): void {
    this.#queues[2 * CERTAINTY_LEVELS.indexOf(certainty) + Number(isLast)]?.tasks.push(task)
  }

  markExamined({ certainty }: RouteFromExport, tokens: readonly (SyntaxToken | undefined)[]): void {
    if (certainty !== 'named' && certainty !== 'blind') for (const one of tokens) this.examined.add(one?.id ?? 0)
  }

  /**
   * This method notes whether a type parameter is used as an input or an output, so its arguments are compared alike.
   */
  reachTypeParameter(key: string, route: RouteFromExport): void {
    const parameter = this.#parameters.get(key)
    const kind = route.direction + route.certainty
    if (!parameter || parameter.routes.has(kind)) return
    parameter.routes.set(kind, route)
    for (const listener of parameter.listeners) listener(route)
  }

  /**
   * `listener` runs for each way in which the type parameter is used, such as for input. If unused, `otherwise` runs.
   */
  watchTypeParameter(key: string, listener: (route: RouteFromExport) => void, otherwise: () => void): void {
    const parameter = getOrCreate(this.#parameters, key, () => ({ routes: new Map(), listeners: [] }))
    parameter.listeners.push(listener)
    for (const route of parameter.routes.values()) listener(route)
    this.#enqueue('blind', true, () => parameter.routes.size === 0 && otherwise())
  }

  /**
   * Hardly any change is safe for a type that is both an input and an output. So we assume that the user makes options
   * and callbacks, and the package makes what it returns. The callback `then` runs unless the member can be skipped.
   */
  decideMemberRoute(
    { token, declaredBy, isMethod }: TypeMember,
    route: RouteFromExport,
    then: (route: RouteFromExport) => void,
  ): void {
    const { direction, role, certainty } = route
    const mark = (how: string, which: InputOrOutput): string => `${how} ${token.id} ${which}`
    const isMadeByThisSide =
      direction === 'in'
        ? declaredBy === 'options'
        : declaredBy === 'class' || (declaredBy === 'other' && role === 'made')
    if (certainty === 'sure') this.#seen.add(mark(isMadeByThisSide ? 'owned' : 'reached', direction))
    if (certainty === 'named' || certainty === 'blind' || isMadeByThisSide) {
      then(route)
      return
    }
    this.#enqueue(certainty, true, () => {
      if (this.#seen.has(mark('owned', reverseDirection(direction)))) {
        if (direction === 'in' ? !isMethod : isMethod && role === 'made') then(lowerCertainty(route, 'contested'))
      } else if (this.#seen.has(mark('reached', reverseDirection(direction))) && role !== 'setup')
        then(lowerCertainty(route, 'contested'))
      // A type in `T extends …` may be an input or an output, so a break there is less certain.
      else then(role === 'constraint' ? lowerCertainty(route, 'contested') : route)
    })
  }

  /** This method runs all queued comparisons, and returns false if it gave up at `MAX_TYPE_COMPARISON_STEPS`. */
  run(): boolean {
    for (let steps = 0; steps < MAX_TYPE_COMPARISON_STEPS; steps++) {
      const queue = this.#queues.find(({ tasks, done }) => done < tasks.length)
      if (!queue) return true
      queue.tasks[queue.done++]?.()
    }
    return false
  }
}

const getScopeKey = ({ location: { scope } }: LocatedType): string => `${scope.path} ${scope.owner?.token.id} `
const getTokenPositionKey = ({ tokens }: LocatedType): string =>
  `${tokens[tokens[0]?.text === 'typeof' ? 1 : 0]?.id} ${tokens.length}`

/** The key says where each type argument was written, so that an endlessly nested type has a finite set of keys. */
function getTypeArgumentsKey({ location }: LocatedType): string {
  const origin = (type: LocatedType): unknown => {
    const inner = getParsedType(type)
    if (inner.kind === 'bound') return origin(inner.type)
    return inner.kind === 'variable' ? inner.variable.key : type.tokens[0]?.id
  }
  return [...location.bindings.values()].map((one) => ('key' in one ? one.key : origin(one))).join(' ')
}
