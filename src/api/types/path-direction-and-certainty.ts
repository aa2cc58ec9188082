import type { ImportPathAndExportName, TypeDifference } from '../breaking-change-messages.ts'
import type { LocatedType } from './parse-type.ts'

/** With `out` the package gives the value to its user, like a result. With `in` the user gives it, like an argument. */
export type InputOrOutput = 'in' | 'out'

/**
 * The levels say how sure we are of a change, from most to least. `contested` means that both the package and its user
 * supply the value. `guessed` means that we may have paired the wrong old and new types. `named` means that the type is
 * exported, but we have not seen it used. `blind` means that we reached it through a type that we cannot evaluate.
 */
export const CERTAINTY_LEVELS = ['sure', 'contested', 'guessed', 'named', 'blind'] as const
export type TypeChangeCertainty = (typeof CERTAINTY_LEVELS)[number]

/** The question to tsc is whether `source` is assignable to the union of `targets`. */
export interface AssignabilityQuestion {
  source: LocatedType
  targets: readonly LocatedType[]
}

/** This describes how we got from an export to a type inside it, such as `connect` > `options` > `port`. */
export interface RouteFromExport {
  start: ImportPathAndExportName
  path: readonly string[]
  direction: InputOrOutput
  certainty: TypeChangeCertainty
  /**
   * The role says how the value is used: as a result or a callback's argument (`made`), as a constructor's argument
   * (`setup`), written to a property (`assigned`), or as a type parameter's constraint (`constraint`).
   */
  role?: 'made' | 'setup' | 'assigned' | 'constraint' | undefined
  isInOptions?: boolean
  /** The changes in one overload count as one, and are harmless if tsc says that the overloads still take the call. */
  overload?: { cause: number; question: AssignabilityQuestion | undefined } | undefined
}

export interface FoundTypeChange {
  route: RouteFromExport
  /**
   * This is the id of the token that was lost or gained, so that a change found through two exports is reported once.
   */
  cause: number
  difference: TypeDifference
  member?: string
  /** The value `missing` means that the change is a certain break only if tsc blames a missing property or element. */
  isSure: boolean | 'missing'
  /** A member or a literal is gone. That breaks any code that names it, whoever supplies the value. */
  isLoss?: boolean
  /** The change is harmless if tsc finds that the one type in this question is assignable to the others. */
  question?: AssignabilityQuestion | undefined
  /** When a result's union gains a type, these keys let us see if an input gained it too, which excuses the change. */
  growth?: { keys: string[]; isLiteral: boolean }
}

export const reverseDirection = (direction: InputOrOutput): InputOrOutput => (direction === 'in' ? 'out' : 'in')

export function extendRouteFromExport(
  route: RouteFromExport,
  name: string | undefined,
  changes: Partial<RouteFromExport> = {},
): RouteFromExport {
  return { ...route, path: name ? [...route.path, name] : route.path, role: undefined, ...changes }
}

export function lowerCertainty(route: RouteFromExport, certainty: TypeChangeCertainty): RouteFromExport {
  return CERTAINTY_LEVELS.indexOf(certainty) > CERTAINTY_LEVELS.indexOf(route.certainty)
    ? { ...route, certainty }
    : route
}

/**
 * The source must be assignable to the target. For a value that the package gives out, the new type must fit the old
 * one. For a value that the user passes in, the old type must fit the new one.
 */
export function orderForAssignability<T>({ direction }: RouteFromExport, old: T, current: T): [source: T, target: T] {
  return direction === 'out' ? [current, old] : [old, current]
}
