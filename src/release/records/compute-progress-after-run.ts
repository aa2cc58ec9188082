// At the end of a run, one push updates the progress records: the git refs that list each release's remaining steps.

import { isDeepStrictEqual } from 'node:util'
import { reconnectIfInterrupted } from '../../connect/services.ts'
import { findYankAndChannelRefsOfDeletedTags } from '../../gather/detect-yanks-and-undone-yanks.ts'
import type { StoredProgressRecord } from '../../gather/fetch-progress-records-and-tag-messages.ts'
import type { EvidenceWithRecords } from '../../gather/fetch-version-state-evidence.ts'
import type { ReleaseOverview } from '../../gather/release-overview.ts'
import { findAwaitingPromotionRefs } from '../../git/awaiting-promotion-refs.ts'
import type { UnfinishedRelease } from '../../plan/state/find-unfinished-releases.ts'
import type { ProgressRecordEntry, StepAfterUpload } from '../../plan/state/progress-and-yank-record-formats.ts'
import { updateProgressFromRegistry } from '../../plan/state/update-progress-from-registry.ts'
import { formatPackageSpec } from '../../plan/state/version-state.ts'
import type { Package } from '../../project/read-project.ts'
import { hasStepStatus, isStepDoneOrSkipped, type Job } from '../job.ts'
import type { CommitJobs, ReleaseDecision } from '../run-and-decision-types.ts'
import { pushProgressRecordsOrWarn, type RemoteProgressRecords } from './push-progress-records.ts'

/** How the run's own release ended, as opposed to the earlier releases that it finished. */
export interface CurrentReleaseOutcome {
  decision: ReleaseDecision
  /** Each package's release after its last step, or undefined if there was nothing to release. */
  jobs?: Job[]
  /** The progress records on the git remote, including the one that this run pushed with its version tags. */
  remoteRecords?: RemoteProgressRecords
}

export async function updateProgressRecordsAfterRelease(
  { decision, jobs = [], remoteRecords }: CurrentReleaseOutcome,
  earlier: readonly CommitJobs[],
  work: readonly UnfinishedRelease[],
): Promise<void> {
  const { run, completeJobs = [] } = decision
  if (!run || run.facts.target.kind === 'pr') return
  const services = await reconnectIfInterrupted(run.services)
  const allJobs = [...earlier.flatMap(({ jobs }) => jobs), ...completeJobs, ...jobs]
  await updateProgressAndDeleteStaleRefs(
    { services, evidence: run.facts, snapshot: run.snapshot },
    { stored: remoteRecords, jobs: allJobs, work, liftedYanks: run.liftedYanks },
  )
}

interface ProgressUpdateInputs {
  /** The current progress records, if this run has changed them since it first read them. */
  stored?: RemoteProgressRecords | undefined
  jobs?: readonly Job[]
  /** The unfinished releases that this run set out to finish. One that is missing from `jobs` has nothing left to do. */
  work?: readonly UnfinishedRelease[]
  liftedYanks?: readonly string[]
  deletedTags?: readonly string[]
}

