import { createOkDocument } from '../../problems/documents.ts'
import { fail } from '../../problems/problem.ts'
import { type CliCommand, defineCommand } from '../command.ts'

const SCRIPT_WRITER_LOADERS = new Map([
  ['bash', async () => (await import('../completion/bash.ts')).writeBashCompletion],
  ['zsh', async () => (await import('../completion/zsh.ts')).writeZshCompletion],
  ['fish', async () => (await import('../completion/fish.ts')).writeFishCompletion],
])
const SHELLS = [...SCRIPT_WRITER_LOADERS.keys()]

/** `commands` is a function, since the list of commands includes this one. */
export function createCompletionCommand(commands: () => readonly CliCommand[]): CliCommand {
  return defineCommand({
    name: 'completion',
    summary: 'Print tab completion for bash, zsh or fish',
    argument: { name: 'SHELL', isRequired: true, choices: SHELLS },
    examples: {
      'In ~/.bashrc': 'eval "$(dripip completion bash)"',
      'In ~/.zshrc, after compinit': 'eval "$(dripip completion zsh)"',
      "In fish's config.fish": 'dripip completion fish | source',
    },
    manualPage: 'install',
    async run(_, shell) {
      const load = SCRIPT_WRITER_LOADERS.get(shell)
      if (!load) fail('invalid_usage', `There is no completion for ${shell}.`, `Use one of ${SHELLS.join(', ')}.`)
      const [writeScript, { buildCompletionGrammar }] = await Promise.all([load(), import('../completion/grammar.ts')])
      const text = writeScript(buildCompletionGrammar(commands()))
      return createOkDocument({ warnings: [] }, 'completion', { text })
    },
    show: ({ data }) => ({ text: data.text, isVerbatim: true }),
  })
}
