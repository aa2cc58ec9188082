import * as v from 'valibot'
import type { CommentApi } from '../forge-interface.ts'
import { type HttpMethodAndPath, StringOrEmpty } from '../gitlab-and-gitea-rest-client.ts'
import { getForgeFailureHttpStatus } from '../http-errors-and-rate-limits.ts'
import type { GiteaClient } from './client.ts'

const CommentSchema = v.object({ id: v.number(), body: StringOrEmpty, html_url: StringOrEmpty })

/** On Gitea a pull request is also an issue, so the comment methods serve both. */
export function createGiteaCommentApi({ rest }: GiteaClient): CommentApi {
  return {
    numberPrefix: '#',
    async listComments(number) {
      // Gitea does not paginate comments, so one request gets them all.
      const action = `list the comments on #${number}`
      const comments = await rest
        .requestJson(v.array(CommentSchema), action, `GET /issues/${number}/comments`)
        .catch(async (error) => {
          // Gitea answers 500 for an unknown issue's comments. We fetch the issue to get a 404, which is not retried.
          if (getForgeFailureHttpStatus(error) === 500) await rest.send(action, `GET /issues/${number}`)
          throw error
        })
      return comments.map(({ id, body, html_url }) => ({ id, body, url: html_url }))
    },
    async writeComment(number, body, existing) {
      const route: HttpMethodAndPath = existing
        ? `PATCH /issues/comments/${existing.id}`
        : `POST /issues/${number}/comments`
      return (await rest.requestJson(CommentSchema, `comment on #${number}`, route, { body })).html_url
    },
  }
}
