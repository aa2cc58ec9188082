// Errors and warnings about a changelog that is written by hand.

import type SemVer from 'semver/classes/semver.js'
import { listSome } from '../../primitives/text.ts'
import { problem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { baseOf } from '../commits/bump.ts'
import type { ChangelogFault } from '../history/kept-changelog.ts'
import { describe, type History, type PackageHistory } from '../history/package-history.ts'

const FAULT_MESSAGES: Record<ChangelogFault['is'], [says: string, fix: string]> = {
  missing: [
    'is not committed, and "preset" says that it decides the version',
    'Commit one with the headings "## Unreleased" and "### Added", and a line for each change.',
  ],
  conflict: ['has the marker of a merge conflict', 'Resolve the conflict, and commit the file.'],
  unclosed: ['starts a code block or a comment that never ends', 'Close it, and commit the file.'],
  stray: [
    'is under neither Unreleased nor a version',
    'Put it under "## Unreleased" and a deeper heading, such as "### Fixed".',
  ],
  untyped: [
    'has no heading that says what kind of change it is',
    'Put it under one such as "### Added", "### Fixed" or "### Removed", or set "untyped": "patch".',
  ],
  wip: [
    'marks work in progress, so there can be no stable yet',
    'When the work is done, rename or remove that heading.',
  ],
}

/** Reports only the first fault of each kind in each file. */
function describeChangelogFaults(
  pkgHistories: readonly PackageHistory[],
  isWanted: (fault: ChangelogFault) => boolean,
): Problem[] {
  const found = new Map<string, Problem>()
  for (const { file, faults } of pkgHistories.flatMap(({ changelog }) => changelog ?? [])) {
    for (const { line, is } of faults.filter(isWanted)) {
      const [says, fix] = FAULT_MESSAGES[is]
      const [key, place] = is === 'missing' ? [is, file] : [`${file} ${is}`, `${file}:${line}`]
      if (!found.has(key)) found.set(key, problem('invalid_config', `${place} ${says}.`, fix, { file, line }))
    }
  }
  return [...found.values()]
}

export function checkChangelogsReadable(pkgHistories: readonly PackageHistory[]): Problem[] {
  return describeChangelogFaults(pkgHistories, ({ is }) => is !== 'wip')
}

export function checkNoWorkInProgress(pkgHistories: readonly PackageHistory[]): Problem[] {
  return describeChangelogFaults(pkgHistories, ({ is }) => is === 'wip')
}

/** Under the preset `changelog`, a commit's `!` does not affect the version, which could surprise its author. */
export function warnOfUnlistedBreaks({ commits }: History, pkgHistories: readonly PackageHistory[]): Problem[] {
  return pkgHistories.flatMap(({ changelog, series, breaks }) => {
    const breaking = changelog && breaks.length === 0 ? series.filter(({ sha }) => commits.get(sha)?.isBreaking) : []
    if (breaking.length === 0) return []
    const summary = `${changelog?.file} lists no breaking change, though a commit declares one: ${listSome(breaking.map(describe), 3)}.`
    const fix = 'Only that file counts. If users are affected, add a line under "### Breaking".'
    return [problem('footer_ignored', summary, fix, { commits: breaking.map(({ sha }) => sha) })]
  })
}

/** A version in a changelog heading does not decide the next version, so the two can disagree. */
export function warnOfOtherVersion({ changelog }: PackageHistory, upcoming: SemVer): Problem[] {
  const named = changelog?.namedVersion && baseOf(changelog.namedVersion)
  if (!named || named.compare(upcoming) <= 0) return []
  const summary = `${changelog?.file} calls the next version ${named}, and its lines give ${upcoming}.`
  const fix = `Fix that heading, or commit with the footer "Release-As: ${named}".`
  return [problem('version_goes_back', summary, fix, { file: changelog?.file })]
}
