#!/usr/bin/env node
import process from 'node:process'
import type { Exception, Problem } from '../index.ts'
import { createExceptionDocument, getDocumentWarnings } from '../problems/create-result-documents.ts'
import { convertErrorToProblems } from '../problems/problem.ts'
import { createPainter, escapeCiCommands, formatTerminalSafeJson } from './colours-and-escaping.ts'
import { COMMANDS } from './commands/index.ts'
import type { CommandTextOutput, OkDocument } from './define-command.ts'
import { chooseExitCode } from './exit-code.ts'
import { findCommandInArgs, hasJsonFlag, parseCommandLine } from './parse-command-line.ts'
import { askForOtp } from './prompt-for-line-or-otp.ts'
import { ProgressDisplay } from './spinner-and-progress-lines.ts'
import { openStdoutOrStderr, type StdoutOrStderr } from './stdout-and-stderr.ts'
import { showFailuresAndUnfinishedReleases, showProblem, showUnprintedWarnings } from './views/errors-and-warnings.ts'
import { wrapText } from './wrap-to-terminal-width.ts'

const { env } = process
const stdout = openStdoutOrStderr('stdout')
const stderr = openStdoutOrStderr('stderr')
const args = process.argv.slice(2)
const interruption = new AbortController()
const paint = createPainter(stderr, env)
let receivedSignal: NodeJS.Signals | undefined

// On Ctrl-C or a kill, we first undo our temporary version edits to files. The same signal again exits at once.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.once(signal, () => {
    receivedSignal = signal
    interruption.abort()
  })
}

/** In `npm run release --skip-npm`, npm never passes the flag to us. pnpm, Yarn and Bun do, so only npm is checked. */
async function checkFlagsKeptByNpm(): Promise<Problem[]> {
  if (!env.npm_execpath?.endsWith('npm-cli.js')) return []
  const { checkFlagsSwallowedByNpm } = await import('./flags-swallowed-by-npm-run.ts')
  return checkFlagsSwallowedByNpm(findCommandInArgs(args, COMMANDS).name, args, env)
}

async function runCommand(): Promise<{ document: OkDocument | Exception; output?: CommandTextOutput }> {
  try {
    const npmWarnings = await checkFlagsKeptByNpm()
    const { command, given, argument } = parseCommandLine(args, COMMANDS)
    const progress = new ProgressDisplay(stderr, env, paint, given.verbose === true)
    const withTerminal = stderr.terminal && !env.CI && process.stdin.isTTY ? progress.withTerminal : undefined
    const askOtp = withTerminal && (() => withTerminal(askForOtp))
    const options = { ...given, env, signal: interruption.signal, onProgress: progress.show, withTerminal, askOtp }
    const document = await command.run(options, argument)
    progress.stop()
    getDocumentWarnings(document).push(...npmWarnings)
    if (document.kind !== 'ok') return { document }
    return { document, output: command.show(document, createPainter(stdout, env), given) }
  } catch (error) {
    return { document: createExceptionDocument(convertErrorToProblems(error)) }
  }
}

async function printWrapped({ terminal, write }: StdoutOrStderr, text: string, isVerbatim = false): Promise<void> {
  // CI runs a line that starts with `::` as a command. Wrapping can create such a line, so we escape afterwards.
  if (text) write(`${escapeCiCommands(wrapText(text, isVerbatim ? undefined : terminal?.columns))}\n`)
  if (terminal) await new Promise((resolve) => terminal.write('', resolve))
}

const { document, output } = await runCommand()
const isJson = hasJsonFlag(args)
const resultText = isJson ? '' : (output?.text ?? '')
const problemText =
  document.kind === 'exception'
    ? showFailuresAndUnfinishedReleases(document, paint)
    : output?.stopReason && showProblem(output.stopReason, 'stop', paint)
const warnings = showUnprintedWarnings(getDocumentWarnings(document), [problemText, resultText].join('\n'), paint)
await printWrapped(stderr, [...warnings, ...(problemText ? [problemText] : [])].join('\n'))
await (isJson
  ? printWrapped(stdout, formatTerminalSafeJson(document), true)
  : printWrapped(stdout, resultText, output?.isVerbatim))

process.exit(chooseExitCode(document, output, receivedSignal))
