import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { isObject, objectIn } from '../base/json.ts'
import { Failure, invalidSetting } from '../base/problem.ts'
import { PLACEHOLDER } from '../base/version.ts'
import type { Edit } from './backup.ts'
import type { DependencyField } from './manifest.ts'
import type { Package } from './project.ts'

export interface StampedRange {
  field: DependencyField
  key: string
  /** Nothing removes the dependency. */
  range: string | undefined
}

export interface Stamp {
  pkg: Package
  version: string
  commit: string
  ranges: StampedRange[]
}

/** The changes that turn a checked-in package into one release of it. */
export async function editsFor(stamp: Stamp): Promise<Edit[]> {
  const { pkg, version } = stamp
  const manifest = join(pkg.dir, 'package.json')
  const edit = (path: string, change: (original: Buffer) => Buffer): Edit => {
    const original = readFileSync(path)
    return { path, original, stamped: change(original), version }
  }
  const files = (await matchFiles(pkg, 'stamp')).filter((path) => path !== manifest)
  const edits = files.map((path) =>
    // Latin-1 maps each byte to itself, so that a file in any ASCII-based encoding is otherwise untouched.
    edit(path, (original) => Buffer.from(original.toString('latin1').replaceAll(PLACEHOLDER, version), 'latin1')),
  )
  const changed = edits.filter(({ original, stamped }) => !original.equals(stamped))
  if (pkg.ownSettings.stamp?.length && edits.length > 0 && changed.length === 0) {
    const fix = `Write ${PLACEHOLDER} where the version belongs.`
    throw new Failure(invalidSetting(pkg.file, 'dripip.stamp', `names no file that holds ${PLACEHOLDER}`, fix))
  }
  return [edit(manifest, (original) => stampManifest(original.toString(), stamp)), ...changed]
}

function stampManifest(text: string, { version, commit, ranges }: Stamp): Buffer {
  // A "tag" at the top, or in publishConfig with an older npm, would override the dist-tag of every release.
  const json = { ...objectIn(text), version, gitHead: commit, tag: undefined } as Record<string, unknown>
  if (isObject(json.publishConfig)) json.publishConfig = { ...json.publishConfig, tag: undefined }
  for (const { field, key, range } of ranges) json[field] = { ...(json[field] as object), [key]: range }
  return Buffer.from(`${JSON.stringify(json, null, text.match(/^[ \t]+(?=")/m)?.[0] ?? 2)}\n`)
}

/** The files that a setting's patterns match. A pattern that a member only inherits need not match in it. */
export async function matchFiles(pkg: Package, key: 'stamp' | 'assets'): Promise<string[]> {
  const patterns = pkg.settings[key] ?? []
  if (patterns.length === 0) return []
  const { globSync, escapePath } = await import('tinyglobby')
  const ignore = patterns.flatMap((pattern) => (pattern.startsWith('!') ? pattern.slice(1) : []))
  const matches = patterns.flatMap((pattern) => {
    if (pattern.startsWith('!')) return []
    const found = globSync([pattern, escapePath(pattern)], { cwd: pkg.dir, ignore })
    if (found.length > 0 || !pkg.ownSettings[key]) return found.sort()
    const fix = 'Mend the pattern, or make the files in a prepack script. It is relative to package.json.'
    const cause = invalidSetting(pkg.file, `dripip.${key}`, `has ${pattern}, which matches no file`, fix)
    throw new Failure(key === 'assets' ? { ...cause, code: 'invalid_assets' } : cause)
  })
  return [...new Set(matches.map((path) => resolve(pkg.dir, path)))]
}
