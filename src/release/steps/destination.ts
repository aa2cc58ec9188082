// A release's tarballs go to an npm registry or into git. A destination hides that choice from release.ts.

import { preloadTarballManifests } from '../../npm/upload.ts'
import type { NpmWorker } from '../../npm/worker.ts'
import { type Job, needsUpload, type StepResults } from '../job.ts'
import type { ReleaseRun } from '../run.ts'
import { commitBuildsToGit, pushBuilds } from './keep-in-git.ts'
import { publishToRegistry } from './publish/publish.ts'

interface Destination {
  /** Runs before the version tags are pushed. It may refuse the tarballs, or add git refs to that push. */
  prepare(jobs: readonly Job[]): Promise<StepResults>
  /** Sends the tarballs to npm or into git. Failures are returned in the results, and never thrown. */
  upload(jobs: readonly Job[]): Promise<StepResults>
}

export function openDestination(run: ReleaseRun, planned: readonly Job[], worker: NpmWorker): Destination {
  if (run.facts.goesToGit)
    return { prepare: (jobs) => commitBuildsToGit(run, jobs), upload: (jobs) => pushBuilds(run, jobs) }
  if (planned.some(needsUpload)) worker.start()
  const prepare = async (jobs: readonly Job[]): Promise<StepResults> => {
    const tarballs = jobs.filter(needsUpload).flatMap(({ packed }) => packed?.tarball?.path ?? [])
    preloadTarballManifests(worker, tarballs)
    return new Map()
  }
  return { prepare, upload: (jobs) => publishToRegistry(run, jobs, worker) }
}
