import * as v from 'valibot'
import { getForgeFailureStatus } from '../failure.ts'
import type { Forge, OpenPullRequest, PullRequestApi } from '../forge.ts'
import { type RestRoute, StringOrEmpty } from '../rest.ts'
import { GiteaClient, GiteaRepositoryNameSchema } from './client.ts'
import type { GiteaLocation } from './server-and-token.ts'

const MAX_CLOSED_TO_LIST = 1000

const CommentSchema = v.object({ id: v.number(), body: StringOrEmpty, html_url: StringOrEmpty })
const HeadOrBaseSchema = v.object({
  ref: StringOrEmpty,
  sha: StringOrEmpty,
  repo: v.nullish(GiteaRepositoryNameSchema),
})
const PullRequestSchema = v.object({
  number: v.number(),
  state: StringOrEmpty,
  title: StringOrEmpty,
  body: StringOrEmpty,
  head: HeadOrBaseSchema,
  base: HeadOrBaseSchema,
  merge_commit_sha: StringOrEmpty,
  updated_at: StringOrEmpty,
})
type GiteaPullRequest = v.InferOutput<typeof PullRequestSchema>

/** On Gitea a pull request is also an issue, so the comment methods serve both. */
export function createGiteaPullRequestApi(
  client: GiteaClient,
  createForge: (location: GiteaLocation) => Forge,
): PullRequestApi {
  const { rest } = client
  // Gitea cannot filter pull requests by their branch, so we list them all.
  const findFromBranch = async (base: GiteaClient, branch: string): Promise<OpenPullRequest | undefined> =>
    (await listOpenPullRequests(base))
      .filter(({ head }) => head.ref === branch && head.repo?.full_name === client.location.path)
      .map(toOpenPullRequest)[0]
  return {
    numberPrefix: '#',
    noun: 'pull request',
    headRef: (number) => `refs/pull/${number}/head`,
    findOpenByBranch: (branch) => findFromBranch(client, branch),
    async findOpenInParent(branch) {
      const { context, parent } = client
      const pull = parent && (await findFromBranch(new GiteaClient(context, parent), branch))
      return parent && pull && { ...pull, forge: createForge(parent) }
    },
    listOpen: async () => (await listOpenPullRequests(client)).map(toOpenPullRequest),
    async isClosed(number) {
      const pull = await rest.find(PullRequestSchema, `read pull request #${number}`, `GET /pulls/${number}`)
      return pull?.state === 'closed'
    },
    async listMergedSince(date) {
      const isEnough = (all: GiteaPullRequest[]): boolean =>
        all.length >= MAX_CLOSED_TO_LIST || new Date(all.at(-1)?.updated_at ?? 0) < date
      const route = 'GET /pulls?state=closed&sort=recentupdate'
      const closed = await rest.list(PullRequestSchema, 'list merged pull requests', route, isEnough)
      return closed.flatMap(({ number, merge_commit_sha, body }) =>
        merge_commit_sha ? { number, commit: merge_commit_sha, description: body } : [],
      )
    },
    async listComments(number) {
      // Gitea does not paginate comments.
      const action = `list the comments on #${number}`
      const comments = await rest
        .requestJson(v.array(CommentSchema), action, `GET /issues/${number}/comments`)
        .catch(async (error) => {
          // Gitea answers 500 for an unknown issue's comments. The issue itself gives a 404, which we do not retry.
          if (getForgeFailureStatus(error) === 500) await rest.send(action, `GET /issues/${number}`)
          throw error
        })
      return comments.map(({ id, body, html_url }) => ({ id, body, url: html_url }))
    },
    async writeComment(number, body, existing) {
      const route: RestRoute = existing ? `PATCH /issues/comments/${existing.id}` : `POST /issues/${number}/comments`
      return (await rest.requestJson(CommentSchema, `comment on #${number}`, route, { body })).html_url
    },
  }
}

function listOpenPullRequests({ rest }: GiteaClient): Promise<GiteaPullRequest[]> {
  return rest.list(PullRequestSchema, 'list pull requests', 'GET /pulls?state=open')
}

function toOpenPullRequest({ number, head, base, title }: GiteaPullRequest): OpenPullRequest {
  return { number, branch: head.ref, head: head.sha, base: base.ref, title }
}
