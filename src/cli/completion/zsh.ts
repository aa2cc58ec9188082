import { quoteForShell } from '../../primitives/text.ts'
import type { CompletionGrammar, CompletionValues, FlagGrammar } from './grammar.ts'

/** The script works both when it is sourced and as the file _dripip on fpath. */
export function writeZshCompletion({ commands, commonFlags }: CompletionGrammar): string {
  const cases = commands.map(({ name, flags, values }) => {
    const specs = [
      ...flags.flatMap(formatFlagSpecs),
      ...(values ? [quoteForShell(`1${formatValueAction(values)}`)] : []),
    ]
    return `    ${name}) _arguments $common ${specs.join(' ')} ;;`
  })
  return `#compdef dripip
_dripip() {
  local curcontext=$curcontext state state_descr line
  local -A opt_args
  local -a common=(${commonFlags.flatMap(formatFlagSpecs).join(' ')})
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

function formatFlagSpecs({ spellings, help, values }: FlagGrammar): string[] {
  return spellings.map((spelling) => {
    const equals = values && spelling.startsWith('--') ? '=' : ''
    const description = help.replace(/[[\]:]/g, '\\$&')
    return quoteForShell(
      `(${spellings.join(' ')})${spelling}${equals}[${description}]${values ? formatValueAction(values) : ''}`,
    )
  })
}

function formatValueAction(values: CompletionValues): string {
  if (typeof values === 'string') return values === 'folders' ? ':folder:_files -/' : ':file:_files'
  return `:value:${values.length > 0 ? `(${values.join(' ')})` : ' '}`
}
