import { basename, join, resolve } from 'node:path'
import { type JsonObject, parseJsonObject, pickStringValues } from '../primitives/objects.ts'
import { fail, SETTINGS_FILE } from '../problems/problem.ts'
import { readTextOrEmpty, toRelativePosixPath } from '../system/files.ts'
import { readJsonFileOrFail } from '../system/read-json-file.ts'
import { parseSettingsIfPresent, type Settings } from './settings.ts'
import { hasNoManifest, readSettingsFileAsManifest } from './without-package-json.ts'

const DEPENDENCY_FIELDS = ['dependencies', 'optionalDependencies', 'peerDependencies', 'devDependencies'] as const
export type DependencyField = (typeof DEPENDENCY_FIELDS)[number]

/** Package names go into tags, arguments and URLs, so they must be safe in all three. */
const SAFE_PACKAGE_NAME = /^(@[\w-][\w.-]*\/)?\w[\w.-]*$/

export interface Dependency {
  field: DependencyField
  key: string
  range: string
}

/** A parsed package.json. For a folder that has none, the same fields are filled from its name and its dripip.json. */
export interface Manifest {
  dir: string
  /** The path from the repository's root, with forward slashes. */
  folder: string
  file: string
  json: JsonObject
  name: string | undefined
  /** True for a folder with no package.json. `file` then names its dripip.json, which need not exist. */
  hasNoPackageJson?: boolean
  /** Whether the package is never published to npm. This is always true without a package.json. */
  isPrivate: boolean
  scripts: Record<string, string>
  publishConfig: Record<string, string>
  dependencies: Dependency[]
  ownSettings: Settings
}

/** Changes a package.json as it is read, so that `init` can see what its edits would do. */
export type ManifestTransform = (dir: string, json: JsonObject) => Promise<JsonObject>

export async function readManifest(dir: string, repositoryRoot: string, amend?: ManifestTransform): Promise<Manifest> {
  const hasNoPackageJson = hasNoManifest(dir)
  const path = join(dir, hasNoPackageJson ? SETTINGS_FILE : 'package.json')
  const file = toRelativePosixPath(repositoryRoot, path)
  const saved = await (hasNoPackageJson
    ? readSettingsFileAsManifest(dir, repositoryRoot)
    : readJsonFileOrFail(path, file, 'invalid_package_json'))
  const json = amend ? await amend(dir, saved) : saved
  return {
    dir,
    folder: toRelativePosixPath(repositoryRoot, dir),
    file,
    json,
    name: hasNoPackageJson ? basename(dir) : typeof json.name === 'string' ? json.name : undefined,
    hasNoPackageJson,
    isPrivate: hasNoPackageJson || isEffectivelyPrivate(dir, json),
    scripts: pickStringValues(json.scripts),
    publishConfig: pickStringValues(json.publishConfig),
    dependencies: listDependencies(json),
    ownSettings: await parseSettingsIfPresent(json.dripip, file),
  }
}

/** A private package is still published if its build writes a public package.json into `publishConfig.directory`. */
function isEffectivelyPrivate(dir: string, json: JsonObject): boolean {
  // npm refuses to publish on any truthy value, the string "false" included.
  if (!json.private) return false
  const { directory } = pickStringValues(json.publishConfig)
  return !directory || Boolean(parseJsonObject(readTextOrEmpty(resolve(dir, directory, 'package.json')))?.private)
}

export function listDependencies(json: JsonObject): Dependency[] {
  return DEPENDENCY_FIELDS.flatMap((field) =>
    Object.entries(pickStringValues(json[field])).map(([key, range]) => ({ field, key, range })),
  )
}

/** Replaces the characters that a package name may not have. */
export function toSafePackageName(text: string): string {
  return text.replace(/[^\w.-]+|\.{2,}/g, '-').replace(/^[.-]+/, '') || 'package'
}

export function requirePackageName({ name, file, folder, hasNoPackageJson }: Manifest): string {
  if (name && SAFE_PACKAGE_NAME.test(name) && !name.includes('..')) return name
  if (hasNoPackageJson) {
    const fix = `Rename it with only letters, digits, dots, _ and -. Or leave it out, with ${JSON.stringify(`!${folder}`)} in "packages".`
    fail('invalid_config', `The folder ${JSON.stringify(folder)} gives a name that cannot be in a tag.`, fix, { file })
  }
  const summary = name === undefined ? `${file} has no "name".` : `${file}: ${JSON.stringify(name)} is no package name.`
  fail('invalid_package_json', summary, 'Give it a name such as "widget" or "@acme/widget".', { file, key: 'name' })
}

/** Bundled dependencies go into the tarball itself, so users do not install them. */
export function listBundledDependencies(json: JsonObject): string[] {
  const listed = json.bundleDependencies ?? json.bundledDependencies
  if (listed === true) return Object.keys(pickStringValues(json.dependencies))
  return Array.isArray(listed) ? listed.map(String) : []
}
