import SemVer from 'semver/classes/semver.js'
import { formatShortList } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import { getBumpAdjustedForZeroMajor } from '../commits/bump-and-section-by-type.ts'
import { isLargerBump, stripPreRelease } from '../commits/semver-arithmetic.ts'
import type { PlanningFacts } from '../facts.ts'
import { adviseLoweringBump } from '../history/amends-footer.ts'
import { formatShaAndSubject } from '../history/package-history.ts'
import {
  formatVersionBranchName,
  getFirstVersionAboveBranchRange,
  isInVersionBranchRange,
} from '../history/version-branch-names-and-ranges.ts'
import { formatReleaseLabel, type Release } from '../versions/plan-releases.ts'
import { listOtherVersionBranchStartTags } from '../versions/version-branch-limits.ts'

export function checkBumpAllowed({ target, flags }: PlanningFacts, release: Release): Problem[] {
  const { pkgHistory, bumpType, origin, why } = release
  if (origin !== 'new' || !bumpType) return []
  const { line } = target
  const version = new SemVer(release.version)
  const label = formatReleaseLabel(release)
  const refusal = (rule: string, limit: 'major' | 'minor' | 'patch', fix: string): Problem[] => {
    const causes = pkgHistory.changes.filter((change) =>
      isLargerBump(getBumpAdjustedForZeroMajor(pkgHistory.lastStableVersion, change), limit),
    )
    const summary = mergeableText`${label} ${rule}. Cause: ${formatShortList(causes.map(formatShaAndSubject)) || why}.`
    const { name, settings } = pkgHistory.pkg
    const amend = causes[0] ? `\n  If its type is wrong:  ${adviseLoweringBump(causes[0], limit, settings)}` : ''
    const details = { name, version: release.version, commits: causes.map(({ sha }) => sha) }
    return [createProblem('bump_exceeds_limit', summary, fix + amend, details)]
  }
  if (line && !isInVersionBranchRange(version, line)) {
    const limit = line.minor === undefined ? 'minor' : 'patch'
    const fix = `Revert that here and release it from the main branch, or pass --release-as with a version in ${formatVersionBranchName(line)}.`
    return refusal(`is outside the line of the branch ${formatVersionBranchName(line)}`, limit, fix)
  }
  const marker = listOtherVersionBranchStartTags(pkgHistory, line).find(
    (one) => stripPreRelease(version).compare(getFirstVersionAboveBranchRange(one.line)) < 0,
  )
  if (marker) {
    const rule = `is in the line that ${marker.name} leaves to the branch ${formatVersionBranchName(marker.line)}`
    const fix = `Release it from that branch, or release ${getFirstVersionAboveBranchRange(marker.line)} here.`
    return refusal(rule, 'major', fix)
  }
  const { maxBump } = flags
  if (!maxBump || !isLargerBump(bumpType, maxBump)) return []
  const rule = `is a ${bumpType} bump, and --max-bump is ${maxBump}`
  return refusal(rule, maxBump, 'Revert that, or run this without --max-bump.')
}
