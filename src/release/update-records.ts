// The last thing that a run does: one push says what has become of every open release.

import { isDeepStrictEqual } from 'node:util'
import { despiteSignal } from '../connect/services.ts'
import type { Ledger } from '../gather/evidence.ts'
import type { OpenRecord } from '../gather/records.ts'
import type { Standing } from '../gather/standing.ts'
import { findStaleRecords } from '../gather/yanks.ts'
import { findHoldRefs } from '../git/holds.ts'
import { catchUpEntry } from '../plan/state/catch-up.ts'
import type { Entry, LateStep } from '../plan/state/record.ts'
import { specOf } from '../plan/state/state.ts'
import type { Unfinished } from '../plan/state/work-left.ts'
import type { Package } from '../project/project.ts'
import { hasStatus, isSettled, type Job } from './job.ts'
import type { Decision, Pass } from './run.ts'
import { type Stored, saveRecords } from './save-records.ts'

/** How the run's own release ended, as opposed to the earlier releases that it finished. */
export interface OwnRelease {
  decision: Decision
  /** The jobs after their last step, or undefined if there was nothing to release. */
  jobs?: Job[]
  /** The records, including the one that the claim added. */
  stored?: Stored
}

export async function updateRecordsAfterRun(
  { decision, jobs = [], stored }: OwnRelease,
  earlier: readonly Pass[],
  work: readonly Unfinished[],
): Promise<void> {
  const { run, complete = [] } = decision
  if (!run || run.facts.target.kind === 'pr') return
  const services = await despiteSignal(run.services)
  const allJobs = [...earlier.flatMap((pass) => pass.jobs), ...complete, ...jobs]
  await updateRecords(
    { services, ledger: run.facts, snapshot: run.snapshot },
    { stored, jobs: allJobs, work, liftedYanks: run.liftedYanks },
  )
}

interface Doings {
  /** The records, if the run has changed them since it read the ledger. */
  stored?: Stored | undefined
  jobs?: readonly Job[]
  /** The work that the run set out to do. What got no job has nothing to do. */
  work?: readonly Unfinished[]
  liftedYanks?: readonly string[]
  deletedTags?: readonly string[]
}

export async function updateRecords(
  { services, ledger, snapshot }: Omit<Standing, 'waitingPages'>,
  { stored = ledger, jobs = [], work = [], liftedYanks = [], deletedTags = [] }: Doings,
): Promise<void> {
  const keyOf = (name: string, tag: string | undefined): string => `${name} ${tag}`
  const jobAt = new Map(jobs.map((job) => [keyOf(job.release.pkg.name, job.release.gitTag), job]))
  const openAt = new Map([...ledger.open.values()].map((open) => [keyOf(open.pkg.name, open.tag.name), open]))
  const attempted = new Set(work.map(({ pkg, tag }) => keyOf(pkg.name, tag.name)))
  const since = services.context.now().toISOString()

  const postedBy = (pkg: Package): string[] =>
    jobs.flatMap((job) => {
      const isPosted = isOver(job, 'announce') || hasStatus(job, 'announce', 'skipped')
      return job.release.pkg === pkg && isSettled(job, 'publish') && isPosted ? job.release.version : []
    })
  const reviseEntry = (stale: Entry): Entry | undefined => {
    if (deletedTags.includes(stale.tag)) return undefined
    const key = keyOf(stale.name, stale.tag)
    const [job, open] = [jobAt.get(key), openAt.get(key)]
    const left = stale.left.filter((step) => (job || !attempted.has(key)) && (step !== 'announce' || services.forge))
    const entry = { ...stale, left }
    if (job) return applyJob(entry, job, ledger, since)
    // Another run knows more of an entry that has changed since the evidence was read.
    if (!open || !isDeepStrictEqual(open.entry, stale)) return stale
    return catchUpEntry(ledger, { ...open, entry }, snapshot.tagsOf, postedBy(open.pkg))
  }
  const revise = ({ releases }: OpenRecord): Entry[] => releases.flatMap((entry) => reviseEntry(entry) ?? [])
  const withdrawn = jobs.flatMap((job) => (hasStatus(job, 'claim', 'withdrawn') ? job.release.gitTag : []))
  const holds = findHoldRefs(stored.recordRefs, (tag) => deletedTags.includes(tag) || withdrawn.includes(tag))
  // This run may have claimed a tag since, whose own records are not stale.
  const stale = findStaleRecords(services, snapshot).filter(
    (ref) => stored.recordRefs.get(ref) === snapshot.refs.records.get(ref),
  )
  await saveRecords(services, stored, { revise, removals: [...liftedYanks, ...holds, ...stale] })
}

function isOver(job: Job, step: LateStep): boolean {
  const isRefused = hasStatus(job, step, 'deferred') && !!job.outcomes[step].isRefusedForGood
  return isRefused || hasStatus(job, step, 'done', 'already_done')
}

/** Nothing once the release is complete, and the registry lists it. */
function applyJob(entry: Entry, job: Job, { open }: Ledger, now: string): Entry | undefined {
  if (hasStatus(job, 'claim', 'withdrawn')) return undefined
  const upload = uploadAfter(entry, job)
  const { pkg, version } = job.release
  const isUnreadable = open.get(specOf(pkg, version))?.sighting.isUnreadable
  const isListed = upload === 'skipped' || isUnreadable || job.metadata?.versions.has(version)
  // Under --skip-npm no dist-tag has moved. An upload that may have been crossed needs another look once it shows.
  const isUnsure = upload !== 'skipped' && (!job.metadata || (!isListed && !!job.mayBeCrossed))
  const left = entry.left.filter((step) => !isOver(job, step) || (step === 'point' && isUnsure))
  if (isListed && left.length === 0) return undefined
  const isOwnUpload = !job.earlier && job.upload?.outcome !== 'exists'
  const distTag = isOwnUpload && job.upload && 'distTag' in job.upload ? job.upload.distTag : entry.distTag
  return { ...entry, upload, distTag, left, since: upload === entry.upload ? entry.since : now }
}

function uploadAfter({ upload }: Entry, job: Job): Entry['upload'] {
  if (job.goesToGit || hasStatus(job, 'publish', 'skipped')) return upload
  if (hasStatus(job, 'publish', 'staged')) return 'staged'
  if (hasStatus(job, 'publish', 'done', 'already_done')) return 'uploaded'
  // Another run on this commit may have had better luck.
  return upload === 'pending' ? 'failed' : upload
}
