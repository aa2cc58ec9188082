import type { Context } from '../../context/context.ts'
import { createOkDocument } from '../../problems/command-results.ts'
import { mergeSimilarProblems } from '../../problems/merge-similar.ts'
import { createProblem } from '../../problems/problem.ts'
import type { DryRun } from '../../public/documents.ts'
import { hasPendingSteps } from '../job.ts'
import { type CommitJobs, listFailedChecks, type ReleaseDecision } from '../run.ts'
import { findMainReleaseItem, listReleaseItems } from './documents.ts'
import { buildLegacyFields } from './legacy-fields.ts'

export function buildDryRunDocument(
  context: Context,
  decision: ReleaseDecision,
  finished: readonly CommitJobs[],
): DryRun {
  const { run, jobs, checks, stops } = decision
  const own = run ? listReleaseItems([{ run, jobs }]) : []
  const passes = checks
    .filter(({ found }) => found.length === 0)
    .map(({ code, passText }) => createProblem(code, passText))
  const report = { errors: mergeSimilarProblems(listFailedChecks(decision)), stops, passes }
  return createOkDocument(context, 'dry_run', {
    releases: [...listReleaseItems(finished.filter(({ jobs }) => jobs.some(hasPendingSteps))), ...own],
    report,
    ...buildLegacyFields(run?.facts, run && findMainReleaseItem({ run, jobs }), stops[0]),
  })
}
