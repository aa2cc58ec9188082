import type { Context } from '../context/context.ts'
import { phrase } from '../problems/phrase.ts'
import { Failure, fail } from '../problems/problem.ts'
import { run } from '../system/process.ts'
import type { Manager } from './managers.ts'
import { notInstalled, WITHOUT_INHERITED } from './npm.ts'

export interface ScriptOwner {
  name: string | undefined
  file: string
  dir: string
  scripts: Record<string, string>
}

/** Runs in the package's folder, and shows the output. `what` names the call in an error message. */
export async function runManager(
  context: Context,
  { command }: Manager,
  pkg: ScriptOwner,
  args: string[],
  what: string,
): Promise<void> {
  const ran = await run(context, command, args, {
    cwd: pkg.dir,
    output: 'shown',
    // Stamped ranges differ from the lockfile, and pnpm would install before a script to make the two agree.
    env: {
      ...WITHOUT_INHERITED,
      npm_config_registry: context.env.npm_config_registry,
      pnpm_config_verify_deps_before_run: 'false',
      // This token exists so that a job can give dripip one that its build does not get.
      DRIPIP_GIT_TOKEN: undefined,
    },
  })
  if (!ran) throw new Failure(notInstalled(command))
  if (ran.ok) return
  const { name = pkg.file } = pkg
  fail('script_failed', phrase`${what} failed in ${name}.`, 'Its output is above. Fix that, then run this again.', {
    name,
  })
}

/** Runs the scripts in order, and skips any that the package lacks. */
export async function runScripts(
  context: Context,
  manager: Manager,
  pkg: ScriptOwner,
  scripts: readonly string[],
): Promise<void> {
  for (const script of scripts.filter((name) => pkg.scripts[name]))
    await runManager(context, manager, pkg, ['run', script], `The ${script} script`)
}
