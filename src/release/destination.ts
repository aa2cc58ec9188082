// Where a release's tarballs go. The flow is the same for each place, and this is all that differs.

import { readAhead } from '../npm/upload.ts'
import type { NpmWorker } from '../npm/worker.ts'
import { hasStatus, type Job, type StepResults } from './job.ts'
import type { Run } from './run.ts'
import { prepareBuilds, pushBuilds } from './steps/keep-in-git.ts'
import { publish } from './steps/publish/publish.ts'

export interface Destination {
  /** This comes before the claim. It may refuse the tarballs, and may give the jobs refs to push with their tags. */
  prepare(jobs: readonly Job[]): Promise<StepResults>
  /** Step 3. It never throws. */
  upload(jobs: readonly Job[]): Promise<StepResults>
}

export function openDestination(run: Run, planned: readonly Job[], worker: NpmWorker): Destination {
  if (run.facts.goesToGit)
    return { prepare: (jobs) => prepareBuilds(run, jobs), upload: (jobs) => pushBuilds(run, jobs) }
  const isToUpload = (job: Job): boolean => hasStatus(job, 'publish', 'pending')
  if (planned.some(isToUpload)) worker.start()
  const prepare = async (jobs: readonly Job[]): Promise<StepResults> => {
    readAhead(
      worker,
      jobs.filter(isToUpload).flatMap(({ packed }) => packed?.tarball?.path ?? []),
    )
    return new Map()
  }
  return { prepare, upload: (jobs) => publish(run, jobs, worker) }
}
