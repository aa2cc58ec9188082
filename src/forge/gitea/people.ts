import * as v from 'valibot'
import { once } from '../../primitives/tasks.ts'
import type { People } from '../outsiders.ts'
import { text } from '../rest.ts'
import type { GiteaClient } from './client.ts'

const MOST_COMMITS = 1000

const User = v.object({ login: text })
const Commit = v.object({ sha: v.string(), author: v.nullish(User) })
const Access = v.object({ permission: v.string() })

export function peopleOn({ rest }: GiteaClient): People {
  const writers = once(() => rest.ask(v.array(User), { action: 'list those who may push', route: 'GET /assignees' }))
  return {
    async loginsOf(commits, base, head) {
      const emails = new Map(commits.map(({ sha, email }) => [sha, email]))
      const wanted = new Set(emails.values()).size
      const loginsIn = (all: v.InferOutput<typeof Commit>[]): Map<string, string> =>
        new Map(
          all.flatMap(({ sha, author }) => (emails.has(sha) ? [[emails.get(sha) ?? '', author?.login ?? '']] : [])),
        )
      const range = `sha=${head}${base ? `&not=${base}` : ''}`
      const route = `GET /commits?${range}&stat=false&verification=false&files=false` as const
      const call = { action: 'list authors', route }
      return loginsIn(
        await rest.list(Commit, call, (all) => all.length >= MOST_COMMITS || loginsIn(all).size === wanted),
      )
    },
    // Only an admin may ask about another person. Anyone may ask who can be assigned.
    lacksAccess: (login) =>
      rest.ask(Access, { action: `read the access of ${login}`, route: `GET /collaborators/${login}/permission` }).then(
        ({ permission }) => ['read', 'none'].includes(permission),
        async () => !(await writers()).some((writer) => writer.login === login),
      ),
  }
}
