// Every option is declared here. Its row gives the flag, its help, its type in the library and the check of its value.

import type { StagedVersion } from './maintenance-documents.ts'
import {
  ABORT_SIGNAL_OPTION_TYPE,
  BOOLEAN_OPTION_TYPE,
  BUMP_OR_VERSION_OPTION_TYPE,
  CHANNEL_OPTION_TYPE,
  defineCallbackOptionType,
  defineChoiceOptionType,
  defineTextOptionType,
  defineTextOrEmptyOptionType,
  ENV_OPTION_TYPE,
  MINUTES_OPTION_TYPE,
  type OptionValueType,
  OTP_OPTION_TYPE,
  POSITIVE_INTEGER_OPTION_TYPE,
  TEXT_OR_NUMBER_OPTION_TYPE,
} from './option-value-types.ts'

const STABLE_AND_PREVIEW_COMMANDS = ['stable', 'preview', 'previewOrPr'] as const
const PREVIEW_COMMANDS = ['preview', 'previewOrPr'] as const
const COMMANDS_WITH_PACK_FLAG = [...STABLE_AND_PREVIEW_COMMANDS, 'pr'] as const
export const RELEASE_AND_DELIVER_COMMANDS = [...COMMANDS_WITH_PACK_FLAG, 'deliver'] as const
const NPM_WRITE_COMMANDS = [...RELEASE_AND_DELIVER_COMMANDS, 'approve', 'yank', 'promote', 'cleanup'] as const
const COMMANDS_WITH_DRY_RUN = [...NPM_WRITE_COMMANDS, 'init', 'versionBranch'] as const
const GET_COMMANDS = ['getNextVersion', 'getCurrentCommitVersion', 'getCurrentPrNum'] as const
const HELP_COMPLETION_AND_VERSION_COMMANDS = ['help', 'completion', 'version'] as const
export const EVERY_COMMAND = [
  ...COMMANDS_WITH_DRY_RUN,
  ...GET_COMMANDS,
  'status',
  'log',
  'check',
  ...HELP_COMPLETION_AND_VERSION_COMMANDS,
] as const

/** A command's name in the library, such as `previewOrPr`. */
export type CommandName = (typeof EVERY_COMMAND)[number]

export interface OptionDefinition {
  for: readonly CommandName[]
  takes: OptionValueType
  /** The help text. Only an option that has one is also a flag: `dryRun` is `--dry-run`. */
  help?: string
  helpFor?: Partial<Record<CommandName, string>>
  /** The help text of a second flag such as `--no-pr`, which sets the option to `false`. */
  helpForNo?: string
  letter?: string
  /** Marks a required option that the command line takes as a bare argument, like `1.2.0` in `dripip yank 1.2.0`. */
  isArgument?: true
  /** Marks an option such as `--json` that only changes what the CLI prints, so the library's types leave it out. */
  isForPrinting?: true
}

/**
 * A step reports `start`, then `done` or `failed` with the same `id`. `note` is a remark such as a retry, `output` is a
 * line from a package script, and `call` is a git, npm or HTTP call.
 */
export type Progress =
  { type: 'start' | 'done' | 'failed'; id: number; text: string } | { type: 'note' | 'output' | 'call'; text: string }

