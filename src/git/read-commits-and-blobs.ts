import { isUtf8 } from 'node:buffer'
import { getOrCreate } from '../primitives/collections.ts'
import { type Git, joinInputLines, splitOutputLines } from './run-git.ts'

const MAX_COMMIT_MESSAGE_BYTES = 1024 * 1024

export type ShaWithParents = [sha: string, ...parents: string[]]

export interface RawCommit {
  sha: string
  ancestry: ShaWithParents
  author: string
  email: string
  message: string
  isTruncated: boolean
}

export interface FileChange {
  path: string
  /** `before` and `after` are blob ids. An added file has no `before`, and a deleted file has no `after`. */
  before: string | undefined
  after: string | undefined
}

/** Lists the commits in the history of `tip` that are not in the history of `base`, children before parents. */
export async function readShasWithParents(git: Git, tip: string, base?: string): Promise<ShaWithParents[]> {
  const range = base ? [tip, `^${base}`] : [tip]
  const lines = await git.lines(['rev-list', '--parents', '--topo-order', '--ignore-missing', ...range, '--'])
  return lines.map((line) => line.split(' ') as ShaWithParents)
}

export async function readReachableShas(git: Git, tip: string, base?: string): Promise<Set<string>> {
  return new Set((await readShasWithParents(git, tip, base)).map(([sha]) => sha))
}

/** Lists the commits that descend from `commit` and lead to `tip`, newest first. */
export async function readDescendantShas(git: Git, commit: string, tip: string): Promise<string[]> {
  if (commit === tip) return []
  // git fails if `commit` is a pull request's head that was never fetched. It then has no known descendants.
  const ran = await git.attempt(['rev-list', '--ancestry-path', '--topo-order', `${commit}..${tip}`, '--'])
  return ran.ok ? splitOutputLines(ran.stdout) : []
}

/** Returns the commits in the order of `shas`. */
export async function readCommits(git: Git, shas: readonly string[]): Promise<RawCommit[]> {
  return shas.length === 0 ? [] : readCommitsWithRevList(git, ['--no-walk=unsorted', '--stdin'], joinInputLines(shas))
}

/** Reads the commits from `tip` back to `base`, children first, including `base` if it is in the history of `tip`. */
export function readCommitsBackToBase(git: Git, tip: string, base: string | undefined): Promise<RawCommit[]> {
  const excluded = base ? ['--not', `${base}^@`] : []
  return readCommitsWithRevList(git, ['--topo-order', '--ignore-missing', tip, ...excluded, '--'])
}

/** Finds the commits in the history of `tips` whose message contains `text`. */
export async function findCommitsByMessage(git: Git, tips: readonly string[], text: string): Promise<RawCommit[]> {
  if (tips.length === 0) return []
  return readCommitsWithRevList(git, ['--fixed-strings', `--grep=${text}`, '--stdin'], joinInputLines(tips))
}

async function readCommitsWithRevList(git: Git, selection: string[], input?: string): Promise<RawCommit[]> {
  const format = ['--parents', '--encoding=UTF-8', '--format=%x00%an%n%ae%x00%B%x00']
  const output = await git.bytes(['rev-list', ...format, ...selection], { input })
  const isAllUtf8 = isUtf8(output)
  const commits: RawCommit[] = []
  // A long history has few authors, so we save memory by sharing each name and email between commits.
  const people = new Map<string, string[]>()
  // git prints each commit as "commit <sha> <parents>\n\0<author>\n<email>\0<message>\0\n".
  for (let start = 0; start < output.length; ) {
    const authorStart = output.indexOf(0, start) + 1
    const messageStart = output.indexOf(0, authorStart) + 1
    const end = output.indexOf(0, messageStart)
    // git converts a message that declares its encoding. Like git, we read any other invalid UTF-8 as Latin-1.
    const encoding = isAllUtf8 || isUtf8(output.subarray(messageStart, end)) ? 'utf8' : 'latin1'
    const ancestry = output.toString('latin1', start + 'commit '.length, authorStart - 2).split(' ') as ShaWithParents
    const signature = output.toString('utf8', authorStart, messageStart - 1)
    const [author = '', email = ''] = getOrCreate(people, signature, () => signature.split('\n'))
    commits.push({
      sha: ancestry[0],
      ancestry,
      author,
      email,
      message: output.toString(encoding, messageStart, Math.min(end, messageStart + MAX_COMMIT_MESSAGE_BYTES)),
      isTruncated: end - messageStart > MAX_COMMIT_MESSAGE_BYTES,
    })
    start = end + 2
  }
  return commits
}

/** Returns what each commit changed against its first parent, by sha. */
export async function readFileChanges(
  git: Git,
  commits: readonly ShaWithParents[],
): Promise<Map<string, FileChange[]>> {
  const changes = new Map<string, FileChange[]>()
  if (commits.length === 0) return changes
  const input = joinInputLines(commits.map((commit) => commit.slice(0, 2).join(' ')))
  const output = await git.bytes(['diff-tree', '--stdin', '-r', '-z', '--root', '--no-renames', '--always'], { input })
  const fields = output.toString().split('\0').values()
  const blob = (id: string | undefined): string | undefined => (id && /[^0]/.test(id) ? id : undefined)
  let current: FileChange[] = []
  for (const field of fields) {
    if (field.startsWith(':')) {
      const [, , before, after] = field.split(' ')
      current.push({ path: fields.next().value ?? '', before: blob(before), after: blob(after) })
    } else if (field) {
      current = []
      changes.set(field, current)
    }
  }
  return changes
}

/** Reads file contents from git, each named by a blob id or `<commit>:<path>`. Missing files are left out. */
export async function readBlobs(
  git: Git,
  names: readonly string[],
  decode = (bytes: Buffer): string => bytes.toString(),
): Promise<Map<string, string>> {
  const texts = new Map<string, string>()
  if (names.length === 0) return texts
  const output = await git.bytes(['cat-file', '--batch=%(objectsize)'], { input: joinInputLines(names) })
  let offset = 0
  for (const name of names) {
    const start = output.indexOf('\n', offset) + 1
    const size = Number(output.toString('utf8', offset, start))
    offset = Number.isNaN(size) ? start : start + size + 1
    if (!Number.isNaN(size)) texts.set(name, decode(output.subarray(start, start + size)))
  }
  return texts
}

/** Lists the commits that changed any of these files, newest first. */
export function listShasThatChangedFiles(git: Git, paths: readonly string[]): Promise<string[]> {
  return git.lines(['rev-list', '--topo-order', 'HEAD', '--', ...paths.map((path) => `:(top,literal)${path}`)])
}
