import type SemVer from 'semver/classes/semver.js'
import { formatShortList } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { applyBump, pickHighestVersion } from '../commits/bump.ts'
import { type Change, getEffectiveBump } from '../commits/commit-types.ts'
import { formatShaAndSubject } from '../history/package-history.ts'
import { formatReleaseLabel, getUpcomingStable, type Release } from '../versions/releases.ts'

/** A version can be lower than its commits require only if --release-as or `Release-As:` forced it. */
export function warnIfForcedTooLow(release: Release): Problem[] {
  const { pkg, changes, lastStableVersion } = release.pkgHistory
  const upcoming = getUpcomingStable(release)
  const needs = (change: Change): SemVer => applyBump(lastStableVersion, getEffectiveBump(lastStableVersion, change))
  const causes = changes.filter((change) => needs(change).compare(pickHighestVersion(upcoming, lastStableVersion)) > 0)
  if (release.origin !== 'new' || causes.length === 0) return []
  const needed = pickHighestVersion(lastStableVersion, ...causes.map(needs))
  const breaking = causes.filter(({ isBreaking }) => isBreaking)
  const named = breaking.length > 0 ? breaking : causes
  const summary = mergeableText`${formatReleaseLabel(release)} is forced below ${needed}, though it has ${breaking.length > 0 ? 'breaking' : 'larger'} changes: ${formatShortList(named.map(formatShaAndSubject))}.`
  const fix = `Users get it by the ranges that they have. If that is not meant, release ${needed}, or revert those commits.`
  const details = { name: pkg.name, version: release.version, commits: named.map(({ sha }) => sha) }
  return [createProblem('bump_exceeds_limit', summary, fix, details)]
}
