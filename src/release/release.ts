// The flow of every release command. A run plans each package's release, takes five steps, and reports.
//
//   1. pack      Build the tarballs and assets.
//   2. claim     Push the version tags, so that no other run can take those versions.
//   3. publish   Upload the tarballs to the registry, or keep them in git.
//   4. point     Move dist-tags and git tags such as `latest` and `next`.
//   5. announce  Post the release pages, or a pull request's comment.
//
// Step 2 also pushes a progress record: a git ref that lists the remaining steps, so that a later run can finish.
// Stables, previews, pull request builds and monorepos all take this one path, with different plans.

import { join, resolve } from 'node:path'
import { openFullCheckoutForWriting, reconnectIfInterrupted, type Services } from '../connect/services.ts'
import { type Context, runInNewContext, runWithProgress, warn } from '../context/context.ts'
import type { ReleaseCommandName } from '../gather/release-facts.ts'
import { type NpmWorker, withNpmWorker } from '../npm/worker.ts'
import { createOkDocument } from '../problems/create-result-documents.ts'
import { fail, failIfAny } from '../problems/problem.ts'
import type { AnyReleaseOptions } from '../public/flag-and-option-definitions.ts'
import type { Options } from '../public/library-option-types.ts'
import type { Exception, ReleaseDocument } from '../public/release-documents.ts'
import { withScratchFolder } from '../system/files.ts'
import { decideRelease, type ReleaseRequest } from './decide/decide-what-to-release.ts'
import { redirectDeliveryToForkPr } from './decide/deliver-fork-pr.ts'
import {
  abandonRefusedStepsWithWarning,
  findUnfinishedReleasesOutsidePlan,
  finishEarlierReleases,
  planEarlierReleases,
} from './finish-earlier-releases.ts'
import { applyStepResults, listJobFailures } from './job.ts'
import { emptyParcelFolder, writeParcel } from './parcel/read-and-write-folder.ts'
import { cleanUpPrBuilds } from './pr-cleanup/clean-up-pr-builds.ts'
import { deleteGitBuildsOfClosedPrs } from './pr-cleanup/delete-from-git.ts'
import { type CurrentReleaseOutcome, updateProgressRecordsAfterRelease } from './records/compute-progress-after-run.ts'
import { buildDryRunDocument } from './report/build-dry-run-result.ts'
import {
  buildDidNotPublishDocument,
  buildPackageResultItems,
  buildReleaseDocument,
} from './report/build-release-result.ts'
import { writeActionsOutputsAndSummary } from './report/compose-actions-outputs-and-summary.ts'
import { listFailedChecks, type ReleaseDecision, type ReleaseRun } from './run-and-decision-types.ts'
import { draftStagedPages } from './steps/announce/draft-page-for-staged-version.ts'
import { createNpmOrGitUploader } from './steps/choose-npm-or-git-upload.ts'
import { claimVersionsByPushingTags } from './steps/claim-version-tags.ts'
import { deleteTagsOfRefusedUploads } from './steps/delete-tags-of-refused-uploads.ts'
import { runPackStep } from './steps/pack-step-and-api-check.ts'
import { moveTagsAndPostNotesAndComments } from './steps/point-and-announce.ts'
import { runPublishAndPostpublishScripts } from './steps/publish/run-postpublish-scripts.ts'
import { waitUntilInstallable } from './steps/publish/wait-until-installable.ts'

/** A run tries again only when another has tagged its version first, so this many runs can race and all succeed. */
const MAX_VERSION_TAG_RACE_ATTEMPTS = 10

type ReleaseResult = ReleaseDocument | Exception

/** Runs `dripip stable`, `preview`, `pr` or `preview-or-pr`. */
export function release(command: ReleaseCommandName, options: AnyReleaseOptions): Promise<ReleaseResult> {
  return runReleaseRequest(options, async ({ cwd }) =>
    options.pack
      ? { command, options, mode: 'pack', folder: resolve(cwd, options.pack) }
      : { command, options, mode: 'release' },
  )
}

/** Runs a release command. `dripip deliver` starts here, with the command that it reads from the `--pack` folder. */
export async function runReleaseRequest(
  options: Options,
  readRequest: (context: Context) => Promise<ReleaseRequest>,
): Promise<ReleaseResult> {
  const document = await runInNewContext(options, async (context) => {
    const given = await readRequest(context)
    const connected = await openFullCheckoutForWriting(context, given.options)
    const { services, request } = await redirectDeliveryToForkPr(connected, given)
    return withScratchFolder((scratch) => planAndRelease(services, request, scratch))
  })
  writeActionsOutputsAndSummary(options.env ?? process.env, document)
  return document
}

