import { type Context, stopIfInterrupted, warn } from '../context/context.ts'
import { readRetryAfterMs } from '../http/request.ts'
import { truncate } from '../primitives/text.ts'
import { createProblem, Failure, getErrorMessage, RetryableFailure } from '../problems/problem.ts'

const DEFAULT_RATE_LIMIT_WAIT_MS = 60_000
/** Git hosts answer with one of these HTTP statuses when a token lacks a permission. */
export const ACCESS_DENIED_STATUSES = [401, 403, 404]

export interface ForgeErrorResponse {
  /** The HTTP status, or 0 if the server did not answer. */
  status: number
  message: string
  headers?: Headers
  /** Whether the request failed because the thing already exists. We then retry, which reads again and finds it. */
  isDuplicate?: boolean
}

/** Describes a request that got no response. Rethrows if the cause is local, such as a bad proxy setting. */
export function convertNetworkErrorToResponse(context: Context, error: unknown): ForgeErrorResponse {
  stopIfInterrupted(context)
  if (!(error instanceof Failure)) return { status: 0, message: getErrorMessage(error) }
  // We warn before we throw, since a caller may catch the error and go on, and a dry run should still show the fix.
  warn(context, ...error.problems)
  throw error
}

/**
 * Turns a git host's error response into our error, which is retryable if waiting may help. `action` is text such as
 * "list releases". `accessFix` is the advice to show if the token lacks a permission.
 */
export function createForgeFailure(
  context: Context,
  forgeName: string,
  action: string,
  response: ForgeErrorResponse,
  accessFix: string,
): Failure {
  const { status, headers = new Headers(), isDuplicate } = response
  const reason = truncate(response.message.replace(/\s+/g, ' ').replace(/\.$/, ''), 300)
  const summary = `${forgeName} could not ${action}: ${status && !reason.startsWith(`${status} `) ? `${status} ` : ''}${reason}.`
  const toProblem = (fix: string) => createProblem('github_failed', summary, fix, { status })
  const wait = readRetryAfterMs(context, headers)
  const hasRetryAfter = Boolean(headers.get('retry-after'))
  const isLimited = status === 429 || (status === 403 && (wait > 0 || hasRetryAfter || /rate limit/i.test(reason)))
  const pause = hasRetryAfter ? wait : wait || DEFAULT_RATE_LIMIT_WAIT_MS
  if (isLimited) return new RetryableFailure(toProblem('Run this again when the rate limit has passed.'), pause)
  if (status === 0 || status === 408 || status >= 500 || isDuplicate)
    return new RetryableFailure(toProblem(`Run this again when ${forgeName} is back.`), wait)
  const fix = ACCESS_DENIED_STATUSES.includes(status) ? accessFix : `Fix what ${forgeName} names, then run this again.`
  return new Failure(toProblem(fix))
}

/** Returns the HTTP status of a failed request to a git host, or undefined for any other error. */
export function getForgeFailureHttpStatus(error: unknown): unknown {
  return error instanceof Failure ? error.problems[0].details.status : undefined
}

export function ignoreNotFound(error: unknown): undefined {
  if (getForgeFailureHttpStatus(error) === 404) return undefined
  throw error
}
