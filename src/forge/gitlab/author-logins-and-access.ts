import * as v from 'valibot'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import { type CommitAuthorLookup, MAX_AUTHOR_LOOKUPS } from '../find-contributors-to-thank.ts'
import type { GitLabClient } from './client.ts'
import { isMergeRequestFromFork, type MergeRequest, MergeRequestSchema } from './merge-requests.ts'

const DEVELOPER_ACCESS_LEVEL = 30
const BOT_USERNAME = /^(project|group)_\d+_bot|^service_account_|[-_]bot$/i
const ProjectMemberSchema = v.object({ access_level: v.number() })

/** A commit on GitLab names no account, so its author is taken to be that of its merge request. */
export function createGitLabAuthorLookup({ rest, location }: GitLabClient): CommitAuthorLookup {
  const requests = new Map<string, MergeRequest>()
  return {
    async findLogins(commits) {
      const samples = [...new Map(commits.map(({ sha, email }) => [email, sha]))].slice(0, MAX_AUTHOR_LOOKUPS)
      const found = await mapConcurrently(samples, 4, async ([email, sha]): Promise<[string, string][]> => {
        const route = `GET /repository/commits/${sha}/merge_requests` as const
        const all = (await rest.find(v.array(MergeRequestSchema), 'list authors', route)) ?? []
        const request = all.find(({ state }) => state === 'merged')
        if (!request?.author || BOT_USERNAME.test(request.author.username)) return []
        requests.set(request.author.username, request)
        return [[email, request.author.username]]
      })
      return new Map(found.flat())
    },
    async lacksPushAccess(login) {
      const request = requests.get(login) as MergeRequest
      // CI's job token may not list members, so we assume that whoever works from a fork cannot push.
      if (location.isJobToken) return isMergeRequestFromFork(request)
      const route = `GET /members/all/${request.author?.id}` as const
      const member = await rest.find(ProjectMemberSchema, `read the access of ${login}`, route)
      return (member?.access_level ?? 0) < DEVELOPER_ACCESS_LEVEL
    },
  }
}
