import * as v from 'valibot'
import { mapLimited } from '../../primitives/tasks.ts'
import { MOST_PEOPLE, type People } from '../outsiders.ts'
import type { GitLabClient } from './client.ts'
import { isFromFork, MergeRequest } from './merge-requests.ts'

const DEVELOPER_ACCESS_LEVEL = 30
const BOT_USERNAME = /^(project|group)_\d+_bot|^service_account_|[-_]bot$/i
const ProjectMemberSchema = v.object({ access_level: v.number() })

/** A commit on GitLab names no account, so its author is taken to be that of its merge request. */
export function peopleOn({ rest, location }: GitLabClient): People {
  const requests = new Map<string, MergeRequest>()
  return {
    async loginsOf(commits) {
      const samples = [...new Map(commits.map(({ sha, email }) => [email, sha]))].slice(0, MOST_PEOPLE)
      const found = await mapLimited(samples, 4, async ([email, sha]): Promise<[string, string][]> => {
        const route = `GET /repository/commits/${sha}/merge_requests` as const
        const all = (await rest.find(v.array(MergeRequest), 'list authors', route)) ?? []
        const request = all.find(({ state }) => state === 'merged')
        if (!request?.author || BOT_USERNAME.test(request.author.username)) return []
        requests.set(request.author.username, request)
        return [[email, request.author.username]]
      })
      return new Map(found.flat())
    },
    async lacksAccess(login) {
      const request = requests.get(login) as MergeRequest
      // A job token may not list members.
      if (location.isJobToken) return isFromFork(request)
      const member = await rest.find(
        ProjectMemberSchema,
        `read the access of ${login}`,
        `GET /members/all/${request.author?.id}`,
      )
      return (member?.access_level ?? 0) < DEVELOPER_ACCESS_LEVEL
    },
  }
}