export async function updateProgressAndDeleteStaleRefs(
  { services, evidence, snapshot }: Omit<ReleaseOverview, 'stagedDrafts'>,
  { stored = evidence, jobs = [], work = [], liftedYanks = [], deletedTags = [] }: ProgressUpdateInputs,
): Promise<void> {
  const keyOf = (name: string, tag: string | undefined): string => `${name} ${tag}`
  const jobsByKey = new Map(jobs.map((job) => [keyOf(job.release.pkg.name, job.release.gitTag), job]))
  const openByKey = new Map([...evidence.open.values()].map((open) => [keyOf(open.pkg.name, open.tag.name), open]))
  const attempted = new Set(work.map(({ pkg, tag }) => keyOf(pkg.name, tag.name)))
  const since = services.context.now().toISOString()

  const postedBy = (pkg: Package): string[] =>
    jobs.flatMap((job) => {
      const isPosted = isStepDoneOrAbandoned(job, 'announce') || hasStepStatus(job, 'announce', 'skipped')
      return job.release.pkg === pkg && isStepDoneOrSkipped(job, 'publish') && isPosted ? job.release.version : []
    })
  const reviseEntry = (stale: ProgressRecordEntry): ProgressRecordEntry | undefined => {
    if (deletedTags.includes(stale.tag)) return undefined
    const key = keyOf(stale.name, stale.tag)
    const job = jobsByKey.get(key)
    const open = openByKey.get(key)
    const left = stale.left.filter((step) => (job || !attempted.has(key)) && (step !== 'announce' || services.forge))
    const entry = { ...stale, left }
    if (job) return computeRemainingReleaseProgress(entry, job, evidence, since)
    // If another run has updated this release's progress since we read it, that run knows more, so we change nothing.
    if (!open || !isDeepStrictEqual(open.entry, stale)) return stale
    return updateProgressFromRegistry(evidence, { ...open, entry }, snapshot.tagsOf, postedBy(open.pkg))
  }
  const revise = ({ releases }: StoredProgressRecord): ProgressRecordEntry[] =>
    releases.flatMap((entry) => reviseEntry(entry) ?? [])
  const withdrawn = jobs.flatMap((job) => (hasStepStatus(job, 'claim', 'withdrawn') ? job.release.gitTag : []))
  const holds = findAwaitingPromotionRefs(
    stored.recordRefs,
    (tag) => deletedTags.includes(tag) || withdrawn.includes(tag),
  )
  // We keep a ref that has changed since we first read the remote: it belongs to a tag that this run has just pushed.
  const stale = findYankAndChannelRefsOfDeletedTags(services, snapshot).filter(
    (ref) => stored.recordRefs.get(ref) === snapshot.refs.records.get(ref),
  )
  await pushProgressRecordsOrWarn(services, stored, { revise, removals: [...liftedYanks, ...holds, ...stale] })
}

function isStepDoneOrAbandoned(job: Job, step: StepAfterUpload): boolean {
  const isRefused = hasStepStatus(job, step, 'deferred') && !!job.outcomes[step].isRefusedForGood
  return isRefused || hasStepStatus(job, step, 'done', 'already_done')
}

/** Returns a release's new progress, or undefined to stop tracking it: its tag was deleted, or it is complete and on npm. */
function computeRemainingReleaseProgress(
  entry: ProgressRecordEntry,
  job: Job,
  { open }: EvidenceWithRecords,
  now: string,
): ProgressRecordEntry | undefined {
  if (hasStepStatus(job, 'claim', 'withdrawn')) return undefined
  const upload = decideUploadStatusToSave(entry, job)
  const { pkg, version } = job.release
  const isUnreadable = open.get(formatPackageSpec(pkg, version))?.unlistedReport.isUnreadable
  const isListed = upload === 'skipped' || isUnreadable || job.metadata?.versions.has(version)
  // Moving the dist-tags stays on the list of remaining steps under --skip-npm, since none has moved. It also stays
  // after an upload that may have raced with a later release's, until the registry lists the version.
  const isUnsure = upload !== 'skipped' && (!job.metadata || (!isListed && !!job.mayHaveRaced))
  const left = entry.left.filter((step) => !isStepDoneOrAbandoned(job, step) || (step === 'point' && isUnsure))
  if (isListed && left.length === 0) return undefined
  const isOwnUpload = !job.earlier && job.upload?.outcome !== 'exists'
  const distTag = isOwnUpload && job.upload && 'distTag' in job.upload ? job.upload.distTag : entry.distTag
  return { ...entry, upload, distTag, left, since: upload === entry.upload ? entry.since : now }
}

function decideUploadStatusToSave({ upload }: ProgressRecordEntry, job: Job): ProgressRecordEntry['upload'] {
  if (job.goesToGit || hasStepStatus(job, 'publish', 'skipped')) return upload
  if (hasStepStatus(job, 'publish', 'staged')) return 'staged'
  if (hasStepStatus(job, 'publish', 'done', 'already_done')) return 'uploaded'
  // Another run on this commit may have uploaded the version, so only a pending upload is marked as failed.
  return upload === 'pending' ? 'failed' : upload
}
