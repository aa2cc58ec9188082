import { posix } from 'node:path'
import type { JsonObject } from '../../../primitives/objects.ts'
import type { Package } from '../../../project/read-project.ts'
import {
  ANGULAR_NON_RELEASING_TYPES,
  type OldPackageSettings,
  type OldToolInputs,
  type OldToolSettings,
} from '../old-tool-types.ts'
import {
  asList,
  asObject,
  asString,
  asStrings,
  listQuotedEnabledSettingNames,
  readToolConfigFile,
} from '../read-config-file.ts'
import { detectToolWithoutConfig } from './tools-without-config.ts'

const listRootAndGitHubFolderPaths = (...names: string[]): string[] =>
  names.flatMap((name) => [name, `.github/${name}`])
export const RELEASE_PLEASE_CONFIG_PATHS = listRootAndGitHubFolderPaths(
  'release-please-config.json',
  '.release-please-config.json',
)
const VERSION_MANIFEST_FILES = listRootAndGitHubFolderPaths(
  '.release-please-manifest.json',
  'release-please-manifest.json',
)
const UNSUPPORTED_OPTIONS = [
  'release-as',
  'prerelease',
  'versioning',
  'exclude-paths',
  'bump-patch-for-minor-pre-major',
]
const RELEASING_TYPES = ['feat', 'fix', 'perf', 'revert']

/** One item under "packages" in release-please's config. */
interface ReleasePleasePackageConfig {
  path: string
  /** release-please's options for this package, merged over those at the top level of its config. */
  options: JsonObject
  component: string
  /** The paths under "extra-files", from the repository's root. */
  extraFiles: string[]
  packages: Package[]
}

export async function readReleasePlease(inputs: OldToolInputs): Promise<OldToolSettings[]> {
  const { project, repositoryRoot, workflows } = inputs
  const yaml = [...workflows.values()].filter((text) => /uses:.*release-please/.test(text)).join('\n')
  const input = (key: string): string[] => asStrings(yaml.match(new RegExp(`^ +${key}: *['"]?([\\w./-]+)`, 'm'))?.[1])
  const top = { dir: repositoryRoot, folder: '' }
  const config = await readToolConfigFile(top, [...input('config-file'), ...RELEASE_PLEASE_CONFIG_PATHS])
  const manifest = await readToolConfigFile(top, [...input('manifest-file'), ...VERSION_MANIFEST_FILES])
  const app = await readToolConfigFile(top, ['.github/release-please.yml'])
  const found = config ?? app ?? detectToolWithoutConfig('release-please', inputs)
  if (!found) return []

  // With no config, release-please releases one folder, and leaves its name out of the tags.
  const values = config?.values ?? { packages: { [input('path')[0] ?? '.']: { 'include-component-in-tag': false } } }
  const entries = Object.entries(asObject(values.packages))
    .map(([path, own]) => parseReleasePleasePackageConfig(path, { ...values, ...asObject(own) }, project.packages))
    .filter(({ packages }) => packages.length > 0)
  const packages: OldToolSettings['packages'] = {}
  // release-please skipped packages that its config omits, unless it lists the root, which may have published them too.
  const listsMembers = entries.length > 0 && !Object.hasOwn(asObject(values.packages), '.')
  for (const { name } of listsMembers ? project.packages : []) packages[name] = { isIgnored: true }
  for (const entry of entries) {
    const version = asString(manifest?.values[entry.path])
    const recorded = manifest && version ? { version, file: manifest.file, key: entry.path } : undefined
    for (const pkg of entry.packages) packages[pkg.name] = { ...toOldPackageSettings(pkg, entry), recorded }
  }
  const linked = asList(values.plugins).filter((plugin) => asObject(plugin).type === 'linked-versions')
  const groups = linked.map((plugin) =>
    entries
      .filter(({ component }) => asStrings(asObject(plugin).components).includes(component))
      .flatMap((entry) => entry.packages.map(({ name }) => name)),
  )
  const choreTypes = listNonReleasingTypes(entries[0]?.options ?? values)
  return [
    {
      tool: 'release-please',
      file: manifest?.isUnreadable ? manifest.file : found.file,
      isUnreadable: found.isUnreadable || manifest?.isUnreadable,
      readsTypes: true,
      trunks: [...input('target-branch'), ...input('default-branch'), ...asStrings(app?.values.primaryBranch)],
      chores: choreTypes.length > 0 ? { types: choreTypes } : {},
      groups,
      packages,
      leftBehind: [
        ...found.unread,
        ...entries.flatMap(({ options }) => listQuotedEnabledSettingNames(options, UNSUPPORTED_OPTIONS)),
      ],
    },
  ]
}

function parseReleasePleasePackageConfig(
  path: string,
  options: JsonObject,
  all: readonly Package[],
): ReleasePleasePackageConfig {
  const folder = posix.join(path, '.').replace(/^\.$|\/$/, '')
  const own = all.find((pkg) => pkg.folder === folder)
  const extraFiles = asList(options['extra-files'])
    .flatMap((entry) => asString(entry) ?? asString(asObject(entry).path) ?? [])
    .map((file) => (file.startsWith('/') ? file.slice(1) : posix.join(folder, file)))
  const name = asString(options['package-name']) ?? own?.name ?? ''
  return {
    path,
    options,
    component: asString(options.component) ?? name.replace(/^@.*\//, ''),
    extraFiles,
    // release-please gives the same version to any other package whose package.json is in "extra-files".
    packages: all.filter((pkg) => pkg === own || extraFiles.includes(pkg.file)),
  }
}

function toOldPackageSettings(
  pkg: Package,
  { options, component, extraFiles, packages }: ReleasePleasePackageConfig,
): OldPackageSettings {
  const isNamed = component !== '' && options['include-component-in-tag'] !== false
  const isShort = packages.length === 1 && component === pkg.name.replace(/^@.*\//, '')
  const start = isNamed ? (isShort ? '{short}' : component) + (asString(options['tag-separator']) ?? '-') : ''
  const findOwner = (file: string): Package | undefined =>
    packages.findLast(({ folder }) => file.startsWith(`${folder}/`)) ?? packages[0]
  return {
    tagFormat: `${start}${options['include-v-in-tag'] === false ? '' : 'v'}{version}`,
    versionFiles: extraFiles
      .filter((file) => findOwner(file) === pkg)
      .map((file) => posix.relative(`/${pkg.folder}`, `/${file}`)),
  }
}

/** release-please releases only for the commit types that its changelog shows. */
function listNonReleasingTypes(options: JsonObject): string[] {
  const sections = asList(options['changelog-sections']).map(asObject)
  if (sections.length === 0) return ANGULAR_NON_RELEASING_TYPES
  const shown = asStrings(sections.filter(({ hidden }) => hidden !== true).map(({ type }) => type))
  const known = new Set([
    ...ANGULAR_NON_RELEASING_TYPES,
    ...RELEASING_TYPES,
    ...asStrings(sections.map(({ type }) => type)),
  ])
  return [...known].filter((type) => type !== 'chore' && !shown.includes(type))
}
