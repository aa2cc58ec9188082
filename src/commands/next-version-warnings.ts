import { findTrunkLocally } from '../connect/open-checkout.ts'
import type { LocalFacts } from '../gather/local-facts.ts'
import { checkReleaseAsFooterHighEnough } from '../plan/checks/amends-and-release-as-footers.ts'
import { collectCommitMessageWarnings } from '../plan/checks/collect-warnings.ts'
import {
  checkChangelogsHaveNoWipHeading,
  warnIfChangelogVersionIsAhead,
} from '../plan/checks/hand-written-changelog-mistakes.ts'
import {
  warnIfPreviewsAreBelowLatest,
  warnOfHigherVersionsInGit,
} from '../plan/checks/ignored-higher-versions-in-git.ts'
import { COMMON_TRUNK_NAMES } from '../plan/history/branch-roles-and-preview-channels.ts'
import type { PackageHistory } from '../plan/history/package-history.ts'
import type { StableProposal } from '../plan/versions/next-stable.ts'
import { createProblem } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'

/** Warns from local git alone, for `status` and `get-next-version`, which do not run the checks of a release. */
export async function listNextVersionWarnings(
  local: LocalFacts,
  proposals: ReadonlyMap<string, StableProposal>,
): Promise<Problem[]> {
  const { checkout, branch, facts, pkgHistories } = local
  const nextVersions = pkgHistories.map((pkgHistory) => ({
    pkgHistory,
    upcoming: proposals.get(pkgHistory.pkg.name)?.version ?? pkgHistory.lastStableVersion,
  }))
  const belowLatest = nextVersions
    .filter(({ pkgHistory }) => pkgHistory.lastStable)
    .flatMap((next) => warnIfPreviewsAreBelowLatest(next))
  const trunk = belowLatest.length > 0 ? await findTrunkLocally(checkout) : undefined
  const isOnTrunk = trunk ? branch === trunk : COMMON_TRUNK_NAMES.includes(branch ?? '')
  const footerProblems = pkgHistories.flatMap((one) =>
    checkReleaseAsFooterHighEnough(facts.history, one, proposals.get(one.pkg.name)?.releaseAsFooter),
  )
  return [
    ...collectCommitMessageWarnings(facts.history, pkgHistories),
    ...checkChangelogsHaveNoWipHeading(pkgHistories),
    ...nextVersions.flatMap(({ pkgHistory, upcoming }) => warnIfChangelogVersionIsAhead(pkgHistory, upcoming)),
    ...footerProblems,
    ...pkgHistories.flatMap(warnIfHeadReachesNoStableTag),
    ...warnOfHigherVersionsInGit(facts.history, nextVersions),
    ...(isOnTrunk ? belowLatest : []),
  ]
}

function warnIfHeadReachesNoStableTag({ pkg, lastStable, tags }: PackageHistory): Problem[] {
  const [top] = tags.stables
  if (lastStable || !top) return []
  const summary = `HEAD reaches neither ${top.name} nor any other stable's tag, so ${pkg.name} would start again.`
  const fix = "Merge that tag. If history was rewritten, move it to its commit's copy."
  return [createProblem('version_goes_back', summary, fix, { name: pkg.name })]
}
