import { parseArgs as tokenize } from 'node:util'
import { parseArgs } from 'citty'
import { didYouMean } from '../primitives/text.ts'
import { fail } from '../problems/problem.ts'
import type { Command } from './command.ts'
import { COMMON_FLAGS, FLAGS, type Flag, type FlagName, type Given } from './flags.ts'

export interface Invocation {
  command: Command
  given: Given
  argument: string
}

const ALL_FLAGS: [string, Flag][] = Object.entries(FLAGS)

function tokensOf(args: string[]) {
  // Loading the tokenizer takes a tenth of a quick command.
  if (!args.some((arg) => arg.startsWith('-'))) return args.map((value) => ({ kind: 'positional', value }) as const)
  const options = ALL_FLAGS.map(([name, { type, alias }]) => [name, { type, ...(alias && { short: alias }) }])
  return tokenize({ args, options: Object.fromEntries(options), strict: false, tokens: true }).tokens
}

/** Needed before the line is known to be right, since a usage error is a JSON document too. */
export function wantsJson(args: string[]): boolean {
  return args.includes('--json') || tokensOf(args).some((token) => token.kind === 'option' && token.name === 'json')
}

export function findCommand(name: string, commands: readonly Command[]): Command {
  const command = commands.find((candidate) => candidate.name === name || candidate.alias === name)
  if (command) return command
  const names = commands.flatMap((candidate) => [candidate.name, candidate.alias ?? []].flat())
  const nearest = ['release', 'publish'].includes(name) ? 'Did you mean stable, or preview?' : didYouMean(name, names)
  fail('invalid_usage', `There is no command ${name}.`, nearest ?? 'See them all:  dripip help')
}

/** citty accepts anything, so the line is checked first: a misspelt --dry-run must never publish. */
export function parseLine(args: string[], commands: readonly Command[]): Invocation {
  const tokens = tokensOf(args)
  const flags = tokens.filter((token) => token.kind === 'option')
  const [name, argument, ...stray] = tokens.flatMap((token) => (token.kind === 'positional' ? token.value : []))
  const has = (flag: FlagName): boolean => flags.some((token) => token.name === flag)
  const command = findCommand(name ?? (has('version') ? 'version' : 'help'), commands)
  const allowed = [...command.flags, ...COMMON_FLAGS, ...(name ? [] : ['version'])]
  const seeHelp = `See what it takes:  dripip help ${command.name}`

  const values = new Map<string, string | undefined>()
  for (const { name: flag, rawName, value, inlineValue } of flags) {
    if (!allowed.includes(flag)) {
      const nearest = flag in FLAGS ? undefined : nearestFlag(rawName, allowed)
      fail('invalid_usage', `${command.name} has no flag ${rawName}.`, nearest ?? seeHelp)
    }
    checkValue(rawName, FLAGS[flag as FlagName], inlineValue || !value?.startsWith('-') ? value : undefined)
    if (values.has(flag) && values.get(flag) !== value)
      fail('invalid_usage', `${rawName} is given twice.`, 'Leave one out.')
    values.set(flag, value)
  }
  if (has('pr') && has('no-pr')) fail('invalid_usage', '--pr and --no-pr contradict each other.', 'Leave one out.')
  if (has('help') && name && command.name !== 'help')
    return { command: findCommand('help', commands), given: {}, argument: command.name }

  const extra = command.argument ? stray[0] : argument
  if (extra !== undefined)
    fail('invalid_usage', `${command.name} did not expect the argument "${extra}".`, guessAt(extra, allowed) ?? seeHelp)
  if (command.argument?.isRequired && !argument)
    fail('invalid_usage', `${command.name} needs ${command.argument.name}.`, seeHelp)
  return { command, given: values.size > 0 ? readValues(values) : {}, argument: argument ?? '' }
}

function nearestFlag(typed: string, allowed: readonly string[]): string | undefined {
  return didYouMean(
    typed,
    allowed.map((known) => `--${known}`),
  )
}

function guessAt(argument: string, allowed: readonly string[]): string | undefined {
  if (argument.startsWith('-')) return 'Leave out the -- before it.'
  const isBump = allowed.includes('release-as') && /^(major|minor|patch|v?\d+\.\d+\.\d+)$/.test(argument)
  return isBump ? `Did you mean --release-as ${argument}?` : nearestFlag(`--${argument}`, allowed)
}

function checkValue(rawName: string, { type, valueHint, isNumber }: Flag, value: string | undefined): void {
  if (type === 'boolean') {
    if (value !== undefined)
      fail('invalid_usage', `${rawName} takes no value.`, `Write ${rawName} alone, or leave it out.`)
  } else if (!value) {
    fail('invalid_usage', `${rawName} needs a value.`, `Write ${rawName} ${valueHint}.`)
  } else if (isNumber && !/^\d*\.?\d+$/.test(value)) {
    const wanted = valueHint === 'N' ? 'a whole number above 0' : `a number of ${valueHint?.toLowerCase()}`
    fail('invalid_usage', `${rawName} cannot be "${value}".`, `Use ${wanted}.`)
  }
}

/** citty reads the checked flags: it gives them their camel-case names, and turns --no-pr into `pr: false`. */
function readValues(values: ReadonlyMap<string, string | undefined>): Given {
  const line = [...values].map(([flag, value]) => (value === undefined ? `--${flag}` : `--${flag}=${value}`))
  const parsed = parseArgs(line, Object.fromEntries(ALL_FLAGS.filter(([name]) => !name.startsWith('no-'))))
  const entries = ALL_FLAGS.flatMap(([name, { isNumber }]) => {
    const key = name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())
    return parsed[key] === undefined ? [] : [[key, isNumber ? Number(parsed[key]) : parsed[key]]]
  })
  return Object.fromEntries(entries)
}
