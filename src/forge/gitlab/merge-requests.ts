import * as v from 'valibot'
import type { Forge, OpenPullRequest, PullRequests } from '../forge.ts'
import { text } from '../rest.ts'
import { GitLabClient } from './client.ts'
import { notesOn } from './notes.ts'
import type { Location } from './server-and-token.ts'

const MAX_MERGED_TO_LIST = 1000

export const MergeRequest = v.object({
  iid: v.number(),
  state: text,
  title: text,
  description: text,
  sha: text,
  merge_commit_sha: text,
  squash_commit_sha: text,
  source_branch: text,
  target_branch: text,
  source_project_id: v.nullish(v.number()),
  target_project_id: v.nullish(v.number()),
  author: v.nullish(v.object({ id: v.number(), username: v.string() })),
})
export type MergeRequest = v.InferOutput<typeof MergeRequest>

export function isFromFork(request: MergeRequest): boolean {
  return request.source_project_id !== request.target_project_id
}

export function mergeRequestsOn(client: GitLabClient, createForge: (location: Location) => Forge): PullRequests {
  return {
    ...notesOn(client, 'merge_requests'),
    noun: 'merge request',
    headRef: (number) => `refs/merge-requests/${number}/head`,
    fromBranch: async (branch) =>
      (await listOpenByBranch(client, branch)).filter((one) => !isFromFork(one)).map(toOpenPullRequest)[0],
    async sentUpstream(branch) {
      const { context, project, location } = client
      if (!project?.forked_from_project) return undefined
      const parent = { ...location, path: project.forked_from_project.path_with_namespace }
      const open = await listOpenByBranch(new GitLabClient(context, parent), branch)
      const sent = open.find(({ source_project_id }) => source_project_id === project.id)
      return sent && { ...toOpenPullRequest(sent), forge: createForge(parent) }
    },
    allOpen: async () => (await listMergeRequests(client, 'state=opened')).map(toOpenPullRequest),
    async isClosed(number) {
      const request = await client.rest.find(
        MergeRequest,
        `read merge request !${number}`,
        `GET /merge_requests/${number}`,
      )
      return request?.state === 'closed' || request?.state === 'merged'
    },
    async mergedSince(date) {
      const query = `state=merged&order_by=updated_at&updated_after=${date.toISOString()}`
      const merged = await listMergeRequests(client, query, MAX_MERGED_TO_LIST)
      // A fast-forward leaves no merge commit.
      return merged.map(({ iid, merge_commit_sha, squash_commit_sha, sha, description }) => ({
        number: iid,
        commit: merge_commit_sha || squash_commit_sha || sha,
        description,
      }))
    },
  }
}

function listMergeRequests(
  { rest }: GitLabClient,
  query: string,
  most = Number.POSITIVE_INFINITY,
): Promise<MergeRequest[]> {
  return rest.list(MergeRequest, 'list merge requests', `GET /merge_requests?${query}`, (all) => all.length >= most)
}

function listOpenByBranch(client: GitLabClient, branch: string): Promise<MergeRequest[]> {
  return listMergeRequests(client, `state=opened&source_branch=${encodeURIComponent(branch)}`)
}

function toOpenPullRequest({ iid, source_branch, sha, target_branch, title }: MergeRequest): OpenPullRequest {
  return { number: iid, branch: source_branch, head: sha, base: target_branch, title }
}
