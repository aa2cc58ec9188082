// Errors and warnings about the footers `Amends:` and `Release-As:`, and about --release-as.

import type SemVer from 'semver/classes/semver.js'
import { listSome } from '../../primitives/text.ts'
import { phrase } from '../../problems/phrase.ts'
import { problem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { bumpBetween, highest, raised } from '../commits/bump.ts'
import type { Commit } from '../commits/commit.ts'
import { bumpFrom, type Change } from '../commits/commit-types.ts'
import { amendCommand, findNamed, lowerCommand } from '../history/amendments.ts'
import { describe, type History, type PackageHistory } from '../history/package-history.ts'
import { type FixedVersion, versionAskedBy } from '../versions/release-as.ts'
import { labelOf, type Release, upcomingOf } from '../versions/releases.ts'

/**
 * Lists matching commits that no package's stable contains. This asks the graph, because an empty commit in a monorepo
 * may belong to no package.
 */
function listCommitsAfterAllStables(
  { commits, graph, pkgHistories }: History,
  has: (commit: Commit) => unknown,
): Commit[] {
  const isRecent = (sha: string): boolean =>
    pkgHistories.every(({ lastStable }) => graph.isAfter(lastStable?.commit, sha))
  return [...commits.values()].filter((commit) => has(commit) && isRecent(commit.sha))
}

function collectUnreleasedShas({ pkgHistories }: History): Set<string> {
  return new Set(pkgHistories.flatMap(({ series }) => series.map(({ sha }) => sha)))
}

/** Warns of each `Amends:` footer that names no unreleased commit. Amending the faulty commit ends the warning. */
export function strayAmendments(history: History): Problem[] {
  const amending = listCommitsAfterAllStables(history, ({ body }) => body.amends.length)
  if (amending.length === 0) return []
  const known = new Set([...collectUnreleasedShas(history), ...amending.map(({ sha }) => sha)])
  const withdrawn = new Set(amending.flatMap(({ body }) => body.amends.map((named) => findNamed(known, named))))
  return amending.flatMap((commit) =>
    commit.body.amends.flatMap((named) => {
      if (findNamed(known, named) || withdrawn.has(commit.sha)) return []
      const summary = phrase`${describe(commit)} amends ${named}, which is no commit since the last stable.`
      const fix = `A stable's commits cannot be amended. If the sha is wrong, name the right one in a new commit. To withdraw it:  ${amendCommand(commit, { type: 'chore', isBreaking: false })}`
      return [problem('footer_ignored', summary, fix, { commits: [commit.sha], amends: named })]
    }),
  )
}

export function ignoredVersions(history: History, pkgHistories: readonly PackageHistory[]): Problem[] {
  const ignored = (commit: Commit, why: string, fix: string): Problem =>
    problem('footer_ignored', phrase`"Release-As: ${commit.body.releaseAs}" in ${describe(commit)} ${why}.`, fix, {
      commits: [commit.sha],
    })
  const tooLow = pkgHistories.flatMap(({ asking, floor }) =>
    asking
      .filter((commit) => !versionAskedBy(commit, floor))
      .map((commit) => ignored(commit, `is no stable above ${floor}`, 'Name a higher X.Y.Z in a new commit.')),
  )
  const asking = listCommitsAfterAllStables(history, ({ body }) => body.releaseAs)
  const owned = asking.length > 0 ? collectUnreleasedShas(history) : undefined
  const fix = 'Put it in a commit that touches the package, or in an empty one with that package as its scope.'
  return [
    ...tooLow,
    ...asking.filter(({ sha }) => !owned?.has(sha)).map((commit) => ignored(commit, 'belongs to no package', fix)),
  ]
}

/**
 * Fails if a commit after a `Release-As:` footer needs a higher version. The footer's author saw only earlier commits.
 */
export function checkFixedVersion(
  { graph }: History,
  pkgHistory: PackageHistory,
  fixedBy: FixedVersion | undefined,
): Problem[] {
  if (!fixedBy) return []
  const { pkg, changes, floor } = pkgHistory
  const { version, commit } = fixedBy
  const causes = changes.filter(
    (change) =>
      change.sha !== commit.sha &&
      graph.isAfter(commit.amendment?.by ?? commit.sha, change.amendment?.by ?? change.sha) &&
      raised(floor, bumpFrom(floor, change)).compare(version) > 0,
  )
  const [first] = causes
  if (!first) return []
  const summary = phrase`${describe(commit)} fixes ${pkg.name} at ${version}, and later commits need more: ${listSome(causes.map(describe))}.`
  const fix = `Name a version again in a new "Release-As:" footer. If the type is wrong:  ${lowerCommand(first, bumpBetween(floor, version), pkg.settings)}`
  const details = { name: pkg.name, version: version.version, commits: causes.map(({ sha }) => sha) }
  return [problem('bump_exceeds_limit', summary, fix, details)]
}

/** A version can be lower than its commits require only if --release-as or `Release-As:` forced it. */
export function warnIfForcedTooLow(release: Release): Problem[] {
  const { pkg, changes, floor } = release.pkgHistory
  const upcoming = upcomingOf(release)
  const needs = (change: Change): SemVer => raised(floor, bumpFrom(floor, change))
  const causes = changes.filter((change) => needs(change).compare(highest(upcoming, floor)) > 0)
  if (release.origin !== 'new' || causes.length === 0) return []
  const needed = highest(floor, ...causes.map(needs))
  const breaking = causes.filter(({ isBreaking }) => isBreaking)
  const named = breaking.length > 0 ? breaking : causes
  const summary = phrase`${labelOf(release)} is forced below ${needed}, though it has ${breaking.length > 0 ? 'breaking' : 'larger'} changes: ${listSome(named.map(describe))}.`
  const fix = `Users get it by the ranges that they have. If that is not meant, release ${needed}, or revert those commits.`
  const details = { name: pkg.name, version: release.version, commits: named.map(({ sha }) => sha) }
  return [problem('bump_exceeds_limit', summary, fix, details)]
}
