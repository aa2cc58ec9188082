import { createOkDocument } from '../../problems/create-result-documents.ts'
import { fail } from '../../problems/problem.ts'
import { type CliCommand, defineCommand } from '../define-command.ts'

const SCRIPT_FORMATTER_LOADERS_BY_SHELL = new Map([
  ['bash', async () => (await import('../completion/bash.ts')).formatBashCompletion],
  ['zsh', async () => (await import('../completion/zsh.ts')).formatZshCompletion],
  ['fish', async () => (await import('../completion/fish.ts')).formatFishCompletion],
])
const SHELLS = [...SCRIPT_FORMATTER_LOADERS_BY_SHELL.keys()]

/** The list of commands is passed as a function, since it includes the completion command that we create here. */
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
      const load = SCRIPT_FORMATTER_LOADERS_BY_SHELL.get(shell)
      if (!load) fail('invalid_usage', `There is no completion for ${shell}.`, `Use one of ${SHELLS.join(', ')}.`)
      const [formatScript, { buildCompletionGrammar }] = await Promise.all([load(), import('../completion/grammar.ts')])
      const text = formatScript(buildCompletionGrammar(commands()))
      return createOkDocument({ warnings: [] }, 'completion', { text })
    },
    show: ({ data }) => ({ text: data.text, isVerbatim: true }),
  })
}
