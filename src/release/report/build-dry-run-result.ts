import type { Context } from '../../context/context.ts'
import { createOkDocument } from '../../problems/create-result-documents.ts'
import { mergeSimilarProblems } from '../../problems/merge-similar.ts'
import { createProblem } from '../../problems/problem.ts'
import type { DryRun } from '../../public/release-documents.ts'
import { hasPendingSteps } from '../job.ts'
import { type CommitJobs, listFailedChecks, type ReleaseDecision } from '../run-and-decision-types.ts'
import { buildMainPackageResultItem, buildPackageResultItems } from './build-release-result.ts'
import { buildLegacyDryRunJsonFields } from './legacy-json-fields.ts'

export function buildDryRunDocument(
  context: Context,
  decision: ReleaseDecision,
  finished: readonly CommitJobs[],
): DryRun {
  const { run, jobs, checks, stops } = decision
  const own = run ? buildPackageResultItems([{ run, jobs }]) : []
  const passes = checks
    .filter(({ found }) => found.length === 0)
    .map(({ code, passText }) => createProblem(code, passText))
  const report = { errors: mergeSimilarProblems(listFailedChecks(decision)), stops, passes }
  return createOkDocument(context, 'dry_run', {
    releases: [...buildPackageResultItems(finished.filter(({ jobs }) => jobs.some(hasPendingSteps))), ...own],
    report,
    ...buildLegacyDryRunJsonFields(run?.facts, run && buildMainPackageResultItem({ run, jobs }), stops[0]),
  })
}
