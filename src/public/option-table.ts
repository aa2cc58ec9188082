// Every option, once. A row gives the flag, its help, the library's type and the check of its value.

import {
  BUMP_OR_VERSION,
  CHANNEL,
  COUNT,
  callback,
  type Kind,
  MINUTES,
  ONE_TIME_PASSWORD,
  oneOf,
  SIGNAL,
  SWITCH,
  TEXT_OR_NUMBER,
  text,
  textOrEmpty,
  VARIABLES,
} from './option-kinds.ts'
import type { StagedVersion } from './upkeep.ts'

const BUMPING = ['stable', 'preview', 'previewOrPr'] as const
const PREVIEWING = ['preview', 'previewOrPr'] as const
const PACKING = [...BUMPING, 'pr'] as const
export const UPLOADING = [...PACKING, 'deliver'] as const
const CHANGING_NPM = [...UPLOADING, 'approve', 'yank', 'promote', 'cleanup'] as const
const WRITING = [...CHANGING_NPM, 'init', 'versionBranch'] as const
const GETTING = ['getNextVersion', 'getCurrentCommitVersion', 'getCurrentPrNum'] as const
const ABOUT_DRIPIP = ['help', 'completion', 'version'] as const
export const EVERY_COMMAND = [...WRITING, ...GETTING, 'status', 'log', 'check', ...ABOUT_DRIPIP] as const

/** A command, as the library spells it. */
export type CommandName = (typeof EVERY_COMMAND)[number]

export interface OptionRow {
  for: readonly CommandName[]
  takes: Kind
  /** A row with help is also a flag: `dryRun` is `--dry-run`. */
  help?: string
  helpFor?: Partial<Record<CommandName, string>>
  /** Adds the flag `--no-…`, which gives `false`. */
  helpForNo?: string
  letter?: string
  /** The command's one argument, which must be given. */
  isArgument?: true
  /** It only steers what the command line prints, so the library's types leave it out. */
  isForPrinting?: true
}

/**
 * `start`, then `done` or `failed`, bracket a step and share its `id`. `note` is a remark such as a retry,
 * `output` is a line from a package script, and `call` is a git, npm or HTTP call.
 */
export type Progress =
  { type: 'start' | 'done' | 'failed'; id: number; text: string } | { type: 'note' | 'output' | 'call'; text: string }

