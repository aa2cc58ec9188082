import { posix } from 'node:path'
import { formatShortList } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'

/** Installing often rewrites a lockfile, so a changed lockfile does not count as an uncommitted change. */
const IGNORED_LOCKFILES = [
  'package-lock.json',
  'npm-shrinkwrap.json',
  'pnpm-lock.yaml',
  'yarn.lock',
  'bun.lock',
  'bun.lockb',
  'deno.lock',
]

export function checkWorkingTreeClean(changedFiles: readonly string[]): Problem[] {
  const files = changedFiles.filter((file) => !IGNORED_LOCKFILES.includes(posix.basename(file)))
  if (files.length === 0) return []
  const summary = `Uncommitted changes would be released: ${formatShortList(files)}.`
  return [createProblem('working_tree_dirty', summary, 'Commit or stash them, or pass --allow-dirty.', { files })]
}
