import { cached, mapLimited } from '../primitives/tasks.ts'
import type { AuthoredCommit, Authors } from './forge.ts'

/** Thanks are not worth a run's share of the rate limit. */
export const MOST_PEOPLE = 100

/** What each forge knows in its own way. */
export interface People {
  /** By email, for as many of these commits' authors as have an account. The commits lie in `base..head`. */
  loginsOf(commits: readonly AuthoredCommit[], base: string | undefined, head: string): Promise<Map<string, string>>
  /** Whether this person may not push. */
  lacksAccess(login: string): Promise<boolean>
}

/** Finds the outside contributors among commits' authors. What it learns serves every package of a run. */
export function outsidersAmong(people: People, owners: ReadonlySet<string>): Authors {
  /** By email. Nothing for a bot, or for an address that has no account. */
  const logins = new Map<string, string | undefined>()
  const answers = new Map<string, Promise<boolean>>()
  const isOutsider = (login: string): Promise<boolean> =>
    cached(answers, login, async () => !owners.has(login.toLowerCase()) && people.lacksAccess(login).catch(() => false))
  return {
    async toThank(all, base, head) {
      const commits = all.filter(({ email }) => !owners.has(email.toLowerCase()))
      const unknown = commits.filter(({ email }) => !logins.has(email))
      const found = unknown.length > 0 ? await people.loginsOf(unknown, base, head) : undefined
      for (const { email } of unknown) logins.set(email, found?.get(email)?.match(/^\w[\w.-]*$/)?.[0])
      const asked = [...new Set(commits.flatMap(({ email }) => logins.get(email) ?? []))].slice(0, MOST_PEOPLE)
      const outsiders = new Set(await mapLimited(asked, 4, async (login) => (await isOutsider(login)) && login))
      const thanks = commits.map(({ sha, email }) => [sha, logins.get(email) ?? ''] as const)
      return new Map(thanks.filter(([, login]) => outsiders.has(login)))
    },
  }
}
