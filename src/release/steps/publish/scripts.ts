import { join } from 'node:path'
import { warn } from '../../../context/context.ts'
import { managerOf } from '../../../npm/managers.ts'
import { runScripts } from '../../../npm/scripts.ts'
import { editsWhilePacking } from '../../../pack/stamping.ts'
import { labelOf, type Release } from '../../../plan/versions/releases.ts'
import type { JsonObject } from '../../../primitives/objects.ts'
import { phrase } from '../../../problems/phrase.ts'
import { problem, problemsOf } from '../../../problems/problem.ts'
import { withEdits } from '../../../project/checkout-lock.ts'
import { jsonEdits, withoutScripts } from '../../../project/stamp.ts'
import { hasStatus, type Job, type StepResult, type StepResults } from '../../job.ts'
import type { Run } from '../../run.ts'

const AFTER_UPLOAD = ['publish', 'postpublish']

/** Runs the scripts that follow an upload. They cannot take it back, so their failure holds up no other step. */
export async function runPublishScripts(run: Run, jobs: readonly Job[]): Promise<StepResults> {
  const { context, project, repository } = run.services
  const stamping = { stamps: jobs.map(({ release }) => release), versions: run.versions }
  const results = new Map<Release, StepResult>()
  for (const job of jobs) {
    const { upload } = job
    const { pkg, version } = job.release
    const scripts = AFTER_UPLOAD.filter((script) => pkg.scripts[script])
    const isByThisRun = upload?.outcome === 'uploaded' || (upload?.outcome === 'staged' && upload.isOurs)
    if (scripts.length === 0 || !isByThisRun) continue
    if (hasStatus(job, 'publish', 'staged')) {
      const summary = phrase`${labelOf(job.release)} is only staged, so its ${scripts.join(' and ')} script is not run.`
      warn(context, problem('script_not_run', summary, 'Run it by hand after the approval, or release with --wait.'))
      continue
    }
    await withEdits(context, repository, async (apply) => {
      apply(await editsWhilePacking(project, stamping))
      for (const script of scripts) {
        // `run publish` would also run `prepublish` and `postpublish`, or not, as the manager's settings have it.
        const others = ['prepublish', ...AFTER_UPLOAD].filter((other) => other !== script)
        const alone = (json: JsonObject): JsonObject => withoutScripts({ ...json, scripts: pkg.scripts }, others)
        apply(jsonEdits(join(pkg.dir, 'package.json'), version, alone))
        await runScripts(context, managerOf(project.root), pkg, [script])
      }
    }).catch((error: unknown) => {
      const fix = `${labelOf(job.release)} is published, so running this again does not repeat the script. Run it by hand.`
      results.set(job.release, { failures: problemsOf(error).map((cause) => ({ ...cause, fix })) })
    })
  }
  return results
}
