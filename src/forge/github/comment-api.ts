import { getOrCreate } from '../../primitives/collections.ts'
import type { CommentApi, ForgeComment } from '../forge-interface.ts'
import { GITHUB_ITEMS_PER_REQUEST, type GitHubClient } from './client-and-write-throttle.ts'

/** On GitHub a pull request is also an issue, so the same calls serve both. */
export function createGitHubCommentApi(client: GitHubClient): CommentApi {
  return {
    numberPrefix: '#',
    async listComments(number) {
      const comments = await client.list(`list the comments on #${number}`, (octokit, query) =>
        octokit.paginate(octokit.issues.listComments, { ...query, issue_number: number }),
      )
      return comments.map(toComment)
    },
    async writeComment(number, body, existing) {
      const written = await client.write(`comment on #${number}`, (octokit, repository) =>
        existing
          ? octokit.issues.updateComment({ ...repository, comment_id: existing.id, body })
          : octokit.issues.createComment({ ...repository, issue_number: number, body }),
      )
      return written.html_url
    },
    async listCommentsSince(date, maxRequests) {
      const byNumber = new Map<number, ForgeComment[]>()
      const pages = client.paginate('list recent comments', maxRequests, (octokit, query) =>
        octokit.issues.listCommentsForRepo({ ...query, sort: 'updated', direction: 'desc' }),
      )
      for await (const comments of pages) {
        for (const comment of comments)
          getOrCreate(byNumber, Number(comment.issue_url.split('/').at(-1)), () => []).unshift(toComment(comment))
        if (comments.length < GITHUB_ITEMS_PER_REQUEST || new Date(comments.at(-1)?.updated_at ?? 0) < date)
          return byNumber
      }
      return undefined
    },
  }
}

function toComment({ id, body, html_url }: { id: number; body?: string; html_url: string }): ForgeComment {
  return { id, body: body ?? '', url: html_url }
}
