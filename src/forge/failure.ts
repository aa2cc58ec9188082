import { type Context, stopIfInterrupted, warn } from '../context/context.ts'
import { requestedWait } from '../http/request.ts'
import { truncate } from '../primitives/text.ts'
import { Failure, messageOf, PassingFailure, problem } from '../problems/problem.ts'

/** The pause after a rate limit that names none. */
const MINUTE_MS = 60_000
/** What a token that may not do something is answered with. */
export const DENIED = [401, 403, 404]

/** A forge's answer to a call that failed. */
export interface Refusal {
  /** 0 when there was no answer. */
  status: number
  said: string
  headers?: Headers
  /** Another run got there first, which the next look will show. */
  isDuplicate?: boolean
}

/** For a request that threw. Throws when the fault is not the forge's. */
export function silenceOf(context: Context, error: unknown): Refusal {
  stopIfInterrupted(context)
  if (!(error instanceof Failure)) return { status: 0, said: messageOf(error) }
  // A plan goes on without the forge, and a dry run should still show what to mend.
  warn(context, ...error.problems)
  throw error
}

/** `action` completes "GitHub could not …", and `access` is the mend for a token that may not do that. */
export function failureOf(context: Context, forge: string, action: string, refusal: Refusal, access: string): Failure {
  const { status, headers = new Headers(), isDuplicate } = refusal
  const said = truncate(refusal.said.replace(/\s+/g, ' ').replace(/\.$/, ''), 300)
  const summary = `${forge} could not ${action}: ${status && !said.startsWith(`${status} `) ? `${status} ` : ''}${said}.`
  const cause = (fix: string) => problem('github_failed', summary, fix, { status })
  const wait = requestedWait(context, headers)
  const namesWait = Boolean(headers.get('retry-after'))
  const isLimited = status === 429 || (status === 403 && (wait > 0 || namesWait || /rate limit/i.test(said)))
  const pause = namesWait ? wait : wait || MINUTE_MS
  if (isLimited) return new PassingFailure(cause('Run this again when the rate limit has passed.'), pause)
  if (status === 0 || status === 408 || status >= 500 || isDuplicate)
    return new PassingFailure(cause(`Run this again when ${forge} is back.`), wait)
  return new Failure(cause(DENIED.includes(status) ? access : `Fix what ${forge} names, then run this again.`))
}

/** The HTTP status behind such a failure. */
export function statusOf(error: unknown): unknown {
  return error instanceof Failure ? error.problems[0].details.status : undefined
}

/** For a read to which "not found" is an answer. */
export function unlessMissing(error: unknown): undefined {
  if (statusOf(error) === 404) return undefined
  throw error
}
