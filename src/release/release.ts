// The flow of every release command: plan, then the five steps (pack, claim, publish, point, announce), then the report.
// Stables, previews, PR builds and monorepos differ only in what their plan holds.

import { join, resolve } from 'node:path'
import { connectToWrite, reconnectIfInterrupted, type Services } from '../connect/services.ts'
import { type Context, runInNewContext, runWithProgress, warn } from '../context/context.ts'
import type { ReleaseCommand } from '../gather/release-facts.ts'
import { withNpmWorker } from '../npm/worker.ts'
import { createOkDocument } from '../problems/documents.ts'
import { fail, failIfAny } from '../problems/problem.ts'
import type { Exception, ReleaseDocument } from '../public/documents.ts'
import type { AnyReleaseOptions } from '../public/option-table.ts'
import type { Options } from '../public/options.ts'
import { withScratchFolder } from '../system/files.ts'
import { decideRelease, type ReleaseRequest } from './decide/decide.ts'
import { adoptOutsidePullRequest } from './decide/outside-pull-request.ts'
import {
  findEarlierWork,
  finishEarlierReleases,
  planEarlierReleases,
  turnRefusalsIntoWarnings,
} from './earlier-releases.ts'
import { applyStepResults, type Job, listJobFailures } from './job.ts'
import { emptyParcelFolder, writeParcel } from './parcel/folder.ts'
import { cleanUpPrBuilds } from './pr-cleanup/clean-up-pr-builds.ts'
import { deleteClosedPrBuilds } from './pr-cleanup/delete-from-git.ts'
import { type OwnRelease, updateRecordsAfterRun } from './records/update-records.ts'
import { reportToActions } from './report/actions-outputs.ts'
import {
  buildDidNotPublishDocument,
  buildDryRunDocument,
  buildReleaseDocument,
  listReleaseItems,
} from './report/documents.ts'
import { listFailedChecks, type ReleaseDecision, type ReleaseRun } from './run.ts'
import { draftStagedPages } from './steps/announce/staged-draft.ts'
import { claimVersions } from './steps/claim.ts'
import { type Destination, openDestination } from './steps/destination.ts'
import { packJobs } from './steps/pack.ts'
import { finishPublishedJobs } from './steps/point-and-announce.ts'
import { runPublishScripts } from './steps/publish/scripts.ts'
import { waitUntilInstallable } from './steps/publish/wait-until-installable.ts'
import { withdrawRefusedVersions } from './steps/withdraw.ts'

/** Each lost claim means that another run has won one, so this many runs can race and all succeed. */
const MAX_CLAIM_ATTEMPTS = 10

type ReleaseResult = ReleaseDocument | Exception

/** Runs `dripip stable`, `preview`, `pr` or `preview-or-pr`. */
export function release(command: ReleaseCommand, options: AnyReleaseOptions): Promise<ReleaseResult> {
  return runReleaseRequest(options, async ({ cwd }) =>
    options.pack
      ? { command, options, mode: 'pack', folder: resolve(cwd, options.pack) }
      : { command, options, mode: 'release' },
  )
}

