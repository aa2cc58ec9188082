import type { Code } from './codes.ts'

/** One commit in a short listing of git history. */
export interface TreeRow {
  sha: string
  subject: string
  labels: string[]
  /** How many commits are left out between this row and the one above it. */
  skipped: number
}

/** A failure, a warning, or a reason why nothing was released. `summary` says what is wrong, and `fix` what to do. */
export interface Problem {
  code: Code
  summary: string
  details: Record<string, unknown>
  fix?: string
  /** A short git history to print with the message, showing the commits around the tags that cause the problem. */
  tree?: TreeRow[]
}
