// This file decides which changes of types are certain breaks, and reports each once, however often it was found.

import { type ApiDifference, groupDifferencesIgnoringField } from '../api-difference.ts'
import type { TscAssignabilityAnswer } from '../run-tsc.ts'
import type { TypeWalk } from './comparison-queue.ts'
import type { AssignabilityQuestion, FoundTypeChange } from './path-direction-and-certainty.ts'

const MAX_MEMBER_PATH_SEGMENTS_SHOWN = 6

/**
 * To avoid false alarms, we drop or downgrade a change in two cases. Either the same type was also compared where we
 * knew whether it is an input or an output, or a result only gains a type that the package now also accepts as input.
 */
export function dropOrDowngradeFalseAlarms({ changes, examined, accepted }: TypeWalk): FoundTypeChange[] {
  return changes.flatMap((change) => {
    const { route, cause, isLoss, growth } = change
    const isVague = route.certainty === 'named' || (route.certainty === 'blind' && !route.isInOptions)
    if (isVague && examined.has(cause)) return isLoss && route.certainty === 'named' ? { ...change, isSure: false } : []
    if (!growth?.keys.some((key) => accepted.has(key))) return change
    return growth.isLiteral ? [] : { ...change, isSure: false }
  })
}

/** The callback `answerTo` gives tsc's answer, or undefined if tsc was not asked or did not finish. */
export function classifyTypeChangesAsBreakingOrPossible(
  changes: readonly FoundTypeChange[],
  answerTo: (question: AssignabilityQuestion) => TscAssignabilityAnswer | undefined,
): ApiDifference[] {
  const byCause = new Map<number, { change: FoundTypeChange; isFinding: boolean }>()
  for (const change of changes) {
    const { route, isSure, isLoss, question } = change
    const { cause } = route.overload ?? change
    const answers = [route.overload?.question, question].filter((one) => !!one).map(answerTo)
    if (answers.includes('yes')) continue
    const isFinding =
      (isSure === 'missing' ? answers.at(-1) === 'missing' : isSure) &&
      !answers.includes(undefined) &&
      (route.certainty === 'sure' ||
        (!!isLoss && (route.certainty === 'contested' || route.certainty === 'named') && route.role !== 'assigned'))
    const known = byCause.get(cause)
    if (!known || (isFinding && !known.isFinding)) byCause.set(cause, { change, isFinding })
  }

  const verdicts = [...byCause.values()].map(({ change: { route, difference, member }, isFinding }) => {
    const { start, path } = route
    const shortened =
      path.length > MAX_MEMBER_PATH_SEGMENTS_SHOWN ? [...path.slice(0, 2), '…', ...path.slice(-3)] : path
    const members = member ? [member] : []
    return { code: 'typeChanged' as const, ...start, isFinding, path: shortened, difference, members }
  })
  // Members of one type that changed in the same way share one message, as when a base class is removed.
  return groupDifferencesIgnoringField('members', verdicts).map((group) => ({
    ...group[0],
    members: [...new Set(group.flatMap(({ members }) => members))],
  }))
}