/** Connects, releases and reports. `dripip deliver` starts here, with a request that it reads from a parcel. */
export async function runReleaseRequest(
  options: Options,
  readRequest: (context: Context) => Promise<ReleaseRequest>,
): Promise<ReleaseResult> {
  const document = await runInNewContext(options, async (context) => {
    const given = await readRequest(context)
    const connected = await connectToWrite(context, given.options)
    const { services, request } = await adoptOutsidePullRequest(connected, given)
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
    ? await planEarlierReleases({ ...decision.run, evidence: decision.run.facts }, earlierWork)
    : []
  if (request.options.dryRun) return buildDryRunDocument(context, decision, earlierPlans)

  const failures = listFailedChecks(decision)
  // The CI job that packs has no token, so only the records can tell its next try of a blocked or rejected version.
  if (failures[0]?.code === 'invalid_parcel') await updateRecordsAfterRun({ decision }, [], [])
  failIfAny(failures)
  if (request.mode === 'pack') return packIntoParcel(services, request, decision, scratch)

  // A closed pull request's builds are deprecated. Trusted publishing cannot do that, so a failure only warns.
  if (decision.leftovers) warn(context, ...(await cleanUpPrBuilds(services, decision.leftovers)))

  // Finish the earlier releases first, then make this run's own.
  const finished = await finishEarlierReleases(earlierPlans)
  const own = await makeOwnRelease(services, request, decision, scratch).catch(async (error: unknown) => {
    await updateRecordsAfterRun({ decision }, finished, earlierWork)
    throw error
  })
  // If our own release failed too, the credentials may be at fault, so we do not give up on a refused earlier one.
  const hasOwnFailed = own.jobs?.some((job) => listJobFailures(job).length > 0)
  const earlier = hasOwnFailed ? finished : finished.map(turnRefusalsIntoWarnings)

  // Record what is left for a later run, clean up, and report.
  await updateRecordsAfterRun(own, earlier, earlierWork)
  const { run, stops } = own.decision
  if (run && run.facts.target.kind !== 'pr') await deleteClosedPrBuilds(run)
  return buildReleaseDocument(context, earlier, run && own.jobs && { run, jobs: own.jobs }, stops)
}

/** Runs the steps. When another run claims the version first, we plan again and try the next version. */
async function makeOwnRelease(
  services: Services,
  request: ReleaseRequest,
  firstDecision: ReleaseDecision,
  scratch: string,
): Promise<OwnRelease> {
  for (let attempt = 1; attempt <= MAX_CLAIM_ATTEMPTS; attempt++) {
    const decision = attempt === 1 ? firstDecision : await planAndWarn(services, request)
    failIfAny(listFailedChecks(decision))
    const { run, jobs } = decision
    if (!run || jobs.length === 0) return { decision }

    const released = await withNpmWorker(services.npm, async (worker): Promise<OwnRelease | undefined> => {
      const destination = openDestination(run, jobs, worker)
      const packed = applyStepResults(jobs, 'pack', await packJobs(run, jobs, join(scratch, String(attempt)), worker))
      const prepared = applyStepResults(packed, 'pack', await destination.prepare(packed))
      const claimed = await claimVersions(run, prepared)
      if (claimed.outcome === 'lost') return undefined
      if (claimed.outcome === 'superseded') return { decision: { ...decision, stops: [claimed.stop] } }
      const ended = await runStepsAfterClaim(run, applyStepResults(prepared, 'claim', claimed.results), destination)
      return { decision, jobs: ended, stored: claimed.stored }
    })
    if (released) return released
    services.context.report({ type: 'note', text: 'Another run took that version first. Planning again.' })
  }
  fail('claim_contested', `Other runs took the version first, ${MAX_CLAIM_ATTEMPTS} times in a row.`, 'Run this again.')
}

/** Publishes, points and announces. These steps never throw: a failure stops the jobs that it concerns, and the rest go on. */
async function runStepsAfterClaim(run: ReleaseRun, claimed: Job[], destination: Destination): Promise<Job[]> {
  let jobs = applyStepResults(claimed, 'publish', await destination.upload(claimed))
  jobs = applyStepResults(
    jobs,
    'claim',
    await withdrawRefusedVersions(await reconnectIfInterrupted(run.services), jobs),
  )
  jobs = applyStepResults(jobs, 'announce', await draftStagedPages(run, jobs))
  const waited = await waitUntilInstallable(run, jobs)
  jobs = applyStepResults(jobs, 'publish', waited)
  if (run.mode === 'release') jobs = applyStepResults(jobs, 'publish', await runPublishScripts(run, jobs))
  const hasWaitFailed = [...waited.values()].some(({ failures }) => failures)
  return hasWaitFailed ? jobs : finishPublishedJobs(run, jobs)
}

/** Runs `--pack`. We write a parcel even with nothing to release, so that `deliver` can report the same reason. */
async function packIntoParcel(
  services: Services,
  request: ReleaseRequest & { mode: 'pack' },
  { run, jobs, stops }: ReleaseDecision,
  scratch: string,
): Promise<ReleaseResult> {
  await emptyParcelFolder(request.folder)
  const packed = run
    ? applyStepResults(
        jobs,
        'pack',
        await withNpmWorker(services.npm, (worker) => packJobs(run, jobs, scratch, worker)),
      )
    : []
  await writeParcel(services, request, packed, run?.facts)
  if (!run || jobs.length === 0) return buildDidNotPublishDocument(services.context, stops)
  return createOkDocument(services.context, 'did_pack', {
    releases: listReleaseItems([{ run, jobs: packed }]),
    folder: request.folder,
  })
}

async function planAndWarn(services: Services, request: ReleaseRequest): Promise<ReleaseDecision> {
  const decision = await runWithProgress(services.context, 'Plan', () => decideRelease(services, request))
  warn(services.context, ...decision.warnings)
  return decision
}
