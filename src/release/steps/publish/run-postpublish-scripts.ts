import { join } from 'node:path'
import { warn } from '../../../context/context.ts'
import { detectPackageManager } from '../../../npm/package-managers.ts'
import { runPackageScripts } from '../../../npm/run-package-scripts.ts'
import { listStampEditsForPacking } from '../../../pack/stamp-for-build-or-pack.ts'
import { formatReleaseLabel, type Release } from '../../../plan/versions/plan-releases.ts'
import type { JsonObject } from '../../../primitives/objects.ts'
import { formatShortList, truncate } from '../../../primitives/text.ts'
import { mergeableText } from '../../../problems/mergeable-text.ts'
import { convertErrorToProblems, createProblem } from '../../../problems/problem.ts'
import {
  listPostUploadScripts,
  type PostUploadScript,
  SCRIPTS_AFTER_UPLOAD,
} from '../../../project/detect-republishing-scripts.ts'
import { withTemporaryEdits } from '../../../project/lock-and-restore-stamped-files.ts'
import { planJsonEdits, removeScripts } from '../../../project/stamp-version-edits.ts'
import type { Problem } from '../../../public/problem.ts'
import {
  hasStepStatus,
  isStagedByThisRun,
  type Job,
  needsUpload,
  type StepResult,
  type StepResults,
} from '../../job.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'

function listPackagePublishScripts({ services }: ReleaseRun, { release, registry }: Job): PostUploadScript[] {
  return registry ? listPostUploadScripts(release.pkg, registry.url, services.context.env) : []
}

export function listSkippedPublishScriptWarnings(run: ReleaseRun, jobs: readonly Job[]): Problem[] {
  const warnings: Problem[] = []
  const leftToLaterJob = new Set<string>()
  for (const job of jobs.filter(needsUpload)) {
    const { pkg } = job.release
    for (const { name, republishes } of listPackagePublishScripts(run, job)) {
      if (republishes) {
        const summary = mergeableText`The ${name} script of ${pkg.name} is not run, since it would release again: ${truncate(republishes, 80)}`
        const fix = 'dripip publishes the package, so take that command out of the script.'
        warnings.push(createProblem('script_not_run', summary, fix, { name: pkg.name, script: name }))
      } else if (run.mode !== 'release') leftToLaterJob.add(pkg.name)
    }
  }
  if (leftToLaterJob.size === 0) return warnings
  const summary = `deliver runs no script, so the publish or postpublish script of ${formatShortList([...leftToLaterJob])} is not run.`
  const fix = 'Run it in a later job, when deliver\'s output "released" is true.'
  return [...warnings, createProblem('script_not_run', summary, fix)]
}

/** Runs the publish and postpublish scripts. The upload cannot be undone, so a failed script holds up no other step. */
export async function runPublishAndPostpublishScripts(run: ReleaseRun, jobs: readonly Job[]): Promise<StepResults> {
  const { context, project, repository } = run.services
  const stamping = { stamps: jobs.map(({ release }) => release), versions: run.versions }
  const results = new Map<Release, StepResult>()
  for (const job of jobs) {
    const { pkg, version } = job.release
    const scripts = listPackagePublishScripts(run, job).flatMap(({ name, republishes }) => (republishes ? [] : name))
    const isByThisRun = job.upload?.outcome === 'uploaded' || isStagedByThisRun(job)
    if (scripts.length === 0 || !isByThisRun) continue
    if (hasStepStatus(job, 'publish', 'staged')) {
      const summary = mergeableText`${formatReleaseLabel(job.release)} is only staged, so its ${scripts.join(' and ')} script is not run.`
      const fix = 'Run it by hand after the approval, or release with --wait.'
      warn(context, createProblem('script_not_run', summary, fix))
      continue
    }
    await withTemporaryEdits(context, repository, async (apply) => {
      apply(await listStampEditsForPacking(project, stamping))
      for (const script of scripts) {
        // We hide the other scripts, since `run publish` may also run `prepublish` and `postpublish`.
        const others = ['prepublish', ...SCRIPTS_AFTER_UPLOAD].filter((other) => other !== script)
        const alone = (json: JsonObject): JsonObject => removeScripts({ ...json, scripts: pkg.scripts }, others)
        apply(planJsonEdits(join(pkg.dir, 'package.json'), version, alone))
        await runPackageScripts(context, detectPackageManager(project.root), pkg, [script])
      }
    }).catch((error: unknown) => {
      const fix = `${formatReleaseLabel(job.release)} is published, so running this again does not repeat the script. If the script publishes, remove it. Otherwise do its work by hand.`
      results.set(job.release, { failures: convertErrorToProblems(error).map((cause) => ({ ...cause, fix })) })
    })
  }
  return results
}
