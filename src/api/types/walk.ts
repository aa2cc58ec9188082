import { cached } from '../../primitives/tasks.ts'
import type { Difference } from '../messages.ts'
import { spell, type Token } from '../syntax/tokens.ts'
import type { Member } from './member-lists.ts'
import { type Change, opposite, type Route, TRUSTS, type Trust, type Way, weakened } from './route.ts'
import { shapeOf, type Type } from './shapes.ts'
import { compareUnions } from './unions.ts'

/** This limit bounds time and memory. No package in scripts/api-study.ts reaches it. */
const MOST_WALK_STEPS = 500_000

/** A walk is the queue and the results of one comparison of types. More certain routes go first, then shorter ones. */
export class Walk {
  readonly changes: Change[] = []
  /** The set has the id of each token that a route of known direction has looked at. */
  readonly examined = new Set<number>()
  /** The set has the `growth` keys of the types that the package has begun to accept as input. */
  readonly accepted = new Set<string>()
  readonly #seen = new Set<string>()
  readonly #visits = new Map<string, (Pick<Route, 'way' | 'trust' | 'role'> & { key: string })[]>()
  readonly #queues = [...TRUSTS, ...TRUSTS].map(() => ({ tasks: [] as (() => void)[], done: 0 }))
  readonly #parameters = new Map<string, { routes: Map<string, Route>; listeners: ((route: Route) => void)[] }>()

  compare(old: Type, current: Type, route: Route): void {
    const text = spell(old.tokens)
    // A type whose text is unchanged can differ only in the types that it names, so one use in a file stands for all.
    const hasSameText = !old.shape && !current.shape && !text.includes('{') && text === spell(current.tokens)
    const keys = [old, current].map(
      (type) => `${hasSameText ? getScopeKey(type) + text : getPositionKey(type)} ${getTypeArgumentsKey(type)}`,
    )
    const { way, trust, role, overload, isInOptions } = route
    if (this.isFirst([...keys, way, trust, role, overload?.cause, trust === 'blind' && isInOptions].join()))
      this.#enqueue(trust, false, () => compareUnions(this, old, current, route))
  }

  /** A change counts as a sure break unless `details` say otherwise. */
  report(route: Route, cause: number | undefined, difference: Difference, details: Partial<Change> = {}): void {
    this.changes.push({ route, cause: cause ?? 0, difference, isSure: true, ...details })
  }

  /** Both directions are compared when we cannot tell whether the package or its user supplies the value. */
  compareBothWays(old: Type, current: Type, route: Route, trust: Trust): void {
    const weak = weakened(route, trust)
    this.compare(old, current, weak)
    this.compare(old, current, { ...weak, way: opposite(route.way), isInOptions: false })
  }

  /** A pair of declarations is not visited again if a route that is at least as certain has already covered it. */
  visit(pair: string, { way, trust, role, isInOptions }: Route): { key: string; way: Way; isNew: boolean } {
    const visits = cached(this.#visits, pair, () => [])
    const isEitherWay = trust === 'named' || (trust === 'blind' && !isInOptions)
    const known = visits.find((one) => {
      if (one.trust === 'sure' && trust === 'sure') return one.way === way && one.role === role
      const isBetter = TRUSTS.indexOf(one.trust) <= TRUSTS.indexOf(trust)
      return isBetter && (one.way === way || (isEitherWay && one.trust === 'sure'))
    })
    const visit = known ?? { key: `${pair} ${visits.length}`, way, trust, role }
    if (!known) visits.push(visit)
    return { key: visit.key, way: visit.way, isNew: !known }
  }

  isFirst(key: string): boolean {
    return this.#seen.size < this.#seen.add(key).size
  }

  #enqueue(trust: Trust, isLast: boolean, task: () => void): void {
    this.#queues[2 * TRUSTS.indexOf(trust) + Number(isLast)]?.tasks.push(task)
  }

  examine({ trust }: Route, tokens: readonly (Token | undefined)[]): void {
    if (trust !== 'named' && trust !== 'blind') for (const one of tokens) this.examined.add(one?.id ?? 0)
  }

  /** A route that reaches a type parameter shows in which direction its type arguments must be compared. */
  meet(key: string, route: Route): void {
    const parameter = this.#parameters.get(key)
    const kind = route.way + route.trust
    if (!parameter || parameter.routes.has(kind)) return
    parameter.routes.set(kind, route)
    for (const listener of parameter.listeners) listener(route)
  }

  /**
   * `listener` runs for each kind of route that reaches the type parameter, past or future. If none does, `otherwise`
   * runs.
   */
  whenMet(key: string, listener: (route: Route) => void, otherwise: () => void): void {
    const parameter = cached(this.#parameters, key, () => ({ routes: new Map(), listeners: [] }))
    parameter.listeners.push(listener)
    for (const route of parameter.routes.values()) listener(route)
    this.#enqueue('blind', true, () => parameter.routes.size === 0 && otherwise())
  }

  /**
   * Hardly any change is safe for a value that goes both ways, so we assume that one side makes it: the user makes
   * options and callbacks, and the package makes what it returns. If the member matters, `then` gets the route to go on
   * with.
   */
  contest({ token, home, isMethod }: Member, route: Route, then: (route: Route) => void): void {
    const { way, role, trust } = route
    const mark = (how: string, which: Way): string => `${how} ${token.id} ${which}`
    const isMadeByThisSide =
      way === 'in' ? home === 'options' : home === 'class' || (home === 'other' && role === 'made')
    if (trust === 'sure') this.#seen.add(mark(isMadeByThisSide ? 'owned' : 'reached', way))
    if (trust === 'named' || trust === 'blind' || isMadeByThisSide) {
      then(route)
      return
    }
    this.#enqueue(trust, true, () => {
      if (this.#seen.has(mark('owned', opposite(way)))) {
        if (way === 'in' ? !isMethod : isMethod && role === 'made') then(weakened(route, 'contested'))
      } else if (this.#seen.has(mark('reached', opposite(way))) && role !== 'setup') then(weakened(route, 'contested'))
      // A constraint does not show whether the package or its user makes the values.
      else then(role === 'constraint' ? weakened(route, 'contested') : route)
    })
  }

  /** The result is false if the walk stopped at its limit of steps. */
  run(): boolean {
    for (let steps = 0; steps < MOST_WALK_STEPS; steps++) {
      const queue = this.#queues.find(({ tasks, done }) => done < tasks.length)
      if (!queue) return true
      queue.tasks[queue.done++]?.()
    }
    return false
  }
}

const getScopeKey = ({ place: { scope } }: Type): string => `${scope.path} ${scope.owner?.token.id} `
const getPositionKey = ({ tokens }: Type): string =>
  `${tokens[tokens[0]?.text === 'typeof' ? 1 : 0]?.id} ${tokens.length}`

/**
 * Type arguments are identified by where they were written, so that an endlessly nested type has a finite set of keys.
 */
function getTypeArgumentsKey({ place }: Type): string {
  const origin = (type: Type): unknown => {
    const inner = shapeOf(type)
    if (inner.kind === 'bound') return origin(inner.type)
    return inner.kind === 'variable' ? inner.variable.key : type.tokens[0]?.id
  }
  return [...place.bindings.values()].map((one) => ('key' in one ? one.key : origin(one))).join(' ')
}
