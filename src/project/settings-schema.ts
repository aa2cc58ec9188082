import * as v from 'valibot'
import { isObject } from '../primitives/objects.ts'
import { suggestSpelling, truncate } from '../primitives/text.ts'
import { createInvalidSettingProblem, failIfAny } from '../problems/problem.ts'
import { CHANNEL_NAME_ADVICE, CHANNEL_PATTERN, isAllowedChannelName } from '../public/allowed-channel-names.ts'
import type { Problem } from '../public/problem.ts'
import type { Settings } from './settings.ts'

const defineSetting = <S extends v.GenericSchema>(schema: S, text: string) =>
  v.optional(v.pipe(schema, v.description(text)))
/** Valibot's object schemas also accept an array, so this check comes first. */
const NotArraySchema = v.custom<unknown>((value) => !Array.isArray(value), 'an object')
const defineRecordSchema = <K extends v.GenericSchema<string>, S extends v.GenericSchema>(key: K, value: S) =>
  v.pipe(NotArraySchema, v.record(key, value))
const defineStrictObject = <E extends v.ObjectEntries>(entries: E) => v.pipe(NotArraySchema, v.strictObject(entries))

const NonEmptyTextSchema = v.pipe(v.string(), v.nonEmpty('text that is not empty'))
const TextListSchema = v.array(NonEmptyTextSchema)
const BumpSchema = v.picklist(['major', 'minor', 'patch', 'none'])
const ChannelSchema = v.pipe(
  v.string(),
  v.regex(CHANNEL_PATTERN, CHANNEL_NAME_ADVICE),
  v.check((name) => !CHANNEL_PATTERN.test(name) || isAllowedChannelName(name), CHANNEL_NAME_ADVICE),
)

function isTagFormat(format: string): boolean {
  const tag = format.replace('{version}', '1.0.0').replace(/\{(name|short)\}/g, 'a')
  return (
    /(?<!\d)\{version\}(?!\d)/.test(format) && /^[\w@][\w@./+-]*$/.test(tag) && !/\.\.|\/[./]|[./]$|\.lock$/.test(tag)
  )
}

