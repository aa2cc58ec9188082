import type { Git } from '../../git/git.ts'
import { readCommits } from '../../git/history.ts'
import { isUntyped, parseCommit } from '../../plan/commits/commit.ts'

const SAMPLE = 50
/** Fewer commits than this show no habit. */
const FEWEST = 3
/** What git hosts, bots and release tools write says nothing of the authors' habits. */
const NOT_BY_AUTHORS =
  /^(v?\d+\.\d+\.\d+|Release v?\d|Publish$|Version Packages|Bump |Initial commit|chore.{0,40}release)/i

/** Whether most recent commits have no type, so that dripip would find nothing to release in more like them. */
export async function isHistoryUntyped(git: Git, head: string): Promise<boolean> {
  const shas = await git.lines(['rev-list', '--no-merges', `--max-count=${SAMPLE}`, head, '--'])
  const commits = (await readCommits(git, shas)).map((raw) => parseCommit(raw))
  const written = commits.filter(({ subject }) => !NOT_BY_AUTHORS.test(subject))
  const untyped = written.filter(isUntyped).length
  return untyped >= FEWEST && untyped > written.length / 2
}
