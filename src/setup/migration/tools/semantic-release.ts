import { resolve } from 'node:path'
import { parseCommit } from '../../../plan/commits/commit.ts'
import { toChange } from '../../../plan/commits/commit-types.ts'
import { parseLine } from '../../../plan/history/version-branches.ts'
import { isObject, type JsonObject } from '../../../primitives/objects.ts'
import type { Settings } from '../../../project/settings.ts'
import { listAt, objectAt, readPreset, tagFormatOf, textAt, textsAt } from '../config.ts'
import { type Legacy, QUIET_TYPES, type Source, saidOfEach, toOwnPreset } from '../old-setup.ts'
import { type Home, homesOf, ownPackage } from './homes.ts'

const CONFIG_FILES = ['', '.config/'].flatMap((folder) => [
  ...['', '.json', '.yaml', '.yml', '.js', '.cjs', '.mjs', '.ts'].map((end) => `${folder || '.'}releaserc${end}`),
  ...(folder ? [] : ['js', 'cjs', 'mjs', 'ts'].map((end) => `release.config.${end}`)),
])
const DEFAULT_BRANCHES = ['master', 'main', { name: 'beta', prerelease: true }, { name: 'alpha', prerelease: true }]
const REPLACED_PLUGINS = /^@semantic-release\/(commit-analyzer|release-notes-generator|npm|github|gitlab|git)$|replace/
const MONOREPO_CONFIG = 'semantic-release-monorepo'
const GITMOJI_PLUGIN = 'semantic-release-gitmoji'
const BUMPS = ['major', 'minor', 'patch'] as const

interface Plugin {
  name: string
  options: JsonObject
}

export async function readSemanticRelease(source: Source): Promise<Legacy[]> {
  return (await homesOf(source, 'semantic-release', 'release', CONFIG_FILES)).map((home) => {
    const { file, values, unread } = home
    const plugins = listAt(values.plugins).flatMap(toPlugin)
    const shared = textsAt(values.extends).filter((name) => name !== MONOREPO_CONFIG)
    const analyzer = { ...values, ...plugins.find(({ name }) => name.endsWith('commit-analyzer'))?.options }
    const preset = findPreset(analyzer, [...shared, ...plugins.map(({ name }) => name)])
    const rules = convertReleaseRules(analyzer, toOwnPreset(preset))
    const parts = [convertBranches(values, source), rules, convertPackageSettings(home, plugins, source)] as const
    const leftBehind = [
      ...unread,
      ...shared.map((name) => `the settings of ${name}`),
      ...plugins
        .filter(({ name }) => !REPLACED_PLUGINS.test(name) && name !== GITMOJI_PLUGIN)
        .map(({ name }) => `the plugin ${name}`),
      ...plugins.flatMap(({ name, options }) =>
        name === GITMOJI_PLUGIN && options.releaseRules ? `the release rules of ${name}` : [],
      ),
      ...plugins.flatMap(({ name, options }) => (/git(hub|lab)$/.test(name) && options.assets ? '"assets"' : [])),
      ...parts.flatMap((part) => part.leftBehind),
    ]
    const releasedComment =
      values.plugins === undefined
        ? hasSuccessComments(values)
        : plugins.some(({ name, options }) => /\/git(hub|lab)$/.test(name) && hasSuccessComments(options))
    return {
      tool: 'semantic-release',
      file,
      isUnreadable: home.isUnreadable,
      preset,
      readsTypes: true,
      releasedComment,
      ...parts[0],
      ...parts[1],
      ...parts[2],
      leftBehind,
    }
  })
}

function findPreset({ preset, config, parserOpts }: JsonObject, packageNames: string[]): string | undefined {
  if (objectAt(parserOpts).headerPattern) return 'a pattern of its own'
  return readPreset(preset ?? config) ?? packageNames.find((name) => name.includes('gitmoji'))
}

function hasSuccessComments({ successComment, successCommentCondition }: JsonObject): boolean {
  return successComment !== false && successCommentCondition !== false
}

function toPlugin(entry: unknown): Plugin[] {
  const [first, options] = listAt(entry)
  const name = textAt(first) ?? textAt(objectAt(first).path)
  return name ? [{ name, options: objectAt(options ?? first) }] : []
}

