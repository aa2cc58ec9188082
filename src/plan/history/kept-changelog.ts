// Under the preset `changelog`, a file's new lines take the place of what commits say.

import type SemVer from 'semver/classes/semver.js'
import { exceeds } from '../commits/bump.ts'
import type { Change } from '../commits/commit-types.ts'
import type { PackageHistory } from './package-history.ts'

export interface ChangelogFault {
  line: number
  is: 'missing' | 'conflict' | 'unclosed' | 'stray' | 'untyped' | 'wip'
}

export interface KeptChangelog {
  /** From the repository's root. */
  file: string
  /** In the file's order. Each has the sha of the commit that added it. */
  lines: Change[]
  /** They are data, so that a faulty file stops no run that only finishes an earlier release. */
  faults: ChangelogFault[]
  /** The version that the new lines are under, where Unreleased was renamed. */
  namedVersion: SemVer | undefined
}

/** Each commit of the series bumps as much as the lines that it added, and the lines are the changes. */
export function withKeptChangelog(pkgHistory: PackageHistory, changelog: KeptChangelog): PackageHistory {
  const largest = new Map<string, Change>()
  for (const line of changelog.lines)
    if (exceeds(line.bump, largest.get(line.sha)?.bump ?? 'none')) largest.set(line.sha, line)
  return {
    ...pkgHistory,
    changelog,
    series: pkgHistory.series.map((commit) => ({ ...commit, bump: largest.get(commit.sha)?.bump ?? 'none' })),
    // The commits stay for their footers, and are in no section of the notes.
    changes: [...changelog.lines, ...pkgHistory.changes],
    breaks: changelog.lines.filter(({ isBreaking }) => isBreaking),
  }
}
