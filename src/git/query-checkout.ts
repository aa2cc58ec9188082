import { resolve } from 'node:path'
import { fail } from '../problems/problem.ts'
import { type Git, joinInputLines, parseBranchName, splitOutputLines, summarizeGitError } from './run-git.ts'

export interface CheckoutState {
  root: string
  /** This worktree's own git directory. */
  gitDir: string
  head: string
  /** The checked-out branch, or undefined when HEAD is detached. */
  branch: string | undefined
  isShallow: boolean
}

export async function readCheckoutState(git: Git): Promise<CheckoutState> {
  const questions = ['--show-toplevel', '--absolute-git-dir', '--is-shallow-repository', 'HEAD^{commit}']
  const ran = await git.attempt(['rev-parse', ...questions, '--symbolic-full-name', 'HEAD'])
  const [root, gitDir, shallow, head, ref] = splitOutputLines(ran.stdout)
  if (!root || !gitDir) {
    const cause = /not a git repository/.test(ran.stderr) ? '.' : `: ${summarizeGitError(ran)}`
    const fix = "Run dripip in your package's checkout, pass --cwd, or start a repository:  git init"
    fail('not_a_git_repo', `${git.context.cwd} is not in a git repository${cause}`, fix)
  }
  if (!ran.ok || !head) {
    fail('no_commits', 'This repository has no commits yet.', 'Make one:  git add . && git commit -m "feat: start"')
  }
  const branch = parseBranchName(ref ?? '')
  return { root: resolve(root), gitDir: resolve(gitDir), head, branch, isShallow: shallow === 'true' }
}

/** Lists the tracked files that differ from HEAD, whether or not they are in the index. */
export async function listModifiedTrackedFiles(git: Git): Promise<string[]> {
  const output = await git.bytes(['status', '--porcelain', '-z', '--untracked-files=no', '--no-renames'])
  const entries = output.toString().split('\0').filter(Boolean)
  return entries.map((entry) => entry.slice('XY '.length))
}

/** Lists the files that git tracks, including those of submodules, by their paths from the repository's root. */
export async function listTrackedFiles(git: Git): Promise<string[]> {
  return (await git.bytes(['ls-files', '-z', '--recurse-submodules'])).toString().split('\0').filter(Boolean)
}

export function resolveCommit(git: Git, revision: string): Promise<string | undefined> {
  return git.firstLine(['rev-parse', '--quiet', '--verify', '--end-of-options', `${revision}^{commit}`])
}

/** Lists the local and remote-tracking branches that have the commit in their history. */
export async function listBranchesContainingCommit(git: Git, commit: string): Promise<{ name: string; tip: string }[]> {
  const format = '--format=%(objectname) %(refname)'
  const lines = await git.lines(['for-each-ref', `--contains=${commit}`, format, 'refs/heads', 'refs/remotes'])
  return lines.flatMap((line) => {
    const [, tip, name] = line.match(/^(\w+) refs\/(?:heads|remotes\/[^/]+)\/(.+)/) ?? []
    return tip && name ? [{ name, tip }] : []
  })
}

export interface RemoteNameAndUrl {
  name: string
  url: string
}

/** Returns `origin`, or else the first remote. */
export async function findRemote(git: Git): Promise<RemoteNameAndUrl | undefined> {
  const remotes = (await git.lines(['remote', '--verbose'])).flatMap((line) => {
    const [, name, url] = line.match(/^(\S+)\t(.+) \(fetch\)/) ?? []
    return name && url ? [{ name, url }] : []
  })
  for (const { url } of remotes) {
    const [, user, secret = ''] = url.match(/^https?:\/\/([^/@:]*:)?([^/@]+)@/) ?? []
    // In `https://word@host`, the word may be a token or a user name. We take a long one with a digit for a token.
    if (user || /^(?=.*\d).{32,}/.test(secret)) git.context.secrets.addCredential(secret, "the remote's password")
    else git.context.secrets.add(secret)
  }
  return remotes.find(({ name }) => name === 'origin') ?? remotes[0]
}

/** Returns the remote's default branch as it was at clone time, with no network call. */
export async function readClonedDefaultBranch(git: Git, remote: string): Promise<string | undefined> {
  const prefix = `refs/remotes/${remote}/`
  return (await git.firstLine(['symbolic-ref', '--quiet', `${prefix}HEAD`]))?.slice(prefix.length)
}

/** Searches the tracked files called `name`, in any folder. The paths start at the repository's root. */
export async function findFilesContainingText(git: Git, text: string, name: string): Promise<string[]> {
  const found = await git.firstLine(['grep', '--full-name', '-lzF', '-e', text, '--', `:(top,glob)**/${name}`])
  return found?.split('\0').filter(Boolean) ?? []
}

/** Searches the tracked text files for lines that contain any of `texts`. */
export async function findLinesContainingText(
  git: Git,
  texts: string[],
): Promise<{ file: string; line: number; text: string }[]> {
  if (texts.length === 0) return []
  const { stdout } = await git.attempt(['grep', '--full-name', '-InzF', '--no-column', '--no-color', '-f', '-'], {
    input: joinInputLines(texts),
  })
  return splitOutputLines(stdout)
    .map((found) => found.split('\0'))
    .map(([file = '', line, text = '']) => ({ file, line: Number(line), text }))
}
