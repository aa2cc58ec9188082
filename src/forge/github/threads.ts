import { cached } from '../../primitives/tasks.ts'
import type { Comment, Threads } from '../forge.ts'
import type { GitHubClient } from './client.ts'

const PAGE_SIZE = 100

/** A pull request is an issue too, so one of these serves both. */
export function threadsOn(client: GitHubClient): Threads {
  return {
    sign: '#',
    comments: (number) => listComments(client, number),
    writeComment: (number, body, existing) => writeComment(client, number, body, existing),
    commentsSince: (date, mostCalls) => listRecent(client, date, mostCalls),
  }
}

function toComment({ id, body, html_url }: { id: number; body?: string; html_url: string }): Comment {
  return { id, body: body ?? '', url: html_url }
}

async function listComments(client: GitHubClient, number: number): Promise<Comment[]> {
  const comments = await client.read(`list the comments on #${number}`, (octokit, repository) =>
    octokit.paginate(octokit.issues.listComments, { ...repository, issue_number: number, per_page: PAGE_SIZE }),
  )
  return comments.map(toComment)
}

async function listRecent(
  client: GitHubClient,
  since: Date,
  mostCalls: number,
): Promise<Map<number, Comment[]> | undefined> {
  const byNumber = new Map<number, Comment[]>()
  for (let page = 1; page <= mostCalls; page++) {
    const { data } = await client.read('list recent comments', (octokit, repository) =>
      octokit.issues.listCommentsForRepo({
        ...repository,
        sort: 'updated',
        direction: 'desc',
        per_page: PAGE_SIZE,
        page,
      }),
    )
    for (const comment of data)
      cached(byNumber, Number(comment.issue_url.split('/').at(-1)), () => []).unshift(toComment(comment))
    if (data.length < PAGE_SIZE || new Date(data.at(-1)?.updated_at ?? 0) < since) return byNumber
  }
  return undefined
}

async function writeComment(client: GitHubClient, number: number, body: string, existing?: Comment): Promise<string> {
  const { data } = await client.write<{ data: { html_url: string } }>(`comment on #${number}`, (octokit, repository) =>
    existing
      ? octokit.issues.updateComment({ ...repository, comment_id: existing.id, body })
      : octokit.issues.createComment({ ...repository, issue_number: number, body }),
  )
  return data.html_url
}
