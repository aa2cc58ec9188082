// In source files that the old tool wrote the version to, replaces it with the placeholder that each release fills in.

import { readFileSync, writeFileSync } from 'node:fs'
import { basename, relative } from 'node:path'
import { formatShortList } from '../../primitives/text.ts'
import { findFilesByPattern } from '../../project/glob-stamp-and-asset-files.ts'
import type { Package } from '../../project/read-project.ts'
import { PLACEHOLDER_VERSION } from '../../public/placeholder-and-own-version.ts'
import type { Problem } from '../../public/problem.ts'
import { toRelativePosixPath } from '../../system/files.ts'
import type { InitAction, ManifestEdit } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import { createSetupProblemIfAnyFiles } from '../problem-and-step-helpers.ts'

const MANIFEST_AND_LOCKFILE_NAMES = ['package.json', 'package-lock.json', 'npm-shrinkwrap.json']
/** We leave the version in documentation, since people read it in the repository, where a placeholder would stay. */
const DOCUMENTATION_FILE = /\.(mdx?|rst|adoc)$/i

interface PackageVersionFiles {
  pkg: Package
  patterns: readonly string[]
  /** The versions that the files may contain now, likeliest first. */
  versions: readonly string[]
}

/**
 * Swaps a file's version for the placeholder. Returns undefined if it is absent, or on several equally likely lines.
 */
export function replaceVersionWithPlaceholder(text: string, version: string): string | undefined {
  const mention = new RegExp(`(?<![\\d.])${version.replace(/[^\w-]/g, '\\$&')}(?![\\w-]|\\.\\d)`, 'g')
  const lines = text.split('\n')
  const mentions: { index: number; isMarked: boolean; saysVersion: boolean }[] = []
  let isInBlock = false
  for (const [index, line] of lines.entries()) {
    if (/x-release-please-(start-version|end)/.test(line)) isInBlock = line.includes('start-version')
    const isMarked = isInBlock || line.includes('x-release-please-version')
    if (line.match(mention)) mentions.push({ index, isMarked, saysVersion: /version/i.test(line) })
  }
  const marked = mentions.filter(({ isMarked }) => isMarked)
  const only = [mentions, mentions.filter(({ saysVersion }) => saysVersion)].find(({ length }) => length === 1)
  const chosen = (marked.length > 0 ? marked : only)?.map(({ index }) => index)
  if (!chosen) return undefined
  return lines.map((line, at) => (chosen.includes(at) ? line.replace(mention, PLACEHOLDER_VERSION) : line)).join('\n')
}

export async function planPlaceholderInVersionFiles(
  all: readonly PackageVersionFiles[],
  repositoryRoot: string,
): Promise<{ edits: ManifestEdit[]; actions: InitAction[]; warnings: Problem[] }> {
  const edits: ManifestEdit[] = []
  const texts = new Map<string, string>()
  const skipped = new Set<string>()
  for (const { pkg, patterns, versions } of all) {
    const stamped: string[] = []
    for (const path of new Set([...(await findFilesByPattern(pkg.dir, patterns)).values()].flat())) {
      if (MANIFEST_AND_LOCKFILE_NAMES.includes(basename(path))) continue
      // Reading and writing as Latin-1 leaves all other bytes unchanged, whatever the real encoding.
      const text = readFileSync(path, 'latin1')
      const mayChange =
        !pkg.settings.stamp && !DOCUMENTATION_FILE.test(path) && !relative(repositoryRoot, path).startsWith('..')
      const changed = mayChange && versions.map((version) => replaceVersionWithPlaceholder(text, version)).find(Boolean)
      if (changed && !text.includes(PLACEHOLDER_VERSION)) texts.set(path, changed)
      if (texts.has(path) || text.includes(PLACEHOLDER_VERSION)) stamped.push(toRelativePosixPath(pkg.dir, path))
      else skipped.add(toRelativePosixPath(repositoryRoot, path))
    }
    if (stamped.length > 0 && !pkg.settings.stamp) edits.push(makeSettingEdit(pkg, 'stamp', stamped))
  }
  const files = [...texts.keys()].map((path) => toRelativePosixPath(repositoryRoot, path))
  const apply = (): void => {
    for (const [path, text] of texts) writeFileSync(path, text, 'latin1')
  }
  const description = `Replace the version with ${PLACEHOLDER_VERSION} in ${formatShortList(files, 3)}`
  const summary = `The version in ${formatShortList([...skipped])} will no longer be kept up to date.`
  const fix = `To have it in the package, write ${PLACEHOLDER_VERSION} in its place, and list the file under "stamp".`
  return {
    edits,
    actions: files.length > 0 ? [{ description, files, apply }] : [],
    warnings: createSetupProblemIfAnyFiles([...skipped], summary, fix),
  }
}
