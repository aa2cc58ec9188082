import { quoteForShell } from '../../primitives/text.ts'
import type { CompletionGrammar, CompletionValues, FlagGrammar } from './grammar.ts'

/** Builds a completion script that works whether it is sourced, or saved as _dripip in a folder on zsh's fpath. */
export function formatZshCompletion({ commands, commonFlags }: CompletionGrammar): string {
  const cases = commands.map(({ name, flags, values }) => {
    const specs = flags.flatMap(formatZshFlagSpecs)
    if (values) specs.push(quoteForShell(`1${formatZshValueCompletion(values)}`))
    return `    ${name}) _arguments $common ${specs.join(' ')} ;;`
  })
  return `#compdef dripip
_dripip() {
  local curcontext=$curcontext state state_descr line
  local -A opt_args
  local -a common=(${commonFlags.flatMap(formatZshFlagSpecs).join(' ')})
  local -a subcommands=(${commands.map(({ name, summary }) => quoteForShell(`${name}:${summary}`)).join(' ')})
  _arguments -C $common '(-)1: :->command' '(-)*:: :->rest' && return
  case $state in
    command) _describe command subcommands; return ;;
    '') return 1 ;;
  esac
  case $words[1] in
${cases.join('\n')}
  esac
}
if [[ $funcstack[1] == _dripip ]]; then _dripip "$@"; else compdef _dripip dripip; fi`
}

function formatZshFlagSpecs({ spellings, help, values }: FlagGrammar): string[] {
  return spellings.map((spelling) => {
    const equals = values && spelling.startsWith('--') ? '=' : ''
    const description = help.replace(/[[\]:]/g, '\\$&')
    const action = values ? formatZshValueCompletion(values) : ''
    return quoteForShell(`(${spellings.join(' ')})${spelling}${equals}[${description}]${action}`)
  })
}

function formatZshValueCompletion(values: CompletionValues): string {
  if (typeof values === 'string') return values === 'folders' ? ':folder:_files -/' : ':file:_files'
  return `:value:${values.length > 0 ? `(${values.join(' ')})` : ' '}`
}
