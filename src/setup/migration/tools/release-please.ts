import { posix } from 'node:path'
import type { JsonObject } from '../../../primitives/objects.ts'
import type { Package } from '../../../project/project.ts'
import { configFile, keysInUse, listAt, objectAt, textAt, textsAt } from '../config.ts'
import { type Legacy, type PackageLegacy, QUIET_TYPES, type Source } from '../old-setup.ts'
import { defaultsIfUsed } from '../traces.ts'

const addGitHubFolderPaths = (names: string[]): string[] => names.flatMap((name) => [name, `.github/${name}`])
export const RELEASE_PLEASE_CONFIGS = addGitHubFolderPaths([
  'release-please-config.json',
  '.release-please-config.json',
])
const VERSION_MANIFEST_FILES = ['.release-please-manifest.json', 'release-please-manifest.json']
const UNSUPPORTED_OPTIONS = [
  'release-as',
  'prerelease',
  'versioning',
  'exclude-paths',
  'bump-patch-for-minor-pre-major',
]
const RELEASING_TYPES = ['feat', 'fix', 'perf', 'revert']

/** One entry under "packages" in release-please's config. */
interface ConfiguredPackage {
  path: string
  /** The entry's own options, merged over the top-level ones. */
  options: JsonObject
  component: string
  /** The paths under "extra-files", from the repository's root. */
  extraFiles: string[]
  packages: Package[]
}

export async function readReleasePlease(source: Source): Promise<Legacy[]> {
  const { project, repositoryRoot, workflows } = source
  const runs = [...workflows.values()].filter((text) => /uses:.*release-please/.test(text)).join('\n')
  const input = (key: string): string[] => textsAt(runs.match(new RegExp(`^ +${key}: *['"]?([\\w./-]+)`, 'm'))?.[1])
  const top = { dir: repositoryRoot, folder: '' }
  const config = await configFile(top, [...input('config-file'), ...RELEASE_PLEASE_CONFIGS])
  const manifest = await configFile(top, [...input('manifest-file'), ...addGitHubFolderPaths(VERSION_MANIFEST_FILES)])
  const app = await configFile(top, ['.github/release-please.yml'])
  const found = config ?? app ?? defaultsIfUsed('release-please', source)
  if (!found) return []

  // With no config, release-please releases one folder, and leaves its name out of the tags.
  const values = config?.values ?? { packages: { [input('path')[0] ?? '.']: { 'include-component-in-tag': false } } }
  const entries = Object.entries(objectAt(values.packages))
    .map(([path, own]) => readConfiguredPackage(path, { ...values, ...objectAt(own) }, project.packages))
    .filter(({ packages }) => packages.length > 0)
  const packages: Legacy['packages'] = {}
  // Where the root has an entry, the members that have none may well be published along with it.
  const listsMembers = entries.length > 0 && !Object.hasOwn(objectAt(values.packages), '.')
  for (const { name } of listsMembers ? project.packages : []) packages[name] = { isIgnored: true }
  for (const entry of entries) {
    const version = textAt(manifest?.values[entry.path])
    const recorded = manifest && version ? { version, file: manifest.file, key: entry.path } : undefined
    for (const pkg of entry.packages) packages[pkg.name] = { ...toOldPackageSettings(pkg, entry), recorded }
  }
  const linked = listAt(values.plugins).filter((plugin) => objectAt(plugin).type === 'linked-versions')
  const groups = linked.map((plugin) =>
    entries
      .filter(({ component }) => textsAt(objectAt(plugin).components).includes(component))
      .flatMap((entry) => entry.packages.map(({ name }) => name)),
  )
  const quiet = listNonReleasingTypes(entries[0]?.options ?? values)
  return [
    {
      tool: 'release-please',
      file: manifest?.isUnreadable ? manifest.file : found.file,
      isUnreadable: found.isUnreadable || manifest?.isUnreadable,
      readsTypes: true,
      trunks: [...input('target-branch'), ...input('default-branch'), ...textsAt(app?.values.primaryBranch)],
      chores: quiet.length > 0 ? { types: quiet } : {},
      groups,
      packages,
      leftBehind: [...found.unread, ...entries.flatMap(({ options }) => keysInUse(options, UNSUPPORTED_OPTIONS))],
    },
  ]
}

function readConfiguredPackage(path: string, options: JsonObject, all: readonly Package[]): ConfiguredPackage {
  const folder = posix.join(path, '.').replace(/^\.$|\/$/, '')
  const own = all.find((pkg) => pkg.folder === folder)
  const extraFiles = listAt(options['extra-files'])
    .flatMap((entry) => textAt(entry) ?? textAt(objectAt(entry).path) ?? [])
    .map((file) => (file.startsWith('/') ? file.slice(1) : posix.join(folder, file)))
  const name = textAt(options['package-name']) ?? own?.name ?? ''
  return {
    path,
    options,
    component: textAt(options.component) ?? name.replace(/^@.*\//, ''),
    extraFiles,
    // A member whose package.json is among the extra files gets the same version.
    packages: all.filter((pkg) => pkg === own || extraFiles.includes(pkg.file)),
  }
}

function toOldPackageSettings(
  pkg: Package,
  { options, component, extraFiles, packages }: ConfiguredPackage,
): PackageLegacy {
  const isNamed = component !== '' && options['include-component-in-tag'] !== false
  const isShort = packages.length === 1 && component === pkg.name.replace(/^@.*\//, '')
  const start = isNamed ? (isShort ? '{short}' : component) + (textAt(options['tag-separator']) ?? '-') : ''
  const ownerOf = (file: string): Package | undefined =>
    packages.findLast(({ folder }) => file.startsWith(`${folder}/`)) ?? packages[0]
  return {
    tagFormat: `${start}${options['include-v-in-tag'] === false ? '' : 'v'}{version}`,
    versionFiles: extraFiles
      .filter((file) => ownerOf(file) === pkg)
      .map((file) => posix.relative(`/${pkg.folder}`, `/${file}`)),
  }
}

/** release-please releases only for the commit types that its changelog shows. */
function listNonReleasingTypes(options: JsonObject): string[] {
  const sections = listAt(options['changelog-sections']).map(objectAt)
  if (sections.length === 0) return QUIET_TYPES
  const shown = textsAt(sections.filter(({ hidden }) => hidden !== true).map(({ type }) => type))
  const known = new Set([...QUIET_TYPES, ...RELEASING_TYPES, ...textsAt(sections.map(({ type }) => type))])
  return [...known].filter((type) => type !== 'chore' && !shown.includes(type))
}
