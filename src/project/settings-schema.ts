import * as v from 'valibot'
import { isObject } from '../primitives/objects.ts'
import { didYouMean, truncate } from '../primitives/text.ts'
import { failOn, invalidSetting } from '../problems/problem.ts'
import { CHANNEL_PATTERN, CHANNEL_RULE, isChannelName } from '../public/channel-name.ts'
import { PLACEHOLDER } from '../public/own-version.ts'
import type { Problem } from '../public/problem.ts'
import type { Settings } from './settings.ts'

const described = <S extends v.GenericSchema>(schema: S, text: string) =>
  v.optional(v.pipe(schema, v.description(text)))
/** Valibot would take an array for an object. */
const notArray = v.custom<unknown>((value) => !Array.isArray(value), 'an object')
const table = <K extends v.GenericSchema<string>, S extends v.GenericSchema>(key: K, value: S) =>
  v.pipe(notArray, v.record(key, value))
const fields = <E extends v.ObjectEntries>(entries: E) => v.pipe(notArray, v.strictObject(entries))

const word = v.pipe(v.string(), v.nonEmpty('text that is not empty'))
const words = v.array(word)
const bump = v.picklist(['major', 'minor', 'patch', 'none'])
const channel = v.pipe(
  v.string(),
  v.regex(CHANNEL_PATTERN, CHANNEL_RULE),
  v.check((name) => !CHANNEL_PATTERN.test(name) || isChannelName(name), CHANNEL_RULE),
)

function isTagFormat(format: string): boolean {
  const tag = format.replace('{version}', '1.0.0').replace(/\{(name|short)\}/g, 'a')
  return (
    /(?<!\d)\{version\}(?!\d)/.test(format) && /^[\w@][\w@./+-]*$/.test(tag) && !/\.\.|\/[./]|[./]$|\.lock$/.test(tag)
  )
}

