#!/usr/bin/env node
import process from 'node:process'
import type { Exception, Problem } from '../index.ts'
import { createExceptionDocument, getDocumentWarnings } from '../problems/command-results.ts'
import { convertErrorToProblems } from '../problems/problem.ts'
import { createPainter, escapeCiCommands, formatSafeJson } from './colours-and-escaping.ts'
import type { CommandOutput, OkDocument } from './command.ts'
import { COMMANDS } from './commands/index.ts'
import { chooseExitCode } from './exit-code.ts'
import { type OutputStream, openOutputStream } from './output-stream.ts'
import { findCommandInArgs, hasJsonFlag, parseCommandLine } from './parse.ts'
import { ProgressDisplay } from './progress.ts'
import { askForOtp } from './questions.ts'
import { showException, showProblem, showWarnings } from './views/problems.ts'
import { wrapText } from './wrap.ts'

const { env } = process
const stdout = openOutputStream('stdout')
const stderr = openOutputStream('stderr')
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
  const { checkSwallowedFlags } = await import('./swallowed-flags.ts')
  return checkSwallowedFlags(findCommandInArgs(args, COMMANDS).name, args, env)
}

async function runCommand(): Promise<{ document: OkDocument | Exception; output?: CommandOutput }> {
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

async function printWrapped({ terminal, write }: OutputStream, text: string, isVerbatim = false): Promise<void> {
  // CI runs a line that starts with `::` as a command. Wrapping can create such a line, so we escape afterwards.
  if (text) write(`${escapeCiCommands(wrapText(text, isVerbatim ? undefined : terminal?.columns))}\n`)
  if (terminal) await new Promise((resolve) => terminal.write('', resolve))
}

const { document, output } = await runCommand()
const isJson = hasJsonFlag(args)
const resultText = isJson ? '' : (output?.text ?? '')
const problemText =
  document.kind === 'exception'
    ? showException(document, paint)
    : output?.stopReason && showProblem(output.stopReason, 'stop', paint)
const warnings = showWarnings(getDocumentWarnings(document), [problemText, resultText].join('\n'), paint)
await printWrapped(stderr, [...warnings, ...(problemText ? [problemText] : [])].join('\n'))
await (isJson
  ? printWrapped(stdout, formatSafeJson(document), true)
  : printWrapped(stdout, resultText, output?.isVerbatim))

process.exit(chooseExitCode(document, output, receivedSignal))
