import { reconnectIfInterrupted } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import type { EvidenceWithRecords } from '../../gather/fetch-version-state-evidence.ts'
import type { ReleaseOverview } from '../../gather/release-overview.ts'
import { warnOfUnpublishedStables } from '../../plan/checks/unpublished-stables.ts'
import { listUploadedReleasesWithStepsLeft } from '../../plan/state/find-unfinished-releases.ts'
import { inferReleaseProgressFromTag } from '../../plan/state/infer-progress-without-record.ts'
import { formatPackageSpec } from '../../plan/state/version-state.ts'
import { finishEarlierReleases, planEarlierReleases } from '../../release/finish-earlier-releases.ts'
import { updateProgressAndDeleteStaleRefs } from '../../release/records/compute-progress-after-run.ts'
import type { CommitJobs } from '../../release/run-and-decision-types.ts'
import type { ApprovalCandidate } from './verify-staged.ts'

/** Updates the moving tags (`latest`, `next`) and release pages of approved versions and of unfinished releases. */
export async function finishApprovedReleases(
  overview: ReleaseOverview,
  candidates: readonly ApprovalCandidate[],
  approved: readonly ApprovalCandidate[],
  dryRun: boolean,
): Promise<CommitJobs[]> {
  const { services, snapshot } = overview
  const evidence = markVersionsStagedOrApproved(overview.evidence, candidates, approved)
  const unpublished = warnOfUnpublishedStables(evidence, services.project.packages)
  warn(services.context, ...unpublished.filter(({ code }) => code !== 'awaiting_approval'))
  warn(services.context, ...evidence.records.flatMap(({ fault }) => fault ?? []))
  const work = listUploadedReleasesWithStepsLeft(evidence, snapshot.tagsOf).map((one) => {
    const approval = approved.find(({ pkg, tag }) => pkg === one.pkg && tag.name === one.tag.name)
    return approval ? { ...one, distTag: approval.item.distTag, isJustApproved: true } : one
  })
  const planned = await planEarlierReleases({ ...overview, evidence, options: {} }, work)
  if (dryRun) return planned
  const finished = await finishEarlierReleases(planned)
  const jobs = finished.flatMap((one) => one.jobs)
  await updateProgressAndDeleteStaleRefs(
    { services: await reconnectIfInterrupted(services), evidence, snapshot },
    { jobs, work },
  )
  return finished
}

/** The versions' states were read before approving, so we mark the approved ones and add any staged one they lack. */
function markVersionsStagedOrApproved(
  evidence: EvidenceWithRecords,
  candidates: readonly ApprovalCandidate[],
  approved: readonly ApprovalCandidate[],
): EvidenceWithRecords {
  const open = new Map(evidence.open)
  for (const candidate of candidates) {
    const { pkg, tag } = candidate
    const known = open.get(formatPackageSpec(pkg, tag.version))
    const entry = known?.record ? known.entry : inferReleaseProgressFromTag(pkg, tag, 'staged', evidence.now)
    const isApproved = approved.includes(candidate)
    const unlistedReport = { status: isApproved ? 'published' : 'staged' } as const
    const updated = isApproved ? { ...entry, waits: false } : entry
    open.set(formatPackageSpec(pkg, tag.version), { pkg, tag, record: known?.record, entry: updated, unlistedReport })
  }
  return { ...evidence, open }
}
