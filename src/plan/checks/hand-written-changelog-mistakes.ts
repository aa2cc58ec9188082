import type SemVer from 'semver/classes/semver.js'
import { formatShortList } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { stripPreRelease } from '../commits/semver-arithmetic.ts'
import type { ChangelogFault } from '../history/bump-from-hand-written-changelog.ts'
import { formatShaAndSubject, type PackageHistory, type ProjectHistory } from '../history/package-history.ts'

const CHANGELOG_FAULT_MESSAGES: Record<ChangelogFault['is'], [says: string, fix: string]> = {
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

/** Describes a hand-written changelog's faults, but only the first of each kind in each file. */
function describeChangelogFaults(
  pkgHistories: readonly PackageHistory[],
  isWanted: (fault: ChangelogFault) => boolean,
): Problem[] {
  const found = new Map<string, Problem>()
  for (const { file, faults } of pkgHistories.flatMap(({ changelog }) => changelog ?? [])) {
    for (const { line, is } of faults.filter(isWanted)) {
      const [says, fix] = CHANGELOG_FAULT_MESSAGES[is]
      const key = is === 'missing' ? is : `${file} ${is}`
      const place = is === 'missing' ? file : `${file}:${line}`
      if (!found.has(key)) found.set(key, createProblem('invalid_config', `${place} ${says}.`, fix, { file, line }))
    }
  }
  return [...found.values()]
}

export function checkChangelogsWellFormed(pkgHistories: readonly PackageHistory[]): Problem[] {
  return describeChangelogFaults(pkgHistories, ({ is }) => is !== 'wip')
}

export function checkChangelogsHaveNoWipHeading(pkgHistories: readonly PackageHistory[]): Problem[] {
  return describeChangelogFaults(pkgHistories, ({ is }) => is === 'wip')
}

/** Under the preset `changelog`, a commit's `!` does not affect the version, which could surprise its author. */
export function warnOfUnlistedBreaks({ commits }: ProjectHistory, pkgHistories: readonly PackageHistory[]): Problem[] {
  return pkgHistories.flatMap(({ changelog, unreleasedCommits, breakingCommits }) => {
    if (!changelog || breakingCommits.length > 0) return []
    const breaking = unreleasedCommits.filter(({ sha }) => commits.get(sha)?.isBreaking)
    if (breaking.length === 0) return []
    const summary = `${changelog.file} lists no breaking change, though a commit declares one: ${formatShortList(breaking.map(formatShaAndSubject), 3)}.`
    const fix = 'Only that file counts. If users are affected, add a line under "### Breaking".'
    return [createProblem('footer_ignored', summary, fix, { commits: breaking.map(({ sha }) => sha) })]
  })
}

/** A version in a changelog heading does not decide the next version, so the two can disagree. */
export function warnIfChangelogVersionIsAhead({ changelog }: PackageHistory, upcoming: SemVer): Problem[] {
  const named = changelog?.namedVersion && stripPreRelease(changelog.namedVersion)
  if (!named || named.compare(upcoming) <= 0) return []
  const summary = `${changelog.file} calls the next version ${named}, and its lines give ${upcoming}.`
  const fix = `Fix that heading, or commit with the footer "Release-As: ${named}".`
  return [createProblem('version_goes_back', summary, fix, { file: changelog.file })]
}
