import * as v from 'valibot'
import type { Forge, OpenPullRequest, PullRequestApi } from '../forge-interface.ts'
import { StringOrEmpty } from '../gitlab-and-gitea-rest-client.ts'
import { GitLabClient } from './client.ts'
import { createGitLabCommentApi } from './comment-api.ts'
import type { GitLabProjectAndToken } from './server-and-token.ts'

const MAX_MERGED_REQUESTS_TO_LIST = 1000

export const MergeRequestSchema = v.object({
  iid: v.number(),
  state: StringOrEmpty,
  title: StringOrEmpty,
  description: StringOrEmpty,
  sha: StringOrEmpty,
  merge_commit_sha: StringOrEmpty,
  squash_commit_sha: StringOrEmpty,
  source_branch: StringOrEmpty,
  target_branch: StringOrEmpty,
  source_project_id: v.nullish(v.number()),
  target_project_id: v.nullish(v.number()),
  author: v.nullish(v.object({ id: v.number(), username: v.string() })),
})
export type MergeRequest = v.InferOutput<typeof MergeRequestSchema>

export function isMergeRequestFromFork(request: MergeRequest): boolean {
  return request.source_project_id !== request.target_project_id
}

export function createGitLabMergeRequestApi(
  client: GitLabClient,
  createForge: (location: GitLabProjectAndToken) => Forge,
): PullRequestApi {
  return {
    ...createGitLabCommentApi(client, 'merge_requests'),
    noun: 'merge request',
    headRef: (number) => `refs/merge-requests/${number}/head`,
    findOpenByBranch: async (branch) =>
      (await listOpenMergeRequestsFromBranch(client, branch))
        .filter((one) => !isMergeRequestFromFork(one))
        .map(toOpenPullRequest)[0],
    async findOpenInParent(branch) {
      const { context, project, location } = client
      if (!project?.forked_from_project) return undefined
      const parent = { ...location, path: project.forked_from_project.path_with_namespace }
      const open = await listOpenMergeRequestsFromBranch(new GitLabClient(context, parent), branch)
      const request = open.find(({ source_project_id }) => source_project_id === project.id)
      return request && { ...toOpenPullRequest(request), forge: createForge(parent) }
    },
    listOpen: async () => (await listMergeRequests(client, 'state=opened')).map(toOpenPullRequest),
    async isClosed(number) {
      const action = `read merge request !${number}`
      const request = await client.rest.find(MergeRequestSchema, action, `GET /merge_requests/${number}`)
      return request?.state === 'closed' || request?.state === 'merged'
    },
    async listMergedSince(date) {
      const query = `state=merged&order_by=updated_at&updated_after=${date.toISOString()}`
      const merged = await listMergeRequests(client, query, MAX_MERGED_REQUESTS_TO_LIST)
      // A fast-forward leaves no merge commit, so we fall back on the squash commit or the branch's last commit.
      return merged.map(({ iid, merge_commit_sha, squash_commit_sha, sha, description }) => ({
        number: iid,
        commit: merge_commit_sha || squash_commit_sha || sha,
        description,
      }))
    },
  }
}

function listMergeRequests({ rest }: GitLabClient, query: string, limit?: number): Promise<MergeRequest[]> {
  const isEnough = (all: MergeRequest[]): boolean => limit !== undefined && all.length >= limit
  return rest.list(MergeRequestSchema, 'list merge requests', `GET /merge_requests?${query}`, isEnough)
}

function listOpenMergeRequestsFromBranch(client: GitLabClient, branch: string): Promise<MergeRequest[]> {
  return listMergeRequests(client, `state=opened&source_branch=${encodeURIComponent(branch)}`)
}

function toOpenPullRequest({ iid, source_branch, sha, target_branch, title }: MergeRequest): OpenPullRequest {
  return { number: iid, branch: source_branch, head: sha, base: target_branch, title }
}
