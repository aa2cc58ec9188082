import type { Code } from '../public/codes.ts'
import type { Problem } from '../public/problem.ts'
import type { MergeableText } from './mergeable-text.ts'

/**
 * Remembers each error or warning's message template, so that similar ones can be merged, yet keeps it out of --json.
 * The key is the problem's `details` object, which copies of the problem share.
 */
export const SUMMARY_TEMPLATES_BY_DETAILS = new WeakMap<Problem['details'], MergeableText>()

export function createProblem(
  code: Code,
  summary: string | MergeableText,
  fix?: string,
  givenDetails?: Problem['details'],
): Problem {
  const details = { ...givenDetails }
  if (typeof summary !== 'string') SUMMARY_TEMPLATES_BY_DETAILS.set(details, summary)
  return { code, summary: typeof summary === 'string' ? summary : summary.text, details, ...(fix && { fix }) }
}

/** The settings file of a folder that has no package.json. Its keys are at the top level, not under "dripip". */
export const SETTINGS_FILE = 'dripip.json'

export function createInvalidSettingProblem(file: string, path: string, complaint: string, fix: string): Problem {
  const key = file.endsWith(SETTINGS_FILE) ? path.replace(/^dripip\./, '') : path
  return createProblem('invalid_config', `${file}: "${key}" ${complaint}.`, fix, { file, key })
}

/** An error that dripip throws on purpose, with the problems to show the user. */
export class Failure extends Error {
  readonly problems: [Problem, ...Problem[]]

  constructor(...problems: [Problem, ...Problem[]]) {
    super(problems[0].summary)
    this.problems = problems
  }

  get code(): Code {
    return this.problems[0].code
  }
}

/** A failure that a retry may cure: a server error, a rate limit, a dropped connection or a lost race. */
export class RetryableFailure extends Failure {
  readonly retryAfterMs: number

  constructor(cause: Problem, retryAfterMs = 0) {
    super(cause)
    this.retryAfterMs = retryAfterMs
  }
}

export function fail(code: Code, summary: string | MergeableText, fix?: string, details?: Problem['details']): never {
  throw new Failure(createProblem(code, summary, fix, details))
}

export function failIfAny([first, ...rest]: Problem[]): void {
  if (first) throw new Failure(first, ...rest)
}

export function getErrorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Returns the `code` of a system error, such as ENOENT. */
export function getSystemErrorCode(error: unknown): string | undefined {
  return error instanceof Error && 'syscall' in error && 'code' in error ? String(error.code) : undefined
}

export function convertErrorToProblems(error: unknown): [Problem, ...Problem[]] {
  if (error instanceof Failure) return error.problems
  if (getSystemErrorCode(error))
    return [createProblem('file_error', getErrorMessage(error), 'Check the path and its permissions.')]
  const stack = error instanceof Error ? error.stack : undefined
  const fix = 'This is a bug in dripip. Please report it with the output of --json.'
  return [createProblem('unexpected_error', getErrorMessage(error), fix, { stack })]
}
