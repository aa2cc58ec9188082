import { mayBePrivate } from '../../connect/registries.ts'
import { warn } from '../../context/context.ts'
import { NO_FORGE } from '../../forge/find.ts'
import { managerOf } from '../../npm/managers.ts'
import { NPM_FOR, notInstalled, UPGRADE_NPM } from '../../npm/npm.ts'
import { tooOldToStage } from '../../npm/staging.ts'
import type { Check } from '../../plan/checks/checks.ts'
import { listSome } from '../../primitives/text.ts'
import { problem, problemsOf } from '../../problems/problem.ts'
import { buildsFor } from '../../project/builds.ts'
import type { Problem } from '../../public/problem.ts'
import { findExecutable } from '../../system/executable.ts'
import { hasStatus, type Job } from '../job.ts'
import type { Run } from '../run.ts'
import { checkPublishers } from './publishers.ts'
import { hasDistTagsToMove } from './survey.ts'

/** Checks that the programs which the remaining steps start are installed. */
export async function checkTools({ services, options, mode }: Run, jobs: readonly Job[]): Promise<Check[]> {
  const commands = new Set<string>()
  if (mode !== 'pack' && jobs.some(needsNpmWrite)) commands.add('npm')
  const needsManager = ({ release: { pkg } }: Job): boolean =>
    !pkg.isBare || (!!pkg.settings.build && !services.project.root.isBare)
  if (mode !== 'deliver' && jobs.some((job) => hasStatus(job, 'pack', 'pending') && needsManager(job)))
    commands.add(managerOf(services.project.root).command)
  const found = [...commands].filter((command) => !findExecutable(command, services.context.env)).map(notInstalled)
  if (options.stage && commands.has('npm') && mode !== 'pack' && found.length === 0)
    found.push(...(await tooOldToStage(services.npm)))
  return commands.size > 0
    ? [{ code: 'npm_not_found', passText: `${[...commands].join(' and ')} can be run`, found }]
    : []
}

/** Checks that the `build` setting names a script. Packing would find that out too, but a dry run does not pack. */
export function checkBuilds({ services, mode }: Run, jobs: readonly Job[]): Check[] {
  const toPack = jobs.filter((job) => hasStatus(job, 'pack', 'pending')).map(({ release }) => release.pkg)
  try {
    if (mode !== 'deliver') buildsFor(services.project, toPack)
    return []
  } catch (error) {
    return [{ code: 'invalid_config', passText: 'The build script exists', found: problemsOf(error) }]
  }
}

/** Users download a build in git from the git host, so dripip must know which host that is. */
export function checkForgeKnown({ services }: Run, jobs: readonly Job[]): Check[] {
  if (!jobs.some(({ goesToGit }) => goesToGit) || !services.remote) return []
  const summary = `"publishTo" keeps this build in git, but ${NO_FORGE.summary}, so it would have no address.`
  const cause = problem('invalid_config', summary, `${NO_FORGE.fix} Or set "publishTo" to "npm".`, {
    key: 'dripip.publishTo',
  })
  return [{ code: cause.code, passText: 'The remote can serve builds', found: services.forge ? [] : [cause] }]
}

function needsNpmWrite(job: Job): boolean {
  return (hasStatus(job, 'publish', 'pending') && !job.goesToGit) || hasDistTagsToMove(job)
}

/** Checks that the remaining steps have credentials for npm and for the git host. */
export async function checkCredentials(run: Run, jobs: readonly Job[], isTokenRefused: boolean): Promise<Check[]> {
  const checks: Check[] = []
  const uploading = jobs.filter(needsNpmWrite)
  if (uploading.length > 0)
    checks.push({
      code: 'npm_auth_not_setup',
      passText: 'npm has credentials',
      found: await checkNpmCredentials(run, uploading),
    })
  // A PR build needs no token for the git host, since a comment that cannot be written is only a warning.
  const { forge, facts } = run
  if (forge && facts.target.kind !== 'pr' && jobs.some((job) => hasStatus(job, 'announce', 'pending'))) {
    const summary = isTokenRefused
      ? `${forge.name} does not accept the token.`
      : `There is no ${forge.name} token to post the notes with.`
    const cause = problem('github_auth_not_setup', summary, `${forge.advice.token}, or pass --skip-github.`)
    const found = isTokenRefused || !(await forge.token()) ? [cause] : []
    checks.push({ code: cause.code, passText: `${forge.name} has a token`, found })
  }
  return checks
}

async function checkNpmCredentials(run: Run, jobs: readonly Job[]): Promise<Problem[]> {
  const { npm } = run.services
  const tokenless = jobs.filter(({ registry }) => !registry?.hasToken)
  if (tokenless.length === 0) return []
  const urls = [...new Set(tokenless.flatMap(({ registry }) => registry?.url ?? []))]
  const lack = (summary: string, fix: string): Problem[] => [
    problem('npm_auth_not_setup', summary, fix, { registries: urls }),
  ]
  if (!npm.hasOidc) {
    const fix =
      'Run npm login, set NPM_TOKEN, or use trusted publishing ("permissions: id-token: write" on GitHub, "id_tokens" on GitLab).'
    return lack(`npm has no credentials for ${listSome(urls)}`, fix)
  }
  if (!(await npm.can('trustedPublishing'))) {
    const summary = `npm ${await npm.version()} is too old for trusted publishing, which needs ${NPM_FOR.trustedPublishing}, and there is no token.`
    return lack(summary, UPGRADE_NPM)
  }
  const unreadable = checkUnreadablePackages(run, tokenless)
  const uploads = tokenless.filter((job) => hasStatus(job, 'publish', 'pending'))
  return unreadable.length > 0 ? unreadable : checkPublishers(run, uploads)
}

/** Trusted publishing cannot read a private package, which then looks just like one that was never published. */
function checkUnreadablePackages({ services }: Run, jobs: readonly Job[]): Problem[] {
  const unseen = jobs.filter(({ release, metadata }) => mayBePrivate(release.pkg, metadata))
  const named = (isTagged: boolean): string[] =>
    unseen.flatMap(({ release }) => (release.pkgHistory.tags.stables.length > 0 === isTagged ? release.pkg.name : []))
  const causeFor = (names: string[], result: string): Problem[] => {
    const summary = `The registry shows nothing of ${listSome(names)}, and trusted publishing cannot read a private package, ${result}.`
    const fix = 'Set NPM_TOKEN. A private package needs one that can read, and a first version one that can publish.'
    return names.length > 0 ? [problem('npm_auth_not_setup', summary, fix, { names })] : []
  }
  warn(services.context, ...causeFor(named(true), 'so only the tags say what is released'))
  return causeFor(named(false), 'so latest could move to a lower version')
}
