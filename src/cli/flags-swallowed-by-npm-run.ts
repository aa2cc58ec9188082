// In `npm run release --skip-npm`, npm swallows the flag: the script sees only the variable npm_config_skip_npm.

import { distance } from 'fastest-levenshtein'
import { createContext } from '../context/context.ts'
import { hasNpmDryRunVariable } from '../context/obey-npm-config-dry-run.ts'
import { readNpmConfig } from '../npm/read-npmrc-and-find-npm.ts'
import { quoteForShell } from '../primitives/text.ts'
import { createProblem, fail } from '../problems/problem.ts'
import type { Env } from '../public/library-option-types.ts'
import type { Problem } from '../public/problem.ts'
import { type CliFlag, FLAGS, hasDryRunFlag, listCommandSpecificFlags } from './derive-flags-from-options.ts'
import {
  type EquivalentDripipCommand,
  findEquivalentsOfOtherToolWord,
  formatEquivalentCommands,
} from './suggest-for-other-tool-words.ts'

/** It is fine if npm swallows these flags: `--access` and `--otp` still take effect, and npx sets `--yes` itself. */
const FLAGS_NPM_MAY_SWALLOW = ['access', 'otp', 'yes']
/** If npm swallows another tool's name for one of these flags (`--major`), we fail rather than make a wrong release. */
const RELEASE_CHANGING_FLAGS = ['--release-as', '--channel', '--dry-run', '--skip-npm', '--skip-github']

interface FlagSwallowedByNpm {
  typed: string
  /** The dripip flag that the user meant, with its value. */
  intendedArgs: string[]
  /** What to run instead, when the flag belongs to another dripip command. */
  otherCommands?: EquivalentDripipCommand[]
}

/** Fails if `npm run` took a flag meant for a command that changes something. In CI, a suspected `-d` only warns. */
export function checkFlagsSwallowedByNpm(commandName: string, args: readonly string[], env: Env): Problem[] {
  const flags = listCommandSpecificFlags(commandName)
  if (!flags.some(({ option }) => option === 'dryRun')) return []
  const settings = readNpmCommandLineSettings(env)
  const swallowed = [...settings].flatMap(
    ([name, value]) => recogniseSwallowedFlag(name, value, commandName, args) ?? [],
  )

  const script = env.npm_command === 'exec' ? undefined : env.npm_lifecycle_event
  // npm reads -d as --loglevel=info. A CI job may have set that level on purpose, so there we only warn.
  const mayMeanDryRun = script && settings.get('loglevel') === 'info' && !isDryRun(args, env)
  if (mayMeanDryRun && !env.CI) swallowed.push({ typed: '-d', intendedArgs: ['--dry-run'] })
  if (swallowed.length > 0) refuseSwallowedFlags(swallowed, commandName, args, env, script)
  const summary = 'npm took -d or --loglevel for itself, so this was no dry run.'
  return mayMeanDryRun
    ? [createProblem('setting_ignored', summary, `For one:  npm run ${quoteForShell(script)} -- -d`)]
    : []
}

function isDryRun(args: readonly string[], env: Env): boolean {
  return hasNpmDryRunVariable(env) || hasDryRunFlag(args)
}

/** Finds the flags typed to npm: the `npm_config_` variables that neither an .npmrc nor the package script explains. */
function readNpmCommandLineSettings(env: Env): Map<string, string> {
  const handedDown = Object.entries(env).filter(([variable]) => variable.startsWith('npm_config_'))
  const others = handedDown.filter(([variable]) => !/_(userconfig|globalconfig|prefix)$/.test(variable))
  const envWithoutSettings = { ...env, ...Object.fromEntries(others.map(([variable]) => [variable, undefined])) }
  const inFiles = readNpmConfig(createContext({ env: envWithoutSettings }), env.npm_config_local_prefix ?? '.')
  const typed = others.flatMap(([variable, value = '']): [string, string][] => {
    const name = variable.slice('npm_config_'.length).replaceAll('_', '-')
    const isExplained = inFiles.get(name) === (value || 'false') || env.npm_lifecycle_script?.includes(variable)
    return isExplained ? [] : [[name, value]]
  })
  return new Map(typed)
}

