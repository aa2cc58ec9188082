import * as v from 'valibot'
import type { CommentApi } from '../forge-interface.ts'
import { StringOrEmpty } from '../gitlab-and-gitea-rest-client.ts'
import type { GitLabClient } from './client.ts'

const CommentSchema = v.object({ id: v.number(), body: StringOrEmpty })

/** GitLab's API calls a comment a note. */
export function createGitLabCommentApi(client: GitLabClient, kind: 'issues' | 'merge_requests'): CommentApi {
  const numberPrefix = kind === 'issues' ? '#' : '!'
  const toCommentUrl = (number: number, id: number): string => `${client.pagesUrl}/${kind}/${number}#note_${id}`
  return {
    numberPrefix,
    async listComments(number) {
      const route = `GET /${kind}/${number}/notes?order_by=created_at&sort=asc` as const
      const notes = await client.rest.list(CommentSchema, `list the comments on ${numberPrefix}${number}`, route)
      return notes.map(({ id, body }) => ({ id, body, url: toCommentUrl(number, id) }))
    },
    async writeComment(number, body, existing) {
      const path = `/${kind}/${number}/notes`
      const route = existing ? (`PUT ${path}/${existing.id}` as const) : (`POST ${path}` as const)
      const action = `comment on ${numberPrefix}${number}`
      const { id } = await client.rest.requestJson(CommentSchema, action, route, { body })
      return toCommentUrl(number, id)
    },
  }
}
