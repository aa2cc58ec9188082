import type { Context } from '../context/context.ts'
import { readRetryAfterMs } from '../http/request.ts'
import { truncate } from '../primitives/text.ts'
import { mergeableText } from '../problems/mergeable-text.ts'
import { createProblem, Failure, RetryableFailure } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'
import type { ProcessResult } from '../system/run-child-process.ts'

/** We match the message, since npm gives no error code for an existing version and registries give differing ones. */
const VERSION_EXISTS_MESSAGE =
  /EPUBLISHCONFLICT|cannot publish over|previously (published|staged)|already (present|exists|staged|been published|contains)|cannot modify pre-existing/i
/** A retry may cure these errors. An E409 that does not say "version exists" means that two uploads collided. */
const TRANSIENT_ERROR_CODE =
  /^(E5\d\d|E408|E409|E429|ECONN\w+|\w*TIME(D)?OUT|EPIPE|EAI_AGAIN|ENOTFOUND|E\w+UNREACH|FETCH_ERROR|ERR_STREAM\w+)$/
/**
 * npm signs provenance with Sigstore before it uploads, so these errors mean that nothing was uploaded. That is so even
 * if the message says "already exists", which is then about Sigstore's own log.
 */
const SIGSTORE_ERROR_CODE = /^(TLOG|TSA|CA|IDENTITY_TOKEN|TUF)_\w*ERROR$/
const STAGING_REQUIRED_MESSAGE =
  /E_STAGE_REQUIRED|OIDC permission denied|only (be )?stage|stage[- ]only|stag(ing|ed publishing) is required/i

const CHECK_TOKEN_FIX =
  'Check that the token has not expired and may publish this package, or set up trusted publishing.'
/** The advice for each error code that means refused credentials. A bad token can show as E404. */
const CREDENTIAL_FIXES: Record<string, string> = {
  ENEEDAUTH: 'Run npm login, or set NPM_TOKEN. Trusted publishing needs a publisher for this package and workflow.',
  E401: CHECK_TOKEN_FIX,
  E403: CHECK_TOKEN_FIX,
  E404: CHECK_TOKEN_FIX,
  EOTP: 'Pass a fresh one-time password with --otp, or run this on a terminal. In CI use trusted publishing.',
  E_STAGE_REQUIRED: 'These credentials may only stage a version. Pass --stage, or use ones that may publish.',
}
const SET_PUBLIC_ACCESS_FIX =
  'A scoped package is private unless you say otherwise. Pass --access public, or set publishConfig.access.'
const REGISTRY_DOWN_FIX = 'Run this again when the registry is back.'
export const GENERIC_NPM_FIX = 'Fix what npm names, then run this again.'

interface NpmError {
  code: string
  message: string
}

/** Reads npm's error from stderr, which all npm versions word alike, and which we get even on a terminal. */
export function parseNpmError(ran: ProcessResult): NpmError {
  if (ran.timedOut) return { code: 'ETIMEDOUT', message: 'no answer in time' }
  const all = ran.stderr.split(/\r?\n/).filter((line) => !/^npm (verb|verbose|info|http|notice) /.test(line))
  const errorLines = all.flatMap((line) => line.match(/^npm (?:error|ERR!) (.*)/)?.[1] ?? [])
  const code = errorLines.find((line) => line.startsWith('code '))?.slice('code '.length) ?? ''
  const lines = (errorLines.length > 0 ? errorLines : all).filter(
    (line) => line.trim() && !/^(code|errno|syscall) |log of this run|^Log files/.test(line),
  )
  const message = lines
    .slice(0, 2)
    .map((line) => line.replace(/^(\d{3}) (\1 )?/, '$1 ').trim())
    // We keep only two lines of npm's error, so we drop a second one that ends in a colon and leads nowhere.
    .filter((line, index) => !/^\d{3}$/.test(line) && !(index > 0 && line.endsWith(':')))
  return { code, message: truncate(message.join(' ').replace(/\.$/, ''), 400) }
}

/** Whether npm exited by itself with an error. If it was killed or crashed, it may have sent more than it logged. */
function hasNpmExitedWithError({ timedOut, stderr }: ProcessResult): boolean {
  return !timedOut && /^npm (error|ERR!) /m.test(stderr) && !/handler never called/.test(stderr)
}

export function isNpmCredentialsError(code: unknown): boolean {
  return Object.hasOwn(CREDENTIAL_FIXES, String(code))
}

function createNpmErrorProblem(
  kind: Problem['code'],
  action: string,
  { code, message }: NpmError,
  fix: string,
): Problem {
  return createProblem(kind, mergeableText`npm could not ${action}: ${message}.`, fix, { npmCode: code })
}

