import type { CommitAuthorLookup } from '../find-contributors-to-thank.ts'
import type { GitHubClient } from './client-and-write-throttle.ts'

const MAX_LIST_REQUESTS = 10
const NO_REPLY_EMAIL = /^(?:\d+\+)?([\w-]+(?:\[bot\])?)@users\.noreply\./

export function createGitHubAuthorLookup(client: GitHubClient): CommitAuthorLookup {
  return {
    // Any one commit of an author gives the login, so one request is usually enough.
    async findLogins(commits, base, head) {
      const emails = new Map(commits.map(({ sha, email }) => [sha, email]))
      const unknown = new Set(emails.values())
      const logins = new Map<string, string>()
      const recordLogin = (email: string | undefined, login: string | undefined): void => {
        if (email !== undefined && unknown.delete(email) && login) logins.set(email, login)
      }
      const pages = client.paginate('list authors', MAX_LIST_REQUESTS, async (octokit, query) => {
        if (!base) return octokit.repos.listCommits({ ...query, sha: head })
        const { data } = await octokit.repos.compareCommitsWithBasehead({ ...query, basehead: `${base}...${head}` })
        return { data: data.commits }
      })
      for await (const found of pages) {
        for (const { sha, author } of found)
          recordLogin(emails.get(sha), author?.type === 'Bot' ? undefined : author?.login)
        if (unknown.size === 0) break
      }
      for (const email of [...unknown]) recordLogin(email, email.match(NO_REPLY_EMAIL)?.[1])
      return logins
    },
    // We ask for the user's permission, since GitHub's `author_association` hides an organisation's private members.
    async lacksPushAccess(username) {
      const { permission } = await client.read(`read the access of ${username}`, (octokit, repository) =>
        octokit.repos.getCollaboratorPermissionLevel({ ...repository, username }),
      )
      return ['read', 'triage', 'none'].includes(permission)
    },
  }
}