/** Help lists the flags in this order. */
export const OPTIONS = {
  releaseAs: { for: BUMPING, takes: BUMP_OR_VERSION, help: 'Force major, minor, patch or X.Y.Z' },
  maxBump: { for: BUMPING, takes: oneOf(['minor', 'patch']), help: 'Refuse a larger bump' },
  channel: {
    for: ['stable', 'preview'],
    takes: CHANNEL,
    help: 'Make one preview on this channel, such as rc',
    helpFor: { stable: 'Release on this dist-tag alone, until promoted' },
  },
  buildNum: { for: PREVIEWING, takes: COUNT, letter: 'n', help: "Force the preview's number" },
  pr: {
    for: PREVIEWING,
    takes: SWITCH,
    help: 'Act as pr, also outside CI',
    helpForNo: "Do not act as pr in a pull request's CI run",
  },
  number: { for: ['pr', 'previewOrPr', 'cleanup'], takes: COUNT, help: "The pull request's number" },
  closed: { for: ['cleanup'], takes: SWITCH, help: 'Do so for every closed pull request' },
  /** It also refuses a folder that was packed with `releaseAs` or `channel`. */
  expect: {
    for: ['deliver'],
    takes: oneOf(['preview', 'stable', 'pr'], 'KIND'),
    help: 'Refuse anything but a preview, stable or pr',
  },
  title: { for: ['check'], takes: textOrEmpty('TEXT'), help: 'Check this title in place of the commits' },
  message: { for: ['yank'], takes: text('TEXT'), help: 'Tell those who install it why' },
  from: { for: ['versionBranch'], takes: text('REF'), help: 'Start here, and not at its newest stable' },
  staged: { for: ['init'], takes: SWITCH, help: 'Keep other builds in git, and only stage stables' },
  yes: { for: ['approve', 'init'], takes: SWITCH, letter: 'y', help: 'Go ahead without asking' },
  dryRun: { for: WRITING, takes: SWITCH, letter: 'd', help: 'Show what would happen, and change nothing' },
  trunk: { for: UPLOADING, takes: text('BRANCH'), help: 'Your main branch, if not the default one' },
  skipNpm: {
    for: [...PACKING, 'check'],
    takes: SWITCH,
    help: 'Publish nothing to npm',
    helpFor: { check: 'Check the messages alone' },
  },
  skipGithub: { for: PACKING, takes: SWITCH, help: 'Post no release page or comment' },
  allowDirty: { for: PACKING, takes: SWITCH, help: 'Release although tracked files have changes' },
  access: { for: PACKING, takes: oneOf(['public', 'restricted']), help: 'Who may install a scoped package' },
  otp: { for: CHANGING_NPM, takes: ONE_TIME_PASSWORD, help: 'A one-time password for npm' },
  stage: { for: UPLOADING, takes: SWITCH, help: 'Upload for a maintainer to approve' },
  wait: { for: UPLOADING, takes: MINUTES, help: 'Wait until the version can be installed' },
  pack: { for: PACKING, takes: text('DIR'), help: 'Only pack, into DIR, for dripip deliver' },
  markdown: { for: ['log'], takes: SWITCH, letter: 'm', help: 'Print Markdown', isForPrinting: true },
  all: {
    for: ['log', 'help'],
    takes: SWITCH,
    help: 'Also print the notes of every stable',
    helpFor: { help: 'Show every command with its flags' },
  },
  next: { for: ['log'], takes: SWITCH, help: 'Head the unreleased notes with the next stable' },
  write: { for: ['log'], takes: text('FILE'), help: 'Keep a changelog, or a README, up to date' },
  post: { for: ['log'], takes: text('VERSION'), help: "Rewrite that stable's release page" },
  preview: { for: ['getNextVersion'], takes: SWITCH, help: 'Print the next preview instead' },
  /** Reports a failed look-up as no value. */
  optional: { for: GETTING, takes: SWITCH, letter: 'r', help: 'Exit 0 when there is no value' },

  json: { for: EVERY_COMMAND, takes: SWITCH, letter: 'j', help: 'Print one JSON document', isForPrinting: true },
  cwd: { for: EVERY_COMMAND, takes: textOrEmpty('DIR'), help: 'Run in this folder' },
  /** The unreleased siblings that the member needs go out with it. */
  package: { for: EVERY_COMMAND, takes: text('NAME'), help: 'In a monorepo: this member only' },
  verbose: { for: EVERY_COMMAND, takes: SWITCH, help: 'Show each git, npm and HTTP call', isForPrinting: true },
  help: { for: EVERY_COMMAND, takes: SWITCH, letter: 'h', help: 'Show help', isForPrinting: true },

  /** The folder that `pack` named. */
  dir: { for: ['deliver'], takes: text('DIR'), isArgument: true },
  /** Such as `1.2.0`, or its tag. */
  version: { for: ['yank', 'promote'], takes: text('VERSION'), isArgument: true },
  /** Such as `2` or `3.3`. */
  line: { for: ['versionBranch'], takes: TEXT_OR_NUMBER, isArgument: true },

  /** The whole environment, for dripip and for all that it starts. Defaults to the process's. */
  env: { for: EVERY_COMMAND, takes: VARIABLES },
  /** Stops the run. Stamped files are restored first. */
  signal: { for: EVERY_COMMAND, takes: SIGNAL },
  onProgress: { for: EVERY_COMMAND, takes: callback<(event: Progress) => void>() },
  /** Runs `task` while it has the terminal to itself. Given this, npm may ask for a one-time password. */
  withTerminal: { for: EVERY_COMMAND, takes: callback<<T>(task: () => Promise<T>) => Promise<T>>() },
  /** Asks for a one-time password, which then serves every write until it expires. Nothing gives up. */
  askOtp: { for: EVERY_COMMAND, takes: callback<() => Promise<string | undefined>>() },
  /** Shows what would be approved, and asks whether to. Without this, `yes` is needed. */
  confirm: { for: ['approve'], takes: callback<(staged: StagedVersion[]) => Promise<boolean>>() },
  /** Puts a yes-or-no question, about the plan in `details` if there is one. Without this, `yes` is needed. */
  ask: { for: ['init'], takes: callback<(question: string, details: string[]) => Promise<boolean>>() },
} as const satisfies Record<string, OptionRow>

export const OPTION_ROWS: [name: string, row: OptionRow][] = Object.entries(OPTIONS)

type Table = typeof OPTIONS
type ValueOf<Name extends keyof Table> = Table[Name]['takes'] extends Kind<infer Value> ? Value : never
type NameIfTaken<Name extends keyof Table, Commands> = Table[Name] extends { isForPrinting: true }
  ? never
  : [Commands] extends [Table[Name]['for'][number]]
    ? Name
    : never

export type AnyOptions = { -readonly [Name in keyof Table]?: ValueOf<Name> }

/** The options that each of these commands takes. */
export type OptionsOf<Commands extends CommandName> = {
  -readonly [Name in keyof Table as NameIfTaken<Name, Commands>]?: ValueOf<Name>
}

export type WithArgument<Command extends CommandName, Name extends keyof Table> = OptionsOf<Command> &
  Required<Pick<AnyOptions, Name>>

/** What a release works with, whichever command it came from. */
export type AnyReleaseOptions = OptionsOf<'previewOrPr'> & OptionsOf<'preview'>
