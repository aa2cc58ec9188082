// Under the preset `changelog`, the new lines of a hand-written changelog decide the bump, in place of commit messages.

import type SemVer from 'semver/classes/semver.js'
import type { Change } from '../commits/bump-and-section-by-type.ts'
import { isLargerBump } from '../commits/semver-arithmetic.ts'
import type { PackageHistory } from './package-history.ts'

export interface ChangelogFault {
  line: number
  is: 'missing' | 'conflict' | 'unclosed' | 'stray' | 'untyped' | 'wip'
}

export interface HandWrittenChangelog {
  /** The changelog's path, relative to the repository's root. */
  file: string
  /** The unreleased lines, in the file's order. Each has the sha of the commit that added it. */
  lines: Change[]
  /** The file's mistakes are listed and not thrown, so that they cannot stop us from finishing an earlier release. */
  faults: ChangelogFault[]
  /** The version in the heading of the new lines, if the author has renamed "Unreleased". */
  namedVersion: SemVer | undefined
}

/** Lets the changelog's lines decide the version and notes. Each commit bumps as much as the lines that it added. */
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
    // We keep the commits beside the changelog's lines, since their footers still count. The notes do not show them.
    changes: [...changelog.lines, ...pkgHistory.changes],
    breakingCommits: changelog.lines.filter(({ isBreaking }) => isBreaking),
  }
}
