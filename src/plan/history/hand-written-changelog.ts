// Under the preset `changelog`, the new lines of a hand-written changelog decide the bump, in place of commit messages.

import type SemVer from 'semver/classes/semver.js'
import { isLargerBump } from '../commits/bump.ts'
import type { Change } from '../commits/commit-types.ts'
import type { PackageHistory } from './package-history.ts'

export interface ChangelogFault {
  line: number
  is: 'missing' | 'conflict' | 'unclosed' | 'stray' | 'untyped' | 'wip'
}

export interface HandWrittenChangelog {
  /** The path is relative to the repository's root. */
  file: string
  /** The unreleased lines, in the file's order. Each has the sha of the commit that added it. */
  lines: Change[]
  /** Faults are kept and not thrown, so that a faulty file cannot stop a run that only finishes an earlier release. */
  faults: ChangelogFault[]
  /** The version in the heading of the new lines, if the author has renamed "Unreleased". */
  namedVersion: SemVer | undefined
}

/** The changelog's lines become the changes. Each unreleased commit bumps as much as the lines that it added. */
export function applyHandWrittenChangelog(pkgHistory: PackageHistory, changelog: HandWrittenChangelog): PackageHistory {
  const largest = new Map<string, Change>()
  for (const line of changelog.lines)
    if (isLargerBump(line.bump, largest.get(line.sha)?.bump ?? 'none')) largest.set(line.sha, line)
  return {
    ...pkgHistory,
    changelog,
    unreleasedCommits: pkgHistory.unreleasedCommits.map((commit) => ({
      ...commit,
      bump: largest.get(commit.sha)?.bump ?? 'none',
    })),
    // The commits are kept because their footers still count. They appear in no section of the notes.
    changes: [...changelog.lines, ...pkgHistory.changes],
    breakingCommits: changelog.lines.filter(({ isBreaking }) => isBreaking),
  }
}
