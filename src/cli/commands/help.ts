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

/** `groups` is a function, since help is one of the commands. */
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
        ? explainCommand(findCommand(argument, commands))
        : all
          ? helpPages(commands)
          : paragraphs(...overview(groups()))
      return ok({ warnings: [] }, 'help', { text })
    },
    show: ({ data }) => ({ text: data.text }),
  })
}

export function helpPages(commands: readonly Command[]): string {
  return paragraphs(...commands.map(pageOf), ['Every command takes', ...flagLines(COMMON_FLAGS)])
}

function explainCommand(command: Command): string {
  const examples = table(Object.entries(command.examples).map(([purpose, line]) => [`${purpose}:`, line]))
  return paragraphs([helpPages([command])], ['Examples', ...examples], [`In the manual:  docs/${command.page}.md`])
}

function usageOf({ name, argument }: Command): string {
  return argument ? `${name} ${argument.isRequired ? argument.name : `[${argument.name}]`}` : name
}

function overview(groups: CommandGroups): string[][] {
  // One table, so that all groups share its columns.
  const rows = table(
    Object.values(groups)
      .flat()
      .map((command) => [usageOf(command), command.summary]),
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

function pageOf(command: Command): string[] {
  const alias = command.alias ? ` (also: ${command.alias})` : ''
  return [`dripip ${usageOf(command)}${alias}`, `${command.summary}.`, ...flagLines(listOwnFlags(command.name))]
}

function flagLines(flags: readonly Flag[]): string[] {
  const spell = ({ letter, name, takes: { hint } }: Flag): string =>
    `${letter ? `-${letter},` : '   '} --${name}${hint ? ` ${hint}` : ''}`
  return table(flags.map((flag) => [spell(flag), flag.help]))
}
