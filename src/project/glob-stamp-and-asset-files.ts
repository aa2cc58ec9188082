import { resolve } from 'node:path'
import { createInvalidSettingProblem, Failure } from '../problems/problem.ts'
import type { Package } from './read-project.ts'

export async function findFilesByPattern(dir: string, patterns: readonly string[]): Promise<Map<string, string[]>> {
  if (patterns.length === 0) return new Map()
  const { globSync, escapePath } = await import('tinyglobby')
  const ignore = patterns.flatMap((pattern) => (pattern.startsWith('!') ? pattern.slice(1) : []))
  const find = (pattern: string): string[] =>
    globSync([pattern, escapePath(pattern)], { cwd: dir, ignore })
      .sort()
      .map((path) => resolve(dir, path))
  return new Map(patterns.filter((pattern) => !pattern.startsWith('!')).map((pattern) => [pattern, find(pattern)]))
}

/**
 * Lists the files that a setting's globs match. Fails on a glob with no match, unless it is inherited from the root.
 */
export async function requireStampOrAssetFiles(pkg: Package, key: 'stamp' | 'assets'): Promise<string[]> {
  const matches = await findFilesByPattern(pkg.dir, pkg.settings[key] ?? [])
  for (const [pattern, found] of matches) {
    if (found.length > 0 || !pkg.ownSettings[key]) continue
    const fix = 'Fix the pattern, or let the "build" setting make the files. It is relative to the package\'s folder.'
    const cause = createInvalidSettingProblem(pkg.file, `dripip.${key}`, `has ${pattern}, which matches no file`, fix)
    throw new Failure(key === 'assets' ? { ...cause, code: 'invalid_assets' } : cause)
  }
  return [...new Set([...matches.values()].flat())]
}
