import { parseArgs as tokenize } from 'node:util'
import { parseArgs } from 'citty'
import { suggestSpelling } from '../primitives/text.ts'
import { fail } from '../problems/problem.ts'
import type { AnyOptions } from '../public/flag-and-option-definitions.ts'
import { NUMBER_OPTION_TYPE } from '../public/option-value-types.ts'
import type { CliCommand } from './define-command.ts'
import { type CliFlag, FLAGS, listAllowedFlags } from './derive-flags-from-options.ts'
import { suggestForOtherToolWord } from './suggest-for-other-tool-words.ts'

interface ParsedCommandLine {
  command: CliCommand
  given: AnyOptions
  argument: string
}

/** With no command, these flags print dripip's version. */
const VERSION_FLAGS = ['version', 'v', 'V']
const SEE_COMMANDS_ADVICE = 'See the commands:  dripip help'

const getFlagValueType = ({ takes }: CliFlag): 'string' | 'boolean' => (takes.hint ? 'string' : 'boolean')

function tokenizeArgs(args: string[]) {
  // Loading Node's argument parser takes a tenth of a quick command's time, so we skip it when there are no flags.
  if (!args.some((arg) => arg.startsWith('-'))) return args.map((value) => ({ kind: 'positional', value }) as const)
  const options = FLAGS.map((flag) => [
    flag.name,
    { type: getFlagValueType(flag), ...(flag.letter && { short: flag.letter }) },
  ])
  return tokenize({ args, options: Object.fromEntries(options), strict: false, tokens: true }).tokens
}

/** Detects --json even on an invalid command line, since the usage error must then be printed as JSON too. */
export function hasJsonFlag(args: string[]): boolean {
  return args.includes('--json') || tokenizeArgs(args).some((token) => token.kind === 'option' && token.name === 'json')
}

export function findCommandOrFail(
  name: string,
  commands: readonly CliCommand[],
  args: readonly string[] = [],
): CliCommand {
  const command = commands.find((candidate) => candidate.name === name || candidate.alias === name)
  if (command) return command
  const names = commands.flatMap((candidate) => [candidate.name, candidate.alias ?? []].flat())
  const nearest = suggestForOtherToolWord(name, args) ?? suggestSpelling(name, names)
  fail('invalid_usage', `There is no command ${name}.`, nearest ?? SEE_COMMANDS_ADVICE)
}

/** Finds the command that `args` name, without checking the other arguments. */
export function findCommandInArgs(args: string[], commands: readonly CliCommand[]): CliCommand {
  const tokens = tokenizeArgs(args)
  const name = tokens.find((token) => token.kind === 'positional')?.value
  const wantsVersion = tokens.some((token) => token.kind === 'option' && VERSION_FLAGS.includes(token.name))
  return findCommandOrFail(name ?? (wantsVersion ? 'version' : 'help'), commands, args)
}

/** Our parser, citty, accepts any flag, so we check the line first: a misspelt --dry-run must never publish. */
export function parseCommandLine(args: string[], commands: readonly CliCommand[]): ParsedCommandLine {
  const tokens = tokenizeArgs(args)
  const flags = tokens.filter((token) => token.kind === 'option')
  const [name, argument, ...stray] = tokens.flatMap((token) => (token.kind === 'positional' ? token.value : []))
  const hasFlag = (flag: string): boolean => flags.some((token) => token.name === flag)
  const command = findCommandInArgs(args, commands)
  const allowed = listAllowedFlags(command.name).map((flag) => flag.name)
  const seeHelp = `See what it takes:  dripip help ${command.name}`

  const values = new Map<string, string | undefined>()
  for (const { name: flag, rawName, value, inlineValue } of flags) {
    if (VERSION_FLAGS.includes(flag) && !name && value === undefined) continue
    const known = FLAGS.find((one) => one.name === flag)
    if (!known || !allowed.includes(flag)) {
      const isMisspelt = !known && flag !== 'version'
      const nearest =
        suggestForOtherToolWord(rawName, args, name && command.name) ??
        (isMisspelt ? suggestNearestFlag(rawName, allowed) : undefined)
      if (!name) fail('invalid_usage', `${rawName} needs a command.`, nearest ?? SEE_COMMANDS_ADVICE)
      fail('invalid_usage', `${command.name} has no flag ${rawName}.`, nearest ?? seeHelp)
    }
    checkFlagValueSyntax(rawName, known, inlineValue || !value?.startsWith('-') ? value : undefined)
    if (values.has(flag) && values.get(flag) !== value)
      fail('invalid_usage', `${rawName} is given twice.`, 'Leave one out.')
    values.set(flag, value)
  }
  if (hasFlag('pr') && hasFlag('no-pr'))
    fail('invalid_usage', '--pr and --no-pr contradict each other.', 'Leave one out.')
  if (hasFlag('help') && name && command.name !== 'help')
    return { command: findCommandOrFail('help', commands), given: {}, argument: command.name }

  const extra = command.argument ? stray[0] : argument
  if (extra !== undefined) {
    const nearest = extra.startsWith('-')
      ? 'Leave out the -- before it.'
      : (suggestForOtherToolWord(extra, args, command.name) ?? suggestNearestFlag(`--${extra}`, allowed))
    fail('invalid_usage', `${command.name} did not expect the argument "${extra}".`, nearest ?? seeHelp)
  }
  if (command.argument?.isRequired && !argument)
    fail('invalid_usage', `${command.name} needs ${command.argument.name}.`, seeHelp)
  return { command, given: values.size > 0 ? convertFlagsToOptions(values) : {}, argument: argument ?? '' }
}

function suggestNearestFlag(typed: string, allowed: readonly string[]): string | undefined {
  const flags = allowed.map((name) => `--${name}`)
  return suggestSpelling(typed, flags)
}

function checkFlagValueSyntax(rawName: string, { takes }: CliFlag, value: string | undefined): void {
  if (!takes.hint) {
    if (value !== undefined)
      fail('invalid_usage', `${rawName} takes no value.`, `Write ${rawName} alone, or leave it out.`)
  } else if (!value) {
    fail('invalid_usage', `${rawName} needs a value.`, `Write ${rawName} ${takes.hint}.`)
  } else if (takes.hasType === NUMBER_OPTION_TYPE.hasType && !/^\d*\.?\d+$/.test(value)) {
    fail('invalid_usage', `${rawName} cannot be "${value}".`, `Use ${takes.rule?.advice}.`)
  }
}

/** The parser citty gives the flags their camel-case names, and turns --no-pr into `pr: false`. */
function convertFlagsToOptions(values: ReadonlyMap<string, string | undefined>): AnyOptions {
  const line = [...values].map(([flag, value]) => (value === undefined ? `--${flag}` : `--${flag}=${value}`))
  const flags = FLAGS.filter(({ name }) => !name.startsWith('no-'))
  const parsed = parseArgs(line, Object.fromEntries(flags.map((flag) => [flag.name, { type: getFlagValueType(flag) }])))
  const entries = flags.flatMap(({ option, takes }) => {
    const value = parsed[option]
    return value === undefined ? [] : [[option, takes.hasType === NUMBER_OPTION_TYPE.hasType ? Number(value) : value]]
  })
  return Object.fromEntries(entries)
}
