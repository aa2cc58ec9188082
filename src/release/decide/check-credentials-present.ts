import { isScopedWithNoVisibleVersions } from '../../connect/choose-and-read-package-registry.ts'
import { warn } from '../../context/context.ts'
import { MIN_NPM_VERSIONS, UPGRADE_NPM_FIX } from '../../npm/run-npm-and-resolve-registry.ts'
import type { PlanCheckResult } from '../../plan/checks/run-checks.ts'
import { formatShortList } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { hasStepStatus, type Job, needsUpload } from '../job.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'
import { checkTrustedPublishers } from './check-trusted-publisher-matches.ts'
import { hasDistTagsToMove } from './find-steps-still-needed.ts'

export function needsNpmWrite(job: Job): boolean {
  return (needsUpload(job) && !job.goesToGit) || hasDistTagsToMove(job)
}

export async function checkNpmAndForgeCredentials(
  run: ReleaseRun,
  jobs: readonly Job[],
  isTokenRefused: boolean,
): Promise<PlanCheckResult[]> {
  const checks: PlanCheckResult[] = []
  const uploading = jobs.filter(needsNpmWrite)
  if (uploading.length > 0) {
    const found = await checkNpmCredentials(run, uploading)
    checks.push({ code: 'npm_auth_not_setup', passText: 'npm has credentials', found })
  }
  // A PR build needs no token for the git host, since a comment that cannot be written is only a warning.
  const { forge, facts } = run
  if (forge && facts.target.kind !== 'pr' && jobs.some((job) => hasStepStatus(job, 'announce', 'pending'))) {
    const summary = isTokenRefused
      ? `${forge.name} does not accept the token.`
      : `There is no ${forge.name} token to post the notes with.`
    const cause = createProblem('github_auth_not_setup', summary, `${forge.advice.token}, or pass --skip-github.`)
    const found = isTokenRefused || !(await forge.token()) ? [cause] : []
    checks.push({ code: cause.code, passText: `${forge.name} has a token`, found })
  }
  return checks
}

async function checkNpmCredentials(run: ReleaseRun, jobs: readonly Job[]): Promise<Problem[]> {
  const { npm } = run.services
  const tokenless = jobs.filter(({ registry }) => !registry?.hasToken)
  if (tokenless.length === 0) return []
  const urls = [...new Set(tokenless.flatMap(({ registry }) => registry?.url ?? []))]
  const missingCredentials = (summary: string, fix: string): Problem[] => [
    createProblem('npm_auth_not_setup', summary, fix, { registries: urls }),
  ]
  if (!npm.hasOidc) {
    const fix =
      'Run npm login, set NPM_TOKEN, or use trusted publishing ("permissions: id-token: write" on GitHub, "id_tokens" on GitLab).'
    return missingCredentials(`npm has no credentials for ${formatShortList(urls)}`, fix)
  }
  if (!(await npm.can('trustedPublishing'))) {
    const summary = `npm ${await npm.version()} is too old for trusted publishing, which needs ${MIN_NPM_VERSIONS.trustedPublishing}, and there is no token.`
    return missingCredentials(summary, UPGRADE_NPM_FIX)
  }
  const unreadable = checkPrivatePackagesHiddenFromOidc(run, tokenless)
  const uploads = tokenless.filter(needsUpload)
  return unreadable.length > 0 ? unreadable : checkTrustedPublishers(run, uploads)
}

/** Trusted publishing cannot read a private package, which then looks just like one that was never published. */
function checkPrivatePackagesHiddenFromOidc({ services }: ReleaseRun, jobs: readonly Job[]): Problem[] {
  const unseen = jobs.filter(({ release, metadata }) => isScopedWithNoVisibleVersions(release.pkg, metadata))
  const listNames = (isTagged: boolean): string[] =>
    unseen.flatMap(({ release }) => (release.pkgHistory.tags.stables.length > 0 === isTagged ? release.pkg.name : []))
  const describe = (names: string[], result: string): Problem[] => {
    const summary = `The registry shows nothing of ${formatShortList(names)}, and trusted publishing cannot read a private package, ${result}.`
    const fix = 'Set NPM_TOKEN. A private package needs one that can read, and a first version one that can publish.'
    return names.length > 0 ? [createProblem('npm_auth_not_setup', summary, fix, { names })] : []
  }
  warn(services.context, ...describe(listNames(true), 'so only the tags say what is released'))
  return describe(listNames(false), 'so latest could move to a lower version')
}
