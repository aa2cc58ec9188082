// Turns the library's options into command-line flags: `dryRun` becomes `--dry-run`.

import { toKebabCase } from '../primitives/text.ts'
import { EVERY_COMMAND, OPTION_DEFINITIONS, type OptionDefinition } from '../public/flag-and-option-definitions.ts'

export interface CliFlag extends OptionDefinition {
  /** The flag without its leading dashes, such as `dry-run`. */
  name: string
  option: string
  help: string
}

export const FLAGS: CliFlag[] = OPTION_DEFINITIONS.flatMap(([option, row]) => {
  const name = toKebabCase(option)
  return [
    ...(row.help ? [{ ...row, name, option, help: row.help }] : []),
    ...(row.helpForNo ? [{ ...row, name: `no-${name}`, option, help: row.helpForNo }] : []),
  ]
})

export const COMMON_FLAGS: CliFlag[] = FLAGS.filter((flag) => flag.for === EVERY_COMMAND)

/** Lists a command's flags, leaving out those that every command takes, such as `--json`. */
export function listCommandSpecificFlags(commandName: string): CliFlag[] {
  const command = EVERY_COMMAND.find((name) => toKebabCase(name) === commandName)
  if (!command) return []
  const own = FLAGS.filter((flag) => flag.for.includes(command) && !COMMON_FLAGS.includes(flag))
  return own.map((flag) => ({ ...flag, help: flag.helpFor?.[command] ?? flag.help }))
}

export function listAllowedFlags(commandName: string): CliFlag[] {
  return [...listCommandSpecificFlags(commandName), ...COMMON_FLAGS]
}

export function hasDryRunFlag(args: readonly string[]): boolean {
  return args.includes('--dry-run') || args.includes('-d')
}