const CHORES_FIELDS = { types: v.optional(TextListSchema), scopes: v.optional(TextListSchema) }
const COMMIT_TYPE_RULE_FIELDS = {
  bump: v.optional(BumpSchema),
  section: v.optional(v.pipe(v.string(), v.regex(/^\S.*$/, 'one line of text'))),
}
const NOTES_FIELDS = {
  bodies: v.optional(v.boolean()),
  thanks: v.optional(v.boolean()),
  links: v.optional(
    defineRecordSchema(
      v.pipe(v.string(), v.regex(/^[A-Za-z#][A-Za-z0-9#-]*$/, 'a prefix such as "PROJ-"')),
      v.pipe(v.string(), v.regex(/^https?:\/\/(?=.*\{id\})[^\s()<>\\]+$/, 'an http(s) address with {id} in it')),
    ),
  ),
}
const NpmOrGitSchema = v.optional(v.picklist(['npm', 'git']))
const PUBLISH_TO_FIELDS = { pr: NpmOrGitSchema, preview: NpmOrGitSchema }
const SETTING_SCHEMAS = {
  $schema: v.optional(v.string()),
  trunk: defineSetting(
    NonEmptyTextSchema,
    "The branch that stables come from. Defaults to the remote's default branch.",
  ),
  tagPrefix: defineSetting(
    v.pipe(v.string(), v.regex(/^([a-zA-Z][\w-]*\/?)?$/, 'a prefix such as "v" or "release-"')),
    'Text before the version in new git tags, such as "v". Defaults to the last stable\'s prefix.',
  ),
  tagFormat: defineSetting(
    v.pipe(
      v.string(),
      v.check(isTagFormat, 'a tag with {version} in it, such as "v{version}" or "{short}-v{version}"'),
    ),
    'A git tag template, such as "{name}@{version}". {short} is the unscoped name. Defaults to the last stable\'s format.',
  ),
  previewTag: defineSetting(
    ChannelSchema,
    'With "canary", previews look like 1.2.0-canary.4, and their dist-tag and git tag are "canary". Defaults to "next".',
  ),
  pointerTags: defineSetting(
    v.array(v.picklist(['latest', 'next', 'major', 'minor'])),
    'The git tags that move to each new release. Defaults to "latest" and "next". Add "major" or "minor" for tags like v1 or v1.2.',
  ),
  preset: defineSetting(
    v.picklist(['conventional', 'eslint', 'gitmoji', 'scipy', 'changelog']),
    'The style of your commits: "conventional" (the default), "eslint", "gitmoji" or "scipy". With "changelog", your CHANGELOG.md decides the version.',
  ),
  chores: defineSetting(defineStrictObject(CHORES_FIELDS), 'Extra commit types and scopes that release nothing.'),
  types: defineSetting(
    defineRecordSchema(NonEmptyTextSchema, defineStrictObject(COMMIT_TYPE_RULE_FIELDS)),
    'The version bump and release notes section for a commit type, such as "docs" or "docs(readme)".',
  ),
  untyped: defineSetting(BumpSchema, 'The bump of a commit with no type. Defaults to "none".'),
  branches: defineSetting(
    defineRecordSchema(NonEmptyTextSchema, ChannelSchema),
    'With {"develop": "beta"}, the branch develop publishes previews under the dist-tag beta. Globs work too.',
  ),
  publishTo: defineSetting(
    defineStrictObject(PUBLISH_TO_FIELDS),
    'With {"pr": "git", "preview": "git"}, pull request builds and previews are stored in your git repository instead of npm.',
  ),
  build: defineSetting(
    NonEmptyTextSchema,
    'A package.json script to run after dripip writes the real version, before packing.',
  ),
  stamp: defineSetting(
    TextListSchema,
    'Files besides package.json, such as src/version.ts, that get the real version while dripip packs.',
  ),
  assets: defineSetting(TextListSchema, "Files to attach to a stable's release page."),
  prComment: defineSetting(
    v.boolean(),
    'Whether pull requests get a comment with the install command. Defaults to true.',
  ),
  notes: defineSetting(
    defineStrictObject(NOTES_FIELDS),
    'With {"bodies": false, "thanks": false}, release notes omit commit bodies and thank-yous. "links" maps ticket prefixes to URLs containing {id}.',
  ),
  releasedComment: defineSetting(
    v.boolean(),
    'Whether dripip posts the released version as a comment on pull requests and the issues they close. Defaults to false.',
  ),
  apiCheck: defineSetting(
    v.boolean(),
    'Whether dripip stable fails on an API break that no commit marks as breaking. Defaults to false.',
  ),
  paths: defineSetting(
    TextListSchema,
    'Files and folders outside this package. A commit that changes one of them also releases the package.',
  ),
  packages: defineSetting(
    TextListSchema,
    'Folders of packages to release that are not workspaces. Those without a package.json are not published to npm.',
  ),
  groups: defineSetting(v.array(TextListSchema), 'Packages that share one version, as in [["core", "plugin-*"]].'),
  release: defineSetting(
    v.boolean(),
    'Whether this package of a monorepo is released. Defaults to true unless it is private.',
  ),
}

export const SettingsSchema = v.strictObject(SETTING_SCHEMAS)

/** `value` is the "dripip" key of a package.json, and `file` names that file in errors. */
export function parseSettings(value: unknown, file: string): Settings {
  const result = v.safeParse(v.pipe(NotArraySchema, SettingsSchema), value)
  if (!result.success) failIfAny(result.issues.map((issue) => describeSettingIssue(issue, file)))
  return result.output as Settings
}

function describeSettingIssue(issue: v.BaseIssue<unknown>, file: string): Problem {
  const path = (issue.path ?? []).map(({ key }) => String(key))
  const key = ['dripip', ...path].join('.')
  if (issue.expected === 'never') {
    const known = Object.keys(
      path.length === 1 ? SETTING_SCHEMAS : (FIELDS_BY_SETTING[path[0] ?? ''] ?? COMMIT_TYPE_RULE_FIELDS),
    )
    const fix = suggestSpelling(path.at(-1) ?? '', known) ?? `Remove it, or use one of: ${known.join(', ')}.`
    return createInvalidSettingProblem(file, key, 'is not a setting', fix)
  }
  const isOwnRule = issue.kind === 'validation' || issue.type === 'custom'
  const choices = issue.type === 'picklist' ? (issue.expected?.match(/\w+/g) ?? []) : undefined
  const wanted = isOwnRule
    ? issue.message
    : choices
      ? `one of ${choices.join(', ')}`
      : (JSON_TYPE_DESCRIPTIONS[issue.type] ?? 'an object')
  const nearest = choices && !isObject(issue.input) && suggestSpelling(String(issue.input), choices)
  const complaint = `cannot be ${truncate(JSON.stringify(issue.input), 60)}`
  return createInvalidSettingProblem(file, key, complaint, nearest || `Use ${wanted}.`)
}

const FIELDS_BY_SETTING: Record<string, object> = {
  chores: CHORES_FIELDS,
  notes: NOTES_FIELDS,
  publishTo: PUBLISH_TO_FIELDS,
}

const JSON_TYPE_DESCRIPTIONS: Record<string, string> = {
  string: 'text in quotes',
  boolean: 'true or false',
  array: 'a list in [ ]',
}
