import * as dripip from '../../index.ts'
import { type Command, defineCommand } from '../command.ts'

type Answer = Exclude<dripip.ValueDocument<string, string | number>, dripip.Exception>

/** Prints the bare value, so that a script can capture it. */
const valueCommand = (command: Omit<Command<Answer>, 'show'>): Command =>
  defineCommand({
    ...command,
    show: ({ data: { value, reason } }, _, { optional }) =>
      value === null ? { text: '', remark: reason ?? undefined, exitCode: optional ? 0 : 1 } : { text: String(value) },
  })

export const getNextVersion = valueCommand({
  name: 'get-next-version',
  summary: 'Print the next stable version',
  run: dripip.getNextVersion,
})

export const getCurrentCommitVersion = valueCommand({
  name: 'get-current-commit-version',
  summary: 'Print the version that HEAD was released as',
  run: dripip.getCurrentCommitVersion,
})

export const getCurrentPrNum = valueCommand({
  name: 'get-current-pr-num',
  summary: "Print the pull request's number",
  run: dripip.getCurrentPrNum,
})
