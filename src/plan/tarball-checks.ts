import { posix } from 'node:path'
import type { JsonObject } from '../base/json.ts'
import { problem } from '../base/problem.ts'
import { listSome } from '../base/text.ts'
import { PLACEHOLDER } from '../base/version.ts'
import { dependenciesOf, entryPointsOf } from '../project/manifest.ts'
import type { Stamp } from '../project/stamp.ts'
import type { Problem } from '../public/problem.ts'

/** What Node and TypeScript add to a path that is not exact. Paths in `exports` and `bin` always are. */
const ENDINGS: Record<string, string[]> = {
  main: ['.js', '.json', '.node', '/index.js', '/index.json', '/index.node', '/package.json'],
  types: ['.d.ts', '.ts', '/index.d.ts'],
  typings: ['.d.ts', '.ts', '/index.d.ts'],
}

/** Whether the tarball is the release that was planned, and would work once installed. */
export function checkTarball(
  { manifest, paths }: { manifest: JsonObject; paths: ReadonlySet<string> },
  stamp: Stamp,
): Problem[] {
  const { name } = stamp.pkg
  const problems: Problem[] = []
  const refuse = (what: string, fix: string): void =>
    void problems.push(problem('invalid_tarball', `The tarball of ${name} ${what}.`, fix, { name }))
  if (manifest.name !== name || manifest.version !== stamp.version) {
    refuse(
      `is ${manifest.name}@${manifest.version}, and should be ${stamp.version}`,
      'Stop the script or setting that rewrites package.json.',
    )
  }
  const missing = entryPointsOf(manifest).filter(({ field, path }) => !isShipped(path, ENDINGS[field] ?? [], paths))
  if (missing.length > 0) {
    const files = [...new Set(missing.map(({ field, path }) => `${path} ("${field}")`))]
    refuse(
      `lacks ${listSome(files)}`,
      'Build before releasing, or in a prepack script, and check "files" and .npmignore.',
    )
  }
  const unresolved = dependenciesOf(manifest).filter(
    ({ range }) => /^(workspace|catalog):/.test(range) || range.includes(PLACEHOLDER),
  )
  if (unresolved.length > 0) {
    const ranges = unresolved.map(({ key, range }) => `${key}@${range}`)
    refuse(
      `depends on ${listSome(ranges)}, which nobody can install`,
      'Make that a member of the workspace, or give a published range.',
    )
  }
  return problems
}

function isShipped(target: string, endings: readonly string[], paths: ReadonlySet<string>): boolean {
  const path = posix.normalize(target)
  const bare = path.replace(/\/$/, '')
  if (['', ...endings].some((ending) => paths.has(posix.normalize(bare + ending)))) return true
  if (!path.includes('*') && !path.endsWith('/')) return false
  // A pattern or a folder needs one match.
  const [before = '', ...rest] = path.replace(/^\.\/$/, '').split('*')
  return [...paths].some((file) => file.startsWith(before) && file.endsWith(rest.at(-1) ?? ''))
}
