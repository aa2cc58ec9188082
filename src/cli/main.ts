#!/usr/bin/env node
import { constants } from 'node:os'
import process from 'node:process'
import type { Exception, Problem } from '../index.ts'
import { exception, warningsOf } from '../problems/documents.ts'
import { problemsOf } from '../problems/problem.ts'
import type { OkDocument, Shown } from './command.ts'
import { COMMANDS } from './commands/index.ts'
import { type Outlet, openOutlet } from './outlet.ts'
import { commandIn, parseLine, wantsJson } from './parse.ts'
import { ProgressDisplay } from './progress.ts'
import { askForOtp } from './questions.ts'
import { paintFor, toJson, withoutCiCommands } from './terminal.ts'
import { showException, showProblem, showWarnings } from './views/problems.ts'
import { wrapText } from './wrap.ts'

const { env } = process
const [stdout, stderr] = [openOutlet('stdout'), openOutlet('stderr')]
const args = process.argv.slice(2)
const interruption = new AbortController()
const paint = paintFor(stderr, env)
let signalled: NodeJS.Signals | undefined

// The first signal lets the run restore what it has stamped. A second one ends it at once.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.once(signal, () => {
    signalled = signal
    interruption.abort()
  })
}

/** The other managers pass every flag on to a script. */
async function checkWhatNpmKept(): Promise<Problem[]> {
  if (!env.npm_execpath?.endsWith('npm-cli.js')) return []
  const { checkSwallowedFlags } = await import('./swallowed-flags.ts')
  return checkSwallowedFlags(commandIn(args, COMMANDS).name, args, env)
}

async function runCommand(): Promise<{ document: OkDocument | Exception; shown?: Shown }> {
  try {
    const npmWarnings = await checkWhatNpmKept()
    const { command, given, argument } = parseLine(args, COMMANDS)
    const progress = new ProgressDisplay(stderr, env, paint, given.verbose === true)
    const withTerminal = stderr.terminal && !env.CI && process.stdin.isTTY ? progress.withTerminal : undefined
    const askOtp = withTerminal && (() => withTerminal(askForOtp))
    const options = { ...given, env, signal: interruption.signal, onProgress: progress.show, withTerminal, askOtp }
    const document = await command.run(options, argument)
    progress.stop()
    warningsOf(document).push(...npmWarnings)
    return {
      document,
      shown: document.kind === 'ok' ? command.show(document, paintFor(stdout, env), given) : undefined,
    }
  } catch (error) {
    return { document: exception(problemsOf(error)) }
  }
}

async function print({ terminal, write }: Outlet, text: string, isVerbatim = false): Promise<void> {
  // Wrapping makes new starts of lines, so commands to CI are looked for after it.
  if (text) write(`${withoutCiCommands(wrapText(text, isVerbatim ? undefined : terminal?.columns))}\n`)
  if (terminal) await new Promise((resolve) => terminal.write('', resolve))
}

const { document, shown } = await runCommand()
const isJson = wantsJson(args)
const result = isJson ? '' : (shown?.text ?? '')
const ending =
  document.kind === 'exception'
    ? showException(document, paint)
    : shown?.remark && showProblem(shown.remark, 'stop', paint)
const warnings = showWarnings(warningsOf(document), [ending, result].join('\n'), paint)
await print(stderr, [...warnings, ...(ending ? [ending] : [])].join('\n'))
await (isJson ? print(stdout, toJson(document), true) : print(stdout, result, shown?.isVerbatim))

const exitCode = document.kind === 'ok' ? (shown?.exitCode ?? 0) : document.type === 'invalid_usage' ? 2 : 1
process.exit(signalled ? 128 + constants.signals[signalled] : exitCode)
