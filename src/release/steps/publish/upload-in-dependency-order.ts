import { PackagesDoneCounter } from '../../../context/packages-done-counter.ts'
import type { RemoteSnapshot } from '../../../gather/fetch-tags-and-track-branch-tip.ts'
import type { NpmWorker } from '../../../npm/worker.ts'
import { createConcurrencyLimiter } from '../../../primitives/concurrency-and-lazy-values.ts'
import { applyStepResults, hasStepStatus, isStepDue, type Job, type StepResult, type StepResults } from '../../job.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'
import { uploadPackage } from './retry-or-stage-one-upload.ts'

const UPLOADS_AT_ONCE = 8
/** An upload may pick its dist-tag from a slightly old read of the git tags, since we correct wrong dist-tags afterwards. */
const REMOTE_REFS_CACHE_MS = 1000

/** Uploads each package after its workspace dependencies. It is not uploaded if one fails, and awaits approval if one does. */
export async function uploadPackagesInDependencyOrder(
  run: ReleaseRun,
  jobs: readonly Job[],
  worker: NpmWorker,
): Promise<StepResults> {
  const limit = createConcurrencyLimiter(UPLOADS_AT_ONCE)
  const results = new Map<Job, Promise<StepResult>>()
  const mayStage = run.options.stage || run.facts.target.kind === 'stable'
  const needs = mapUploadsToAwaitedDependencies(jobs)
  const progress = new PackagesDoneCounter(run.services.context, jobs.filter((job) => isStepDue(job, 'publish')).length)
  const afterUpload = async (job: Job): Promise<Job> =>
    applyStepResults([job], 'publish', new Map([[job.release, (await results.get(job)) ?? {}]]))[0] as Job
  const shared = { worker, progress, takeRecentSnapshot: createCachedRemoteRefsReader(run) }

  const start = async (job: Job, waitsFor: readonly Job[]): Promise<StepResult> => {
    const needed = await Promise.all(waitsFor.map(afterUpload))
    if (hasStepStatus(job, 'publish', 'already_done', 'staged')) return {}
    const blockers = needed.filter((other) => hasStepStatus(other, 'publish', 'failed'))
    const needsStaged = isStepDue(job, 'publish') && needed.some((other) => hasStepStatus(other, 'publish', 'staged'))
    if (blockers.length > 0 || (needsStaged && !mayStage)) {
      const isRefused = blockers.some(({ upload }) => upload?.outcome === 'refused')
      return { status: 'held_back', upload: isRefused ? { outcome: 'refused' } : undefined }
    }
    if (!isStepDue(job, 'publish')) return {}
    return limit(() => uploadPackage(run, job, run.options.stage || needsStaged, shared))
  }
  for (const [job, needed] of needs) results.set(job, start(job, needed))
  return new Map(await Promise.all([...results].map(async ([job, result]) => [job.release, await result] as const)))
}

/** Uploads share reads of the git remote, since listing all refs for each package of a monorepo would take quadratic time. */
function createCachedRemoteRefsReader({ watcher }: ReleaseRun): () => Promise<RemoteSnapshot> {
  let last: Promise<RemoteSnapshot> | undefined
  let staleAt = 0
  return () => {
    if (last && performance.now() < staleAt) return last
    staleAt = Number.POSITIVE_INFINITY
    last = watcher.takeSnapshot().finally(() => {
      staleAt = performance.now() + REMOTE_REFS_CACHE_MS
    })
    return last
  }
}

/** A package waits only for dependencies that come before it in the list, or a dependency cycle would wait forever. */
function mapUploadsToAwaitedDependencies(jobs: readonly Job[]): Map<Job, Job[]> {
  const earlier = new Map<string, Job>()
  const needs = new Map<Job, Job[]>()
  for (const job of jobs) {
    const needed = [...job.release.needs].flatMap((name) => earlier.get(name) ?? [])
    needs.set(job, needed)
    earlier.set(job.release.pkg.name, job)
  }
  return needs
}