function recogniseSwallowedFlag(
  name: string,
  value: string,
  commandName: string,
  args: readonly string[],
): FlagSwallowedByNpm | undefined {
  const flags = listCommandSpecificFlags(commandName)
  const removeDashes = (word: string): string => word.replaceAll('-', '')
  // npm turns --no-pr into an empty npm_config_pr.
  const typed = value === '' ? `--no-${name}` : `--${name}`
  const isGiven = (flag: string): boolean => args.some((arg) => arg.split('=')[0] === flag)
  if (name === 'dry-run' || FLAGS_NPM_MAY_SWALLOW.includes(name)) return undefined

  const flag = flags.find((one) => removeDashes(one.name) === removeDashes(typed))
  if (flag) {
    if (isGiven(`--${flag.name}`)) return undefined
    // Given `--release-as major`, npm sets its variable to "true", and passes `major` on as an argument.
    const ownValue = value === 'true' ? guessSwallowedFlagValue(flag, args) : value
    return { typed, intendedArgs: [`--${flag.name}`, ...(flag.takes.hint ? [ownValue ?? flag.takes.hint] : [])] }
  }
  if (value === 'true' && distance(removeDashes(name), 'dryrun') <= 2)
    return isGiven('--dry-run') ? undefined : { typed, intendedArgs: ['--dry-run'] }
  const isRelease = flags.some(({ option }) => option === 'pack')
  const suggestedFlag = findEquivalentsOfOtherToolWord(typed, undefined)[0]?.words[0] ?? ''
  if (!isRelease || !RELEASE_CHANGING_FLAGS.includes(suggestedFlag)) return undefined
  if (isGiven(suggestedFlag) || isGiven('--release-as')) return undefined
  const suggestions = findEquivalentsOfOtherToolWord(typed, value === 'true' ? undefined : value, commandName)
  const own = suggestions.find(({ command }) => command === commandName)
  return own ? { typed, intendedArgs: own.words } : { typed, intendedArgs: [], otherCommands: suggestions }
}

function guessSwallowedFlagValue({ takes }: CliFlag, args: readonly string[]): string | undefined {
  const isValueOfFlag = (index: number): boolean =>
    FLAGS.some((flag) => flag.takes.hint && args[index - 1] === `--${flag.name}`)
  const [, ...words] = args.filter((arg, index) => !arg.startsWith('-') && !isValueOfFlag(index))
  return words.findLast((word) => takes.rule?.allows(word) ?? true)
}

function refuseSwallowedFlags(
  swallowed: readonly FlagSwallowedByNpm[],
  commandName: string,
  args: readonly string[],
  env: Env,
  script: string | undefined,
): never {
  const flags = swallowed.map(({ typed }) => typed)
  const summary = `npm kept ${flags.join(' and ')} for itself, so dripip has done nothing.`
  const meant = swallowed.flatMap((one) => one.intendedArgs)
  const elsewhere = swallowed.flatMap((one) => one.otherCommands ?? [])
  const instead = formatEquivalentCommands(elsewhere, commandName, isDryRun([...args, ...meant], env))
  if (instead) fail('invalid_usage', summary, instead, { flags })
  const inScript = script ? (env.npm_lifecycle_script ?? '').split(/\s+/) : []
  const passedOn = args.filter((arg) => !inScript.includes(arg) && !meant.includes(arg))
  // The command that we suggest keeps --dry-run, so that pasting it cannot turn a dry run into a release.
  const words = [
    ...passedOn,
    ...meant,
    ...(hasNpmDryRunVariable(env) && !meant.includes('--dry-run') ? ['--dry-run'] : []),
  ]
  const line = [...(script ? ['npm', 'run', script, '--'] : ['npm', 'exec', '--', 'dripip']), ...words]
  fail('invalid_usage', summary, `Put -- before the flags:  ${line.map(quoteForShell).join(' ')}`, { flags })
}
