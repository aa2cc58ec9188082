import { createOkDocument } from '../../problems/create-result-documents.ts'
import { DRIPIP_VERSION } from '../../public/placeholder-and-own-version.ts'
import { type CliCommand, defineCommand } from '../define-command.ts'
import { type CliFlag, COMMON_FLAGS, listCommandSpecificFlags } from '../derive-flags-from-options.ts'
import { findCommandOrFail } from '../parse-command-line.ts'
import { formatTable, joinParagraphs } from '../views/columns-and-paragraphs.ts'

export const dripipVersionCommand = defineCommand({
  name: 'version',
  summary: "Print dripip's version",
  examples: { 'See which version this is': 'dripip version' },
  manualPage: 'install',
  run: async () => createOkDocument({ warnings: [] }, 'version', { version: DRIPIP_VERSION }),
  show: ({ data }) => ({ text: data.version }),
})

export type CommandsByHelpHeading = Record<string, readonly CliCommand[]>

/** The grouped list of commands is passed as a function, since it includes the help command that we create here. */
export function createHelpCommand(sections: () => CommandsByHelpHeading): CliCommand {
  return defineCommand({
    name: 'help',
    summary: 'Show the commands, or the flags of one',
    argument: { name: 'COMMAND', isRequired: false },
    examples: {
      'See one command': 'dripip help stable',
      'See every flag': 'dripip help --all',
    },
    manualPage: 'commands',
    async run({ all }, argument) {
      const commands = Object.values(sections()).flat()
      const text = argument
        ? showCommandHelp(findCommandOrFail(argument, commands))
        : all
          ? showFlagsOfCommands(commands)
          : joinParagraphs(...showHelpOverview(sections()))
      return createOkDocument({ warnings: [] }, 'help', { text })
    },
    show: ({ data }) => ({ text: data.text }),
  })
}

export function showFlagsOfCommands(commands: readonly CliCommand[]): string {
  return joinParagraphs(...commands.map(showCommandSummaryAndFlags), [
    'Every command takes',
    ...showFlagTable(COMMON_FLAGS),
  ])
}

function showCommandHelp(command: CliCommand): string {
  const examples = formatTable(Object.entries(command.examples).map(([purpose, line]) => [`${purpose}:`, line]))
  return joinParagraphs(
    [showFlagsOfCommands([command])],
    ['Examples', ...examples],
    [`In the manual:  docs/${command.manualPage}.md`],
  )
}

function showCommandNameAndArgument({ name, argument }: CliCommand): string {
  return argument ? `${name} ${argument.isRequired ? argument.name : `[${argument.name}]`}` : name
}

function showHelpOverview(sections: CommandsByHelpHeading): string[][] {
  const commands = Object.values(sections).flat()
  // The commands under all headings are formatted as one table, so that their columns line up.
  const rows = formatTable(commands.map((command) => [showCommandNameAndArgument(command), command.summary]))
  const hints = [
    ['Try it safely:', 'dripip stable --dry-run'],
    ['See flags and examples:', 'dripip help <command>'],
    ['Common tasks, in the manual:', 'docs/how-to.md'],
  ]
  return [
    ['dripip releases npm packages from Conventional Commits and git tags.'],
    ...Object.entries(sections).map(([title, { length }]) => [title, ...rows.splice(0, length)]),
    formatTable(hints, ''),
  ]
}

function showCommandSummaryAndFlags(command: CliCommand): string[] {
  const alias = command.alias ? ` (also: ${command.alias})` : ''
  return [
    `dripip ${showCommandNameAndArgument(command)}${alias}`,
    `${command.summary}.`,
    ...showFlagTable(listCommandSpecificFlags(command.name)),
  ]
}

function showFlagTable(flags: readonly CliFlag[]): string[] {
  const spell = ({ letter, name, takes: { hint } }: CliFlag): string =>
    `${letter ? `-${letter},` : '   '} --${name}${hint ? ` ${hint}` : ''}`
  return formatTable(flags.map((flag) => [spell(flag), flag.help]))
}