async function planAndRelease(services: Services, request: ReleaseRequest, scratch: string): Promise<ReleaseResult> {
  const { context } = services

  // Plan this run's own release, and the rest of any release that an earlier run left unfinished.
  const decision = await decideReleaseAndReportWarnings(services, request)
  const earlierWork = findUnfinishedReleasesOutsidePlan(decision)
  const overview = decision.run && { ...decision.run, evidence: decision.run.facts }
  const earlierPlans = overview ? await planEarlierReleases(overview, earlierWork) : []
  if (request.options.dryRun) return buildDryRunDocument(context, decision, earlierPlans)

  // Stop if a check has failed. If the `--pack` folder is invalid, npm may have blocked or rejected one of its
  // versions. We first save that in the progress records in git, since the next `--pack` has no npm token to find it
  // out with.
  const failures = listFailedChecks(decision)
  if (failures[0]?.code === 'invalid_parcel') await updateProgressRecordsAfterRelease({ decision }, [], [])
  failIfAny(failures)
  if (request.mode === 'pack') return packIntoParcel(services, request, decision, scratch)

  // A closed pull request's run deprecates its builds. Trusted publishing cannot do that, so a failure only warns.
  if (decision.leftovers) warn(context, ...(await cleanUpPrBuilds(services, decision.leftovers)))

  // Finish the earlier releases first, then make this run's own.
  const finished = await finishEarlierReleases(earlierPlans)
  const own = await releaseAndReplanOnTagRace(services, request, decision, scratch).catch(async (error: unknown) => {
    await updateProgressRecordsAfterRelease({ decision }, finished, earlierWork)
    throw error
  })

  // Give up on earlier releases' steps that a server refuses, unless ours failed too: then the credentials may be at fault.
  const hasOwnFailed = own.jobs?.some((job) => listJobFailures(job).length > 0)
  const earlier = hasOwnFailed ? finished : finished.map(abandonRefusedStepsWithWarning)

  // Record what is left for a later run, clean up, and report.
  await updateProgressRecordsAfterRelease(own, earlier, earlierWork)
  const { run, stops } = own.decision
  if (run && run.facts.target.kind !== 'pr') await deleteGitBuildsOfClosedPrs(run)
  return buildReleaseDocument(context, earlier, run && own.jobs && { run, jobs: own.jobs }, stops)
}

/** Makes this run's release. When another run pushes the version tag first, we plan again and try the next version. */
async function releaseAndReplanOnTagRace(
  services: Services,
  request: ReleaseRequest,
  firstDecision: ReleaseDecision,
  scratch: string,
): Promise<CurrentReleaseOutcome> {
  for (let attempt = 1; attempt <= MAX_VERSION_TAG_RACE_ATTEMPTS; attempt++) {
    const decision = attempt === 1 ? firstDecision : await decideReleaseAndReportWarnings(services, request)
    failIfAny(listFailedChecks(decision))
    const { run, jobs } = decision
    if (!run || jobs.length === 0) return { decision }

    const folder = join(scratch, String(attempt))
    const result = await withNpmWorker(services.npm, (worker) =>
      packTagPublishAndAnnounce(run, decision, folder, worker),
    )
    if (result !== 'claim_lost') return result
    services.context.report({ type: 'note', text: 'Another run took that version first. Planning again.' })
  }
  fail(
    'claim_contested',
    `Other runs took the version first, ${MAX_VERSION_TAG_RACE_ATTEMPTS} times in a row.`,
    'Run this again.',
  )
}

async function packTagPublishAndAnnounce(
  run: ReleaseRun,
  decision: ReleaseDecision,
  folder: string,
  worker: NpmWorker,
): Promise<CurrentReleaseOutcome | 'claim_lost'> {
  let { jobs } = decision
  const destination = createNpmOrGitUploader(run, jobs, worker)

  // 1. Pack. Nothing is tagged or uploaded yet, so a failure simply ends the run.
  jobs = applyStepResults(jobs, 'pack', await runPackStep(run, jobs, folder, worker))
  jobs = applyStepResults(jobs, 'pack', await destination.prepare(jobs))

  // 2. Push the version tags. From here on no step throws: a failure stops the packages that it concerns, and the rest
  // go on.
  const claim = await claimVersionsByPushingTags(run, jobs)
  if (claim.outcome === 'lost') return 'claim_lost'
  if (claim.outcome === 'superseded') return { decision: { ...decision, stops: [claim.stop] } }
  jobs = applyStepResults(jobs, 'claim', claim.results)

  // 3. Publish. A version that the registry refuses loses its tag. One that awaits approval gets a draft release page.
  jobs = applyStepResults(jobs, 'publish', await destination.upload(jobs))
  const services = await reconnectIfInterrupted(run.services)
  jobs = applyStepResults(jobs, 'claim', await deleteTagsOfRefusedUploads(services, jobs))
  jobs = applyStepResults(jobs, 'announce', await draftStagedPages(run, jobs))
  const waitResults = await waitUntilInstallable(run, jobs)
  jobs = applyStepResults(jobs, 'publish', waitResults)
  if (run.mode === 'release') jobs = applyStepResults(jobs, 'publish', await runPublishAndPostpublishScripts(run, jobs))

  // 4 and 5. Move tags such as `latest`, and post the notes. If `--wait` has failed, a later run does both.
  const hasWaitFailed = [...waitResults.values()].some(({ failures }) => failures)
  if (!hasWaitFailed) jobs = await moveTagsAndPostNotesAndComments(run, jobs)
  return { decision, jobs, remoteRecords: claim.remoteRecords }
}

/** Runs `--pack`. We write the folder even with nothing to release, so that `deliver` can report the same reason. */
async function packIntoParcel(
  services: Services,
  request: ReleaseRequest & { mode: 'pack' },
  { run, jobs, stops }: ReleaseDecision,
  scratch: string,
): Promise<ReleaseResult> {
  await emptyParcelFolder(request.folder)
  const results = run && (await withNpmWorker(services.npm, (worker) => runPackStep(run, jobs, scratch, worker)))
  const packed = results ? applyStepResults(jobs, 'pack', results) : []
  await writeParcel(services, request, packed, run?.facts)
  if (!run || jobs.length === 0) return buildDidNotPublishDocument(services.context, stops)
  const releases = buildPackageResultItems([{ run, jobs: packed }])
  return createOkDocument(services.context, 'did_pack', { releases, folder: request.folder })
}

async function decideReleaseAndReportWarnings(services: Services, request: ReleaseRequest): Promise<ReleaseDecision> {
  const decision = await runWithProgress(services.context, 'Plan', () => decideRelease(services, request))
  warn(services.context, ...decision.warnings)
  return decision
}
