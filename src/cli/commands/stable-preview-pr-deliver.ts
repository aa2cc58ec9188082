import * as dripip from '../../index.ts'
import { type CliCommand, defineCommand } from '../define-command.ts'
import { showReleaseCommandResult } from '../views/release-result.ts'

const defineReleaseCommand = (command: Omit<CliCommand<dripip.ReleaseDocument>, 'show'>): CliCommand =>
  defineCommand({
    ...command,
    show: (document, paint, given) => ({ text: showReleaseCommandResult(document, paint, given) }),
  })

export const stableCommand = defineReleaseCommand({
  name: 'stable',
  summary: 'Release a stable, such as 1.2.0, on latest',
  examples: {
    'See what it would do': 'dripip stable --dry-run',
    Release: 'dripip stable',
    'Choose the version': 'dripip stable --release-as 1.0.0',
    'Release only if all are fixes': 'dripip stable --max-bump patch',
  },
  manualPage: 'versions',
  run: dripip.stable,
})

export const previewCommand = defineReleaseCommand({
  name: 'preview',
  alias: 'canary',
  summary: 'Release a preview, such as 1.2.0-next.4, on next',
  examples: {
    'Release this commit on next': 'dripip preview',
    'Ship a beta': 'dripip preview --channel beta',
    'Preview the next major': 'dripip preview --release-as major',
  },
  manualPage: 'branches',
  run: dripip.preview,
})

export const prCommand = defineReleaseCommand({
  name: 'pr',
  summary: 'Release a pull request, on a dist-tag of its own',
  examples: {
    "Release this branch's pull request": 'dripip pr',
    'Name the pull request': 'dripip pr --number 42',
  },
  manualPage: 'branches',
  run: dripip.pr,
})

export const previewOrPrCommand = defineReleaseCommand({
  name: 'preview-or-pr',
  summary: 'Run pr for an open pull request, else preview',
  examples: {
    'On every push in CI': 'dripip preview-or-pr',
    'Only pack, for a later job': 'dripip preview-or-pr --pack ../packed',
  },
  manualPage: 'ci',
  run: dripip.previewOrPr,
})

export const deliverCommand = defineReleaseCommand({
  name: 'deliver',
  summary: 'Publish what --pack built, and run no script',
  argument: { name: 'DIR', isRequired: true },
  examples: {
    'Publish a packed folder': 'dripip deliver ../packed',
    'Refuse anything but a preview': 'dripip deliver ../packed --expect preview',
  },
  manualPage: 'ci',
  run: (given, dir) => dripip.deliver({ ...given, dir }),
})
