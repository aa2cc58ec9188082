import * as v from 'valibot'
import { computeOnce } from '../../primitives/concurrency-and-lazy-values.ts'
import type { CommitAuthorLookup } from '../find-contributors-to-thank.ts'
import { StringOrEmpty } from '../gitlab-and-gitea-rest-client.ts'
import type { GiteaClient } from './client.ts'

const MAX_COMMITS_TO_LIST = 1000

const UserSchema = v.object({ login: StringOrEmpty })
const CommitSchema = v.object({ sha: v.string(), author: v.nullish(UserSchema) })
type GiteaCommit = v.InferOutput<typeof CommitSchema>
const PermissionSchema = v.object({ permission: v.string() })

export function createGiteaAuthorLookup({ rest }: GiteaClient): CommitAuthorLookup {
  const writers = computeOnce(() => rest.requestJson(v.array(UserSchema), 'list those who may push', 'GET /assignees'))
  return {
    async findLogins(commits, base, head) {
      const emails = new Map(commits.map(({ sha, email }) => [sha, email]))
      const wanted = new Set(emails.values()).size
      const toLoginsByEmail = (all: GiteaCommit[]): Map<string, string> => {
        const known = all.filter(({ sha }) => emails.has(sha))
        return new Map(known.map(({ sha, author }) => [emails.get(sha) ?? '', author?.login ?? '']))
      }
      const isEnough = (all: GiteaCommit[]): boolean =>
        all.length >= MAX_COMMITS_TO_LIST || toLoginsByEmail(all).size === wanted
      const range = `sha=${head}${base ? `&not=${base}` : ''}`
      const route = `GET /commits?${range}&stat=false&verification=false&files=false` as const
      return toLoginsByEmail(await rest.list(CommitSchema, 'list authors', route, isEnough))
    },
    // Only an admin may read another's permission, so we fall back on the possible assignees, who can all push.
    lacksPushAccess: (login) =>
      rest.requestJson(PermissionSchema, `read the access of ${login}`, `GET /collaborators/${login}/permission`).then(
        ({ permission }) => ['read', 'none'].includes(permission),
        async () => !(await writers()).some((writer) => writer.login === login),
      ),
  }
}
