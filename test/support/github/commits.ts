import type { Answer } from '../http.ts'
import { type Call, found, paginate, type Route, type Schemas, type UserJson, webUrl } from './route.ts'
import { DEFAULT_BRANCH } from './state.ts'

type CommitJson = Pick<Schemas['commit'], 'sha' | 'html_url'> & {
  commit: Pick<Schemas['commit']['commit'], 'author' | 'message'>
  author: UserJson | null
}

type ComparisonJson = Pick<Schemas['commit-comparison'], 'status' | 'ahead_by' | 'behind_by' | 'total_commits'> & {
  commits: CommitJson[]
}

export const commitRoutes: Route[] = [
  ['GET', /^\/commits$/, list],
  ['GET', /^\/compare\/(.+)$/, compare],
]

async function list(call: Call): Promise<Answer> {
  const tip = found(await call.repository.resolve(call.url.searchParams.get('sha') ?? DEFAULT_BRANCH))
  return paginate(call, await log(call, tip))
}

async function compare(call: Call, range: string): Promise<Answer> {
  const ends = await Promise.all(range.split('...').map(call.repository.resolve))
  const [base, head] = [found(ends[0]), found(ends[1])]
  const [ahead, behind] = await Promise.all([log(call, `${base}..${head}`), log(call, `${head}..${base}`)])

  const page = paginate(call, ahead.toReversed())
  const body: ComparisonJson = {
    status: statusOf(ahead.length, behind.length),
    ahead_by: ahead.length,
    behind_by: behind.length,
    total_commits: ahead.length,
    commits: page.body,
  }
  return { ...page, body }
}

function statusOf(ahead: number, behind: number): ComparisonJson['status'] {
  if (ahead > 0) return behind > 0 ? 'diverged' : 'ahead'
  return behind > 0 ? 'behind' : 'identical'
}

/** Newest first. */
async function log(call: Call, range: string): Promise<CommitJson[]> {
  const output = await call.repository.git('log', '-z', '--date-order', '--format=%H%n%an%n%ae%n%aI%n%B', range)
  const entries = output.split('\0').filter(Boolean)
  return entries.map((entry) => {
    const [sha = '', name, email = '', date, ...message] = entry.split('\n')
    return {
      sha,
      html_url: webUrl(call, `/commit/${sha}`),
      commit: { author: { name, email, date }, message: message.join('\n').trimEnd() },
      author: call.state.users[email] ?? null,
    }
  })
}
