import type { CliCommand } from '../define-command.ts'
import { approveCommand } from './approve.ts'
import { checkCommand } from './check.ts'
import { cleanupCommand } from './cleanup.ts'
import { createCompletionCommand } from './completion.ts'
import { getCurrentCommitVersionCommand, getCurrentPrNumCommand, getNextVersionCommand } from './get-commands.ts'
import { type CommandsByHelpHeading, createHelpCommand, dripipVersionCommand } from './help-and-version.ts'
import { initCommand } from './init.ts'
import { logCommand } from './log.ts'
import { promoteCommand } from './promote.ts'
import {
  deliverCommand,
  prCommand,
  previewCommand,
  previewOrPrCommand,
  stableCommand,
} from './stable-preview-pr-deliver.ts'
import { statusCommand } from './status.ts'
import { versionBranchCommand } from './version-branch.ts'
import { yankCommand } from './yank.ts'

/** `dripip help` lists the commands under these titles, in this order. */
const COMMANDS_BY_HELP_HEADING: CommandsByHelpHeading = {
  'Every day': [statusCommand, stableCommand, previewCommand, prCommand, logCommand],
  'Now and then': [initCommand, approveCommand, promoteCommand, yankCommand, versionBranchCommand],
  'In CI': [previewOrPrCommand, checkCommand, deliverCommand, cleanupCommand],
  'In scripts': [getNextVersionCommand, getCurrentCommitVersionCommand, getCurrentPrNumCommand],
  'About dripip': [
    createHelpCommand(() => COMMANDS_BY_HELP_HEADING),
    createCompletionCommand(() => COMMANDS),
    dripipVersionCommand,
  ],
}

export const COMMANDS: readonly CliCommand[] = Object.values(COMMANDS_BY_HELP_HEADING).flat()
