import * as dripip from '../../index.ts'
import { type Command, defineCommand } from '../command.ts'
import { showRelease } from '../views/release.ts'

const releaseCommand = (command: Omit<Command<dripip.ReleaseDocument>, 'show'>): Command =>
  defineCommand({
    ...command,
    show: (document, paint, given) => ({ text: showRelease(document, paint, given) }),
  })

export const stable = releaseCommand({
  name: 'stable',
  summary: 'Release a stable, such as 1.2.0, on latest',
  run: dripip.stable,
})

export const preview = releaseCommand({
  name: 'preview',
  alias: 'canary',
  summary: 'Release a preview, such as 1.2.0-next.4, on next',
  run: dripip.preview,
})

export const pr = releaseCommand({
  name: 'pr',
  summary: 'Release a pull request, on a dist-tag of its own',
  run: dripip.pr,
})

export const previewOrPr = releaseCommand({
  name: 'preview-or-pr',
  summary: 'Run pr for an open pull request, else preview',
  run: dripip.previewOrPr,
})

export const deliver = releaseCommand({
  name: 'deliver',
  summary: 'Publish what --pack built, and run no script',
  argument: { name: 'DIR', isRequired: true },
  run: (given, dir) => dripip.deliver({ ...given, dir }),
})
