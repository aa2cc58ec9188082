import type { Context } from '../context/context.ts'
import { requestedWait } from '../http/request.ts'
import { truncate } from '../primitives/text.ts'
import { phrase } from '../problems/phrase.ts'
import { Failure, PassingFailure, problem } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'
import type { Ran } from '../system/process.ts'

/** npm's own check gives no code, and servers give several, so only the words tell. */
const VERSION_EXISTS =
  /EPUBLISHCONFLICT|cannot publish over|previously (published|staged)|already (present|exists|staged|been published|contains)|cannot modify pre-existing/i
/** E409 without those words is a clash with another version's write. */
const PASSING =
  /^(E5\d\d|E408|E409|E429|ECONN\w+|\w*TIME(D)?OUT|EPIPE|EAI_AGAIN|ENOTFOUND|E\w+UNREACH|FETCH_ERROR|ERR_STREAM\w+)$/
/** Signing comes before the upload. Sigstore too can say "already exists", of its own log. */
const OF_SIGSTORE = /^(TLOG|TSA|CA|IDENTITY_TOKEN|TUF)_\w*ERROR$/
const MAY_ONLY_STAGE =
  /E_STAGE_REQUIRED|OIDC permission denied|only (be )?stage|stage[- ]only|stag(ing|ed publishing) is required/i

const CHECK_TOKEN = 'Check that the token has not expired and may publish this package, or set up trusted publishing.'
/** What mends a refusal of the credentials. A bad token can show as E404. */
const CREDENTIAL_FIXES: Record<string, string> = {
  ENEEDAUTH: 'Run npm login, or set NPM_TOKEN. Trusted publishing needs a publisher for this package and workflow.',
  E401: CHECK_TOKEN,
  E403: CHECK_TOKEN,
  E404: CHECK_TOKEN,
  EOTP: 'Pass a fresh one-time password with --otp, or run this on a terminal. In CI use trusted publishing.',
  E_STAGE_REQUIRED: 'These credentials may only stage a version. Pass --stage, or use ones that may publish.',
}
const PAYMENT_FIX =
  'A scoped package is private unless you say otherwise. Pass --access public, or set publishConfig.access.'
export const FIX_WHAT_NPM_NAMES = 'Fix what npm names, then run this again.'

interface NpmError {
  code: string
  message: string
}

/** Reads npm's stderr, which all its versions word alike and which is there on a terminal too. */
export function npmErrorOf(ran: Ran): NpmError {
  if (ran.timedOut) return { code: 'ETIMEDOUT', message: 'no answer in time' }
  const all = ran.stderr.split(/\r?\n/).filter((line) => !/^npm (verb|verbose|info|http|notice) /.test(line))
  const marked = all.flatMap((line) => line.match(/^npm (?:error|ERR!) (.*)/)?.[1] ?? [])
  const code = marked.find((line) => line.startsWith('code '))?.slice('code '.length) ?? ''
  const said = (marked.length > 0 ? marked : all).filter(
    (line) => line.trim() && !/^(code|errno|syscall) |log of this run|^Log files/.test(line),
  )
  const message = said
    .slice(0, 2)
    .map((line) => line.replace(/^(\d{3}) (\1 )?/, '$1 ').trim())
    // A line that ends in a colon leads in to advice that is cut off here.
    .filter((line, index) => !/^\d{3}$/.test(line) && !(index > 0 && line.endsWith(':')))
  return { code, message: truncate(message.join(' ').replace(/\.$/, ''), 400) }
}

/** Whether npm ended by itself and said why. One that was killed, or crashed, may have done more than it logged. */
function hasOwnError({ timedOut, stderr }: Ran): boolean {
  return !timedOut && /^npm (error|ERR!) /m.test(stderr) && !/handler never called/.test(stderr)
}

export function isOfCredentials(code: unknown): boolean {
  return Object.hasOwn(CREDENTIAL_FIXES, String(code))
}

function causeOf(kind: Problem['code'], action: string, { code, message }: NpmError, fix: string): Problem {
  return problem(kind, phrase`npm could not ${action}: ${message}.`, fix, { npmCode: code })
}