function convertBranches(values: JsonObject, source: Source): Pick<Legacy, 'trunks' | 'branches' | 'leftBehind'> {
  const listed = values.branches ?? values.branch
  const entries = listAt(listed ?? DEFAULT_BRANCHES).flatMap((entry) => {
    const { name, prerelease, channel } = isObject(entry) ? entry : { name: entry, prerelease: false, channel: false }
    // dripip recognises a version branch by its name, so it needs no setting.
    if (typeof name !== 'string' || name.includes('[0-9]') || parseLine(name)) return []
    const identifier = prerelease === true ? name : textAt(prerelease)
    return listed || source.branches.includes(name) ? [{ name, identifier, distTag: textAt(channel) }] : []
  })
  const stables = entries.filter(({ name, identifier }) => !identifier && source.branches.includes(name))
  const channels = entries.flatMap(({ name, identifier }) => (identifier ? [[name, identifier] as const] : []))
  const renamed = entries.filter(({ identifier, distTag }) => identifier && distTag && distTag !== identifier)
  return {
    // Only the first release branch has `latest`.
    trunks: stables.slice(0, 1).map(({ name }) => name),
    branches: Object.fromEntries(channels),
    leftBehind: [
      ...stables.slice(1).map(({ name }) => `stables from the branch ${name}`),
      ...renamed.map(({ name, distTag }) => `the dist-tag ${distTag} of the branch ${name}`),
    ],
  }
}

function convertReleaseRules(
  { releaseRules }: JsonObject,
  preset: Settings['preset'],
): Pick<Legacy, 'chores' | 'types' | 'leftBehind'> {
  const quietTypes = preset === 'eslint' ? ['build', 'docs', 'upgrade'] : preset ? [] : QUIET_TYPES
  const bumps = new Map<string, 'none' | (typeof BUMPS)[number]>(quietTypes.map((type) => [type, 'none']))
  const scopes: string[] = []
  const leftBehind: string[] = []
  for (const rule of listAt(releaseRules)) {
    // ESLint's preset calls the type a tag.
    const { tag, type = textAt(tag)?.toLowerCase(), scope, release, ...conditions } = objectAt(rule)
    const bump = release === false || release === null ? 'none' : BUMPS.find((one) => one === release)
    if ((conditions.breaking && bump === 'major') || (conditions.revert && bump === 'patch')) continue
    const isPlain = Object.keys(conditions).length === 0 && /^[\w-]+$/.test(textsAt([type, scope]).join(''))
    if (isPlain && bump && typeof type === 'string') bumps.set(textAt(scope) ? `${type}(${scope})` : type, bump)
    else if (isPlain && bump === 'none' && typeof scope === 'string') scopes.push(scope)
    else leftBehind.push(`the release rule ${JSON.stringify(rule) ?? 'that is computed'}`)
  }
  const usual = (key: string): string => toChange(parseCommit({ message: `${key}: any` }), { preset }).bump
  const unusual = [...bumps].filter(([key, bump]) => key.includes('(') || bump !== usual(key))
  const quiet = unusual.flatMap(([key, bump]) => (bump === 'none' && !key.includes('(') ? key : []))
  return {
    chores: { ...(quiet.length > 0 && { types: quiet }), ...(scopes.length > 0 && { scopes }) },
    types: Object.fromEntries(unusual.filter(([key]) => !quiet.includes(key)).map(([key, bump]) => [key, { bump }])),
    leftBehind,
  }
}

function convertPackageSettings(
  home: Home,
  plugins: Plugin[],
  source: Source,
): Pick<Legacy, 'packages' | 'leftBehind'> {
  const { values, manifest } = home
  const { dependencies, scripts } = source.project.root
  const words = [...textsAt(values.extends), ...dependencies.map(({ key }) => key), ...Object.values(scripts)].join(' ')
  const perMember = words.includes('multi-semantic-release') ? '{name}@{version}' : undefined
  const usual = perMember ?? (words.includes(MONOREPO_CONFIG) ? '{name}-v{version}' : 'v{version}')
  const template = textAt(values.tagFormat)
  const tagFormat = values.tagFormat === undefined ? usual : tagFormatOf(template ?? '', 'name')

  const publishers = plugins.filter(({ name }) => /\/npm$|-(pnpm|yarn)$/.test(name))
  const folders = textsAt([...publishers.map(({ options }) => options.pkgRoot), values.pkgRoot])
  const named = home.packages.filter(({ dir }) => folders.some((folder) => resolve(manifest.dir, folder) === dir))
  const own = ownPackage(home)
  const released = named.length > 0 ? named : own.length > 0 && usual === 'v{version}' ? own : home.packages
  const replacements = plugins.flatMap(({ name, options }) =>
    name.includes('replace') ? listAt(options.replacements) : [],
  )
  const versionFiles = replacements.flatMap((replacement) => textsAt(objectAt(replacement).files))
  // Paths are relative to where semantic-release ran: the package's folder, unless it released members from the root.
  const ranInEach = named.length === 0 && (own.length > 0 || usual !== 'v{version}')
  return {
    packages: {
      // Where each publisher names a member's folder, the root itself was not published.
      ...saidOfEach(named.length > 0 && publishers.every(({ options }) => options.pkgRoot) ? own : [], {
        isIgnored: true,
      }),
      ...saidOfEach(released, { tagFormat, ...(ranInEach && { directory: folders[0], versionFiles }) }),
    },
    leftBehind: [
      ...(template && !tagFormat ? ['"tagFormat"'] : []),
      ...(ranInEach ? [] : versionFiles.map((file) => `the version in ${file}`)),
    ],
  }
}
