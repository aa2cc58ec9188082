import type { NpmWorker } from '../../npm/worker.ts'
import { checkAssetNames } from '../../pack/assets.ts'
import { baselinesOf, withBaselines } from '../../pack/baselines.ts'
import { baselineToKeep } from '../../pack/last-stable.ts'
import { packAll } from '../../pack/pack.ts'
import { isBreaking } from '../../plan/versions/releases.ts'
import { failOn } from '../../problems/problem.ts'
import type { Stamp } from '../../project/stamp.ts'
import type { StepName } from '../../public/documents.ts'
import type { Problem } from '../../public/problem.ts'
import { advance, assetsOf, groupByTag, hasStatus, type Job, type StepResults } from '../job.ts'
import type { Run } from '../run.ts'

/** Step 1 builds the tarballs and assets. Nothing is tagged or uploaded yet, so a failure here simply ends the run. */
export async function pack(run: Run, jobs: readonly Job[], folder: string, worker: NpmWorker): Promise<StepResults> {
  const { services, facts, mode, versions } = run
  const needs = (job: Job, step: StepName): boolean =>
    mode === 'pack' ? !hasStatus(job, step, 'skipped') : hasStatus(job, step, 'pending')
  const due = jobs.filter((job) => needs(job, 'pack'))
  const { repository } = services.ci
  const stampOf = ({ release }: Job): Stamp => ({
    ...release,
    repositoryUrl: repository?.isPublic ? repository.url : undefined,
  })
  const isPublished = (job: Job): boolean => hasStatus(job, 'publish', 'staged') || needs(job, 'publish')
  const published = due.filter(isPublished).map(({ release }) => release)
  const made = await withBaselines(services, await baselinesOf(services, facts, published), (lastStables) => {
    const orders = due.map((job) => ({
      stamp: stampOf(job),
      isPublished: isPublished(job),
      hasAssets: facts.target.kind === 'stable' && needs(job, 'announce'),
      lastStable: lastStables.get(job.release.pkg.name),
    }))
    return packAll(services, { stamps: jobs.map(stampOf), versions }, orders, folder, worker)
  })
  const results: StepResults = new Map(
    due.map(({ release }, index) => [release, { status: 'done', packed: made[index] }]),
  )
  const packed = advance(due, 'pack', results)
  for (const sameTagJobs of groupByTag(packed)) checkAssetNames(assetsOf(sameTagJobs))

  const guarded = packed.filter((job) => isApiGuarded(run, job))
  if (guarded.length > 0) await failOnUndeclaredApiChanges(run, guarded)
  return results
}

/** `apiCheck` comes too late for a version that is tagged already, and is needless for one that declares a breaking change. */
export function isApiGuarded({ facts }: Run, { release, metadata }: Job): boolean {
  const { pkg, origin } = release
  return (
    facts.target.kind === 'stable' && origin === 'new' && !!metadata && !!pkg.settings.apiCheck && !isBreaking(release)
  )
}

async function failOnUndeclaredApiChanges({ services, facts }: Run, jobs: readonly Job[]): Promise<void> {
  const { compareWithRegistry, undeclaredChanges } = await import('../../pack/api-guard.ts')
  const failures: Problem[] = []
  for (const { release, packed } of jobs) {
    const baseline = baselineToKeep(facts, release)
    if (!baseline || !packed?.tarball) continue
    const { api } = await compareWithRegistry(services, release.pkg, baseline, packed.tarball.path)
    failures.push(...undeclaredChanges(api, "a commit's subject", release.pkg.settings))
  }
  failOn(failures)
}
