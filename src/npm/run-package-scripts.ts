import type { Context } from '../context/context.ts'
import { mergeableText } from '../problems/mergeable-text.ts'
import { Failure, fail } from '../problems/problem.ts'
import { runProcess } from '../system/run-child-process.ts'
import type { PackageManager } from './package-managers.ts'
import { createPackageManagerMissingProblem, UNSET_INHERITED_NPM_ENV } from './run-npm-and-resolve-registry.ts'

export interface PackageWithScripts {
  name: string | undefined
  file: string
  dir: string
  scripts: Record<string, string>
}

/** Runs the package manager in the package's folder, and shows its output. `what` names the command in an error. */
export async function runPackageManager(
  context: Context,
  { command }: PackageManager,
  pkg: PackageWithScripts,
  args: string[],
  what: string,
): Promise<void> {
  const ran = await runProcess(context, command, args, {
    cwd: pkg.dir,
    output: 'shown',
    env: {
      ...UNSET_INHERITED_NPM_ENV,
      npm_config_registry: context.env.npm_config_registry,
      // The real versions that we write into package.json differ from the lockfile, so pnpm would reinstall first.
      pnpm_config_verify_deps_before_run: 'false',
      // The token for pushing to git is meant for dripip alone, so the package's scripts must not get it.
      DRIPIP_GIT_TOKEN: undefined,
    },
  })
  if (!ran) throw new Failure(createPackageManagerMissingProblem(command))
  if (ran.ok) return
  const { name = pkg.file } = pkg
  const summary = mergeableText`${what} failed in ${name}.`
  fail('script_failed', summary, 'Its output is above. Fix that, then run this again.', { name })
}

/** Runs the scripts in order, and skips any that the package lacks. */
export async function runPackageScripts(
  context: Context,
  manager: PackageManager,
  pkg: PackageWithScripts,
  scripts: readonly string[],
): Promise<void> {
  for (const script of scripts.filter((name) => pkg.scripts[name]))
    await runPackageManager(context, manager, pkg, ['run', script], `The ${script} script`)
}