/** Help lists the flags in this order. */
export const OPTION_TABLE = {
  releaseAs: {
    for: STABLE_AND_PREVIEW_COMMANDS,
    takes: BUMP_OR_VERSION_OPTION_TYPE,
    help: 'Force major, minor, patch or X.Y.Z',
  },
  maxBump: {
    for: STABLE_AND_PREVIEW_COMMANDS,
    takes: defineChoiceOptionType(['minor', 'patch']),
    help: 'Refuse a larger bump',
  },
  channel: {
    for: ['stable', 'preview'],
    takes: CHANNEL_OPTION_TYPE,
    help: 'Make one preview on this channel, such as rc',
    helpFor: { stable: 'Release on this dist-tag alone, until promoted' },
  },
  buildNum: {
    for: PREVIEW_COMMANDS,
    takes: POSITIVE_INTEGER_OPTION_TYPE,
    letter: 'n',
    help: "Force the preview's number",
  },
  pr: {
    for: PREVIEW_COMMANDS,
    takes: BOOLEAN_OPTION_TYPE,
    help: 'Act as pr, also outside CI',
    helpForNo: "Do not act as pr in a pull request's CI run",
  },
  number: {
    for: ['pr', 'previewOrPr', 'cleanup'],
    takes: POSITIVE_INTEGER_OPTION_TYPE,
    help: "The pull request's number",
  },
  closed: { for: ['cleanup'], takes: BOOLEAN_OPTION_TYPE, help: 'Do so for every closed pull request' },
  /** With `--expect`, `dripip deliver` also refuses a folder that was packed with `--release-as` or `--channel`. */
  expect: {
    for: ['deliver'],
    takes: defineChoiceOptionType(['preview', 'stable', 'pr'], 'KIND'),
    help: 'Refuse anything but a preview, stable or pr',
  },
  title: {
    for: ['check'],
    takes: defineTextOrEmptyOptionType('TEXT'),
    help: 'Check this title in place of the commits',
  },
  message: { for: ['yank'], takes: defineTextOptionType('TEXT'), help: 'Tell those who install it why' },
  from: {
    for: ['versionBranch'],
    takes: defineTextOptionType('REF'),
    help: 'Start here, and not at its newest stable',
  },
  staged: { for: ['init'], takes: BOOLEAN_OPTION_TYPE, help: 'Keep other builds in git, and only stage stables' },
  yes: { for: ['approve', 'init'], takes: BOOLEAN_OPTION_TYPE, letter: 'y', help: 'Go ahead without asking' },
  dryRun: {
    for: COMMANDS_WITH_DRY_RUN,
    takes: BOOLEAN_OPTION_TYPE,
    letter: 'd',
    help: 'Show what would happen, and change nothing',
  },
  trunk: {
    for: RELEASE_AND_DELIVER_COMMANDS,
    takes: defineTextOptionType('BRANCH'),
    help: 'Your main branch, if not the default one',
  },
  skipNpm: {
    for: [...COMMANDS_WITH_PACK_FLAG, 'check'],
    takes: BOOLEAN_OPTION_TYPE,
    help: 'Publish nothing to npm',
    helpFor: { check: 'Check the messages alone' },
  },
  skipGithub: { for: COMMANDS_WITH_PACK_FLAG, takes: BOOLEAN_OPTION_TYPE, help: 'Post no release page or comment' },
  allowDirty: {
    for: COMMANDS_WITH_PACK_FLAG,
    takes: BOOLEAN_OPTION_TYPE,
    help: 'Release although tracked files have changes',
  },
  access: {
    for: COMMANDS_WITH_PACK_FLAG,
    takes: defineChoiceOptionType(['public', 'restricted']),
    help: 'Who may install a scoped package',
  },
  otp: { for: NPM_WRITE_COMMANDS, takes: OTP_OPTION_TYPE, help: 'A one-time password for npm' },
  stage: { for: RELEASE_AND_DELIVER_COMMANDS, takes: BOOLEAN_OPTION_TYPE, help: 'Upload for a maintainer to approve' },
  wait: {
    for: RELEASE_AND_DELIVER_COMMANDS,
    takes: MINUTES_OPTION_TYPE,
    help: 'Wait until the version can be installed',
  },
  pack: {
    for: COMMANDS_WITH_PACK_FLAG,
    takes: defineTextOptionType('DIR'),
    help: 'Only pack, into DIR, for dripip deliver',
  },
  markdown: { for: ['log'], takes: BOOLEAN_OPTION_TYPE, letter: 'm', help: 'Print Markdown', isForPrinting: true },
  all: {
    for: ['log', 'help'],
    takes: BOOLEAN_OPTION_TYPE,
    help: 'Also print the notes of every stable',
    helpFor: { help: 'Show every command with its flags' },
  },
  next: { for: ['log'], takes: BOOLEAN_OPTION_TYPE, help: 'Head the unreleased notes with the next stable' },
  write: { for: ['log'], takes: defineTextOptionType('FILE'), help: 'Keep a changelog, or a README, up to date' },
  post: { for: ['log'], takes: defineTextOptionType('VERSION'), help: "Rewrite that stable's release page" },
  preview: { for: ['getNextVersion'], takes: BOOLEAN_OPTION_TYPE, help: 'Print the next preview instead' },
  /** With `--optional`, a `get-…` command that fails gives a null value instead of an error. */
  optional: { for: GET_COMMANDS, takes: BOOLEAN_OPTION_TYPE, letter: 'r', help: 'Exit 0 when there is no value' },

  json: {
    for: EVERY_COMMAND,
    takes: BOOLEAN_OPTION_TYPE,
    letter: 'j',
    help: 'Print one JSON document',
    isForPrinting: true,
  },
  cwd: { for: EVERY_COMMAND, takes: defineTextOrEmptyOptionType('DIR'), help: 'Run in this folder' },
  /** Releasing the package chosen with `--package` also releases its changed dependencies in the monorepo. */
  package: { for: EVERY_COMMAND, takes: defineTextOptionType('NAME'), help: 'In a monorepo: this member only' },
  verbose: {
    for: EVERY_COMMAND,
    takes: BOOLEAN_OPTION_TYPE,
    help: 'Show each git, npm and HTTP call',
    isForPrinting: true,
  },
  help: { for: EVERY_COMMAND, takes: BOOLEAN_OPTION_TYPE, letter: 'h', help: 'Show help', isForPrinting: true },

  /** The folder that a release command's `pack` option wrote. */
  dir: { for: ['deliver'], takes: defineTextOptionType('DIR'), isArgument: true },
  /** A version such as `1.2.0`, or its git tag. */
  version: { for: ['yank', 'promote'], takes: defineTextOptionType('VERSION'), isArgument: true },
  /** The versions that the branch will release: `2` for 2.x, or `3.3` for 3.3.x. */
  line: { for: ['versionBranch'], takes: TEXT_OR_NUMBER_OPTION_TYPE, isArgument: true },

  /** The whole environment of dripip and of the programs that it starts. The default is `process.env`. */
  env: { for: EVERY_COMMAND, takes: ENV_OPTION_TYPE },
  /** Aborting this signal stops the run, after dripip has undone its temporary version edits to files. */
  signal: { for: EVERY_COMMAND, takes: ABORT_SIGNAL_OPTION_TYPE },
  onProgress: { for: EVERY_COMMAND, takes: defineCallbackOptionType<(event: Progress) => void>() },
  /** Runs `task` while nothing else uses the terminal. With this callback, npm may ask for a one-time password. */
  withTerminal: { for: EVERY_COMMAND, takes: defineCallbackOptionType<<T>(task: () => Promise<T>) => Promise<T>>() },
  /** Asks for a one-time password, which is used for every write until it expires. Return undefined to give up. */
  askOtp: { for: EVERY_COMMAND, takes: defineCallbackOptionType<() => Promise<string | undefined>>() },
  /** A callback that asks whether to publish the versions that await approval. Without it, pass `yes: true`. */
  confirm: { for: ['approve'], takes: defineCallbackOptionType<(staged: StagedVersion[]) => Promise<boolean>>() },
  /** A callback for init's yes-or-no questions. `details` lists any planned changes. Without it, pass `yes: true`. */
  ask: { for: ['init'], takes: defineCallbackOptionType<(question: string, details: string[]) => Promise<boolean>>() },
} as const satisfies Record<string, OptionDefinition>

export const OPTION_DEFINITIONS: [name: string, row: OptionDefinition][] = Object.entries(OPTION_TABLE)

type OptionTable = typeof OPTION_TABLE
type OptionValue<Name extends keyof OptionTable> =
  OptionTable[Name]['takes'] extends OptionValueType<infer Value> ? Value : never
type OptionNameIfCommandsTakeIt<Name extends keyof OptionTable, Commands> = OptionTable[Name] extends {
  isForPrinting: true
}
  ? never
  : [Commands] extends [OptionTable[Name]['for'][number]]
    ? Name
    : never

export type AnyOptions = { -readonly [Name in keyof OptionTable]?: OptionValue<Name> }

/** The options that every one of the given commands accepts. */
export type CommandOptions<Commands extends CommandName> = {
  -readonly [Name in keyof OptionTable as OptionNameIfCommandsTakeIt<Name, Commands>]?: OptionValue<Name>
}

export type OptionsWithRequiredPositional<
  Command extends CommandName,
  Name extends keyof OptionTable,
> = CommandOptions<Command> & Required<Pick<AnyOptions, Name>>

/** The options that a release reads, whichever command started it. */
export type AnyReleaseOptions = CommandOptions<'previewOrPr'> & CommandOptions<'preview'>
