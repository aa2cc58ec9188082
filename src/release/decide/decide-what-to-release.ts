import { checkForgeAccess, type ForgeTokenCheckResult } from '../../connect/check-forge-token.ts'
import type { Services } from '../../connect/services.ts'
import { UNKNOWN_FORGE_MESSAGE } from '../../forge/detect-forge-from-remote.ts'
import { getPullRequestFromFlagOrCi } from '../../gather/find-current-pull-request.ts'
import { gatherReleaseFacts, type ReleaseCommandName } from '../../gather/release-facts.ts'
import { describeAlreadyReleased, describeForkWithoutCredentials } from '../../plan/checks/nothing-to-release.ts'
import { adviseDeletingYankedTag } from '../../plan/checks/version-taken.ts'
import { makeReleasePlan } from '../../plan/plan.ts'
import { getVersionState, isDeprecated } from '../../plan/state/version-state.ts'
import { capitalise } from '../../primitives/text.ts'
import { createProblem, Failure } from '../../problems/problem.ts'
import type { AnyReleaseOptions } from '../../public/flag-and-option-definitions.ts'
import type { Problem } from '../../public/problem.ts'
import type { VersionState } from '../../public/query-documents.ts'
import { hasPendingSteps, type Job } from '../job.ts'
import type { Parcel } from '../parcel/release-json.ts'
import { verifyParcelAndUseItsFiles } from '../parcel/verify-against-plan.ts'
import { findOutdatedVersionStatesInParcel } from '../parcel/version-states-at-pack-time.ts'
import { findLeftoverPrBuilds, toPrCleanupJsonItem } from '../pr-cleanup/clean-up-pr-builds.ts'
import { hasFailedCheck, type ReleaseDecision, type ReleaseRun } from '../run-and-decision-types.ts'
import { needsApiCheck } from '../steps/pack-step-and-api-check.ts'
import { listSkippedPublishScriptWarnings } from '../steps/publish/run-postpublish-scripts.ts'
import { checkNpmAndForgeCredentials } from './check-credentials-present.ts'
import { checkProvenancePrerequisites } from './check-provenance-prerequisites.ts'
import {
  checkBuildScriptExists,
  checkForgeKnownForGitBuilds,
  checkNpmAndPackageManagerInstalled,
} from './check-tools-build-script-and-forge.ts'
import { createPackageReleaseJobs } from './find-steps-still-needed.ts'
import { listDependencyOnOtherRegistryWarnings } from './warn-dependency-on-other-registry.ts'
import { listTrustDowngradeWarnings } from './warn-pnpm-trust-downgrade.ts'

/** A release command and its options, as typed, or as `deliver` reads them from the `--pack` folder. */
export type ReleaseRequest = { command: ReleaseCommandName; options: AnyReleaseOptions } & (
  | { mode: 'release' }
  | { mode: 'pack'; folder: string }
  | { mode: 'deliver'; parcel: Parcel; packedNames?: ReadonlySet<string>; stop?: Problem }
)

const EMPTY_DECISION: ReleaseDecision = { run: undefined, releases: [], jobs: [], checks: [], stops: [], warnings: [] }

export async function decideRelease(services: Services, request: ReleaseRequest): Promise<ReleaseDecision> {
  if (request.mode === 'deliver' && request.stop) return { ...EMPTY_DECISION, stops: [request.stop] }
  let decision =
    (await decideForMergeQueueOrClosedPr(services, request)) ?? (await gatherPlanAndCheckRelease(services, request))
  // If another run releases between our reads of npm and of the git tags, npm seems to be ahead. So we plan again.
  if (hasFailedCheck(decision, 'registry_ahead_of_tags')) decision = await gatherPlanAndCheckRelease(services, request)
  if (request.mode === 'deliver') {
    const assumed = findOutdatedVersionStatesInParcel(request.parcel, decision)
    if (assumed.size > 0) decision = await gatherPlanAndCheckRelease(services, request, assumed)
    decision = await verifyParcelAndUseItsFiles(services, request.parcel, decision)
  }
  const [checks, warnings] = await Promise.all([
    checkProvenancePrerequisites(decision),
    listTrustDowngradeWarnings(decision),
  ])
  return { ...decision, checks: [...decision.checks, ...checks], warnings: [...decision.warnings, ...warnings] }
}

/** CI runs for a merge queue or a closed pull request release nothing. For any other run, this returns undefined. */
async function decideForMergeQueueOrClosedPr(
  services: Services,
  { command, options }: ReleaseRequest,
): Promise<ReleaseDecision | undefined> {
  if (services.ci.isMergeQueue) {
    const summary = "This is a merge queue's run. The commit is released once it is on its branch."
    return { ...EMPTY_DECISION, stops: [createProblem('merge_queue', summary)] }
  }
  const pullRequest = getPullRequestFromFlagOrCi(services, options.number)
  if (command !== 'preview-or-pr' || options.pr === false || !pullRequest?.isClosed) return undefined
  const { number } = pullRequest
  const leftovers = options.skipNpm
    ? []
    : (await findLeftoverPrBuilds(services)).filter((left) => left.number === number)
  const summary = `Pull request #${number} is closed, so all there is to do is retire its releases.`
  return {
    ...EMPTY_DECISION,
    leftovers,
    stops: [createProblem('pr_closed', summary, undefined, { number, releases: leftovers.map(toPrCleanupJsonItem) })],
  }
}

