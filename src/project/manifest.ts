import { join, resolve } from 'node:path'
import type { JsonObject } from '../primitives/objects.ts'
import { objectIn } from '../primitives/objects.ts'
import { fail } from '../problems/problem.ts'
import { slashedPath, textOf } from '../system/files.ts'
import { readJsonObject, stringsOf } from '../system/json.ts'
import { readSettings, type Settings } from './settings.ts'

const DEPENDENCY_FIELDS = ['dependencies', 'optionalDependencies', 'peerDependencies', 'devDependencies'] as const
export type DependencyField = (typeof DEPENDENCY_FIELDS)[number]

/** Names become tags, arguments and URLs, so they are held to what is safe in all three. */
const NAME = /^(@[\w-][\w.-]*\/)?\w[\w.-]*$/

export interface Dependency {
  field: DependencyField
  key: string
  range: string
}

/** A package.json. */
export interface Manifest {
  dir: string
  /** From the repository's root, with forward slashes. */
  folder: string
  file: string
  json: JsonObject
  name: string | undefined
  isPrivate: boolean
  scripts: Record<string, string>
  publishConfig: Record<string, string>
  dependencies: Dependency[]
  ownSettings: Settings
}

/** Changes a package.json as it is read, so that init can see what its edits would do. */
export type Amend = (dir: string, json: JsonObject) => Promise<JsonObject>

export async function readManifest(dir: string, repositoryRoot: string, amend?: Amend): Promise<Manifest> {
  const path = join(dir, 'package.json')
  const file = slashedPath(repositoryRoot, path)
  const saved = await readJsonObject(path, file, 'invalid_package_json')
  const json = amend ? await amend(dir, saved) : saved
  return {
    dir,
    folder: slashedPath(repositoryRoot, dir),
    file,
    json,
    name: typeof json.name === 'string' ? json.name : undefined,
    isPrivate: isKeptOffRegistry(dir, json),
    scripts: stringsOf(json.scripts),
    publishConfig: stringsOf(json.publishConfig),
    dependencies: dependenciesOf(json),
    ownSettings: await readSettings(json.dripip, file),
  }
}

/** A private package.json may only guard the source, while a build writes the one to publish into a folder. */
function isKeptOffRegistry(dir: string, json: JsonObject): boolean {
  // npm refuses to publish on any truthy value, the string "false" included.
  if (!json.private) return false
  const { directory } = stringsOf(json.publishConfig)
  return !directory || Boolean(objectIn(textOf(resolve(dir, directory, 'package.json')))?.private)
}

export function dependenciesOf(json: JsonObject): Dependency[] {
  return DEPENDENCY_FIELDS.flatMap((field) =>
    Object.entries(stringsOf(json[field])).map(([key, range]) => ({ field, key, range })),
  )
}

export function requireName({ name, file }: Manifest): string {
  if (name && NAME.test(name) && !name.includes('..')) return name
  const summary = name === undefined ? `${file} has no "name".` : `${file}: ${JSON.stringify(name)} is no package name.`
  fail('invalid_package_json', summary, 'Give it a name such as "widget" or "@acme/widget".', { file, key: 'name' })
}

/** The dependencies that go into the tarball itself, so that nobody installs them. */
export function bundledNames(json: JsonObject): string[] {
  const listed = json.bundleDependencies ?? json.bundledDependencies
  if (listed === true) return Object.keys(stringsOf(json.dependencies))
  return Array.isArray(listed) ? listed.map(String) : []
}
