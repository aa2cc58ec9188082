// A service may leave a variable that does not apply unset, or at a word such as "false".

import type { HeadClue } from './run.ts'

type Variable = string | undefined

export function numberIn(value: Variable): number | undefined {
  return /^[1-9]\d{0,14}$/.test(value ?? '') ? Number(value) : undefined
}

export function shaIn(value: Variable): string | undefined {
  return /^[0-9a-f]{40,64}$/.test(value ?? '') ? value : undefined
}

export function shaClueIn(value: Variable): HeadClue | undefined {
  return value && /^[0-9a-f]{7,64}$/.test(value) ? { shaPrefix: value } : undefined
}

/** Nothing for a ref of another kind, such as a tag's. */
export function branchIn(ref: Variable): string | undefined {
  return ref?.match(/^refs\/heads\/(.+)/)?.[1]
}

/** A fork's branch is not on the remote, which may have another of that name. */
export function sourceRef(branch: Variable, isFork: boolean): string | undefined {
  return branch && !isFork ? `refs/heads/${branch}` : undefined
}

/** A side that CI does not name is no evidence. */
export function differ(one: Variable, other: Variable): boolean {
  return Boolean(one && other && one !== other)
}
