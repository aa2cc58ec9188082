import { join, resolve } from 'node:path'
import { connectToWrite, despiteSignal, type Services } from '../connect/services.ts'
import { type Context, respond, showing, warn } from '../context/context.ts'
import type { ReleaseCommand } from '../gather/release-facts.ts'
import { withWorker } from '../npm/worker.ts'
import { type Unfinished, workLeft } from '../plan/state/work-left.ts'
import { ok } from '../problems/documents.ts'
import { fail, failOn } from '../problems/problem.ts'
import type { Exception, ReleaseDocument } from '../public/documents.ts'
import type { AnyReleaseOptions } from '../public/option-table.ts'
import type { Options } from '../public/options.ts'
import { withScratchFolder } from '../system/files.ts'
import { decide, type ReleaseRequest } from './decide/decide.ts'
import { relayPullRequest } from './decide/relay.ts'
import { type Destination, openDestination } from './destination.ts'
import { excuseRefusals, finishEarlier, planEarlier } from './earlier-releases.ts'
import { finish } from './finish.ts'
import { advance, failuresOf, type Job } from './job.ts'
import { emptyParcel, writeParcel } from './parcel/folder.ts'
import { didNotPublish, dryRun, itemsOf, outcomeOf } from './report/documents.ts'
import { reportToActions } from './report/job-outputs.ts'
import { deleteClosedBuilds, retire } from './retire-pr-builds.ts'
import type { Decision, Pass, Run } from './run.ts'
import type { Stored } from './save-records.ts'
import { holdStaged } from './steps/announce/staged-draft.ts'
import { claim } from './steps/claim.ts'
import { pack } from './steps/pack.ts'
import { runPublishScripts } from './steps/publish/scripts.ts'
import { waitUntilInstallable } from './steps/publish/wait.ts'
import { withdraw } from './steps/withdraw.ts'
import { updateRecords } from './update-records.ts'

/** A run plans again for each claim that it loses. Each loss is another run's win, so this many can race. */
const MOST_PLANS = 10

type Outcome = Promise<ReleaseDocument | Exception>

export function release(command: ReleaseCommand, options: AnyReleaseOptions): Outcome {
  return carryOut(options, async ({ cwd }) =>
    options.pack
      ? { command, options, mode: 'pack', folder: resolve(cwd, options.pack) }
      : { command, options, mode: 'release' },
  )
}

export async function carryOut(options: Options, readRequest: (context: Context) => Promise<ReleaseRequest>): Outcome {
  const document = await respond(options, async (context) => {
    const given = await readRequest(context)
    const connected = await connectToWrite(context, given.options)
    const { services, request } = await relayPullRequest(connected, given)
    return withScratchFolder((scratch) => planAndRelease(services, request, scratch))
  })
  reportToActions(options.env ?? process.env, document)
  return document
}

/** The one way through, for every kind of release and any number of packages. */
async function planAndRelease(services: Services, request: ReleaseRequest, scratch: string): Outcome {
  const { context } = services
  const decision = await plan(services, request)
  const work = findEarlierWork(decision)
  const planned = decision.run ? await planEarlier({ ...decision.run, ledger: decision.run.facts }, work) : []
  if (request.options.dryRun) return dryRun(context, decision, planned)

  const failures = decision.checks.flatMap(({ found }) => found)
  // The job that packs has no token, so it learns of a blocked or a rejected version only from the records.
  if (failures[0]?.code === 'invalid_parcel') await keepBooks({ decision }, [], [])
  failOn(failures)
  if (request.mode === 'pack') return packOnly(services, request, decision, scratch)
  // Trusted publishing cannot deprecate, and that must not fail the job of every closed pull request.
  if (decision.leftovers) warn(context, ...(await retire(services, decision.leftovers)))

  const finished = await finishEarlier(planned)
  const own = await releaseOwn(services, request, decision, scratch).catch(async (error: unknown) => {
    await keepBooks({ decision }, finished, work)
    throw error
  })
  // Where this run's own release is refused too, the credentials are at fault, and the earlier one must stay open.
  const earlier = own.jobs?.some((job) => failuresOf(job).length > 0) ? finished : finished.map(excuseRefusals)
  await keepBooks(own, earlier, work)
  const { run, stops } = own.decision
  if (run && run.facts.target.kind !== 'pr') await deleteClosedBuilds(run)
  return outcomeOf(context, earlier, run && own.jobs && { run, jobs: own.jobs }, stops)
}

