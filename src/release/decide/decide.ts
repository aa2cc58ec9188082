import { askForAccess, type ForgeAccess } from '../../connect/forge-access.ts'
import type { Services } from '../../connect/services.ts'
import { NO_FORGE } from '../../forge/find.ts'
import { namedPullRequest } from '../../gather/pull-request.ts'
import { gather, type ReleaseCommand } from '../../gather/release-facts.ts'
import { explainAlreadyReleased, withoutCredentials } from '../../plan/checks/stops.ts'
import { explainGoingBelow } from '../../plan/checks/version.ts'
import { makePlan } from '../../plan/plan.ts'
import { isDeprecated, stateOf } from '../../plan/state/state.ts'
import { capitalised } from '../../primitives/text.ts'
import { Failure, problem } from '../../problems/problem.ts'
import type { AnyReleaseOptions } from '../../public/option-table.ts'
import type { Problem } from '../../public/problem.ts'
import type { VersionState } from '../../public/readings.ts'
import { isUnfinished, type Job } from '../job.ts'
import { findAssumedStates } from '../parcel/assumed.ts'
import type { Parcel } from '../parcel/release-json.ts'
import { adoptParcel } from '../parcel/verify.ts'
import { findLeftovers, toRetirement } from '../retire-pr-builds.ts'
import { type Decision, hasFailedCheck, type Run } from '../run.ts'
import { isApiGuarded } from '../steps/pack.ts'
import { warnOfScriptsNotRun } from '../steps/publish/scripts.ts'
import { checkProvenance } from './provenance.ts'
import { warnOfSiblingsElsewhere } from './sibling-registries.ts'
import { survey } from './survey.ts'
import { checkBuilds, checkCredentials, checkForgeKnown, checkTools } from './tools-and-credentials.ts'
import { warnOfWeakerProof } from './weaker-proof.ts'

/** A release command, as it was typed or as a parcel's release.json gives it. */
export type ReleaseRequest = { command: ReleaseCommand; options: AnyReleaseOptions } & (
  | { mode: 'release' }
  | { mode: 'pack'; folder: string }
  | { mode: 'deliver'; parcel: Parcel; packedNames?: ReadonlySet<string>; stop?: Problem }
)

const EMPTY_DECISION: Decision = { run: undefined, releases: [], jobs: [], checks: [], stops: [], warnings: [] }

export async function decide(services: Services, request: ReleaseRequest): Promise<Decision> {
  if (request.mode === 'deliver' && request.stop) return { ...EMPTY_DECISION, stops: [request.stop] }
  let decision = (await decideByCiEvent(services, request)) ?? (await decideByPlan(services, request))
  // The registry and the remote are read in parallel, so a release that lands in between shows in only
  // one. We read both again.
  if (hasFailedCheck(decision, 'registry_ahead_of_tags')) {
    decision = await decideByPlan(services, request)
  }
  if (request.mode === 'deliver') {
    const assumed = findAssumedStates(request.parcel, decision)
    if (assumed.size > 0) decision = await decideByPlan(services, request, assumed)
    decision = await adoptParcel(services, request.parcel, decision)
  }
  const [checks, warnings] = await Promise.all([checkProvenance(decision), warnOfWeakerProof(decision)])
  return { ...decision, checks: [...decision.checks, ...checks], warnings: [...decision.warnings, ...warnings] }
}

/** Decides the runs that need no plan: a merge queue's and a closed pull request's. Returns undefined for any other. */
async function decideByCiEvent(
  services: Services,
  { command, options }: ReleaseRequest,
): Promise<Decision | undefined> {
  if (services.ci.isMergeQueue) {
    const summary = "This is a merge queue's run. The commit is released once it is on its branch."
    return { ...EMPTY_DECISION, stops: [problem('merge_queue', summary)] }
  }
  const pullRequest = namedPullRequest(services, options.number)
  if (command !== 'preview-or-pr' || options.pr === false || !pullRequest?.isClosed) return undefined
  const { number } = pullRequest
  const leftovers = options.skipNpm ? [] : (await findLeftovers(services)).filter((left) => left.number === number)
  const summary = `Pull request #${number} is closed, so all there is to do is retire its releases.`
  return {
    ...EMPTY_DECISION,
    leftovers,
    stops: [problem('pr_closed', summary, undefined, { number, releases: leftovers.map(toRetirement) })],
  }
}

