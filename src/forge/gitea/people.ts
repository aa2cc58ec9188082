import * as v from 'valibot'
import { once } from '../../primitives/tasks.ts'
import type { People } from '../outsiders.ts'
import { text } from '../rest.ts'
import type { GiteaClient } from './client.ts'

const MOST_COMMITS = 1000

const User = v.object({ login: text })
const Commit = v.object({ sha: v.string(), author: v.nullish(User) })
type Commit = v.InferOutput<typeof Commit>
const Access = v.object({ permission: v.string() })

export function peopleOn({ rest }: GiteaClient): People {
  const writers = once(() => rest.ask(v.array(User), 'list those who may push', 'GET /assignees'))
  return {
    async loginsOf(commits, base, head) {
      const emails = new Map(commits.map(({ sha, email }) => [sha, email]))
      const wanted = new Set(emails.values()).size
      const loginsIn = (all: Commit[]): Map<string, string> => {
        const known = all.filter(({ sha }) => emails.has(sha))
        return new Map(known.map(({ sha, author }) => [emails.get(sha) ?? '', author?.login ?? '']))
      }
      const isEnough = (all: Commit[]): boolean => all.length >= MOST_COMMITS || loginsIn(all).size === wanted
      const range = `sha=${head}${base ? `&not=${base}` : ''}`
      const route = `GET /commits?${range}&stat=false&verification=false&files=false` as const
      return loginsIn(await rest.list(Commit, 'list authors', route, isEnough))
    },
    // Only an admin may ask about another person. Anyone may ask who can be assigned.
    lacksAccess: (login) =>
      rest.ask(Access, `read the access of ${login}`, `GET /collaborators/${login}/permission`).then(
        ({ permission }) => ['read', 'none'].includes(permission),
        async () => !(await writers()).some((writer) => writer.login === login),
      ),
  }
}
