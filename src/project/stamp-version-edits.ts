// This file writes the real version into a package's files, which we call stamping. Each edit starts from the file's
// current content, so it can be repeated after a build has rewritten the file.

import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { isObject, type JsonObject, parseJsonObject, pickStringValues } from '../primitives/objects.ts'
import { createInvalidSettingProblem, Failure } from '../problems/problem.ts'
import { PLACEHOLDER_VERSION } from '../public/placeholder-and-own-version.ts'
import { readFileIfPresent } from '../system/files.ts'
import { findFilesByPattern, requireStampOrAssetFiles } from './glob-stamp-and-asset-files.ts'
import type { StampEdit } from './lock-and-restore-stamped-files.ts'
import { type DependencyField, listDependencies, type Manifest } from './read-manifest.ts'
import type { Package } from './read-project.ts'

export interface StampedRange {
  field: DependencyField
  key: string
  /** The version range to write into package.json, or undefined to remove the dependency. */
  range: string | undefined
}

export interface PackageStamp {
  pkg: Package
  version: string
  commit: string
  ranges: StampedRange[]
  /** The URL to fill in if package.json has no `repository`, since the registry refuses provenance without one. */
  repositoryUrl?: string | undefined
}

/** Returns the edit that applies `change` to a JSON file, or none if the file is missing or is no JSON object. */
export function planJsonEdits(path: string, version: string, change: (json: JsonObject) => JsonObject): StampEdit[] {
  const original = readFileIfPresent(path)
  const text = original?.toString() ?? ''
  const json = parseJsonObject(text)
  if (!original || !json) return []
  const indent = text.match(/^[ \t]+(?=")/m)?.[0] ?? 2
  return [{ path, original, stamped: Buffer.from(`${JSON.stringify(change(json), null, indent)}\n`), version }]
}

export function setDependencyRanges(json: JsonObject, ranges: readonly StampedRange[]): JsonObject {
  const changed = { ...json }
  for (const { field, key, range } of ranges) changed[field] = { ...(changed[field] as object), [key]: range }
  return changed
}

export function removeScripts(json: JsonObject, names: readonly string[]): JsonObject {
  const kept = Object.entries(pickStringValues(json.scripts)).filter(([name]) => !names.includes(name))
  return json.scripts ? { ...json, scripts: Object.fromEntries(kept) } : json
}

/**
 * Returns edits that replace the placeholder version with the real one, in the files that the "stamp" setting lists.
 */
export async function planStampSettingFileEdits(
  dir: string,
  patterns: string[] | undefined,
  version: string,
): Promise<StampEdit[]> {
  const paths = new Set([...(await findFilesByPattern(dir, patterns ?? [])).values()].flat())
  paths.delete(join(dir, 'package.json'))
  return [...paths].flatMap((path) => {
    const original = readFileSync(path)
    // Latin-1 maps each byte to itself, so that a file in any ASCII-based encoding is otherwise untouched.
    const stamped = Buffer.from(original.toString('latin1').replaceAll(PLACEHOLDER_VERSION, version), 'latin1')
    return original.equals(stamped) ? [] : [{ path, original, stamped, version }]
  })
}

/** Fails if no file in the "stamp" setting got the real version. Call this after the build, which may create them. */
export async function failIfStampFilesLackVersion({ pkg, version }: PackageStamp): Promise<void> {
  const paths = (await requireStampOrAssetFiles(pkg, 'stamp')).filter((path) => path !== join(pkg.dir, 'package.json'))
  if (!pkg.ownSettings.stamp || paths.length === 0 || paths.some((path) => readFileSync(path).includes(version))) return
  const fix = `Write ${PLACEHOLDER_VERSION} where the version belongs.`
  throw new Failure(
    createInvalidSettingProblem(pkg.file, 'dripip.stamp', `names no file that holds ${PLACEHOLDER_VERSION}`, fix),
  )
}

/** Returns the edits that write a release's version and dependency ranges into a package's files before packing. */
export async function planStampEdits(stamp: PackageStamp): Promise<StampEdit[]> {
  const { pkg, version, ranges } = stamp
  return [
    ...(await planStampSettingFileEdits(pkg.dir, pkg.settings.stamp, version)),
    ...planManifestAndShrinkwrapEdits(pkg.dir, stamp, (json) => setDependencyRanges(json, ranges)),
    ...planPublishFolderEdits(stamp),
  ]
}

/** Returns the folder that `publishConfig.directory` names, or undefined if that is the package's own. */
export function findPublishFolder({ dir, publishConfig }: Manifest): string | undefined {
  const folder = resolve(dir, publishConfig.directory ?? '')
  return folder === dir ? undefined : folder
}

/**
 * Writes real versions into the package.json in `publishConfig.directory`. The build may have dropped or moved a
 * dependency there, so we set only those that the file has.
 */
export function planPublishFolderEdits(stamp: PackageStamp): StampEdit[] {
  const folder = findPublishFolder(stamp.pkg)
  if (!folder) return []
  return planManifestAndShrinkwrapEdits(folder, stamp, (json) => {
    const ranges = listDependencies(json).flatMap(({ field, key }) => {
      const named = stamp.ranges.filter((one) => one.key === key)
      const stamped = named.find((one) => one.field === field) ?? named.find(({ range }) => range)
      return stamped ? [{ ...stamped, field }] : []
    })
    // We remove the scripts that have already run, since npm 10 would run `prepare` again despite --ignore-scripts.
    const changed = removeScripts(setDependencyRanges(json, ranges), ['prepack', 'prepare', 'postpack'])
    return removePublishConfigKey(changed, 'directory')
  })
}

function planManifestAndShrinkwrapEdits(
  dir: string,
  { pkg, version, commit, ranges, repositoryUrl }: PackageStamp,
  change: (json: JsonObject) => JsonObject,
): StampEdit[] {
  const repository = repositoryUrl && {
    type: 'git',
    url: `git+${repositoryUrl}.git`,
    directory: pkg.folder || undefined,
  }
  return [
    // A "tag" in package.json or, for an older npm, in publishConfig would override our dist-tag, so we remove it.
    ...planJsonEdits(join(dir, 'package.json'), version, (json) =>
      removePublishConfigKey(
        { ...change(json), version, gitHead: commit, repository: json.repository || repository, tag: undefined },
        'tag',
      ),
    ),
    ...planJsonEdits(join(dir, 'npm-shrinkwrap.json'), version, (json) => {
      const packages = isObject(json.packages) ? json.packages : {}
      const own = isObject(packages['']) && { ...setDependencyRanges(packages[''], ranges), version }
      return { ...json, version, ...(own && { packages: { ...packages, '': own } }) }
    }),
  ]
}

function removePublishConfigKey(json: JsonObject, key: string): JsonObject {
  return isObject(json.publishConfig) ? { ...json, publishConfig: { ...json.publishConfig, [key]: undefined } } : json
}
