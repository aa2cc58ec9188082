import type SemVer from 'semver/classes/semver.js'
import { formatShortList } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { type Change, getBumpAdjustedForZeroMajor } from '../commits/bump-and-section-by-type.ts'
import { applyBump, pickHighestVersion } from '../commits/semver-arithmetic.ts'
import { formatShaAndSubject } from '../history/package-history.ts'
import { formatReleaseLabel, getStableVersionOfRelease, type Release } from '../versions/plan-releases.ts'

/** A version can be lower than its commits require only if --release-as or `Release-As:` forced it. */
export function warnIfReleaseAsIsTooLow(release: Release): Problem[] {
  const { pkg, changes, lastStableVersion } = release.pkgHistory
  const upcoming = getStableVersionOfRelease(release)
  const needs = (change: Change): SemVer =>
    applyBump(lastStableVersion, getBumpAdjustedForZeroMajor(lastStableVersion, change))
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
