import { Failure, PassingFailure, problem } from '../base/problem.ts'
import type { Ran } from '../base/process.ts'
import { truncate } from '../base/text.ts'
import type { Problem } from '../public/problem.ts'

/** npm's own check gives no code, and servers give several, so only the words tell. */
const VERSION_EXISTS =
  /EPUBLISHCONFLICT|cannot publish over|previously (published|staged)|already (present|exists|staged|been published|contains)|cannot modify pre-existing/i
/** E409 without those words is a clash with another version's write. */
const PASSING =
  /^(E5\d\d|E408|E409|E429|ECONN\w+|\w*TIME(D)?OUT|EPIPE|EAI_AGAIN|ENOTFOUND|E\w+UNREACH|FETCH_ERROR|ERR_STREAM\w+)$/

const CHECK_TOKEN = 'Check that the token has not expired and may publish this package, or set up trusted publishing.'
/** Answers after which the registry has certainly stored nothing. A bad token can show as E404. */
const REFUSALS: Record<string, string> = {
  ENEEDAUTH:
    'Run npm login, or set NPM_TOKEN. Trusted publishing needs npm 11.5.1 or newer, and a publisher for this workflow.',
  E401: CHECK_TOKEN,
  E403: CHECK_TOKEN,
  E404: CHECK_TOKEN,
  E402: 'A scoped package is private unless you say otherwise. Pass --access public, or set publishConfig.access.',
  EOTP: 'Pass a fresh one-time password with --otp, or run this on a terminal. In CI use trusted publishing.',
  E_STAGE_REQUIRED: 'These credentials may only stage a version. Use ones that may publish.',
}

export interface NpmError {
  code: string
  message: string
}

/** Reads npm's stderr, which all its versions word alike and which is there on a terminal too. */
export function npmErrorOf(ran: Ran): NpmError {
  if (ran.timedOut) return { code: 'ETIMEDOUT', message: 'no answer in time' }
  const all = ran.stderr.split(/\r?\n/)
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

export function isVersionExists({ code, message }: NpmError): boolean {
  return VERSION_EXISTS.test(`${code} ${message}`)
}

/** `action` completes "npm could not …". */
export function npmFailure(action: string, { code, message }: NpmError): Failure {
  const cause = (kind: Problem['code'], fix: string): Problem =>
    problem(kind, `npm could not ${action}: ${message}.`, fix, { npmCode: code })
  const refusal = REFUSALS[code]
  if (refusal) return new Failure(cause('registry_refused', refusal))
  if (PASSING.test(code))
    return new PassingFailure(cause('registry_failed', 'Run this again when the registry is back.'))
  return new Failure(cause('registry_failed', 'Mend what npm names, then run this again.'))
}
