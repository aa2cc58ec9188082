// A release's tarballs go to an npm registry or into git. This file holds all that differs between the two.

import { readAhead } from '../npm/upload.ts'
import type { NpmWorker } from '../npm/worker.ts'
import { hasStatus, type Job, type StepResults } from './job.ts'
import type { Run } from './run.ts'
import { prepareBuilds, pushBuilds } from './steps/keep-in-git.ts'
import { publish } from './steps/publish/publish.ts'

export interface Destination {
  /** Runs before the claim. It may refuse the tarballs, or give the jobs refs to push along with their version tags. */
  prepare(jobs: readonly Job[]): Promise<StepResults>
  /** Runs the publish step. Failures are returned in the results, and never thrown. */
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
