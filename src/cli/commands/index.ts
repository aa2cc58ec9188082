import type { Command } from '../command.ts'
import { approve } from './approve.ts'
import { check } from './check.ts'
import { cleanup } from './cleanup.ts'
import { completionFor } from './completion.ts'
import { getCurrentCommitVersion, getCurrentPrNum, getNextVersion } from './get-commands.ts'
import { type CommandGroups, helpFor, version } from './help.ts'
import { init } from './init.ts'
import { log } from './log.ts'
import { promote } from './promote.ts'
import { deliver, pr, preview, previewOrPr, stable } from './release.ts'
import { status } from './status.ts'
import { versionBranch } from './version-branch.ts'
import { yank } from './yank.ts'

/** `dripip help` lists the commands under these titles, in this order. */
const HELP_SECTIONS: CommandGroups = {
  'Every day': [status, stable, preview, pr, log],
  'Now and then': [init, approve, promote, yank, versionBranch],
  'In CI': [previewOrPr, check, deliver, cleanup],
  'In scripts': [getNextVersion, getCurrentCommitVersion, getCurrentPrNum],
  'About dripip': [helpFor(() => HELP_SECTIONS), completionFor(() => COMMANDS), version],
}

export const COMMANDS: readonly Command[] = Object.values(HELP_SECTIONS).flat()
