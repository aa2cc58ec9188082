import { isObject } from '../primitives/objects.ts'
import { suggestSpelling, toKebabCase } from '../primitives/text.ts'
import { fail } from '../problems/problem.ts'
import { type AnyOptions, type CommandName, OPTION_DEFINITIONS } from '../public/flag-and-option-definitions.ts'

/** Refuses a JavaScript caller's unknown, missing or mistyped options. Messages omit values, which may be secret. */
export function checkOptionNamesAndTypes(command: CommandName, options: unknown): asserts options is AnyOptions {
  if (!isObject(options))
    fail('invalid_usage', `${command}() takes an object of options.`, `Call it as ${command}({ … }).`)
  const rows = new Map(OPTION_DEFINITIONS.filter(([, row]) => row.for.includes(command)))
  for (const [option, value] of Object.entries(options)) {
    const kind = rows.get(option)?.takes
    if (!kind) {
      const fix = suggestSpelling(option, [...rows.keys()]) ?? `It takes: ${[...rows.keys()].join(', ')}.`
      fail('invalid_usage', `${command}() has no option ${option}.`, fix, { option })
    }
    if (value !== undefined && !kind.hasType(value)) {
      const summary = `The option ${option} of ${command}() must be ${kind.typeName}.`
      fail('invalid_usage', summary, 'Fix it, or leave it out.', { option })
    }
  }
  for (const [option, { isArgument }] of rows) {
    if (!isArgument || options[option] !== undefined) continue
    const fix = `Call it as ${command}({ ${option}: … }).`
    fail('invalid_usage', `${command}() needs the option ${option}.`, fix, { option })
  }
}

export function checkOptionValuesAndConflicts(options: AnyOptions): void {
  const values: Record<string, unknown> = options
  for (const [option, { takes }] of OPTION_DEFINITIONS) {
    const value = values[option]
    if (value === undefined || !takes.rule || takes.rule.allows(String(value))) continue
    const { advice, choices = [], isSecret } = takes.rule
    const summary = `--${toKebabCase(option)} cannot be ${isSecret ? 'that' : JSON.stringify(value)}.`
    fail('invalid_usage', summary, suggestSpelling(String(value), choices) ?? `Use ${advice}.`)
  }
  if (options.channel !== undefined && options.pr)
    fail('invalid_usage', '--channel and --pr contradict each other.', 'Leave one out.')
  if (options.pr === false && options.number !== undefined)
    fail('invalid_usage', '--number and --no-pr contradict each other.', 'Leave one out.')
}
