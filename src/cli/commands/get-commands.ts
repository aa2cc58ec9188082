import * as dripip from '../../index.ts'
import { type CliCommand, defineCommand } from '../define-command.ts'

type OkGetCommandDocument = Exclude<dripip.ValueDocument<string, string | number>, dripip.Exception>

/** The `get-…` commands print only their value, such as `1.2.0`, so that a script can capture it. */
const defineGetCommand = (command: Omit<CliCommand<OkGetCommandDocument>, 'show'>): CliCommand =>
  defineCommand({
    ...command,
    show: ({ data: { value, reason } }, _, { optional }) =>
      value === null ? { text: '', stopReason: reason, exitCode: optional ? 0 : 1 } : { text: String(value) },
  })

export const getNextVersionCommand = defineGetCommand({
  name: 'get-next-version',
  summary: 'Print the next stable version',
  examples: {
    'The next stable': 'dripip get-next-version',
    'The next preview': 'dripip get-next-version --preview',
  },
  manualPage: 'commands',
  run: dripip.getNextVersion,
})

export const getCurrentCommitVersionCommand = defineGetCommand({
  name: 'get-current-commit-version',
  summary: 'Print the version that HEAD was released as',
  examples: {
    'Fail if there is none': 'dripip get-current-commit-version',
    'Print it, or nothing': 'dripip get-current-commit-version --optional',
  },
  manualPage: 'commands',
  run: dripip.getCurrentCommitVersion,
})

export const getCurrentPrNumCommand = defineGetCommand({
  name: 'get-current-pr-num',
  summary: "Print the pull request's number",
  examples: {
    'Fail if there is none': 'dripip get-current-pr-num',
    'Print it, or nothing': 'dripip get-current-pr-num --optional',
  },
  manualPage: 'commands',
  run: dripip.getCurrentPrNum,
})
