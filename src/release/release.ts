// The flow of every release command: plan, then the five steps (pack, claim, publish, point, announce), then the report.
// Stables, previews, PR builds and monorepos differ only in what their plan holds.

import { join, resolve } from 'node:path'
import { connectToWrite, despiteSignal, type Services } from '../connect/services.ts'
import { type Context, respond, showing, warn } from '../context/context.ts'
import type { ReleaseCommand } from '../gather/release-facts.ts'
import { withWorker } from '../npm/worker.ts'
import { ok } from '../problems/documents.ts'
import { fail, failOn } from '../problems/problem.ts'
import type { Exception, ReleaseDocument } from '../public/documents.ts'
import type { AnyReleaseOptions } from '../public/option-table.ts'
import type { Options } from '../public/options.ts'
import { withScratchFolder } from '../system/files.ts'
import { decide, type ReleaseRequest } from './decide/decide.ts'
import { relayPullRequest } from './decide/relay.ts'
import { deleteClosedBuilds } from './delete-pr-builds.ts'
import { type Destination, openDestination } from './destination.ts'
import { excuseRefusals, findEarlierWork, finishEarlier, planEarlier } from './earlier-releases.ts'
import { finish } from './finish.ts'
import { advance, failuresOf, type Job } from './job.ts'
import { emptyParcel, writeParcel } from './parcel/folder.ts'
import { didNotPublish, dryRun, itemsOf, outcomeOf } from './report/documents.ts'
import { reportToActions } from './report/job-outputs.ts'
import { retire } from './retire-pr-builds.ts'
import { type Decision, listFailedChecks, type Run } from './run.ts'
import { holdStaged } from './steps/announce/staged-draft.ts'
import { claim } from './steps/claim.ts'
import { pack } from './steps/pack.ts'
import { runPublishScripts } from './steps/publish/scripts.ts'
import { waitUntilInstallable } from './steps/publish/wait.ts'
import { withdraw } from './steps/withdraw.ts'
import { type OwnRelease, updateRecordsAfterRun } from './update-records.ts'

/** Each lost claim means that another run has won one, so this many runs can race and all succeed. */
const MAX_CLAIM_ATTEMPTS = 10

type ReleaseResult = ReleaseDocument | Exception

/** Runs `dripip stable`, `preview`, `pr` or `preview-or-pr`. */
export function release(command: ReleaseCommand, options: AnyReleaseOptions): Promise<ReleaseResult> {
  return carryOut(options, async ({ cwd }) =>
    options.pack
      ? { command, options, mode: 'pack', folder: resolve(cwd, options.pack) }
      : { command, options, mode: 'release' },
  )
}

/** Connects, releases and reports. `dripip deliver` starts here, with a request that it reads from a parcel. */
export async function carryOut(
  options: Options,
  readRequest: (context: Context) => Promise<ReleaseRequest>,
): Promise<ReleaseResult> {
  const document = await respond(options, async (context) => {
    const given = await readRequest(context)
    const connected = await connectToWrite(context, given.options)
    const { services, request } = await relayPullRequest(connected, given)
    return withScratchFolder((scratch) => planAndRelease(services, request, scratch))
  })
  reportToActions(options.env ?? process.env, document)
  return document
}

async function planAndRelease(services: Services, request: ReleaseRequest, scratch: string): Promise<ReleaseResult> {
  const { context } = services

  // Plan this run's own release, and the rest of any release that an earlier run left unfinished.
  const decision = await planAndWarn(services, request)
  const earlierWork = findEarlierWork(decision)
  const earlierPlans = decision.run
    ? await planEarlier({ ...decision.run, ledger: decision.run.facts }, earlierWork)
    : []
  if (request.options.dryRun) return dryRun(context, decision, earlierPlans)

  const failures = listFailedChecks(decision)
  // The CI job that packs has no token, so only the records can tell its next try of a blocked or rejected version.
  if (failures[0]?.code === 'invalid_parcel') await updateRecordsAfterRun({ decision }, [], [])
  failOn(failures)
  if (request.mode === 'pack') return packIntoParcel(services, request, decision, scratch)

  // A closed pull request's builds are deprecated. Trusted publishing cannot do that, so a failure only warns.
  if (decision.leftovers) warn(context, ...(await retire(services, decision.leftovers)))

  // Finish the earlier releases first, then make this run's own.
  const finished = await finishEarlier(earlierPlans)
  const own = await makeOwnRelease(services, request, decision, scratch).catch(async (error: unknown) => {
    await updateRecordsAfterRun({ decision }, finished, earlierWork)
    throw error
  })
  // If our own release failed too, the credentials may be at fault, so we do not give up on a refused earlier one.
  const hasOwnFailed = own.jobs?.some((job) => failuresOf(job).length > 0)
  const earlier = hasOwnFailed ? finished : finished.map(excuseRefusals)

  // Record what is left for a later run, clean up, and report.
  await updateRecordsAfterRun(own, earlier, earlierWork)
  const { run, stops } = own.decision
  if (run && run.facts.target.kind !== 'pr') await deleteClosedBuilds(run)
  return outcomeOf(context, earlier, run && own.jobs && { run, jobs: own.jobs }, stops)
}

