import { type CompletionGrammar, type CompletionValues, type FlagGrammar, listFlagsTakingValues } from './grammar.ts'

/** Builds a completion script that works without the bash-completion package, and on macOS's old bash 3.2. */
export function formatBashCompletion(grammar: CompletionGrammar): string {
  const { commands, commonFlags } = grammar
  const withValues = listFlagsTakingValues(grammar)
  const listNames = (flags: FlagGrammar[]): string => flags.map(({ name }) => `--${name}`).join(' ')
  const commandCases = commands.map(
    ({ name, flags, values }) => `    ${name}) flags='${listNames(flags)}' offer=(${formatCompgenOptions(values)}) ;;`,
  )
  const flagCases = withValues.map(
    ({ spellings, values }) => `    ${spellings.join('|')}) offer=(${formatCompgenOptions(values)}) ;;`,
  )
  return `_dripip() {
  local word=$2 command= flag= flags= arguments=0 offer=() at match
  for ((at = 1; at < COMP_CWORD; at++)); do
    case $flag:\${COMP_WORDS[at]} in
      ?*:=) ;;
      ?*:*) flag= ;;
      ${withValues.flatMap(({ spellings }) => spellings.map((one) => `:${one}`)).join('|')}) flag=\${COMP_WORDS[at]} ;;
      :-*) ;;
      *) ((arguments++)) || command=\${COMP_WORDS[at]} ;;
    esac
  done
  case $command in
    '') offer=(${formatCompgenOptions(commands.map(({ name }) => name))}) ;;
${commandCases.join('\n')}
  esac
  ((arguments < 2)) || offer=()
  [[ $word != -* ]] || offer=(-W "$flags ${listNames(commonFlags)}")
  case $flag in
${flagCases.join('\n')}
  esac
  COMPREPLY=()
  ((\${#offer[@]})) || return 0
  [[ \${offer[0]} == -W ]] || compopt -o filenames 2>/dev/null
  while IFS= read -r match; do COMPREPLY+=("$match"); done < <(compgen "\${offer[@]}" -- "$word")
}
complete -F _dripip dripip`
}

function formatCompgenOptions(values: CompletionValues = []): string {
  if (typeof values === 'string') return values === 'folders' ? '-d' : '-f'
  return values.length > 0 ? `-W '${values.join(' ')}'` : ''
}
