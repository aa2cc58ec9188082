import { createProblem } from '../problems/problem.ts'
import { type AnyOptions, type CommandName, OPTION_TABLE } from '../public/flag-and-option-definitions.ts'
import type { Env } from '../public/library-option-types.ts'
import type { Problem } from '../public/problem.ts'

/** `npm run release --dry-run` sets npm_config_dry_run in place of the flag. npm reads that name in any case. */
export function hasNpmDryRunVariable(env: Env): boolean {
  return Object.entries(env).some(
    ([name, value]) => /^npm_config_dry[_-]run$/i.test(name) && /^(true|1)$/i.test(value ?? ''),
  )
}

export const NPM_DRY_RUN_WARNING: Problem = createProblem(
  'npm_dry_run',
  "npm's setting dry-run is on, so this is a dry run and changes nothing.",
  'For a real run, leave out --dry-run, and unset npm_config_dry_run or dry-run in .npmrc.',
)

/** Returns the options that keep this command from writing, or undefined if it would not write anyway. */
export function getOptionsThatPreventWrites(
  command: CommandName,
  { dryRun, write, post }: AnyOptions,
): AnyOptions | undefined {
  // `dripip log` has no --dry-run, so we drop its --write and --post instead, and it only prints the notes.
  if (command === 'log') return write || post ? { write: undefined, post: undefined } : undefined
  return !dryRun && OPTION_TABLE.dryRun.for.some((name) => name === command) ? { dryRun: true } : undefined
}