/** Runs the steps. When another run claims the version first, we plan again and try the next version. */
async function makeOwnRelease(
  services: Services,
  request: ReleaseRequest,
  firstDecision: Decision,
  scratch: string,
): Promise<OwnRelease> {
  for (let attempt = 1; attempt <= MAX_CLAIM_ATTEMPTS; attempt++) {
    const decision = attempt === 1 ? firstDecision : await planAndWarn(services, request)
    failOn(listFailedChecks(decision))
    const { run, jobs } = decision
    if (!run || jobs.length === 0) return { decision }

    const released = await withWorker(services.npm, async (worker): Promise<OwnRelease | undefined> => {
      const destination = openDestination(run, jobs, worker)
      const packed = advance(jobs, 'pack', await pack(run, jobs, join(scratch, String(attempt)), worker))
      const prepared = advance(packed, 'pack', await destination.prepare(packed))
      const claimed = await claim(run, prepared)
      if (claimed.outcome === 'lost') return undefined
      if (claimed.outcome === 'superseded') return { decision: { ...decision, stops: [claimed.stop] } }
      const ended = await runStepsAfterClaim(run, advance(prepared, 'claim', claimed.results), destination)
      return { decision, jobs: ended, stored: claimed.stored }
    })
    if (released) return released
    services.context.report({ type: 'note', text: 'Another run took that version first. Planning again.' })
  }
  fail('claim_contested', `Other runs took the version first, ${MAX_CLAIM_ATTEMPTS} times in a row.`, 'Run this again.')
}

/** Publishes, points and announces. These steps never throw: a failure stops the jobs that it concerns, and the rest go on. */
async function runStepsAfterClaim(run: Run, claimed: Job[], destination: Destination): Promise<Job[]> {
  let jobs = advance(claimed, 'publish', await destination.upload(claimed))
  jobs = advance(jobs, 'claim', await withdraw(await despiteSignal(run.services), jobs))
  jobs = advance(jobs, 'announce', await holdStaged(run, jobs))
  const waited = await waitUntilInstallable(run, jobs)
  jobs = advance(jobs, 'publish', waited)
  if (run.mode === 'release') jobs = advance(jobs, 'publish', await runPublishScripts(run, jobs))
  const hasWaitFailed = [...waited.values()].some(({ failures }) => failures)
  return hasWaitFailed ? jobs : finish(run, jobs)
}

/** Runs `--pack`. We write a parcel even with nothing to release, so that `deliver` can report the same reason. */
async function packIntoParcel(
  services: Services,
  request: ReleaseRequest & { mode: 'pack' },
  { run, jobs, stops }: Decision,
  scratch: string,
): Promise<ReleaseResult> {
  await emptyParcel(request.folder)
  const packed = run
    ? advance(jobs, 'pack', await withWorker(services.npm, (worker) => pack(run, jobs, scratch, worker)))
    : []
  await writeParcel(services, request, packed, run?.facts)
  if (!run || jobs.length === 0) return didNotPublish(services.context, stops)
  return ok(services.context, 'did_pack', { releases: itemsOf([{ run, jobs: packed }]), folder: request.folder })
}

async function planAndWarn(services: Services, request: ReleaseRequest): Promise<Decision> {
  const decision = await showing(services.context, 'Plan', () => decide(services, request))
  warn(services.context, ...decision.warnings)
  return decision
}
