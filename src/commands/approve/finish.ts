import { despiteSignal } from '../../connect/services.ts'
import { warn } from '../../context/context.ts'
import type { Ledger } from '../../gather/evidence.ts'
import type { Standing } from '../../gather/standing.ts'
import { warnOfUnsettled } from '../../plan/checks/unsettled.ts'
import { specOf } from '../../plan/state/state.ts'
import { inferEntry } from '../../plan/state/unrecorded.ts'
import { workLeft } from '../../plan/state/work-left.ts'
import { finishEarlier, planEarlier } from '../../release/earlier-releases.ts'
import type { Pass } from '../../release/run.ts'
import { updateRecords } from '../../release/update-records.ts'
import type { Candidate } from './review.ts'

/** Moves the pointers and posts the release pages of the approved versions, and of any earlier unfinished release. */
export async function finishApproved(
  overview: Standing,
  candidates: readonly Candidate[],
  approved: readonly Candidate[],
  dryRun: boolean,
): Promise<Pass[]> {
  const { services, snapshot } = overview
  const evidence = addApprovalsToEvidence(overview.ledger, candidates, approved)
  const unsettled = warnOfUnsettled(evidence, services.project.packages)
  warn(services.context, ...unsettled.filter(({ code }) => code !== 'awaiting_approval'))
  warn(services.context, ...evidence.records.flatMap(({ fault }) => fault ?? []))
  const work = workLeft(evidence, snapshot.tagsOf).map((one) => {
    const approval = approved.find(({ pkg, tag }) => pkg === one.pkg && tag.name === one.tag.name)
    return approval ? { ...one, distTag: approval.item.distTag, isJustApproved: true } : one
  })
  const planned = await planEarlier({ ...overview, ledger: evidence, options: {} }, work)
  if (dryRun) return planned
  const passes = await finishEarlier(planned)
  const jobs = passes.flatMap((pass) => pass.jobs)
  await updateRecords({ services: await despiteSignal(services), ledger: evidence, snapshot }, { jobs, work })
  return passes
}

/**
 * The evidence was read before the approvals, so it is updated here. It may also lack a staged version that has no
 * record.
 */
function addApprovalsToEvidence(
  evidence: Ledger,
  candidates: readonly Candidate[],
  approved: readonly Candidate[],
): Ledger {
  const open = new Map(evidence.open)
  for (const candidate of candidates) {
    const { pkg, tag } = candidate
    const known = open.get(specOf(pkg, tag.version))
    const entry = known?.record ? known.entry : inferEntry(pkg, tag, 'staged', evidence.now)
    const isApproved = approved.includes(candidate)
    const sighting = { status: isApproved ? 'published' : 'staged' } as const
    const updated = isApproved ? { ...entry, waits: false } : entry
    open.set(specOf(pkg, tag.version), { pkg, tag, record: known?.record, entry: updated, sighting })
  }
  return { ...evidence, open }
}
