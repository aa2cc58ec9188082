import { findExecutable } from '../base/executable.ts'
import { retrying } from '../base/network.ts'
import { problem } from '../base/problem.ts'
import { mapLimited } from '../base/tasks.ts'
import { listSome } from '../base/text.ts'
import { managerOf } from '../npm/managers.ts'
import { notInstalled } from '../npm/npm.ts'
import type { Check } from '../plan/plan.ts'
import { distTagMoves } from '../plan/pointers.ts'
import type { Release } from '../plan/releases.ts'
import type { StepStatus } from '../public/documents.ts'
import type { Problem } from '../public/problem.ts'
import type { Job, Run } from './job.ts'
import { isAnnounced } from './steps/announce.ts'
import { tagPushes } from './steps/point.ts'

/** Looks at each step's own target to learn what is left to do. Nothing else records that. */
export function survey(run: Run, releases: readonly Release[], isTokenRefused: boolean): Promise<Job[]> {
  return mapLimited(releases, 4, async (release) => {
    const { pkg, version, gitTag, origin, aim } = release
    const { target, listings } = run.facts
    const listing = listings.get(pkg.name)
    const status = (applies: unknown, isDone: boolean): StepStatus =>
      !applies ? 'skipped' : isDone ? 'already_done' : 'pending'
    const isPublished = !listing || listing.versions.has(version)
    const isPointed =
      origin === 'claimed' &&
      isPublished &&
      tagPushes(release, aim, run.view).length === 0 &&
      (!listing || distTagMoves(version, aim, listing, new Map()).length === 0)
    const announces = run.github && (target.kind !== 'pr' || (listing && pkg.settings.prComment !== false))
    const mayBeAnnounced = !!announces && origin === 'claimed' && !isTokenRefused
    // Trouble with GitHub must not hold up the other steps. Its own step looks again, and reports it.
    const look = (): Promise<boolean> => retrying(run.site.context, () => isAnnounced(run, release)).catch(() => false)
    const wasAnnounced = mayBeAnnounced && (await look())
    const hasAssets = announces && target.kind === 'stable' && pkg.settings.assets?.length
    const steps = {
      pack: status(listing || hasAssets, isPublished && (!hasAssets || wasAnnounced)),
      claim: status(gitTag, origin === 'claimed'),
      publish: status(listing, isPublished),
      point: status(gitTag || listing, isPointed),
      announce: status(announces, wasAnnounced),
    }
    return { release, steps, listing, aim, distTag: aim.distTag, written: new Map(), failures: [] }
  })
}

export function isUnfinished({ steps }: Job): boolean {
  return Object.values(steps).includes('pending')
}

/** Whether the programs that the remaining steps start are installed. */
export function checkTools({ site, options }: Run, jobs: readonly Job[], packs: boolean): Check[] {
  const commands = new Set([
    ...(!options.pack && jobs.some(writesToNpm) ? ['npm'] : []),
    ...(packs && jobs.some(({ steps }) => steps.pack === 'pending') ? [managerOf(site.project.root).command] : []),
  ])
  const found = [...commands].filter((command) => !findExecutable(command, site.context.env)).map(notInstalled)
  return commands.size > 0 ? [{ code: 'npm_not_found', claim: `${[...commands].join(' and ')} can be run`, found }] : []
}

function writesToNpm({ steps, listing, release, aim }: Job): boolean {
  return steps.publish === 'pending' || (!!listing && distTagMoves(release.version, aim, listing, new Map()).length > 0)
}

/** Whether the remaining steps have credentials. */
export async function checkCredentials(run: Run, jobs: readonly Job[], isTokenRefused: boolean): Promise<Check[]> {
  const checks: Check[] = []
  const uploading = jobs.filter(writesToNpm)
  if (uploading.length > 0)
    checks.push({
      code: 'npm_auth_not_setup',
      claim: 'npm has credentials',
      found: await lackOfNpmCredentials(run, uploading),
    })
  // A comment that cannot be written is only a warning.
  if (run.facts.target.kind !== 'pr' && jobs.some(({ steps }) => steps.announce === 'pending')) {
    const summary = isTokenRefused
      ? 'GitHub does not accept the token.'
      : 'There is no GitHub token to post the notes with.'
    const cause = problem(
      'github_auth_not_setup',
      summary,
      'Set GITHUB_TOKEN, run gh auth login, or pass --skip-github.',
    )
    checks.push({
      code: cause.code,
      claim: 'GitHub has a token',
      found: isTokenRefused || !(await run.github?.token()) ? [cause] : [],
    })
  }
  return checks
}

async function lackOfNpmCredentials({ site: { npm } }: Run, jobs: readonly Job[]): Promise<Problem[]> {
  if (npm.hasOidc) return []
  const registries = await Promise.all(jobs.map(({ release }) => npm.registryOf(release.pkg)))
  const urls = [...new Set(registries.filter(({ hasToken }) => !hasToken).map(({ url }) => url))]
  const fix = 'Run npm login, set NPM_TOKEN, or use trusted publishing ("permissions: id-token: write").'
  return urls.length > 0
    ? [problem('npm_auth_not_setup', `npm has no credentials for ${listSome(urls)}`, fix, { registries: urls })]
    : []
}
