// A release's tarballs go to an npm registry or into git. A destination hides that choice from release.ts.

import { preloadTarballManifests } from '../../npm/run-publish-command.ts'
import type { NpmWorker } from '../../npm/worker.ts'
import { type Job, needsUpload, type StepResults } from '../job.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'
import { commitBuildsToGit, pushTarballRefsToGit } from './keep-in-git.ts'
import { uploadPackagesInDependencyOrder } from './publish/upload-in-dependency-order.ts'

interface NpmOrGitUploader {
  /** Runs before the version tags are pushed. It may refuse the tarballs, or add git refs to that push. */
  prepare(jobs: readonly Job[]): Promise<StepResults>
  /** Sends the tarballs to npm or into git. Failures are returned in the results, and never thrown. */
  upload(jobs: readonly Job[]): Promise<StepResults>
}

export function createNpmOrGitUploader(run: ReleaseRun, planned: readonly Job[], worker: NpmWorker): NpmOrGitUploader {
  if (run.facts.goesToGit)
    return { prepare: (jobs) => commitBuildsToGit(run, jobs), upload: (jobs) => pushTarballRefsToGit(run, jobs) }
  if (planned.some(needsUpload)) worker.start()
  const prepare = async (jobs: readonly Job[]): Promise<StepResults> => {
    const tarballs = jobs.filter(needsUpload).flatMap(({ packed }) => packed?.tarball?.path ?? [])
    preloadTarballManifests(worker, tarballs)
    return new Map()
  }
  return { prepare, upload: (jobs) => uploadPackagesInDependencyOrder(run, jobs, worker) }
}
