import type { Difference, Export } from '../messages.ts'
import type { Type } from './shapes.ts'

/** With `out` the package gives the value to its user, like a result. With `in` the user gives it, like an argument. */
export type Way = 'in' | 'out'

/**
 * These levels say how far a change can be believed, from best to worst. `contested` means that the value goes both
 * ways. `guessed` means that another part of the new version may be the true counterpart. `named` means that we know
 * only that the type is exported. `blind` means that the route has passed through a type that we cannot evaluate.
 */
export const TRUSTS = ['sure', 'contested', 'guessed', 'named', 'blind'] as const
export type Trust = (typeof TRUSTS)[number]

/** The question to tsc is whether `source` is assignable to the union of `targets`. */
export interface Question {
  source: Type
  targets: readonly Type[]
}

/** A route records how the comparison got from an export to a type. */
export interface Route {
  start: Export
  path: readonly string[]
  way: Way
  trust: Trust
  /**
   * The value is a result or a callback's argument (`made`), a constructor's argument (`setup`), written to a property
   * (`assigned`), or a type parameter's constraint (`constraint`).
   */
  role?: 'made' | 'setup' | 'assigned' | 'constraint' | undefined
  isInOptions?: boolean
  /**
   * All changes within one overload count as one. If tsc says yes to the question, another overload serves its callers.
   */
  overload?: { cause: number; question: Question | undefined } | undefined
}

export interface Change {
  route: Route
  /**
   * The cause is the id of the token that was lost or gained. Routes with the same cause have found the same change.
   */
  cause: number
  difference: Difference
  /** The change is about the member with this name. */
  member?: string
  /** With `missing`, the change is a sure break only if tsc blames a missing property or element. */
  isSure: boolean | 'missing'
  /** A loss breaks any code that names the lost thing, whichever way the value goes. */
  isLoss?: boolean
  /** If tsc says yes to this question, the change is harmless. */
  question?: Question | undefined
  /** When a union has grown, these keys show whether the package also began to accept the new alternative as input. */
  growth?: { keys: string[]; isLiteral: boolean }
}

export const opposite = (way: Way): Way => (way === 'in' ? 'out' : 'in')

export function step(route: Route, name: string | undefined, changes: Partial<Route> = {}): Route {
  return { ...route, path: name ? [...route.path, name] : route.path, role: undefined, ...changes }
}

export function weakened(route: Route, trust: Trust): Route {
  return TRUSTS.indexOf(trust) > TRUSTS.indexOf(route.trust) ? { ...route, trust } : route
}

/**
 * The source must be assignable to the target. For a value that the package gives out, the new type must fit the old
 * one. For a value that the user passes in, the old type must fit the new one.
 */
export function flow<T>({ way }: Route, old: T, current: T): [source: T, target: T] {
  return way === 'out' ? [current, old] : [old, current]
}
