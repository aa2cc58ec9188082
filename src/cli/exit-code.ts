import { constants } from 'node:os'
import type { Exception } from '../index.ts'
import type { CommandTextOutput, OkDocument } from './define-command.ts'

export function chooseExitCode(
  document: OkDocument | Exception,
  output: CommandTextOutput | undefined,
  receivedSignal: NodeJS.Signals | undefined,
): number {
  const exitCode = document.kind === 'ok' ? (output?.exitCode ?? 0) : document.type === 'invalid_usage' ? 2 : 1
  return receivedSignal ? 128 + constants.signals[receivedSignal] : exitCode
}
