// The options that each function of the library takes.

import type * as Public from '../public/options.ts'
import { ANY_TEXT, CALLBACK, FLAG, type Kinds, NUMBER, SIGNAL, TEXT, VARIABLES } from './check-options.ts'

const COMMON = {
  cwd: ANY_TEXT,
  env: VARIABLES,
  package: TEXT,
  signal: SIGNAL,
  onProgress: CALLBACK,
  withTerminal: CALLBACK,
  askOtp: CALLBACK,
  // Flags that only steer what the command line prints.
  json: FLAG,
  verbose: FLAG,
}
const WRITING = { ...COMMON, dryRun: FLAG }
const UPLOADING = { ...WRITING, trunk: TEXT, otp: TEXT, stage: FLAG, wait: NUMBER }
const RELEASE = { ...UPLOADING, skipNpm: FLAG, skipGithub: FLAG, allowDirty: FLAG, access: TEXT, pack: TEXT }
const STABLE = { ...RELEASE, releaseAs: TEXT, maxBump: TEXT }
const PREVIEW = { ...STABLE, buildNum: NUMBER, pr: FLAG }
const VALUE = { ...COMMON, optional: FLAG }
const LOG = { ...COMMON, all: FLAG, write: TEXT, post: TEXT, markdown: FLAG }
const LINE = { ...TEXT, fits: (value: unknown): boolean => TEXT.fits(value) || NUMBER.fits(value) }

export const OPTIONS = {
  stable: STABLE satisfies Kinds<Public.StableOptions>,
  preview: PREVIEW satisfies Kinds<Public.PreviewOptions>,
  pr: { ...RELEASE, number: NUMBER } satisfies Kinds<Public.PrOptions>,
  previewOrPr: { ...PREVIEW, number: NUMBER } satisfies Kinds<Public.PreviewOrPrOptions>,
  deliver: { ...UPLOADING, dir: TEXT, expect: TEXT } satisfies Kinds<Public.DeliverOptions>,
  approve: { ...WRITING, otp: TEXT, yes: FLAG, confirm: CALLBACK } satisfies Kinds<Public.ApproveOptions>,
  yank: { ...WRITING, version: TEXT, message: TEXT, otp: TEXT } satisfies Kinds<Public.YankOptions>,
  status: COMMON satisfies Kinds<Public.Options>,
  log: LOG satisfies Kinds<Public.LogOptions>,
  getNextVersion: { ...VALUE, preview: FLAG } satisfies Kinds<Public.NextVersionOptions>,
  getCurrentCommitVersion: VALUE satisfies Kinds<Public.ValueOptions>,
  getCurrentPrNum: VALUE satisfies Kinds<Public.ValueOptions>,
  init: { ...WRITING, yes: FLAG, ask: CALLBACK } satisfies Kinds<Public.InitOptions>,
  versionBranch: { ...WRITING, line: LINE, from: TEXT } satisfies Kinds<Public.VersionBranchOptions>,
  cleanup: { ...WRITING, number: NUMBER, closed: FLAG, otp: TEXT } satisfies Kinds<Public.CleanupOptions>,
  check: { ...COMMON, title: ANY_TEXT, skipNpm: FLAG } satisfies Kinds<Public.CheckOptions>,
}

export type Operation = keyof typeof OPTIONS

export const REQUIRED: Partial<Record<Operation, string>> = { deliver: 'dir', versionBranch: 'line', yank: 'version' }
