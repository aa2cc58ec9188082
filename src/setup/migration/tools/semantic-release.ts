import { resolve } from 'node:path'
import { classifyCommit } from '../../../plan/commits/bump-and-section-by-type.ts'
import { parseCommit } from '../../../plan/commits/parse-commit.ts'
import { parseVersionBranchName } from '../../../plan/history/version-branch-names-and-ranges.ts'
import { isObject, type JsonObject } from '../../../primitives/objects.ts'
import type { Settings } from '../../../project/settings.ts'
import {
  ANGULAR_NON_RELEASING_TYPES,
  mapPackageNamesToSameSettings,
  type OldToolInputs,
  type OldToolSettings,
  toDripipPreset,
} from '../old-tool-types.ts'
import {
  asList,
  asObject,
  asString,
  asStrings,
  convertOldTemplateToTagFormat,
  readPresetName,
} from '../read-config-file.ts'
import { findOldToolWorkingFolders, listWorkingFolderOwnPackage, type OldToolWorkingFolder } from './working-folders.ts'

const CONFIG_FILES = ['', '.config/'].flatMap((folder) => [
  ...['', '.json', '.yaml', '.yml', '.js', '.cjs', '.mjs', '.ts'].map((end) => `${folder || '.'}releaserc${end}`),
  ...(folder ? [] : ['js', 'cjs', 'mjs', 'ts'].map((end) => `release.config.${end}`)),
])
const DEFAULT_BRANCHES = ['master', 'main', { name: 'beta', prerelease: true }, { name: 'alpha', prerelease: true }]
/** Matches the plugins whose work dripip does itself. */
const PLUGINS_DRIPIP_REPLACES =
  /^@semantic-release\/(commit-analyzer|release-notes-generator|npm|github|gitlab|git)$|replace/
const MONOREPO_SHARED_CONFIG_NAME = 'semantic-release-monorepo'
const GITMOJI_PLUGIN = 'semantic-release-gitmoji'
const BUMPS = ['major', 'minor', 'patch'] as const

interface Plugin {
  name: string
  options: JsonObject
}

export async function readSemanticRelease(inputs: OldToolInputs): Promise<OldToolSettings[]> {
  return (await findOldToolWorkingFolders(inputs, 'semantic-release', 'release', CONFIG_FILES)).map((toolFolder) => {
    const { file, values, unread, isUnreadable } = toolFolder
    const plugins = asList(values.plugins).flatMap(parsePluginSetting)
    const shared = asStrings(values.extends).filter((name) => name !== MONOREPO_SHARED_CONFIG_NAME)
    const analyzer = { ...values, ...plugins.find(({ name }) => name.endsWith('commit-analyzer'))?.options }
    const preset = findPreset(analyzer, [...shared, ...plugins.map(({ name }) => name)])
    const rules = convertReleaseRules(analyzer, toDripipPreset(preset))
    const branches = convertBranches(values, inputs)
    const packages = convertPackageSettings(toolFolder, plugins, inputs)
    const leftBehind = [
      ...unread,
      ...shared.map((name) => `the settings of ${name}`),
      ...plugins
        .filter(({ name }) => !PLUGINS_DRIPIP_REPLACES.test(name) && name !== GITMOJI_PLUGIN)
        .map(({ name }) => `the plugin ${name}`),
      ...plugins.flatMap(({ name, options }) =>
        name === GITMOJI_PLUGIN && options.releaseRules ? `the release rules of ${name}` : [],
      ),
      ...plugins.flatMap(({ name, options }) => (/git(hub|lab)$/.test(name) && options.assets ? '"assets"' : [])),
      ...[branches, rules, packages].flatMap((part) => part.leftBehind),
    ]
    const releasedComment =
      values.plugins === undefined
        ? hasSuccessComments(values)
        : plugins.some(({ name, options }) => /\/git(hub|lab)$/.test(name) && hasSuccessComments(options))
    const converted = { preset, releasedComment, ...branches, ...rules, ...packages }
    return { tool: 'semantic-release', file, isUnreadable, readsTypes: true, ...converted, leftBehind }
  })
}

function findPreset({ preset, config, parserOpts }: JsonObject, packageNames: string[]): string | undefined {
  if (asObject(parserOpts).headerPattern) return 'a pattern of its own'
  return readPresetName(preset ?? config) ?? packageNames.find((name) => name.includes('gitmoji'))
}

function hasSuccessComments({ successComment, successCommentCondition }: JsonObject): boolean {
  return successComment !== false && successCommentCondition !== false
}

function parsePluginSetting(entry: unknown): Plugin[] {
  const [first, options] = asList(entry)
  const name = asString(first) ?? asString(asObject(first).path)
  return name ? [{ name, options: asObject(options ?? first) }] : []
}

