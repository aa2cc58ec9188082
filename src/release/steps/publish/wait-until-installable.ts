import { runWithProgress, stopIfInterrupted, warn } from '../../../context/context.ts'
import { getFirstRetryDelayMs, sleep } from '../../../context/timeouts-and-retries.ts'
import { fetchRegistryVersionStatus } from '../../../npm/fetch-unlisted-version-status.ts'
import { describeReleaseBlockedByRegistryScan } from '../../../plan/checks/unpublished-stables.ts'
import { formatPackageSpec } from '../../../plan/state/version-state.ts'
import type { Release } from '../../../plan/versions/plan-releases.ts'
import { mapConcurrently } from '../../../primitives/concurrency-and-lazy-values.ts'
import { formatShortList } from '../../../primitives/text.ts'
import { convertErrorToProblems, createProblem, fail, failIfAny } from '../../../problems/problem.ts'
import { hasStepStatus, type Job, mapJobsToSameResult, type StepResult, type StepResults } from '../../job.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'

const MINUTE_MS = 60_000
/** The pauses between polls of the registry, normally in seconds. They grow with the number of packages that we poll. */
const REGISTRY_POLL_PAUSE_SECONDS = { first: 5, longest: 30, perPackage: 3 }

function isUploadedButUnlisted(job: Job): boolean {
  return hasStepStatus(job, 'publish', 'done', 'staged') && job.metadata?.versions.has(job.release.version) === false
}

function formatVersionList(jobs: readonly Job[]): string {
  const specs = jobs.map(({ release }) => formatPackageSpec(release.pkg, release.version))
  return formatShortList(specs, 3)
}

/** Under --wait, polls the registry until it lists each uploaded version. One still missing at the time limit fails. */
export async function waitUntilInstallable(run: ReleaseRun, jobs: readonly Job[]): Promise<StepResults> {
  const { options, services } = run
  const due = jobs.filter(isUploadedButUnlisted)
  if (options.wait === undefined || due.length === 0) return new Map()
  const event = due.some((job) => hasStepStatus(job, 'publish', 'staged')) ? 'be approved' : 'show on the registry'
  const minutes = options.wait
  const shown = new Map<Release, StepResult>()
  try {
    await runWithProgress(services.context, `Wait up to ${minutes} min for ${formatVersionList(due)} to ${event}`, () =>
      pollRegistry(run, due, shown, minutes, event),
    )
    return shown
  } catch (error) {
    return new Map([...mapJobsToSameResult(due, { failures: convertErrorToProblems(error) }), ...shown])
  }
}

/** Polls until the registry lists every version, and adds each to the `shown` map, so that a timeout does not lose them. */
async function pollRegistry(
  { services: { context, npm, registries } }: ReleaseRun,
  jobs: readonly Job[],
  shown: Map<Release, StepResult>,
  minutes: number,
  event: string,
): Promise<void> {
  const start = context.now().getTime()
  let minutesTold = 0
  for (let round = 0; ; round++) {
    const stillHidden = (): Job[] => jobs.filter(({ release }) => !shown.has(release))
    const blocked = await mapConcurrently(stillHidden(), 4, async ({ release }) => {
      // A read that fails is repeated in the next round.
      const metadata = await registries.readMetadata(release.pkg).catch(() => undefined)
      if (metadata?.versions.has(release.version)) return void shown.set(release, { status: 'done', metadata })
      const registry = await registries.resolve(release.pkg)
      const status = await fetchRegistryVersionStatus(npm, registry, release.version).catch(() => undefined)
      return status === 'blocked' ? describeReleaseBlockedByRegistryScan(release) : undefined
    })
    stopIfInterrupted(context)
    failIfAny(blocked.filter((cause) => cause !== undefined))
    const hidden = stillHidden()
    if (hidden.length === 0) return
    const waitedMs = context.now().getTime() - start
    const leftMs = minutes * MINUTE_MS - waitedMs
    if (leftMs <= 0) {
      const summary = `Waited ${minutes} min in vain for ${formatVersionList(hidden)} to ${event}.`
      fail('wait_timed_out', summary, 'Nothing is lost. Run this again to wait on, or once it is there.')
    }
    if (waitedMs >= (minutesTold + 1) * MINUTE_MS) {
      minutesTold = Math.floor(waitedMs / MINUTE_MS)
      const text = `Still waiting for ${formatVersionList(hidden)}, after ${minutesTold} of ${minutes} min.`
      context.report({ type: 'note', text })
    }
    const backoff = Math.min(REGISTRY_POLL_PAUSE_SECONDS.longest, REGISTRY_POLL_PAUSE_SECONDS.first * 1.5 ** round)
    const pause = Math.max(backoff, REGISTRY_POLL_PAUSE_SECONDS.perPackage * hidden.length)
    await sleep(context, Math.min(leftMs, pause * getFirstRetryDelayMs(context)))
  }
}

/** Warns of uploads that npm does not list yet. Call it after the dist-tags have moved, which is our last read of npm. */
export function warnIfNotYetVisible({ services }: ReleaseRun, jobs: readonly Job[]): void {
  const hidden = jobs.filter(
    (job) =>
      isUploadedButUnlisted(job) && hasStepStatus(job, 'publish', 'done') && !hasStepStatus(job, 'point', 'pending'),
  )
  const summary = `${formatVersionList(hidden)} is not visible on the registry yet, so it cannot be installed for some minutes.`
  const fix = 'Registries scan new versions first. To wait for that, pass --wait 30.'
  if (hidden.length > 0) warn(services.context, createProblem('not_visible_yet', summary, fix))
}
