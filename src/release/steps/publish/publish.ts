import { Tally } from '../../../context/tally.ts'
import { PROCESSES_AT_ONCE } from '../../../npm/npm.ts'
import { limiter } from '../../../primitives/tasks.ts'
import { advance, hasStatus, isDue, isSettled, type Job, type StepResult, type StepResults } from '../../job.ts'
import type { Run } from '../../run.ts'
import { BatchUploads } from './batch-uploads.ts'
import { uploadOne } from './upload.ts'

/** Step 3. Each package waits for those that it needs. It is held back if one fails, and staged if one is. */
export async function publish(run: Run, jobs: readonly Job[], scratch: string): Promise<StepResults> {
  const limit = limiter(PROCESSES_AT_ONCE)
  const results = new Map<Job, Promise<StepResult>>()
  const mayStage = run.options.stage || run.facts.target.kind === 'stable'
  const needs = needsOf(jobs)
  const tally = new Tally(run.services.context, jobs.filter((job) => isDue(job, 'publish')).length)
  const afterUpload = async (job: Job): Promise<Job> =>
    advance([job], 'publish', new Map([[job.release, (await results.get(job)) ?? {}]]))[0] as Job
  const isPublished = async (job: Job): Promise<boolean> => isSettled(await afterUpload(job), 'publish')
  const batches = new BatchUploads(run, { needs, isPublished, scratch, tally })

  const start = async (job: Job, waitsFor: readonly Job[]): Promise<StepResult> => {
    const first = await batches.firstAttemptOf(job)
    const needed = await Promise.all(waitsFor.map(afterUpload))
    if (hasStatus(job, 'publish', 'already_done', 'staged')) return {}
    const blockers = needed.filter((other) => hasStatus(other, 'publish', 'failed'))
    const needsStaged = isDue(job, 'publish') && needed.some((other) => hasStatus(other, 'publish', 'staged'))
    if (blockers.length > 0 || (needsStaged && !mayStage)) {
      const isRefused = !first && blockers.some(({ upload }) => upload?.outcome === 'refused')
      return { status: 'held_back', upload: isRefused ? { outcome: 'refused' } : undefined }
    }
    if (!isDue(job, 'publish')) return {}
    const upload = (): Promise<StepResult> =>
      uploadOne(run, job, { isStaged: run.options.stage || needsStaged, first }, tally)
    return first ? upload() : limit(upload)
  }
  for (const [job, needed] of needs) results.set(job, start(job, needed))
  return new Map(await Promise.all([...results].map(async ([job, result]) => [job.release, await result] as const)))
}

/** Only earlier jobs count, or the wait in a dependency cycle would never end. */
function needsOf(jobs: readonly Job[]): Map<Job, Job[]> {
  const earlier = new Map<string, Job>()
  const needs = new Map<Job, Job[]>()
  for (const job of jobs) {
    const needed = [...job.release.needs].flatMap((name) => earlier.get(name) ?? [])
    needs.set(job, needed)
    earlier.set(job.release.pkg.name, job)
  }
  return needs
}