const CHORES = { types: v.optional(words), scopes: v.optional(words) }
const TYPE_RULE = {
  bump: v.optional(bump),
  section: v.optional(v.pipe(v.string(), v.regex(/^\S.*$/, 'one line of text'))),
}
const NOTES = {
  bodies: v.optional(v.boolean()),
  thanks: v.optional(v.boolean()),
  links: v.optional(
    table(
      v.pipe(v.string(), v.regex(/^[A-Za-z#][A-Za-z0-9#-]*$/, 'a prefix such as "PROJ-"')),
      v.pipe(v.string(), v.regex(/^https?:\/\/(?=.*\{id\})[^\s()<>\\]+$/, 'an http(s) address with {id} in it')),
    ),
  ),
}
const destination = v.optional(v.picklist(['npm', 'git']))
const PUBLISH_TO = { pr: destination, preview: destination }
const SETTINGS = {
  $schema: v.optional(v.string()),
  trunk: described(word, "The branch that stables come from. Defaults to the remote's default branch."),
  tagPrefix: described(
    v.pipe(v.string(), v.regex(/^([a-zA-Z][\w-]*\/?)?$/, 'a prefix such as "v" or "release-"')),
    'Text before the version in new git tags, such as "v". Defaults to the last stable\'s prefix.',
  ),
  tagFormat: described(
    v.pipe(
      v.string(),
      v.check(isTagFormat, 'a tag with {version} in it, such as "v{version}" or "{short}-v{version}"'),
    ),
    'A git tag template, such as "{name}@{version}". {short} is the unscoped name. Defaults to the last stable\'s format.',
  ),
  previewTag: described(
    channel,
    'With "canary", previews look like 1.2.0-canary.4, and their dist-tag and git tag are "canary". Defaults to "next".',
  ),
  pointerTags: described(
    v.array(v.picklist(['latest', 'next', 'major', 'minor'])),
    'The git tags that move to each new release. Defaults to "latest" and "next". Add "major" or "minor" for tags like v1 or v1.2.',
  ),
  preset: described(
    v.picklist(['conventional', 'eslint', 'gitmoji', 'scipy', 'changelog']),
    'The style of your commits: "conventional" (the default), "eslint", "gitmoji" or "scipy". With "changelog", your CHANGELOG.md decides the version.',
  ),
  chores: described(fields(CHORES), 'Extra commit types and scopes that release nothing.'),
  types: described(
    table(word, fields(TYPE_RULE)),
    'The version bump and release notes section for a commit type, such as "docs" or "docs(readme)".',
  ),
  untyped: described(bump, 'The bump of a commit with no type. Defaults to "none".'),
  branches: described(
    table(word, channel),
    'With {"develop": "beta"}, the branch develop publishes previews under the dist-tag beta. Globs work too.',
  ),
  publishTo: described(
    fields(PUBLISH_TO),
    'With {"pr": "git", "preview": "git"}, pull request builds and previews are stored in your git repository instead of npm.',
  ),
  build: described(word, 'A package.json script to run after dripip writes the real version, before packing.'),
  stamp: described(words, `Files besides package.json where the real version replaces ${PLACEHOLDER} while packing.`),
  assets: described(words, "Files to attach to a stable's release page."),
  prComment: described(v.boolean(), 'Whether pull requests get a comment with the install command. Defaults to true.'),
  notes: described(
    fields(NOTES),
    'With {"bodies": false, "thanks": false}, release notes omit commit bodies and thank-yous. "links" maps ticket prefixes to URLs containing {id}.',
  ),
  releasedComment: described(
    v.boolean(),
    'Whether dripip posts the released version as a comment on pull requests and the issues they close. Defaults to false.',
  ),
  apiCheck: described(
    v.boolean(),
    'Whether dripip stable fails on an API break that no commit marks as breaking. Defaults to false.',
  ),
  paths: described(
    words,
    'Files and folders outside this package. A commit that changes one of them also releases the package.',
  ),
  packages: described(
    words,
    'Folders of packages to release that are not workspaces. Those without a package.json are not published to npm.',
  ),
  groups: described(v.array(words), 'Packages that share one version, as in [["core", "plugin-*"]].'),
  release: described(
    v.boolean(),
    'Whether this package of a monorepo is released. Defaults to true unless it is private.',
  ),
}

export const SettingsSchema = v.strictObject(SETTINGS)

/** Checks the "dripip" key of the package.json that `file` names. */
export function parseSettings(value: unknown, file: string): Settings {
  const result = v.safeParse(v.pipe(notArray, SettingsSchema), value)
  if (!result.success) failOn(result.issues.map((issue) => explain(issue, file)))
  return result.output as Settings
}

function explain(issue: v.BaseIssue<unknown>, file: string): Problem {
  const path = (issue.path ?? []).map(({ key }) => String(key))
  const key = ['dripip', ...path].join('.')
  if (issue.expected === 'never') {
    const known = Object.keys(path.length === 1 ? SETTINGS : (FIELDS[path[0] ?? ''] ?? TYPE_RULE))
    const fix = didYouMean(path.at(-1) ?? '', known) ?? `Remove it, or use one of: ${known.join(', ')}.`
    return invalidSetting(file, key, 'is not a setting', fix)
  }
  const isOwnRule = issue.kind === 'validation' || issue.type === 'custom'
  const choices = issue.type === 'picklist' ? (issue.expected?.match(/\w+/g) ?? []) : undefined
  const wanted = isOwnRule
    ? issue.message
    : choices
      ? `one of ${choices.join(', ')}`
      : (KINDS[issue.type] ?? 'an object')
  const nearest = choices && !isObject(issue.input) && didYouMean(String(issue.input), choices)
  return invalidSetting(
    file,
    key,
    `cannot be ${truncate(JSON.stringify(issue.input), 60)}`,
    nearest || `Use ${wanted}.`,
  )
}

const FIELDS: Record<string, object> = { chores: CHORES, notes: NOTES, publishTo: PUBLISH_TO }

const KINDS: Record<string, string> = {
  string: 'text in quotes',
  boolean: 'true or false',
  array: 'a list in [ ]',
}
