#!/usr/bin/env node
import { constants } from 'node:os'
import process from 'node:process'
import { problemsOf } from '../base/problem.ts'
import type { Exception } from '../index.ts'
import type { OkDocument, Shown } from './command.ts'
import { COMMANDS } from './commands/index.ts'
import { parseLine, wantsJson } from './parse.ts'
import { ProgressDisplay } from './progress.ts'
import { paintFor, toJson, withoutCiCommands } from './terminal.ts'
import { showException, showProblem } from './views/problems.ts'

const { env, stdin, stdout, stderr } = process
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
// A reader that has had enough, such as `head`, must not stop a release halfway.
for (const stream of [stdout, stderr]) stream.on('error', () => {})

async function runCommand(): Promise<{ document: OkDocument | Exception; shown?: Shown }> {
  try {
    const { command, given } = parseLine(args, COMMANDS)
    const progress = new ProgressDisplay(stderr, env, paint, given.verbose === true)
    const withTerminal = stderr.isTTY && !env.CI && stdin.isTTY ? progress.withTerminal : undefined
    const document = await command.run({
      ...given,
      env,
      signal: interruption.signal,
      onProgress: progress.show,
      withTerminal,
    })
    progress.stop()
    return {
      document,
      shown: document.kind === 'ok' ? command.show(document, paintFor(stdout, env), given) : undefined,
    }
  } catch (error) {
    const failures = problemsOf(error)
    const [{ code, summary }] = failures
    return {
      document: { kind: 'exception', type: code, data: { summary, context: { failures, warnings: [], releases: [] } } },
    }
  }
}

function write(stream: NodeJS.WriteStream, text: string): Promise<unknown> {
  return new Promise((resolve) => (text ? stream.write(`${text}\n`, resolve) : resolve(undefined)))
}

const { document, shown } = await runCommand()
const { warnings } = document.kind === 'ok' ? document.data : document.data.context
const remarks = warnings.map((warning) => showProblem(warning, 'warning', paint))
if (shown?.remark) remarks.push(showProblem(shown.remark, 'stop', paint))
if (document.kind === 'exception') remarks.push(showException(document, paint))
await write(stderr, withoutCiCommands(remarks.join('\n')))
await write(stdout, wantsJson(args) ? toJson(document) : withoutCiCommands(shown?.text ?? ''))

const failureCode = signalled ? 128 + constants.signals[signalled] : document.type === 'invalid_usage' ? 2 : 1
process.exit(document.kind === 'ok' ? (shown?.exitCode ?? 0) : failureCode)