async function decideByPlan(
  services: Services,
  request: ReleaseRequest,
  assumed?: ReadonlyMap<string, VersionState>,
): Promise<Decision> {
  const { options, mode } = request
  const [gathered, access] = await Promise.all([
    gather(services, request, assumed).catch(catchMissingCredentials),
    askForAccess(options.skipGithub ? undefined : services.forge),
  ])
  if ('code' in gathered) {
    const named = gathered.code === 'npm_auth_not_setup' ? namedPullRequest(services, options.number) : undefined
    if (named?.isOutside) return stopForMissingSecrets(named.number)
    return { ...EMPTY_DECISION, checks: [{ code: gathered.code, passText: 'A plan can be made', found: [gathered] }] }
  }
  const { facts, currentBranch, changedFiles, pullRequest } = gathered
  const plan = makePlan(facts, currentBranch, changedFiles)
  const isTokenRefused = access.state === 'refused'
  const forge = options.skipGithub || access.state === 'forgone' ? undefined : (pullRequest?.forge ?? services.forge)
  const { branch } = currentBranch
  const run: Run = { ...gathered, services, mode, options, forge, branch, versions: plan.versions }
  const jobs = await survey(run, plan.releases, isTokenRefused)
  // --pack packs even a finished release, since more may be missing by the time that the parcel is delivered.
  if (jobs.length === 0 || !(mode === 'pack' || jobs.some(isUnfinished))) {
    const stops = jobs.length > 0 ? [describeNothingLeft(run, jobs)] : plan.stops
    return { ...plan, run, jobs: [], complete: jobs, stops }
  }

  const credentials = mode === 'pack' ? [] : await checkCredentials(run, jobs, isTokenRefused)
  if (pullRequest?.isOutside && credentials.some(({ found }) => found.length > 0))
    return stopForMissingSecrets(pullRequest.number)
  const checks = [
    ...plan.checks,
    ...(await checkTools(run, jobs)),
    ...checkBuilds(run, jobs),
    ...checkForgeKnown(run, jobs),
    ...credentials,
  ]
  const warnings = [
    ...plan.warnings,
    ...listOmissionWarnings(run, jobs, access),
    ...(await warnOfSiblingsElsewhere(run, jobs)),
  ]
  return { ...plan, run, jobs, checks, warnings }
}

/** A private registry cannot even be read without credentials. We report that as a failed check, and rethrow other errors. */
function catchMissingCredentials(error: unknown): Problem {
  if (error instanceof Failure && error.code === 'npm_auth_not_setup') return error.problems[0]
  throw error
}

function stopForMissingSecrets(number: number): Decision {
  return { ...EMPTY_DECISION, stops: [withoutCredentials(number)] }
}

function describeNothingLeft({ facts, services }: Run, jobs: readonly Job[]): Problem {
  if (!jobs.some(({ release, metadata, goesToGit }) => release.gitTag || metadata || goesToGit))
    return problem('series_empty', 'Nothing here goes to npm, and a pull request is released nowhere else.')
  const stop = explainAlreadyReleased(
    facts,
    jobs.map(({ release }) => release),
  )
  const [{ release, metadata }] = jobs as [Job]
  if (!jobs.every(({ release: { pkg, version } }) => stateOf(facts, pkg, version) === 'yanked')) return stop
  const advice = `That is ${isDeprecated(metadata, release.version) ? 'deprecated' : 'yanked'}. Commit a fix, and release that.`
  const below =
    facts.flags.releaseAs && release.gitTag && explainGoingBelow(release.gitTag, services.remote?.name ?? 'origin')
  return { ...stop, fix: below ? `${advice}\n  ${below}` : (stop.fix ?? advice) }
}

/** Warns of what a user might expect from this run and will not get, such as release notes or publish scripts. */
function listOmissionWarnings(run: Run, jobs: readonly Job[], access: ForgeAccess): Problem[] {
  const { services, options, facts, mode } = run
  const warnings: Problem[] = []
  if (!services.forge && services.remote && !options.skipGithub && facts.target.kind !== 'pr') {
    const fix = `${NO_FORGE.fix} To keep a changelog use dripip log --write.`
    warnings.push(problem('notes_not_posted', `${capitalised(NO_FORGE.summary)}, so notes are not posted.`, fix))
  }
  if (access.state === 'forgone' && mode !== 'pack') warnings.push(access.warning)
  warnings.push(...warnOfScriptsNotRun(run, jobs))
  if (options.dryRun && mode !== 'deliver' && jobs.some((job) => isApiGuarded(run, job))) {
    warnings.push(
      problem('api_not_compared', 'A dry run packs nothing, so it compares no API.', 'Compare it:  dripip check'),
    )
  }
  return warnings
}
