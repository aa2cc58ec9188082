import type { Forge } from '../forge/forge-interface.ts'
import { getForgeFailureHttpStatus } from '../forge/http-errors-and-rate-limits.ts'
import { createProblem, Failure } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'

export type ForgeTokenCheckResult =
  | { state: 'granted' }
  /** The git host says that the token is not valid. */
  | { state: 'refused' }
  /** dripip has no access to the git host's API, so the release goes ahead without a release page. */
  | { state: 'forgone'; warning: Problem }

/** Tries the git host's token, and learns the repository's name. Unexpected errors pass, for a later step to report. */
export async function checkForgeAccess(forge: Forge | undefined): Promise<ForgeTokenCheckResult> {
  if (!forge) return { state: 'granted' }
  if (!(await forge.token())) {
    const summary = `There is no ${forge.name} token, so notes are not posted.`
    const warning = createProblem('notes_not_posted', summary, `${forge.advice.token}, or pass --skip-github.`)
    return forge.traits.needsToken ? { state: 'granted' } : { state: 'forgone', warning }
  }
  try {
    await forge.identify()
  } catch (error) {
    const warning = convertErrorToNotesNotPostedWarning(error)
    if (warning) return { state: 'forgone', warning }
    if (getForgeFailureHttpStatus(error) === 401) return { state: 'refused' }
  }
  return { state: 'granted' }
}

/** Returns a warning if the error only keeps the release notes from being posted, and undefined for any other error. */
export function convertErrorToNotesNotPostedWarning(error: unknown): Problem | undefined {
  if (!(error instanceof Failure) || error.code !== 'notes_not_posted') return undefined
  const { summary, fix, details } = error.problems[0]
  return createProblem('notes_not_posted', `Notes are not posted. ${summary}`, fix, details)
}
