// Which uploads may share a process of npm, and in which order.

import { PROCESSES_AT_ONCE } from '../../../npm/npm.ts'
import { stringsOf } from '../../../system/json.ts'
import { isDue, type Job } from '../../job.ts'
import type { Run } from '../../run.ts'

/** Batches cost one more start of npm, which checks them all. */
const LEAST_BATCHED = 4
/** The members of a batch go in turn, so on a slow registry several small batches are faster than one large one. */
const [LEAST_PER_BATCH, MOST_PER_BATCH] = [8, 50]

/** All that npm is told once for a whole batch. Nothing for an upload that must go alone. */
export function batchKeyOf({ services: { npm }, options }: Run, job: Job): string | undefined {
  const { packed } = job
  // npm would keep one member's token and provenance for the next. A staged version is known by its tarball's hash.
  if (npm.hasOidc || npm.needsOwnClient || options.stage) return undefined
  if (!isDue(job, 'publish') || !packed?.tarball || job.metadata?.isBorrowed) return undefined
  // Before version 11, npm runs this in a folder whatever it is told.
  if (stringsOf(packed.tarball.manifest.scripts).prepare) return undefined
  return JSON.stringify([job.registry?.flags, job.pointerTargets.distTag])
}

/** Each batch needs only earlier batches, and jobs that go alone and come before it. So no two wait for each other. */
export function batchesOf(needs: ReadonlyMap<Job, Job[]>, keyOf: (job: Job) => string | undefined): Job[][] {
  const jobs = mostAwaitedFirst(needs)
  const share = Math.ceil(jobs.length / PROCESSES_AT_ONCE)
  const size = Math.min(MOST_PER_BATCH, Math.max(LEAST_PER_BATCH, share))

  const batches: Job[][] = []
  const places = new Map<Job, number>()
  const open = new Map<string, number>()
  for (const job of jobs) {
    const key = keyOf(job)
    const earliest = Math.max(0, ...(needs.get(job) ?? []).map((one) => places.get(one) ?? 0))
    let place = key === undefined ? undefined : open.get(key)
    if (place === undefined || place < earliest || batches[place]?.length === size) place = batches.push([]) - 1
    if (key !== undefined) open.set(key, place)
    batches[place]?.push(job)
    places.set(job, place)
  }
  const shared = batches.filter(({ length }) => length > 1)
  return shared.flat().length < LEAST_BATCHED ? [] : shared
}

/** By the longest chain that waits for each, so that the later batches need nothing of each other. */
function mostAwaitedFirst(needs: ReadonlyMap<Job, Job[]>): Job[] {
  const chains = new Map<Job, number>()
  const chainOf = (job: Job): number => chains.get(job) ?? 0
  for (const [job, needed] of [...needs].reverse())
    for (const one of needed) chains.set(one, Math.max(chainOf(one), chainOf(job) + 1))
  return [...needs.keys()].sort((a, b) => chainOf(b) - chainOf(a))
}
