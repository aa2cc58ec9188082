import { type Context, stopIfInterrupted, warn } from '../context/context.ts'
import { requestedWait } from '../http/request.ts'
import { truncate } from '../primitives/text.ts'
import { Failure, messageOf, PassingFailure, problem } from '../problems/problem.ts'

/** We wait this long after a rate limit that does not say how long to wait. */
const DEFAULT_RATE_LIMIT_WAIT_MS = 60_000
/** Git hosts answer with one of these when a token lacks a permission. */
export const DENIED = [401, 403, 404]

export interface Refusal {
  /** The HTTP status, or 0 if the server did not answer. */
  status: number
  said: string
  headers?: Headers
  /** Another run has already created the same thing. A retry reads again, and will find it. */
  isDuplicate?: boolean
}

/** Describes a request that got no response. Rethrows if the cause is local, such as a bad proxy setting. */
export function silenceOf(context: Context, error: unknown): Refusal {
  stopIfInterrupted(context)
  if (!(error instanceof Failure)) return { status: 0, said: messageOf(error) }
  // Planning may catch this error and go on without the git host, so we warn as well: a dry run should show what to
  // fix.
  warn(context, ...error.problems)
  throw error
}

/** `action` completes "GitHub could not …". `accessFix` is the advice for a token that lacks the permission. */
export function failureOf(
  context: Context,
  forgeName: string,
  action: string,
  refusal: Refusal,
  accessFix: string,
): Failure {
  const { status, headers = new Headers(), isDuplicate } = refusal
  const said = truncate(refusal.said.replace(/\s+/g, ' ').replace(/\.$/, ''), 300)
  const summary = `${forgeName} could not ${action}: ${status && !said.startsWith(`${status} `) ? `${status} ` : ''}${said}.`
  const cause = (fix: string) => problem('github_failed', summary, fix, { status })
  const wait = requestedWait(context, headers)
  const hasRetryAfter = Boolean(headers.get('retry-after'))
  const isLimited = status === 429 || (status === 403 && (wait > 0 || hasRetryAfter || /rate limit/i.test(said)))
  const pause = hasRetryAfter ? wait : wait || DEFAULT_RATE_LIMIT_WAIT_MS
  if (isLimited) return new PassingFailure(cause('Run this again when the rate limit has passed.'), pause)
  if (status === 0 || status === 408 || status >= 500 || isDuplicate)
    return new PassingFailure(cause(`Run this again when ${forgeName} is back.`), wait)
  return new Failure(cause(DENIED.includes(status) ? accessFix : `Fix what ${forgeName} names, then run this again.`))
}

/** Returns the HTTP status of an error that `failureOf` made. */
export function statusOf(error: unknown): unknown {
  return error instanceof Failure ? error.problems[0].details.status : undefined
}

export function unlessMissing(error: unknown): undefined {
  if (statusOf(error) === 404) return undefined
  throw error
}