function convertBranches(
  values: JsonObject,
  inputs: OldToolInputs,
): Pick<OldToolSettings, 'trunks' | 'branches' | 'leftBehind'> {
  const listed = values.branches ?? values.branch
  const entries = asList(listed ?? DEFAULT_BRANCHES).flatMap((entry) => {
    const { name, prerelease, channel } = isObject(entry) ? entry : { name: entry, prerelease: false, channel: false }
    // We skip maintenance branches such as `1.x`, since dripip recognises them by name and needs no setting.
    if (typeof name !== 'string' || name.includes('[0-9]') || parseVersionBranchName(name)) return []
    const identifier = prerelease === true ? name : asString(prerelease)
    return listed || inputs.branches.includes(name) ? [{ name, identifier, distTag: asString(channel) }] : []
  })
  const stables = entries.filter(({ name, identifier }) => !identifier && inputs.branches.includes(name))
  const channels = entries.flatMap(({ name, identifier }) => (identifier ? [[name, identifier] as const] : []))
  const renamed = entries.filter(({ identifier, distTag }) => identifier && distTag && distTag !== identifier)
  return {
    // semantic-release publishes to `latest` only from its first stable branch, so that one is the main branch.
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
): Pick<OldToolSettings, 'chores' | 'types' | 'leftBehind'> {
  const defaultChores = preset === 'eslint' ? ['build', 'docs', 'upgrade'] : preset ? [] : ANGULAR_NON_RELEASING_TYPES
  const bumps = new Map<string, 'none' | (typeof BUMPS)[number]>(defaultChores.map((type) => [type, 'none']))
  const scopes: string[] = []
  const leftBehind: string[] = []
  for (const rule of asList(releaseRules)) {
    // With ESLint's commit style, semantic-release's rules call the commit's type `tag`, so we accept both keys.
    const { tag, type = asString(tag)?.toLowerCase(), scope, release, ...conditions } = asObject(rule)
    const bump = release === false || release === null ? 'none' : BUMPS.find((one) => one === release)
    if ((conditions.breaking && bump === 'major') || (conditions.revert && bump === 'patch')) continue
    const isPlain = Object.keys(conditions).length === 0 && /^[\w-]+$/.test(asStrings([type, scope]).join(''))
    if (isPlain && bump && typeof type === 'string') bumps.set(asString(scope) ? `${type}(${scope})` : type, bump)
    else if (isPlain && bump === 'none' && typeof scope === 'string') scopes.push(scope)
    else leftBehind.push(`the release rule ${JSON.stringify(rule) ?? 'that is computed'}`)
  }
  const usual = (key: string): string => classifyCommit(parseCommit({ message: `${key}: any` }), { preset }).bump
  const unusual = [...bumps].filter(([key, bump]) => key.includes('(') || bump !== usual(key))
  const choreTypes = unusual.flatMap(([key, bump]) => (bump === 'none' && !key.includes('(') ? key : []))
  return {
    chores: { ...(choreTypes.length > 0 && { types: choreTypes }), ...(scopes.length > 0 && { scopes }) },
    types: Object.fromEntries(
      unusual.filter(([key]) => !choreTypes.includes(key)).map(([key, bump]) => [key, { bump }]),
    ),
    leftBehind,
  }
}

function convertPackageSettings(
  toolFolder: OldToolWorkingFolder,
  plugins: Plugin[],
  inputs: OldToolInputs,
): Pick<OldToolSettings, 'packages' | 'leftBehind'> {
  const { values, manifest } = toolFolder
  const { dependencies, scripts } = inputs.project.root
  const dependencyNames = dependencies.map(({ key }) => key)
  const words = [...asStrings(values.extends), ...dependencyNames, ...Object.values(scripts)].join(' ')
  const perMember = words.includes('multi-semantic-release') ? '{name}@{version}' : undefined
  const usual = perMember ?? (words.includes(MONOREPO_SHARED_CONFIG_NAME) ? '{name}-v{version}' : 'v{version}')
  const template = asString(values.tagFormat)
  const tagFormat = values.tagFormat === undefined ? usual : convertOldTemplateToTagFormat(template ?? '', 'name')

  const publishers = plugins.filter(({ name }) => /\/npm$|-(pnpm|yarn)$/.test(name))
  const folders = asStrings([...publishers.map(({ options }) => options.pkgRoot), values.pkgRoot])
  const named = toolFolder.packages.filter(({ dir }) => folders.some((folder) => resolve(manifest.dir, folder) === dir))
  const own = listWorkingFolderOwnPackage(toolFolder)
  const released = named.length > 0 ? named : own.length > 0 && usual === 'v{version}' ? own : toolFolder.packages
  const replacements = plugins.flatMap(({ name, options }) =>
    name.includes('replace') ? asList(options.replacements) : [],
  )
  const versionFiles = replacements.flatMap((replacement) => asStrings(asObject(replacement).files))
  // semantic-release's paths are relative to where it ran, so we carry them over only if that was the package's folder.
  const ranInPackage = named.length === 0 && (own.length > 0 || usual !== 'v{version}')
  // If every publishing plugin has a `pkgRoot`, and one is another package's folder, the root was not published.
  const ignored = named.length > 0 && publishers.every(({ options }) => options.pkgRoot) ? own : []
  return {
    packages: {
      ...mapPackageNamesToSameSettings(ignored, { isIgnored: true }),
      ...mapPackageNamesToSameSettings(released, {
        tagFormat,
        ...(ranInPackage && { directory: folders[0], versionFiles }),
      }),
    },
    leftBehind: [
      ...(template && !tagFormat ? ['"tagFormat"'] : []),
      ...(ranInPackage ? [] : versionFiles.map((file) => `the version in ${file}`)),
    ],
  }
}
