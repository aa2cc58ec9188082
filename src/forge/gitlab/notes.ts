import * as v from 'valibot'
import type { Threads } from '../forge.ts'
import { text } from '../rest.ts'
import type { GitLabClient } from './client.ts'

const CommentSchema = v.object({ id: v.number(), body: text })

/** GitLab's API calls a comment a note. */
export function notesOn(client: GitLabClient, kind: 'issues' | 'merge_requests'): Threads {
  const sign = kind === 'issues' ? '#' : '!'
  const toCommentUrl = (number: number, id: number): string => `${client.pagesUrl}/${kind}/${number}#note_${id}`
  return {
    sign,
    async comments(number) {
      const route = `GET /${kind}/${number}/notes?order_by=created_at&sort=asc` as const
      const notes = await client.rest.list(CommentSchema, `list the comments on ${sign}${number}`, route)
      return notes.map(({ id, body }) => ({ id, body, url: toCommentUrl(number, id) }))
    },
    async writeComment(number, body, existing) {
      const path = `/${kind}/${number}/notes`
      const route = existing ? (`PUT ${path}/${existing.id}` as const) : (`POST ${path}` as const)
      const { id } = await client.rest.ask(CommentSchema, `comment on ${sign}${number}`, route, { body })
      return toCommentUrl(number, id)
    },
  }
}