/** `action` completes "npm could not …". */
export function npmFailure(action: string, error: NpmError): Failure {
  const { code } = error
  if (PASSING.test(code))
    return new PassingFailure(causeOf('registry_failed', action, error, 'Run this again when the registry is back.'))
  const fix = code === 'E402' ? PAYMENT_FIX : (CREDENTIAL_FIXES[code] ?? FIX_WHAT_NPM_NAMES)
  const isRefusal = /^E4\d\d$/.test(code) || isOfCredentials(code)
  return new Failure(causeOf(isRefusal ? 'registry_refused' : 'registry_failed', action, error, fix))
}

/** For an answer to a call of dripip's own. `wish` completes "when asked …". */
export function failIfBusy(context: Context, { status, headers }: Response, wish: string): void {
  if (status !== 429 && status < 500) return
  const summary = phrase`The registry answered ${status} when asked ${wish}.`
  const cause = problem('registry_failed', summary, 'Run this again when the registry is back.', { status })
  throw new PassingFailure(cause, requestedWait(context, headers))
}

/** Why a write did not go through. `isPending` is a version that is taken, and is being scanned or awaits approval. */
export type Rejection =
  | { kind: 'exists'; isPending: boolean }
  | { kind: 'refused'; failure: Failure; wants: 'staging' | 'otp' | undefined }
  | { kind: 'failed'; failure: Failure; mayBeStored: boolean }

interface FailedWrite extends NpmError {
  mayBeSent: boolean
  /** The refusal may be only because the identity service was down. */
  hasIdentityFailed?: boolean
}

/** Reads npm's verbose log, since npm says nothing else of what it sent, or of its trouble with an identity. */
export function readFailedWrite(ran: Ran): FailedWrite {
  const hasSent = /^npm http fetch (PUT|POST|DELETE) (?!.*\/oidc\/)/m.test(ran.stderr)
  const mayBeSent = hasSent || !hasOwnError(ran)
  return { ...npmErrorOf(ran), mayBeSent, hasIdentityFailed: hasIdentityFailed(ran.stderr) }
}

export function rejectionOf(action: string, error: FailedWrite): Exclude<Rejection, { kind: 'exists' }> {
  const { code, message } = error
  const passing = (cause: NpmError, service: string): Rejection & { kind: 'failed' } => ({
    kind: 'failed',
    failure: new PassingFailure(causeOf('registry_failed', action, cause, `Run this again when ${service} is back.`)),
    mayBeStored: false,
  })
  if (OF_SIGSTORE.test(code)) return passing(error, 'Sigstore')
  const failure = npmFailure(action, error)
  if (failure.code === 'registry_refused') {
    if (isOfCredentials(code) && error.hasIdentityFailed)
      return passing({ code, message: 'the identity service did not answer' }, 'that service')
    const wants = MAY_ONLY_STAGE.test(`${code} ${message}`) ? 'staging' : code === 'EOTP' ? 'otp' : undefined
    return { kind: 'refused', failure, wants }
  }
  if (failure instanceof PassingFailure || error.mayBeSent) return { kind: 'failed', failure, mayBeStored: true }
  return {
    kind: 'refused',
    failure: new Failure(causeOf('registry_refused', action, error, FIX_WHAT_NPM_NAMES)),
    wants: undefined,
  }
}

/** As `rejectionOf`, for a write that makes a version. */
export function rejectionOfUpload(name: string, isStaged: boolean, error: FailedWrite): Rejection {
  const { code, message } = error
  // Staging has no other reason for a 409.
  if (isStaged && code === 'E409') return { kind: 'exists', isPending: true }
  return !OF_SIGSTORE.test(code) && VERSION_EXISTS.test(`${code} ${message}`)
    ? { kind: 'exists', isPending: /staged/i.test(message) }
    : rejectionOf(`${isStaged ? 'stage' : 'publish'} ${name}`, error)
}

/** Whether npm's try at trusted publishing met a fault, as opposed to a "no". */
function hasIdentityFailed(log: string): boolean {
  const failure = log.search(/^npm verbose oidc (Failure|Failed to fetch|Failed token exchange)/m)
  if (failure < 0) return false
  const last = log.slice(0, failure).trimEnd().split('\n').at(-1) ?? ''
  const status = last.match(/^npm http fetch \w+ (?:\S+ )?(4\d\d) /)?.[1]
  return status === undefined || PASSING.test(`E${status}`)
}
