import * as v from 'valibot'
import type { Forge, OpenPullRequest, PullRequestApi } from '../forge-interface.ts'
import { StringOrEmpty } from '../gitlab-and-gitea-rest-client.ts'
import { GiteaClient, GiteaRepositoryNameSchema } from './client.ts'
import { createGiteaCommentApi } from './comment-api.ts'
import type { GiteaRepositoryAndToken } from './server-and-token.ts'

const MAX_CLOSED_PULL_REQUESTS_TO_LIST = 1000

const PullRequestBranchSchema = v.object({
  ref: StringOrEmpty,
  sha: StringOrEmpty,
  repo: v.nullish(GiteaRepositoryNameSchema),
})
const PullRequestSchema = v.object({
  number: v.number(),
  state: StringOrEmpty,
  title: StringOrEmpty,
  body: StringOrEmpty,
  head: PullRequestBranchSchema,
  base: PullRequestBranchSchema,
  merge_commit_sha: StringOrEmpty,
  updated_at: StringOrEmpty,
})
type GiteaPullRequest = v.InferOutput<typeof PullRequestSchema>

export function createGiteaPullRequestApi(
  client: GiteaClient,
  createForge: (location: GiteaRepositoryAndToken) => Forge,
): PullRequestApi {
  const { rest } = client
  // Gitea cannot filter pull requests by their branch, so we list them all.
  const findFromBranch = async (base: GiteaClient, branch: string): Promise<OpenPullRequest | undefined> =>
    (await listOpenPullRequests(base))
      .filter(({ head }) => head.ref === branch && head.repo?.full_name === client.location.path)
      .map(toOpenPullRequest)[0]
  return {
    ...createGiteaCommentApi(client),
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
        all.length >= MAX_CLOSED_PULL_REQUESTS_TO_LIST || new Date(all.at(-1)?.updated_at ?? 0) < date
      const route = 'GET /pulls?state=closed&sort=recentupdate'
      const closed = await rest.list(PullRequestSchema, 'list merged pull requests', route, isEnough)
      return closed.flatMap(({ number, merge_commit_sha, body }) =>
        merge_commit_sha ? { number, commit: merge_commit_sha, description: body } : [],
      )
    },
  }
}

function listOpenPullRequests({ rest }: GiteaClient): Promise<GiteaPullRequest[]> {
  return rest.list(PullRequestSchema, 'list pull requests', 'GET /pulls?state=open')
}

function toOpenPullRequest({ number, head, base, title }: GiteaPullRequest): OpenPullRequest {
  return { number, branch: head.ref, head: head.sha, base: base.ref, title }
}
