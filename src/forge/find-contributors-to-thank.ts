import { getOrCreate } from '../primitives/collections.ts'
import { mapConcurrently } from '../primitives/concurrency-and-lazy-values.ts'
import type { CommitShaAndAuthorEmail, ContributorFinder } from './forge-interface.ts'

/** Release notes thank outside contributors. We look up at most this many, to spare the git host's rate limit. */
export const MAX_AUTHOR_LOOKUPS = 100

/** The questions about commit authors that each git host answers in its own way. */
export interface CommitAuthorLookup {
  /** Maps each commit author's email to their login, if they have an account. The commits lie in `base..head`. */
  findLogins(
    commits: readonly CommitShaAndAuthorEmail[],
    base: string | undefined,
    head: string,
  ): Promise<Map<string, string>>
  lacksPushAccess(login: string): Promise<boolean>
}

/**
 * Finds the commit authors who cannot push, whom the release notes thank. Answers are cached for all packages. `owners`
 * are logins and emails, in lower case, that are never thanked.
 */
export function createOutsideContributorFinder(
  lookup: CommitAuthorLookup,
  owners: ReadonlySet<string>,
): ContributorFinder {
  /** Caches each commit author's login. It is undefined for a bot, and for an email that has no account. */
  const loginByEmail = new Map<string, string | undefined>()
  const outsiderByLogin = new Map<string, Promise<boolean>>()
  const isOutsider = (login: string): Promise<boolean> =>
    getOrCreate(
      outsiderByLogin,
      login,
      async () => !owners.has(login.toLowerCase()) && lookup.lacksPushAccess(login).catch(() => false),
    )
  return {
    async findLoginsToThank(all, base, head) {
      const commits = all.filter(({ email }) => !owners.has(email.toLowerCase()))
      const unknown = commits.filter(({ email }) => !loginByEmail.has(email))
      const found = unknown.length > 0 ? await lookup.findLogins(unknown, base, head) : undefined
      for (const { email } of unknown) loginByEmail.set(email, found?.get(email)?.match(/^\w[\w.-]*$/)?.[0])
      const logins = new Set(commits.flatMap(({ email }) => loginByEmail.get(email) ?? []))
      const toCheck = [...logins].slice(0, MAX_AUTHOR_LOOKUPS)
      const outsiders = new Set(await mapConcurrently(toCheck, 4, async (login) => (await isOutsider(login)) && login))
      const thanks = commits.map(({ sha, email }) => [sha, loginByEmail.get(email) ?? ''] as const)
      return new Map(thanks.filter(([, login]) => outsiders.has(login)))
    },
  }
}
