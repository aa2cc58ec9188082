import { ok } from '../../problems/documents.ts'
import { OWN_VERSION } from '../../public/own-version.ts'
import { type Command, defineCommand } from '../command.ts'
import { COMMON_FLAGS, type Flag, listOwnFlags } from '../flags.ts'
import { findCommand } from '../parse.ts'
import { paragraphs, table } from '../views/table.ts'

export const version = defineCommand({
  name: 'version',
  summary: "Print dripip's version",
  examples: {
    'See which version this is': 'dripip version',
  },
  page: 'install',
  run: async () => ok({ warnings: [] }, 'version', { version: OWN_VERSION }),
  show: ({ data }) => ({ text: data.version }),
})

export type CommandGroups = Record<string, readonly Command[]>

/** `groups` is a function, since the list of commands includes this one. */
export function helpFor(groups: () => CommandGroups): Command {
  return defineCommand({
    name: 'help',
    summary: 'Show the commands, or the flags of one',
    argument: { name: 'COMMAND', isRequired: false },
    examples: {
      'See one command': 'dripip help stable',
      'See every flag': 'dripip help --all',
    },
    page: 'commands',
    async run({ all }, argument) {
      const commands = Object.values(groups()).flat()
      const text = argument
        ? showCommandHelp(findCommand(argument, commands))
        : all
          ? helpPages(commands)
          : paragraphs(...showOverview(groups()))
      return ok({ warnings: [] }, 'help', { text })
    },
    show: ({ data }) => ({ text: data.text }),
  })
}

export function helpPages(commands: readonly Command[]): string {
  return paragraphs(...commands.map(showCommandFlags), ['Every command takes', ...showFlagTable(COMMON_FLAGS)])
}

function showCommandHelp(command: Command): string {
  const examples = table(Object.entries(command.examples).map(([purpose, line]) => [`${purpose}:`, line]))
  return paragraphs([helpPages([command])], ['Examples', ...examples], [`In the manual:  docs/${command.page}.md`])
}

function showUsage({ name, argument }: Command): string {
  return argument ? `${name} ${argument.isRequired ? argument.name : `[${argument.name}]`}` : name
}

function showOverview(groups: CommandGroups): string[][] {
  // All sections are formatted as one table, so that their columns line up.
  const rows = table(
    Object.values(groups)
      .flat()
      .map((command) => [showUsage(command), command.summary]),
  )
  return [
    ['dripip releases npm packages from Conventional Commits and git tags.'],
    ...Object.entries(groups).map(([title, { length }]) => [title, ...rows.splice(0, length)]),
    table(
      [
        ['Try it safely:', 'dripip stable --dry-run'],
        ['See flags and examples:', 'dripip help <command>'],
        ['Common tasks, in the manual:', 'docs/how-to.md'],
      ],
      '',
    ),
  ]
}

function showCommandFlags(command: Command): string[] {
  const alias = command.alias ? ` (also: ${command.alias})` : ''
  return [`dripip ${showUsage(command)}${alias}`, `${command.summary}.`, ...showFlagTable(listOwnFlags(command.name))]
}

function showFlagTable(flags: readonly Flag[]): string[] {
  const spell = ({ letter, name, takes: { hint } }: Flag): string =>
    `${letter ? `-${letter},` : '   '} --${name}${hint ? ` ${hint}` : ''}`
  return table(flags.map((flag) => [spell(flag), flag.help]))
}
