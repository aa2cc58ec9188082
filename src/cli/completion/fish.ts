import { quoteForShell } from '../../primitives/text.ts'
import { type CompletionGrammar, type CompletionValues, type FlagGrammar, listFlagsTakingValues } from './grammar.ts'

export function formatFishCompletion(grammar: CompletionGrammar): string {
  const { commands, commonFlags } = grammar
  const rules = [
    '-f',
    ...commonFlags.map(formatFishFlagCompletion),
    ...commands.flatMap(({ name, summary, flags, values }) => [
      `-n 'not __dripip_words' -a ${name} -d ${quoteForShell(summary)}`,
      ...flags.map(
        (flag) => `-n '__dripip_words | string match -qr "^${name}( |\\$)"' ${formatFishFlagCompletion(flag)}`,
      ),
      ...(values?.length ? [`-n '__dripip_words | string match -q ${name}' ${formatFishValueCompletion(values)}`] : []),
    ]),
  ]
  const withValues = listFlagsTakingValues(grammar).flatMap(({ spellings }) => spellings)
  return `# Prints the command and its argument so far, and fails if there is none.
function __dripip_words
  set -l words
  set -l previous
  for word in (commandline -opc)[2..-1]
    string match -q -- '-*' $word; or contains -- "$previous" ${withValues.join(' ')}; or set -a words $word
    set previous $word
  end
  set -q words[1]; and echo $words
end
${rules.map((rule) => `complete -c dripip ${rule}`).join('\n')}`
}

function formatFishFlagCompletion({ name, letter, help, values }: FlagGrammar): string {
  const words = [
    `-l ${name}`,
    letter && `-s ${letter}`,
    values && `-r ${formatFishValueCompletion(values)}`,
    `-d ${quoteForShell(help)}`,
  ]
  return words.filter(Boolean).join(' ')
}

function formatFishValueCompletion(values: CompletionValues): string {
  if (values === 'files') return '-F'
  return `-f -a '${values === 'folders' ? '(__fish_complete_directories)' : values.join(' ')}'`
}