async function plan(services: Services, request: ReleaseRequest): Promise<Decision> {
  const decision = await showing(services.context, 'Plan', () => decide(services, request))
  warn(services.context, ...decision.warnings)
  return decision
}

/** What earlier runs have left, less the releases that this run's own plan covers. */
function findEarlierWork({ run, releases }: Decision): Unfinished[] {
  if (!run || run.mode === 'pack' || run.facts.target.kind === 'pr') return []
  const own = new Set(releases.map(({ gitTag }) => gitTag))
  return workLeft(run.facts, run.snapshot.tagsOf).filter(({ tag }) => !own.has(tag.name))
}

/** How the run's own release ended. It has no jobs if it came to a stop. */
interface Released {
  decision: Decision
  jobs?: Job[]
  /** The records, after the claim has added its own. */
  stored?: Stored
}

async function releaseOwn(
  services: Services,
  request: ReleaseRequest,
  first: Decision,
  scratch: string,
): Promise<Released> {
  for (let attempt = 1; attempt <= MOST_PLANS; attempt++) {
    const decision = attempt === 1 ? first : await plan(services, request)
    const { run, jobs, checks } = decision
    failOn(checks.flatMap(({ found }) => found))
    if (!run || jobs.length === 0) return { decision }

    const released = await withWorker(services.npm, async (worker): Promise<Released | undefined> => {
      const destination = openDestination(run, jobs, worker)
      const made = advance(jobs, 'pack', await pack(run, jobs, join(scratch, String(attempt)), worker))
      const packed = advance(made, 'pack', await destination.prepare(made))
      const claimed = await claim(run, packed)
      if (claimed.outcome === 'superseded') return { decision: { ...decision, stops: [claimed.stop] } }
      if (claimed.outcome !== 'won') return undefined
      const ended = await afterClaim(run, advance(packed, 'claim', claimed.results), destination)
      return { decision, jobs: ended, stored: claimed.stored }
    })
    if (released) return released
    services.context.report({ type: 'note', text: 'Another run took that version first. Planning again.' })
  }
  fail('claim_contested', `Other runs took the version first, ${MOST_PLANS} times in a row.`, 'Run this again.')
}

/** Steps 3 to 5. None of them throws: each gives its failures to the jobs that they stop, and the others go on. */
async function afterClaim(run: Run, claimed: Job[], destination: Destination): Promise<Job[]> {
  let jobs = advance(claimed, 'publish', await destination.upload(claimed))
  jobs = advance(jobs, 'claim', await withdraw(await despiteSignal(run.services), jobs))
  jobs = advance(jobs, 'announce', await holdStaged(run, jobs))
  const waited = await waitUntilInstallable(run, jobs)
  jobs = advance(jobs, 'publish', waited)
  if (run.mode === 'release') jobs = advance(jobs, 'publish', await runPublishScripts(run, jobs))
  return [...waited.values()].some(({ failures }) => failures) ? jobs : finish(run, jobs)
}

async function keepBooks(
  { decision, jobs = [], stored }: Released,
  earlier: Pass[],
  work: Unfinished[],
): Promise<void> {
  const { run, complete = [] } = decision
  if (!run || run.facts.target.kind === 'pr') return
  const standing = { services: await despiteSignal(run.services), ledger: run.facts, snapshot: run.snapshot }
  const all = [...earlier.flatMap((pass) => pass.jobs), ...complete, ...jobs]
  await updateRecords(standing, { stored, jobs: all, work, liftedYanks: run.liftedYanks })
}

/** A stop makes a parcel too, so that the job that delivers it comes to the same stop. */
async function packOnly(
  services: Services,
  request: ReleaseRequest & { mode: 'pack' },
  { run, jobs, stops }: Decision,
  scratch: string,
): Outcome {
  await emptyParcel(request.folder)
  const packed = run
    ? advance(jobs, 'pack', await withWorker(services.npm, (worker) => pack(run, jobs, scratch, worker)))
    : []
  await writeParcel(services, request, packed, run?.facts)
  if (!run || jobs.length === 0) return didNotPublish(services.context, stops)
  return ok(services.context, 'did_pack', { releases: itemsOf([{ run, jobs: packed }]), folder: request.folder })
}
