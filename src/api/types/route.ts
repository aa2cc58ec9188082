import type { Difference, Export } from '../messages.ts'
import type { Type } from './shapes.ts'

/** `out`: the package gives the value to its user, as it does a result. `in`: the user gives it, as an argument. */
export type Way = 'in' | 'out'

/**
 * How far a change can be believed, from best to worst. `contested`: the value goes both ways. `guessed`: another part
 * of the new version may be the true counterpart. `named`: all that is known is that the type is exported. `blind`: the
 * route has passed through a type that cannot be taken apart.
 */
export const TRUSTS = ['sure', 'contested', 'guessed', 'named', 'blind'] as const
export type Trust = (typeof TRUSTS)[number]

/** For tsc: whether `source` is assignable to the union of `targets`. */
export interface Question {
  source: Type
  targets: readonly Type[]
}

/** How a type was reached from an export. */
export interface Route {
  start: Export
  path: readonly string[]
  way: Way
  trust: Trust
  /**
   * `made`: a result or a callback's argument. `setup`: a constructor's argument. `assigned`: written to a property.
   * `constraint`: that of a type parameter.
   */
  role?: 'made' | 'setup' | 'assigned' | 'constraint' | undefined
  isInOptions?: boolean
  /** Within a changed overload, all is one change. If tsc says yes to the question, another overload does its job. */
  overload?: { cause: number; question: Question | undefined } | undefined
}

export interface Change {
  route: Route
  /** The token that was lost or gained. Routes that meet at one token have found the same change. */
  cause: number
  difference: Difference
  /** The member that it is about. */
  member?: string
  /** `missing`: only if tsc explains its no by a missing property or element. */
  isSure: boolean | 'missing'
  /** It breaks code that names it, whichever way the value goes. */
  isLoss?: boolean
  /** If tsc says yes to this, the change is harmless. */
  question?: Question | undefined
  /** For a union that has grown, keys that match wherever the package now accepts the same. */
  growth?: { keys: string[]; isLiteral: boolean }
}

export const opposite = (way: Way): Way => (way === 'in' ? 'out' : 'in')

export function step(route: Route, name: string | undefined, changes: Partial<Route> = {}): Route {
  return { ...route, path: name ? [...route.path, name] : route.path, role: undefined, ...changes }
}

export function weakened(route: Route, trust: Trust): Route {
  return TRUSTS.indexOf(trust) > TRUSTS.indexOf(route.trust) ? { ...route, trust } : route
}

/** The side that must fit, and then the side that it must fit: what is handed out is new, and what comes in is old. */
export function flow<T>({ way }: Route, old: T, current: T): [source: T, target: T] {
  return way === 'out' ? [current, old] : [old, current]
}
