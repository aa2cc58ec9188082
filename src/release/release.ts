import { join } from 'node:path'
import { type Context, showing, warn } from '../base/context.ts'
import { withScratchFolder } from '../base/files.ts'
import { fail, failOn } from '../base/problem.ts'
import { labelOf } from '../plan/releases.ts'
import { alreadyReleased } from '../plan/stops.ts'
import type { Exception, ReleaseDocument } from '../public/documents.ts'
import type { PreviewOrPrOptions } from '../public/options.ts'
import type { Problem } from '../public/problem.ts'
import { openCheckout } from './checkout.ts'
import { decide } from './decide.ts'
import type { Job, Run } from './job.ts'
import { checkOptions, type ReleaseCommand } from './options.ts'
import { didPublish, dryRun, reportToActions, toItem } from './report.ts'
import { exception, ok, respond } from './respond.ts'
import { retire } from './retire.ts'
import { connect, deepen } from './site.ts'
import { announce } from './steps/announce.ts'
import { claim, withdraw } from './steps/claim.ts'
import { pack } from './steps/pack.ts'
import { point } from './steps/point.ts'
import { publish, runPublishScripts } from './steps/publish.ts'

/** Each lost race means that another run has won, so this many can run at once. */
const MOST_PLANS = 10

export async function release(
  command: ReleaseCommand,
  options: PreviewOrPrOptions,
): Promise<ReleaseDocument | Exception> {
  const document = await respond(options, async (context) => {
    checkOptions(options)
    return withScratchFolder((folder) => planAndRelease(context, command, options, folder))
  })
  reportToActions(options.env ?? process.env, document)
  return document
}

/** The one way through, for every kind of release and any number of packages. */
async function planAndRelease(
  context: Context,
  command: ReleaseCommand,
  options: PreviewOrPrOptions,
  folder: string,
): Promise<ReleaseDocument | Exception> {
  const site = await deepen(await connect(await openCheckout(context, options.package, 'write')))
  for (let attempt = 1; attempt <= MOST_PLANS; attempt++) {
    const { run, jobs, checks, stops, warnings, leftovers } = await showing(context, 'Plan', () =>
      decide(site, command, options),
    )
    warn(context, ...warnings)
    if (options.dryRun) return dryRun(context, run, jobs, checks, stops)
    failOn(checks.flatMap(({ found }) => found))
    // Only warnings: with trusted publishing alone, every closed pull request would otherwise end in a failed job.
    if (leftovers) warn(context, ...(await retire(site, leftovers)))
    if (!run || jobs.length === 0) return didNotPublish(context, stops)

    await packJobs(run, jobs, join(folder, String(attempt)))
    if (await claim(run, jobs)) {
      // From here no step throws. Each records its failures in the jobs that they stop, and the others go on.
      await publish(run, jobs)
      await withdraw(run, jobs)
      await runPublishScripts(run, jobs)
      await point(run, jobs)
      await announce(run, jobs)
      return outcomeOf(run, jobs)
    }
    context.report({ type: 'note', text: 'Another run claimed that version first. Planning again.' })
  }
  fail('claim_contested', `Other runs claimed the version first, ${MOST_PLANS} times in a row.`, 'Run this again.')
}

async function packJobs({ site, facts }: Run, jobs: readonly Job[], folder: string): Promise<void> {
  const due = jobs.filter(({ steps }) => steps.pack === 'pending')
  const orders = due.map(({ release, steps }) => ({
    stamp: release,
    isPublished: steps.publish === 'pending',
    hasAssets: facts.target.kind === 'stable' && steps.announce === 'pending',
  }))
  const results = await pack(
    site,
    jobs.map(({ release }) => release),
    orders,
    folder,
  )
  for (const [index, job] of due.entries()) {
    job.packed = results[index]
    job.steps.pack = 'done'
  }
}

function didNotPublish(context: Context, reasons: Problem[]): ReleaseDocument {
  return ok(context, 'did_not_publish', { releases: [] as [], reasons })
}

function outcomeOf(run: Run, jobs: readonly Job[]): ReleaseDocument | Exception {
  const { context } = run.site
  const [first, ...rest] = new Map(jobs.flatMap(({ failures }) => failures).map((one) => [one.summary, one])).values()
  if (first)
    return exception(
      context.warnings,
      [first, ...rest],
      jobs.map((job) => toItem(run, job)),
    )
  // All that was left may be something that cannot be done, such as a dist-tag that these credentials may not move.
  const hasWritten = jobs.some(({ steps }) =>
    Object.entries(steps).some(([step, status]) => step !== 'pack' && status === 'done'),
  )
  return hasWritten
    ? didPublish(run, jobs)
    : didNotPublish(context, [
        alreadyReleased(
          run.facts,
          jobs.map(({ release }) => labelOf(release)),
        ),
      ])
}
