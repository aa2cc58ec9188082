// This file works out from git's output why a fetch or push failed.

import { truncate } from '../primitives/text.ts'
import { createProblem, Failure, RetryableFailure } from '../problems/problem.ts'
import type { ProcessResult } from '../system/run-child-process.ts'
import { splitOutputLines, summarizeGitError } from './run-git.ts'

const CREDENTIALS_ERROR =
  /could not read (Username|Password)|Authentication failed|error: 40[13]|HTTP 40[13]|[Rr]epository .*not found|Permission denied \(publickey|Permission to .* denied|marked as read.only|not allowed to (push|upload) code/
const TRANSIENT_ERROR =
  /(error:|HTTP) (5\d\d|408|429)|timed out|too slow|Could not resolve|Failed to connect|Connection (refused|reset|closed)|Empty reply|(Recv|Send) failure|early EOF|transfer closed|Internal Server Error|cannot lock ref|failed to update ref|stale info/i
const DROPPED_CONNECTION_ERROR = /hung up unexpectedly|unexpected disconnect|RPC failed/
const DEFINITE_REFUSAL_PATTERN = /(error:|HTTP) 4\d\d|\[(remote )?rejected\]/
const WORKFLOW_FILES_REFUSAL = /refusing to allow .* workflow|.workflows?. (permission|scope)/i
const REFS_PER_PUSH_LIMIT_PATTERN =
  /(?:more than|at most|up to|maximum(?: of)?|limit(?:ed to| of| is)?|only) (\d+) (?:branch|tag|ref)/i
const TOO_MANY_REFS_MESSAGE = /too many (?:branch|tag|ref)/i

type PushRefusalReason = 'credentials' | 'rule' | 'workflow_files'

export function findPushRefusalReason(error: unknown): PushRefusalReason | undefined {
  const isRefusal = error instanceof Failure && error.code === 'push_refused'
  return isRefusal ? (error.problems[0].details.reason as PushRefusalReason) : undefined
}

export function isPushRefusedByRule(error: unknown): boolean {
  return ['rule', 'workflow_files'].includes(findPushRefusalReason(error) ?? '')
}

function joinStdoutAndStderr({ stdout, stderr }: ProcessResult): string {
  return `${stdout}\n${stderr}`
}

/** Whether another token may succeed: after an authentication error, or GitHub's refusal of changed workflow files. */
export function canOtherCredentialsHelp(ran: ProcessResult): boolean {
  return CREDENTIALS_ERROR.test(ran.stderr) || WORKFLOW_FILES_REFUSAL.test(joinStdoutAndStderr(ran))
}

/** Returns how many refs to push at once, if the remote complained that the last push had too many. */
export function parseRefsPerPushLimit(ran: ProcessResult, tried: number): number | undefined {
  const named = Number(joinStdoutAndStderr(ran).match(REFS_PER_PUSH_LIMIT_PATTERN)?.[1])
  if (named > 0 && named < tried) return named
  return tried > 1 && TOO_MANY_REFS_MESSAGE.test(joinStdoutAndStderr(ran)) ? Math.ceil(tried / 2) : undefined
}

/** Returns the server's own `remote:` lines, followed by git's reason for rejecting the ref. */
function summarizeRemoteError(ran: ProcessResult): string {
  const verdicts = splitOutputLines(ran.stdout).flatMap(
    (line) => line.match(/^!\t[^:]*:(.+)/)?.[1]?.replace('\t', ' ') ?? [],
  )
  const verdict = verdicts.find((text) => !/\(atomic .*fail/.test(text)) ?? verdicts[0]
  const serverLines = ran.stderr
    .split(/[\r\n]+/)
    .flatMap((line) => line.match(/^remote: *(?:error: |- )?(.*\w.*)/)?.[1] ?? [])
  const serverMessages = [...new Set(serverLines.map((line) => line.trim().replace(/\.$/, '')))].filter(
    (line) => !/^(Review all repository rules|Resolving deltas|hook declined)/.test(line),
  )
  const rest =
    verdict ?? summarizeGitError({ ...ran, stderr: ran.stderr.replace(/^remote:.*/gm, '') }).replace(/\.$/, '')
  return `${[truncate(serverMessages.join('; '), 600), rest].filter(Boolean).join('; ')}.`
}

export function toFetchOrPushFailure(remote: string, isPush: boolean, ran: ProcessResult, pushAdvice = ''): Failure {
  const output = isPush ? joinStdoutAndStderr(ran) : ran.stderr
  const complaint = summarizeRemoteError(isPush ? ran : { ...ran, stdout: Buffer.alloc(0) })
  const refused = (summary: string, fix: string, reason: PushRefusalReason): Failure =>
    new Failure(createProblem('push_refused', summary, fix, { reason }))
  const [, existingTag, ref] = output.match(/'refs\/tags\/(\S+)' exists; cannot create 'refs\/tags\/(\S+)'/) ?? []
  if (existingTag) {
    const summary = `git cannot have the tag ${ref} beside the tag ${existingTag}, which the remote ${remote} has.`
    return refused(summary, `Rename ${existingTag} there, then run this again.`, 'rule')
  }
  if (
    ran.timedOut ||
    TRANSIENT_ERROR.test(output) ||
    (DROPPED_CONNECTION_ERROR.test(output) && !DEFINITE_REFUSAL_PATTERN.test(output))
  ) {
    const summary = `Could not ${isPush ? 'push to' : 'read'} the remote ${remote}: ${complaint}`
    return new RetryableFailure(createProblem('git_failed', summary, 'Check the connection, then run this again.'))
  }
  if (!isPush) {
    const fix = `Check the address and your access:  git ls-remote ${remote}`
    return new Failure(createProblem('git_failed', `Could not read the remote ${remote}: ${complaint}`, fix))
  }
  const summary = `The remote ${remote} refused the push: ${complaint}`
  if (WORKFLOW_FILES_REFUSAL.test(output)) {
    const fix = `A job's own token may not tag a commit whose workflow files differ from the default branch's, and no "permissions" key lifts that. Bring them up to date on this branch, release from a terminal, or set GITHUB_TOKEN to an App's or a person's token that may write workflows.`
    return refused(summary, fix, 'workflow_files')
  }
  return /\[remote rejected\]/.test(output)
    ? refused(summary, "Let these credentials bypass that rule, or leave dripip's tags out of it.", 'rule')
    : refused(summary, `Let these credentials push tags. ${pushAdvice}`.trim(), 'credentials')
}
