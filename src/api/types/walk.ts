import { cached } from '../../primitives/tasks.ts'
import type { Difference } from '../messages.ts'
import { spell, type Token } from '../syntax/tokens.ts'
import type { Member } from './member-lists.ts'
import { type Change, opposite, type Route, TRUSTS, type Trust, type Way, weakened } from './route.ts'
import { shapeOf, type Type } from './shapes.ts'
import { compareUnions } from './unions.ts'

/** A bound on time and memory. No package of the study reaches it. */
const MOST_STEPS = 500_000

/** The state of one walk through two versions side by side. Better known routes go first, and then shorter ones. */
export class Walk {
  readonly changes: Change[] = []
  /** The tokens that a route of known way has looked at. */
  readonly examined = new Set<number>()
  /** The growth keys of what the package has begun to accept. */
  readonly accepted = new Set<string>()
  readonly #seen = new Set<string>()
  readonly #visits = new Map<string, (Pick<Route, 'way' | 'trust' | 'role'> & { key: string })[]>()
  readonly #queues = [...TRUSTS, ...TRUSTS].map(() => ({ tasks: [] as (() => void)[], done: 0 }))
  readonly #parameters = new Map<string, { routes: Map<string, Route>; listeners: ((route: Route) => void)[] }>()

  compare(old: Type, current: Type, route: Route): void {
    const text = spell(old.tokens)
    // A type that is written as it was can have changed only in what it names, so one use in a file stands for all.
    const isAsItWas = !old.shape && !current.shape && !text.includes('{') && text === spell(current.tokens)
    const keys = [old, current].map(
      (type) => `${isAsItWas ? scopeOf(type) + text : positionOf(type)} ${argumentsOf(type)}`,
    )
    const { way, trust, role, overload, isInOptions } = route
    if (this.isFirst([...keys, way, trust, role, overload?.cause, trust === 'blind' && isInOptions].join()))
      this.#enqueue(trust, false, () => compareUnions(this, old, current, route))
  }

  /** A change is sure unless `details` say otherwise. */
  report(route: Route, cause: number | undefined, difference: Difference, details: Partial<Change> = {}): void {
    this.changes.push({ route, cause: cause ?? 0, difference, isSure: true, ...details })
  }

  /** For types of which it is not known who makes their values. */
  compareBothWays(old: Type, current: Type, route: Route, trust: Trust): void {
    const weak = weakened(route, trust)
    this.compare(old, current, weak)
    this.compare(old, current, { ...weak, way: opposite(route.way), isInOptions: false })
  }

  /** The visit to a pair of declarations that serves a route. A better known one makes another needless. */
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

  /** Notes that a route has led to a type parameter, which tells the way that its arguments go. */
  meet(key: string, route: Route): void {
    const parameter = this.#parameters.get(key)
    const kind = route.way + route.trust
    if (!parameter || parameter.routes.has(kind)) return
    parameter.routes.set(kind, route)
    for (const listener of parameter.listeners) listener(route)
  }

  /** Calls `listener` for each kind of route to a type parameter, past or future, or else `otherwise`. */
  whenMet(key: string, listener: (route: Route) => void, otherwise: () => void): void {
    const parameter = cached(this.#parameters, key, () => ({ routes: new Map(), listeners: [] }))
    parameter.listeners.push(listener)
    for (const route of parameter.routes.values()) listener(route)
    this.#enqueue('blind', true, () => parameter.routes.size === 0 && otherwise())
  }

  /**
   * Hardly any change is safe for a value that goes both ways, so one side is taken to make it: the user makes options
   * and callbacks, and the package makes what it returns. `then` gets the route to go on with, if the member matters.
   */
  contest({ token, home, isMethod }: Member, route: Route, then: (route: Route) => void): void {
    const { way, role, trust } = route
    const mark = (how: string, which: Way): string => `${how} ${token.id} ${which}`
    const isMakers = way === 'in' ? home === 'options' : home === 'class' || (home === 'other' && role === 'made')
    if (trust === 'sure') this.#seen.add(mark(isMakers ? 'owned' : 'reached', way))
    if (trust === 'named' || trust === 'blind' || isMakers) {
      then(route)
      return
    }
    this.#enqueue(trust, true, () => {
      if (this.#seen.has(mark('owned', opposite(way)))) {
        if (way === 'in' ? !isMethod : isMethod && role === 'made') then(weakened(route, 'contested'))
      } else if (this.#seen.has(mark('reached', opposite(way))) && role !== 'setup') then(weakened(route, 'contested'))
      // A constraint does not say who makes the values.
      else then(role === 'constraint' ? weakened(route, 'contested') : route)
    })
  }

  /** Says whether it came to an end. */
  run(): boolean {
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      const queue = this.#queues.find(({ tasks, done }) => done < tasks.length)
      if (!queue) return true
      queue.tasks[queue.done++]?.()
    }
    return false
  }
}

const scopeOf = ({ place: { scope } }: Type): string => `${scope.path} ${scope.owner?.token.id} `
const positionOf = ({ tokens }: Type): string => `${tokens[tokens[0]?.text === 'typeof' ? 1 : 0]?.id} ${tokens.length}`

/** Arguments count by where they were written, so that a type that nests itself for ever has only so many keys. */
function argumentsOf({ place }: Type): string {
  const origin = (type: Type): unknown => {
    const inner = shapeOf(type)
    if (inner.kind === 'bound') return origin(inner.type)
    return inner.kind === 'variable' ? inner.variable.key : type.tokens[0]?.id
  }
  return [...place.bindings.values()].map((one) => ('key' in one ? one.key : origin(one))).join(' ')
}
