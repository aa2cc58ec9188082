import { UNKNOWN_FORGE_MESSAGE } from '../../forge/detect-forge-from-remote.ts'
import { detectPackageManager } from '../../npm/package-managers.ts'
import { createPackageManagerMissingProblem } from '../../npm/run-npm-and-resolve-registry.ts'
import { checkNpmCanStage } from '../../npm/run-stage-commands.ts'
import type { PlanCheckResult } from '../../plan/checks/run-checks.ts'
import { convertErrorToProblems, createProblem } from '../../problems/problem.ts'
import { listBuildScripts } from '../../project/build-scripts-and-order.ts'
import { findExecutable } from '../../system/path-lookup-and-windows-cmd.ts'
import { hasStepStatus, type Job } from '../job.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'
import { needsNpmWrite } from './check-credentials-present.ts'

export async function checkNpmAndPackageManagerInstalled(
  { services, options, mode }: ReleaseRun,
  jobs: readonly Job[],
): Promise<PlanCheckResult[]> {
  const commands = new Set<string>()
  if (mode !== 'pack' && jobs.some(needsNpmWrite)) commands.add('npm')
  const needsManager = ({ release: { pkg } }: Job): boolean =>
    !pkg.hasNoPackageJson || (!!pkg.settings.build && !services.project.root.hasNoPackageJson)
  if (mode !== 'deliver' && jobs.some((job) => hasStepStatus(job, 'pack', 'pending') && needsManager(job)))
    commands.add(detectPackageManager(services.project.root).command)
  const found = [...commands]
    .filter((command) => !findExecutable(command, services.context.env))
    .map(createPackageManagerMissingProblem)
  if (options.stage && commands.has('npm') && mode !== 'pack' && found.length === 0)
    found.push(...(await checkNpmCanStage(services.npm)))
  return commands.size > 0
    ? [{ code: 'npm_not_found', passText: `${[...commands].join(' and ')} can be run`, found }]
    : []
}

/** Packing would also notice that the `build` setting names no script, but a dry run does not pack. */
export function checkBuildScriptExists({ services, mode }: ReleaseRun, jobs: readonly Job[]): PlanCheckResult[] {
  const toPack = jobs.filter((job) => hasStepStatus(job, 'pack', 'pending')).map(({ release }) => release.pkg)
  try {
    if (mode !== 'deliver') listBuildScripts(services.project, toPack)
    return []
  } catch (error) {
    return [{ code: 'invalid_config', passText: 'The build script exists', found: convertErrorToProblems(error) }]
  }
}

/** A tarball that is stored in git is downloaded from the git host, so dripip must know which host that is. */
export function checkForgeKnownForGitBuilds({ services }: ReleaseRun, jobs: readonly Job[]): PlanCheckResult[] {
  if (!jobs.some(({ goesToGit }) => goesToGit) || !services.remote) return []
  const summary = `"publishTo" keeps this build in git, but ${UNKNOWN_FORGE_MESSAGE.summary}, so it would have no address.`
  const fix = `${UNKNOWN_FORGE_MESSAGE.fix} Or set "publishTo" to "npm".`
  const cause = createProblem('invalid_config', summary, fix, { key: 'dripip.publishTo' })
  return [{ code: cause.code, passText: 'The remote can serve builds', found: services.forge ? [] : [cause] }]
}
