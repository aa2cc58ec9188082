import type { NpmWorker } from '../../npm/worker.ts'
import { buildPackAndCheckPackages } from '../../pack/build-and-pack.ts'
import { findStableThatMustStayCompatible } from '../../pack/choose-stable-to-compare.ts'
import { failOnDuplicateAssetNames } from '../../pack/collect-release-assets.ts'
import { listLastStablesToDownload, runWhileDownloadingLastStables } from '../../pack/download-last-stables.ts'
import { isBreakingRelease } from '../../plan/versions/plan-releases.ts'
import { failIfAny } from '../../problems/problem.ts'
import type { PackageStamp } from '../../project/stamp-version-edits.ts'
import type { Problem } from '../../public/problem.ts'
import type { StepName } from '../../public/release-documents.ts'
import {
  applyStepResults,
  groupJobsByTag,
  hasStepStatus,
  type Job,
  listPackedAssets,
  type StepResults,
} from '../job.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'

export async function runPackStep(
  run: ReleaseRun,
  jobs: readonly Job[],
  folder: string,
  worker: NpmWorker,
): Promise<StepResults> {
  const { services, facts, mode, versions } = run
  const needs = (job: Job, step: StepName): boolean =>
    mode === 'pack' ? !hasStepStatus(job, step, 'skipped') : hasStepStatus(job, step, 'pending')
  const due = jobs.filter((job) => needs(job, 'pack'))
  const { repository } = services.ci
  const toStamp = ({ release }: Job): PackageStamp => ({
    ...release,
    repositoryUrl: repository?.isPublic ? repository.url : undefined,
  })
  const isPublished = (job: Job): boolean => hasStepStatus(job, 'publish', 'staged') || needs(job, 'publish')
  const published = due.filter(isPublished).map(({ release }) => release)
  const baselines = await listLastStablesToDownload(services, facts, published)
  const made = await runWhileDownloadingLastStables(services, baselines, (lastStables) => {
    const orders = due.map((job) => ({
      stamp: toStamp(job),
      isPublished: isPublished(job),
      hasAssets: facts.target.kind === 'stable' && needs(job, 'announce'),
      lastStable: lastStables.get(job.release.pkg.name),
    }))
    return buildPackAndCheckPackages(services, { stamps: jobs.map(toStamp), versions }, orders, folder, worker)
  })
  const results: StepResults = new Map(
    due.map(({ release }, index) => [release, { status: 'done', packed: made[index] }]),
  )
  const packed = applyStepResults(due, 'pack', results)
  for (const sameTagJobs of groupJobsByTag(packed)) failOnDuplicateAssetNames(listPackedAssets(sameTagJobs))

  const toCompare = packed.filter((job) => needsApiCheck(run, job))
  if (toCompare.length > 0) await failOnUndeclaredApiChanges(run, toCompare)
  return results
}

/** We look for breaking API changes only in a new stable that declares none. Once a version is tagged, it is too late. */
export function needsApiCheck({ facts }: ReleaseRun, { release, metadata }: Job): boolean {
  const { pkg, origin } = release
  const isNewStable = facts.target.kind === 'stable' && origin === 'new'
  return isNewStable && !!metadata && !!pkg.settings.apiCheck && !isBreakingRelease(release)
}

async function failOnUndeclaredApiChanges({ services, facts }: ReleaseRun, jobs: readonly Job[]): Promise<void> {
  const { compareApiAndFilesWithPublished, createUndeclaredBreakProblems } = await import(
    '../../pack/report-undeclared-breaking-changes.ts'
  )
  const failures: Problem[] = []
  for (const { release, packed } of jobs) {
    const baseline = findStableThatMustStayCompatible(facts, release)
    if (!baseline || !packed?.tarball) continue
    const { api } = await compareApiAndFilesWithPublished(services, release.pkg, baseline, packed.tarball.path)
    failures.push(...createUndeclaredBreakProblems(api, "a commit's subject", release.pkg.settings))
  }
  failIfAny(failures)
}
