// What git's words say about a call to a remote that failed.

import { truncate } from '../primitives/text.ts'
import { Failure, PassingFailure, problem } from '../problems/problem.ts'
import type { Ran } from '../system/process.ts'
import { complaintOf, linesOf } from './git.ts'

const OF_CREDENTIALS =
  /could not read (Username|Password)|Authentication failed|error: 40[13]|HTTP 40[13]|[Rr]epository .*not found|Permission denied \(publickey|Permission to .* denied|marked as read.only|not allowed to (push|upload) code/
const IS_PASSING =
  /(error:|HTTP) (5\d\d|408|429)|timed out|too slow|Could not resolve|Failed to connect|Connection (refused|reset|closed)|Empty reply|(Recv|Send) failure|early EOF|transfer closed|Internal Server Error|cannot lock ref|failed to update ref|stale info/i
const IS_DROPPED = /hung up unexpectedly|unexpected disconnect|RPC failed/
const IS_DEFINITE = /(error:|HTTP) 4\d\d|\[(remote )?rejected\]/
const OF_WORKFLOW_FILES = /refusing to allow .* workflow|.workflows?. (permission|scope)/i
const REF_LIMIT = /(?:more than|at most|up to|maximum(?: of)?|limit(?:ed to| of| is)?|only) (\d+) (?:branch|tag|ref)/i
const TOO_MANY_REFS = /too many (?:branch|tag|ref)/i

/** Why a remote that could be reached said no to a push. */
type PushRefusal = 'credentials' | 'rule' | 'workflow_files'

export function pushRefusalOf(error: unknown): PushRefusal | undefined {
  const isRefusal = error instanceof Failure && error.code === 'push_refused'
  return isRefusal ? (error.problems[0].details.reason as PushRefusal) : undefined
}

export function isRefusedByRule(error: unknown): boolean {
  return ['rule', 'workflow_files'].includes(pushRefusalOf(error) ?? '')
}

function allSaid({ stdout, stderr }: Ran): string {
  return `${stdout}\n${stderr}`
}

/** Other credentials may also be exempt from the rule on workflow files. */
export function mayBeOfCredentials(ran: Ran): boolean {
  return OF_CREDENTIALS.test(ran.stderr) || OF_WORKFLOW_FILES.test(allSaid(ran))
}

/** How many refs to try in one push, if the remote says that `tried` were too many. */
export function refLimitIn(ran: Ran, tried: number): number | undefined {
  const named = Number(allSaid(ran).match(REF_LIMIT)?.[1])
  if (named > 0 && named < tried) return named
  return tried > 1 && TOO_MANY_REFS.test(allSaid(ran)) ? Math.ceil(tried / 2) : undefined
}

/** The server's own words, wherever they stand among git's, and then git's verdict on the ref. */
function reasonOf(ran: Ran): string {
  const verdicts = linesOf(ran.stdout).flatMap((line) => line.match(/^!\t[^:]*:(.+)/)?.[1]?.replace('\t', ' ') ?? [])
  const verdict = verdicts.find((text) => !/\(atomic .*fail/.test(text)) ?? verdicts[0]
  const servers = ran.stderr
    .split(/[\r\n]+/)
    .flatMap((line) => line.match(/^remote: *(?:error: |- )?(.*\w.*)/)?.[1] ?? [])
  const told = [...new Set(servers.map((line) => line.trim().replace(/\.$/, '')))].filter(
    (line) => !/^(Review all repository rules|Resolving deltas|hook declined)/.test(line),
  )
  const rest = verdict ?? complaintOf({ ...ran, stderr: ran.stderr.replace(/^remote:.*/gm, '') }).replace(/\.$/, '')
  return `${[truncate(told.join('; '), 600), rest].filter(Boolean).join('; ')}.`
}

export function failureOf(remote: string, isPush: boolean, ran: Ran, pushAdvice = ''): Failure {
  const said = isPush ? allSaid(ran) : ran.stderr
  const complaint = reasonOf(isPush ? ran : { ...ran, stdout: Buffer.alloc(0) })
  const refused = (summary: string, fix: string, reason: PushRefusal): Failure =>
    new Failure(problem('push_refused', summary, fix, { reason }))
  const [, obstacle, ref] = said.match(/'refs\/tags\/(\S+)' exists; cannot create 'refs\/tags\/(\S+)'/) ?? []
  if (obstacle) {
    const summary = `git cannot have the tag ${ref} beside the tag ${obstacle}, which the remote ${remote} has.`
    return refused(summary, `Rename ${obstacle} there, then run this again.`, 'rule')
  }
  if (ran.timedOut || IS_PASSING.test(said) || (IS_DROPPED.test(said) && !IS_DEFINITE.test(said))) {
    const summary = `Could not ${isPush ? 'push to' : 'read'} the remote ${remote}: ${complaint}`
    return new PassingFailure(problem('git_failed', summary, 'Check the connection, then run this again.'))
  }
  if (!isPush) {
    const fix = `Check the address and your access:  git ls-remote ${remote}`
    return new Failure(problem('git_failed', `Could not read the remote ${remote}: ${complaint}`, fix))
  }
  const summary = `The remote ${remote} refused the push: ${complaint}`
  if (OF_WORKFLOW_FILES.test(said)) {
    const fix = `A job's own token may not tag a commit whose workflow files differ from the default branch's, and no "permissions" key lifts that. Bring them up to date on this branch, release from a terminal, or set GITHUB_TOKEN to an App's or a person's token that may write workflows.`
    return refused(summary, fix, 'workflow_files')
  }
  return /\[remote rejected\]/.test(said)
    ? refused(summary, "Let these credentials bypass that rule, or leave dripip's tags out of it.", 'rule')
    : refused(summary, `Let these credentials push tags. ${pushAdvice}`.trim(), 'credentials')
}
