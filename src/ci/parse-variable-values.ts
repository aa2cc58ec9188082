// Parses CI variables strictly, since one that does not apply may be unset, or hold a word such as "false".

import type { PullRequestHeadHint } from './types.ts'

type VariableValue = string | undefined

export function parsePullRequestNumber(value: VariableValue): number | undefined {
  return /^[1-9]\d{0,14}$/.test(value ?? '') ? Number(value) : undefined
}

export function parseFullSha(value: VariableValue): string | undefined {
  return /^[0-9a-f]{40,64}$/.test(value ?? '') ? value : undefined
}

export function parseShaPrefixHint(value: VariableValue): PullRequestHeadHint | undefined {
  return value && /^[0-9a-f]{7,64}$/.test(value) ? { shaPrefix: value } : undefined
}

/** Turns `refs/heads/main` into `main`. Returns undefined for a ref that is not a branch, such as a tag. */
export function parseBranchNameFromRef(ref: VariableValue): string | undefined {
  return ref?.match(/^refs\/heads\/(.+)/)?.[1]
}

/**
 * Returns the ref of a pull request's branch, or undefined for a fork, whose branch is not on our remote. A branch of
 * the same name there would be unrelated.
 */
export function toBranchRefUnlessFork(branch: VariableValue, isFork: boolean): string | undefined {
  return branch && !isFork ? `refs/heads/${branch}` : undefined
}

export function areSetAndDifferent(one: VariableValue, other: VariableValue): boolean {
  return Boolean(one && other && one !== other)
}