async function gatherPlanAndCheckRelease(
  services: Services,
  request: ReleaseRequest,
  assumed?: ReadonlyMap<string, VersionState>,
): Promise<ReleaseDecision> {
  const { options, mode } = request
  const [gathered, access] = await Promise.all([
    gatherReleaseFacts(services, request, assumed).catch(catchMissingCredentials),
    checkForgeAccess(options.skipGithub ? undefined : services.forge),
  ])
  if ('code' in gathered) {
    const named =
      gathered.code === 'npm_auth_not_setup' ? getPullRequestFromFlagOrCi(services, options.number) : undefined
    if (named?.isOutside) return decideToSkipForkWithoutSecrets(named.number)
    return { ...EMPTY_DECISION, checks: [{ code: gathered.code, passText: 'A plan can be made', found: [gathered] }] }
  }
  const { facts, currentBranch, changedFiles, pullRequest } = gathered
  const plan = makeReleasePlan(facts, currentBranch, changedFiles)
  const isTokenRefused = access.state === 'refused'
  const forge = options.skipGithub || access.state === 'forgone' ? undefined : (pullRequest?.forge ?? services.forge)
  const { branch } = currentBranch
  const run: ReleaseRun = { ...gathered, services, mode, options, forge, branch, versions: plan.versions }
  const jobs = await createPackageReleaseJobs(run, plan.releases, isTokenRefused)
  // --pack packs even a finished release, since a step that is done now may need doing again when `deliver` runs.
  if (jobs.length === 0 || !(mode === 'pack' || jobs.some(hasPendingSteps))) {
    const stops = jobs.length > 0 ? [describeNothingToDo(run, jobs)] : plan.stops
    return { ...plan, run, jobs: [], completeJobs: jobs, stops }
  }

  const credentials = mode === 'pack' ? [] : await checkNpmAndForgeCredentials(run, jobs, isTokenRefused)
  if (pullRequest?.isOutside && credentials.some(({ found }) => found.length > 0))
    return decideToSkipForkWithoutSecrets(pullRequest.number)
  const checks = [
    ...plan.checks,
    ...(await checkNpmAndPackageManagerInstalled(run, jobs)),
    ...checkBuildScriptExists(run, jobs),
    ...checkForgeKnownForGitBuilds(run, jobs),
    ...credentials,
  ]
  const warnings = [
    ...plan.warnings,
    ...listSkippedNotesScriptsAndApiWarnings(run, jobs, access),
    ...(await listDependencyOnOtherRegistryWarnings(run, jobs)),
  ]
  return { ...plan, run, jobs, checks, warnings }
}

/** A private registry cannot even be read without credentials. We report that as a failed check, and rethrow other errors. */
function catchMissingCredentials(error: unknown): Problem {
  if (error instanceof Failure && error.code === 'npm_auth_not_setup') return error.problems[0]
  throw error
}

function decideToSkipForkWithoutSecrets(number: number): ReleaseDecision {
  return { ...EMPTY_DECISION, stops: [describeForkWithoutCredentials(number)] }
}

function describeNothingToDo({ facts, services }: ReleaseRun, jobs: readonly Job[]): Problem {
  if (!jobs.some(({ release, metadata, goesToGit }) => release.gitTag || metadata || goesToGit))
    return createProblem('series_empty', 'Nothing here goes to npm, and a pull request is released nowhere else.')
  const releases = jobs.map(({ release }) => release)
  const stop = describeAlreadyReleased(facts, releases)
  const [{ release, metadata }] = jobs as [Job]
  if (!releases.every(({ pkg, version }) => getVersionState(facts, pkg, version) === 'yanked')) return stop
  const advice = `That is ${isDeprecated(metadata, release.version) ? 'deprecated' : 'yanked'}. Commit a fix, and release that.`
  const remote = services.remote?.name ?? 'origin'
  const tagAdvice = facts.flags.releaseAs && release.gitTag && adviseDeletingYankedTag(release.gitTag, remote)
  return { ...stop, fix: tagAdvice ? `${advice}\n  ${tagAdvice}` : (stop.fix ?? advice) }
}

function listSkippedNotesScriptsAndApiWarnings(
  run: ReleaseRun,
  jobs: readonly Job[],
  access: ForgeTokenCheckResult,
): Problem[] {
  const { services, options, facts, mode } = run
  const warnings: Problem[] = []
  if (!services.forge && services.remote && !options.skipGithub && facts.target.kind !== 'pr') {
    const fix = `${UNKNOWN_FORGE_MESSAGE.fix} To keep a changelog use dripip log --write.`
    const summary = `${capitalise(UNKNOWN_FORGE_MESSAGE.summary)}, so notes are not posted.`
    warnings.push(createProblem('notes_not_posted', summary, fix))
  }
  if (access.state === 'forgone' && mode !== 'pack') warnings.push(access.warning)
  warnings.push(...listSkippedPublishScriptWarnings(run, jobs))
  if (options.dryRun && mode !== 'deliver' && jobs.some((job) => needsApiCheck(run, job))) {
    const summary = 'A dry run packs nothing, so it compares no API.'
    warnings.push(createProblem('api_not_compared', summary, 'Compare it:  dripip check'))
  }
  return warnings
}
