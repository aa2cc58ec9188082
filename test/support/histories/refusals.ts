// When a run that meets no fault is right to fail.

import { type History, reaches } from './history.ts'
import type { Outcome } from './runs.ts'
import { likeStates } from './status.ts'
import { inState, lacksSibling, type Truth } from './truth.ts'

const statesIn = ({ versions }: Truth): string => versions.map(({ id, state }) => `${id} ${state}`).join()

function isRefusalExpected(history: History, { args, type, commit, before, wasOvertaken }: Outcome): boolean {
  const { world, truth, parcel, unwitnessed } = history
  const [command, operand] = args
  if (command === 'yank') {
    const named = before.versions.filter(({ tag }) => tag === operand)
    const mayBeHidden = named.some(
      ({ id, state }) => world.npm.state.scanning.has(id) || (state === 'claimed' && unwitnessed.has(id)),
    )
    const looksHidden = named.some((one) => one.state === 'blocked' && likeStates(history, one).includes('scanning'))
    return type === 'not_visible_yet' && (mayBeHidden || looksHidden)
  }
  if (command === 'approve') {
    if (type === 'not_visible_yet') return world.npm.state.validating.size > 0
    return inState(truth, 'staged').some((one) => lacksSibling(truth, one))
  }
  if (command === 'deliver' && type === 'invalid_parcel') return statesIn(parcel.before) !== statesIn(before)
  // A stable whose commit lacks the line's highest stable is too late.
  const isLate = truth.versions.some(
    (one) => one.isStable && one.commit !== commit && reaches(history, one.commit, commit),
  )
  if (type === 'branch_not_synced_with_remote') return isLate && (wasOvertaken || command === 'deliver')
  return type === 'registry_refused' && inState(before, 'blocked').some((one) => one.commit === commit)
}

export function runsWithNoFaultSucceed(history: History, outcome: Outcome): string[] {
  const { code, type, data, args, wasFaulted, stderr } = outcome
  const isCrash = type === 'unexpected_error'
  if (code === 0 || (!isCrash && (wasFaulted || isRefusalExpected(history, outcome)))) return []
  return [`${args[0]} ended with ${type ?? code}: ${data?.summary ?? stderr}`]
}
