import * as dripip from '../../index.ts'
import { type Command, defineCommand } from '../command.ts'
import type { FlagName } from '../flags.ts'
import { showRelease } from '../views/release.ts'

const RELEASE: FlagName[] = ['dry-run', 'trunk', 'skip-npm', 'skip-github', 'allow-dirty', 'access', 'otp', 'pack']
const BUMP: FlagName[] = ['release-as', 'max-bump']
const PREVIEW: FlagName[] = [...BUMP, 'build-num', 'pr', 'no-pr']

const releaseCommand = (command: Omit<Command<dripip.ReleaseDocument>, 'show'>): Command =>
  defineCommand({ ...command, show: (document, paint) => ({ text: showRelease(document, paint) }) })

export const stable = releaseCommand({
  name: 'stable',
  summary: 'Release 1.2.0 on the dist-tag latest',
  flags: [...BUMP, ...RELEASE],
  run: dripip.stable,
})

export const preview = releaseCommand({
  name: 'preview',
  alias: 'canary',
  summary: "Release 1.2.0-next.4 on next; in a pull request's CI run, act as pr",
  flags: [...PREVIEW, ...RELEASE],
  run: dripip.preview,
})

export const pr = releaseCommand({
  name: 'pr',
  summary: 'Release 0.0.0-pr.45.4.9a3b2c1 on pr.45',
  flags: ['number', ...RELEASE],
  run: dripip.pr,
})

export const previewOrPr = releaseCommand({
  name: 'preview-or-pr',
  summary: 'Run pr if the branch has an open pull request, else preview',
  flags: [...PREVIEW, 'number', ...RELEASE],
  run: dripip.previewOrPr,
})

export const deliver = releaseCommand({
  name: 'deliver',
  summary: 'Publish what --pack built, and run no script',
  argument: { name: 'DIR', isRequired: true },
  flags: ['dry-run', 'trunk', 'otp'],
  run: (given) => dripip.deliver({ ...given, dir: given.argument ?? '' }),
})
