import { join } from 'node:path'
import { warn } from '../../../context/context.ts'
import { managerOf } from '../../../npm/managers.ts'
import { runScripts } from '../../../npm/scripts.ts'
import { editsWhilePacking } from '../../../pack/stamping.ts'
import { labelOf, type Release } from '../../../plan/versions/releases.ts'
import type { JsonObject } from '../../../primitives/objects.ts'
import { listSome, truncate } from '../../../primitives/text.ts'
import { phrase } from '../../../problems/phrase.ts'
import { problem, problemsOf } from '../../../problems/problem.ts'
import { withEdits } from '../../../project/checkout-lock.ts'
import { AFTER_UPLOAD, listPublishScripts, type PublishScript } from '../../../project/publish-scripts.ts'
import { jsonEdits, withoutScripts } from '../../../project/stamp.ts'
import type { Problem } from '../../../public/problem.ts'
import { hasStatus, isStagedByThisRun, type Job, type StepResult, type StepResults } from '../../job.ts'
import type { Run } from '../../run.ts'

function listJobPublishScripts({ services }: Run, { release, registry }: Job): PublishScript[] {
  return registry ? listPublishScripts(release.pkg, registry.url, services.context.env) : []
}

/** Lists a warning for each publish or postpublish script that will not run after these uploads. */
export function warnOfScriptsNotRun(run: Run, jobs: readonly Job[]): Problem[] {
  const warnings: Problem[] = []
  const leftToLaterJob = new Set<string>()
  for (const job of jobs.filter((one) => hasStatus(one, 'publish', 'pending'))) {
    const { pkg } = job.release
    for (const { name, republishes } of listJobPublishScripts(run, job)) {
      if (republishes) {
        const summary = phrase`The ${name} script of ${pkg.name} is not run, since it would release again: ${truncate(republishes, 80)}`
        const fix = 'dripip publishes the package, so take that command out of the script.'
        warnings.push(problem('script_not_run', summary, fix, { name: pkg.name, script: name }))
      } else if (run.mode !== 'release') leftToLaterJob.add(pkg.name)
    }
  }
  if (leftToLaterJob.size === 0) return warnings
  const summary = `deliver runs no script, so the publish or postpublish script of ${listSome([...leftToLaterJob])} is not run.`
  const fix = 'Run it in a later job, when deliver\'s output "released" is true.'
  return [...warnings, problem('script_not_run', summary, fix)]
}

/** Runs the publish and postpublish scripts. The upload cannot be undone, so a failed script holds up no other step. */
export async function runPublishScripts(run: Run, jobs: readonly Job[]): Promise<StepResults> {
  const { context, project, repository } = run.services
  const stamping = { stamps: jobs.map(({ release }) => release), versions: run.versions }
  const results = new Map<Release, StepResult>()
  for (const job of jobs) {
    const { pkg, version } = job.release
    const scripts = listJobPublishScripts(run, job).flatMap(({ name, republishes }) => (republishes ? [] : name))
    const isByThisRun = job.upload?.outcome === 'uploaded' || isStagedByThisRun(job)
    if (scripts.length === 0 || !isByThisRun) continue
    if (hasStatus(job, 'publish', 'staged')) {
      const summary = phrase`${labelOf(job.release)} is only staged, so its ${scripts.join(' and ')} script is not run.`
      warn(context, problem('script_not_run', summary, 'Run it by hand after the approval, or release with --wait.'))
      continue
    }
    await withEdits(context, repository, async (apply) => {
      apply(await editsWhilePacking(project, stamping))
      for (const script of scripts) {
        // We hide the other scripts, since `run publish` also runs `prepublish` and `postpublish`
        // under some package managers' settings.
        const others = ['prepublish', ...AFTER_UPLOAD].filter((other) => other !== script)
        const alone = (json: JsonObject): JsonObject => withoutScripts({ ...json, scripts: pkg.scripts }, others)
        apply(jsonEdits(join(pkg.dir, 'package.json'), version, alone))
        await runScripts(context, managerOf(project.root), pkg, [script])
      }
    }).catch((error: unknown) => {
      const fix = `${labelOf(job.release)} is published, so running this again does not repeat the script. If the script publishes, remove it. Otherwise do its work by hand.`
      results.set(job.release, { failures: problemsOf(error).map((cause) => ({ ...cause, fix })) })
    })
  }
  return results
}
