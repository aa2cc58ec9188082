import { failOn } from '../../base/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { isApiGuarded, type Job, type Run } from '../job.ts'
import { packAll } from '../packing.ts'

/** Step 1. Nothing has been written yet, so a failure here simply ends the run. */
export async function pack(run: Run, jobs: readonly Job[], folder: string): Promise<void> {
  const { site, facts, options } = run
  const needs = (status: Job['steps']['pack']): boolean => (options.pack ? status !== 'skipped' : status === 'pending')
  const due = jobs.filter(({ steps }) => needs(steps.pack))
  const orders = due.map(({ release, steps }) => ({
    stamp: release,
    isPublished: needs(steps.publish),
    hasAssets: facts.target.kind === 'stable' && needs(steps.announce),
  }))
  const results = await packAll(
    site,
    jobs.map(({ release }) => release),
    orders,
    folder,
  )
  for (const [index, job] of due.entries()) {
    job.packed = results[index]
    job.steps.pack = 'done'
  }

  const guarded = due.filter((job) => isApiGuarded(run, job))
  if (guarded.length > 0) await guardApis(run, guarded)
}

async function guardApis({ site }: Run, jobs: readonly Job[]): Promise<void> {
  const { baselineOf, compareWithRegistry, undeclaredChanges } = await import('../api-guard.ts')
  const failures: Problem[] = []
  for (const {
    release: { track },
    listing,
    packed,
  } of jobs) {
    const baseline = baselineOf(track, listing)
    if (!baseline || !packed?.tarball) continue
    failures.push(
      ...undeclaredChanges(await compareWithRegistry(site, track, baseline, packed.tarball), "a commit's subject"),
    )
  }
  failOn(failures)
}
