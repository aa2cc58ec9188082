// Describes dripip's commands and flags for tab completion, independently of any shell.

import type { CliCommand } from '../define-command.ts'
import { type CliFlag, COMMON_FLAGS, listCommandSpecificFlags } from '../derive-flags-from-options.ts'

/** What a shell offers as a value: a list of words, or a kind of path. An empty list means free text. */
export type CompletionValues = readonly string[] | 'folders' | 'files'

export interface FlagGrammar {
  name: string
  letter: string | undefined
  /** The ways to type the flag, such as `--dry-run` and `-d`. */
  spellings: string[]
  help: string
  /** What the shell offers after this flag, or undefined if the flag takes no value. */
  values: CompletionValues | undefined
}

interface CommandGrammar {
  name: string
  summary: string
  flags: FlagGrammar[]
  /** What the shell offers as this command's argument, or undefined if the command takes none. */
  values: CompletionValues | undefined
}

export interface CompletionGrammar {
  commands: CommandGrammar[]
  /** The flags that every command takes, such as `--json`. They may also be typed before the command. */
  commonFlags: FlagGrammar[]
}

export function buildCompletionGrammar(commands: readonly CliCommand[]): CompletionGrammar {
  const names = commands.map(({ name }) => name)
  const chooseValues = (hint: string, choices: readonly string[] = []): CompletionValues =>
    hint === 'DIR' ? 'folders' : hint === 'FILE' ? 'files' : hint === 'COMMAND' ? names : choices
  const describeFlag = ({ name, letter, help, takes: { hint, rule } }: CliFlag): FlagGrammar => ({
    name,
    letter,
    spellings: [`--${name}`, ...(letter ? [`-${letter}`] : [])],
    help,
    values: hint === undefined ? undefined : chooseValues(hint, rule?.choices),
  })
  return {
    commands: commands.flatMap(({ name, alias, summary, argument }) => {
      const flags = listCommandSpecificFlags(name).map(describeFlag)
      const values = argument && chooseValues(argument.name, argument.choices)
      return (alias ? [name, alias] : [name]).map((one) => ({ name: one, summary, flags, values }))
    }),
    commonFlags: COMMON_FLAGS.map(describeFlag),
  }
}

/** Lists the flags that take a value, so that completion does not mistake `app` in `--cwd app` for the command. */
export function listFlagsTakingValues({ commands, commonFlags }: CompletionGrammar): FlagGrammar[] {
  const all = [...commands.flatMap(({ flags }) => flags), ...commonFlags]
  return [...new Map(all.filter(({ values }) => values).map((flag) => [flag.name, flag])).values()]
}