/** Turns npm's error into a failure with advice. `action` is text that completes "npm could not …". */
export function toNpmFailure(action: string, error: NpmError): Failure {
  const { code } = error
  if (TRANSIENT_ERROR_CODE.test(code))
    return new RetryableFailure(createNpmErrorProblem('registry_failed', action, error, REGISTRY_DOWN_FIX))
  const fix = code === 'E402' ? SET_PUBLIC_ACCESS_FIX : (CREDENTIAL_FIXES[code] ?? GENERIC_NPM_FIX)
  const isRefusal = /^E4\d\d$/.test(code) || isNpmCredentialsError(code)
  return new Failure(createNpmErrorProblem(isRefusal ? 'registry_refused' : 'registry_failed', action, error, fix))
}

/**
 * Throws a retryable failure on a 429 or 5xx. `request` is text that completes "The registry answered when asked …".
 */
export function failIfRateLimitedOrServerError(context: Context, { status, headers }: Response, request: string): void {
  if (status !== 429 && status < 500) return
  const summary = mergeableText`The registry answered ${status} when asked ${request}.`
  const cause = createProblem('registry_failed', summary, REGISTRY_DOWN_FIX, { status })
  throw new RetryableFailure(cause, readRetryAfterMs(context, headers))
}

/** Why the registry did not accept a change. `isPending` means that the version is being scanned or awaits approval. */
export type RegistryRejection =
  | { kind: 'exists'; isPending: boolean }
  | { kind: 'refused'; failure: Failure; wants: 'staging' | 'otp' | undefined }
  | { kind: 'failed'; failure: Failure; mayBeStored: boolean }

interface RegistryWriteError extends NpmError {
  mayBeSent: boolean
  /** True if CI's OIDC login to npm met an outage, so the credentials may be fine although they were refused. */
  hasIdentityFailed?: boolean
}

/** Reads from npm's verbose log whether a failed change was sent to the registry, and whether the OIDC login failed. */
export function parseRegistryWriteError(ran: ProcessResult): RegistryWriteError {
  const hasSent = /^npm http fetch (PUT|POST|DELETE) (?!.*\/oidc\/)/m.test(ran.stderr)
  const mayBeSent = hasSent || !hasNpmExitedWithError(ran)
  return { ...parseNpmError(ran), mayBeSent, hasIdentityFailed: hasOidcOutageInLog(ran.stderr) }
}

export function classifyRegistryWriteError(
  action: string,
  error: RegistryWriteError,
): Exclude<RegistryRejection, { kind: 'exists' }> {
  const { code, message } = error
  const transient = (cause: NpmError, service: string): RegistryRejection & { kind: 'failed' } => ({
    kind: 'failed',
    failure: new RetryableFailure(
      createNpmErrorProblem('registry_failed', action, cause, `Run this again when ${service} is back.`),
    ),
    mayBeStored: false,
  })
  if (SIGSTORE_ERROR_CODE.test(code)) return transient(error, 'Sigstore')
  const failure = toNpmFailure(action, error)
  if (failure.code === 'registry_refused') {
    if (isNpmCredentialsError(code) && error.hasIdentityFailed)
      return transient({ code, message: 'the identity service did not answer' }, 'that service')
    const wants = STAGING_REQUIRED_MESSAGE.test(`${code} ${message}`) ? 'staging' : code === 'EOTP' ? 'otp' : undefined
    return { kind: 'refused', failure, wants }
  }
  if (failure instanceof RetryableFailure || error.mayBeSent) return { kind: 'failed', failure, mayBeStored: true }
  const problem = createNpmErrorProblem('registry_refused', action, error, GENERIC_NPM_FIX)
  return { kind: 'refused', failure: new Failure(problem), wants: undefined }
}

/** Unlike other writes, an upload can also be rejected because the version exists. */
export function classifyFailedUpload(name: string, isStaged: boolean, error: RegistryWriteError): RegistryRejection {
  const { code, message } = error
  // When we upload a version to await approval (`npm stage publish`), a 409 always means that it already exists.
  if (isStaged && code === 'E409') return { kind: 'exists', isPending: true }
  return !SIGSTORE_ERROR_CODE.test(code) && VERSION_EXISTS_MESSAGE.test(`${code} ${message}`)
    ? { kind: 'exists', isPending: /staged/i.test(message) }
    : classifyRegistryWriteError(`${isStaged ? 'stage' : 'publish'} ${name}`, error)
}

/** Whether npm's log shows that trusted publishing met an outage, as opposed to a refusal. */
function hasOidcOutageInLog(log: string): boolean {
  const failure = log.search(/^npm verbose oidc (Failure|Failed to fetch|Failed token exchange)/m)
  if (failure < 0) return false
  const last = log.slice(0, failure).trimEnd().split('\n').at(-1) ?? ''
  const status = last.match(/^npm http fetch \w+ (?:\S+ )?(4\d\d) /)?.[1]
  return status === undefined || TRANSIENT_ERROR_CODE.test(`E${status}`)
}
