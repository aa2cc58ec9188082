// Under the preset `changelog`, the new lines of a hand-written changelog decide the bump, in place of commit messages.

import type SemVer from 'semver/classes/semver.js'
import { exceeds } from '../commits/bump.ts'
import type { Change } from '../commits/commit-types.ts'
import type { PackageHistory } from './package-history.ts'

export interface ChangelogFault {
  line: number
  is: 'missing' | 'conflict' | 'unclosed' | 'stray' | 'untyped' | 'wip'
}

export interface KeptChangelog {
  /** The path is relative to the repository's root. */
  file: string
  /** The unreleased lines, in the file's order. Each has the sha of the commit that added it. */
  lines: Change[]
  /** Faults are kept and not thrown, so that a faulty file cannot stop a run that only finishes an earlier release. */
  faults: ChangelogFault[]
  /** The version in the heading of the new lines, if the author has renamed "Unreleased". */
  namedVersion: SemVer | undefined
}

/**
 * Makes the changelog's lines the package's changes. Each unreleased commit bumps as much as the lines that it added.
 */
export function withKeptChangelog(pkgHistory: PackageHistory, changelog: KeptChangelog): PackageHistory {
  const largest = new Map<string, Change>()
  for (const line of changelog.lines)
    if (exceeds(line.bump, largest.get(line.sha)?.bump ?? 'none')) largest.set(line.sha, line)
  return {
    ...pkgHistory,
    changelog,
    series: pkgHistory.series.map((commit) => ({ ...commit, bump: largest.get(commit.sha)?.bump ?? 'none' })),
    // The commits are kept because their footers still count. They appear in no section of the notes.
    changes: [...changelog.lines, ...pkgHistory.changes],
    breaks: changelog.lines.filter(({ isBreaking }) => isBreaking),
  }
}
