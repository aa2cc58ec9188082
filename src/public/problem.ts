import type { Code } from './codes.ts'

/** One line of a small picture of history. */
export interface TreeRow {
  sha: string
  subject: string
  labels: string[]
  /** How many commits are left out between this row and the one above it. */
  skipped: number
}

/** A failure, a stop or a warning: what is wrong, then what mends it. */
export interface Problem {
  code: Code
  summary: string
  details: Record<string, unknown>
  fix?: string
  /** The commits around the tags that are the cause. */
  tree?: TreeRow[]
}
