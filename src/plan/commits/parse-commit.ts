import { type CommitBody, parseCommitBody } from './parse-body-and-footers.ts'
import { type CommitHeader, parseCommitHeader } from './parse-header.ts'

export interface Commit {
  sha: string
  author: string
  email: string
  /** The number of the pull request that the commit came from, if git shows that. */
  pullRequest: number | undefined
  message: string
  subject: string
  isMerge: boolean
  header: CommitHeader | undefined
  body: CommitBody
  isBreaking: boolean
  skipsRelease: boolean
  /** Set if a later commit's `Amends:` footer replaced this message. It has that commit's sha, and the old message. */
  amendment?: { by: string; before: Commit }
  /** Set if the commit came in by a merge with a title such as `feat: x`. It has that title, and all merged commits. */
  mergedUnder?: { title: Commit; merged: Commit[] }
}

const SKIP_RELEASE_MARKER = /\[(skip release|release skip)\]/i

export function parseCommit(raw: Pick<Commit, 'message'> & Partial<Commit>, isMerge = false): Commit {
  const { sha = '', author = '', email = '', message } = raw
  const [first = '', ...rest] = stripBitbucketSquashLine(message.trimStart(), isMerge).split(/\r\n?|\n/)
  const subject = first.trimEnd()
  const header = parseCommitHeader(subject)
  // A subject that starts with `BREAKING CHANGE:` counts as that footer.
  const body = parseCommitBody(!header && subject.startsWith('BREAKING') ? [subject, ...rest] : rest)
  const isBreaking = Boolean(header?.isBreaking) || body.breakingChange !== undefined
  return {
    sha,
    author,
    email,
    message,
    subject,
    isMerge,
    header,
    body,
    isBreaking,
    skipsRelease: SKIP_RELEASE_MARKER.test(subject),
    pullRequest: parsePullRequestNumber(subject, message),
  }
}

/** Bitbucket starts a squash commit with a "Merged in" line, and puts the title on the next line. */
function stripBitbucketSquashLine(message: string, isMerge: boolean): string {
  const rest = isMerge ? message : message.replace(/^Merged in \S+ \(pull request #\d+\)\s+/, '')
  return rest !== message && parseCommitHeader(rest.split(/[\r\n]/, 1)[0] ?? '') ? rest : message
}

/** Reads the number from the message that GitHub, Gitea or GitLab writes for a squash or a merge. */
function parsePullRequestNumber(subject: string, message: string): number | undefined {
  const named =
    subject.match(/^Merge pull request #(\d{1,9}) /) ??
    subject.match(/\([#!](\d{1,9})\)(?: from \S+ into \S+)?$/) ??
    message.match(/^See merge request \S*!(\d{1,9})$/m)
  return named ? Number(named[1]) : undefined
}

export function isUntypedCommit({ header, isMerge, isBreaking, skipsRelease }: Commit): boolean {
  return !header && !isMerge && !isBreaking && !skipsRelease
}
