import { localTrunk } from '../connect/checkout.ts'
import type { Local } from '../gather/local-facts.ts'
import { checkNoWorkInProgress, warnOfOtherVersion } from '../plan/checks/changelog.ts'
import { checkFixedVersion } from '../plan/checks/footers.ts'
import { belowLatest, higherVersionWarnings } from '../plan/checks/higher-versions.ts'
import { messageWarnings } from '../plan/checks/warnings.ts'
import { USUAL_TRUNKS } from '../plan/history/branch-roles.ts'
import type { PackageHistory } from '../plan/history/package-history.ts'
import type { Proposal } from '../plan/versions/next-stable.ts'
import { problem } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'

/** Lists the problems with the next versions that local git alone reveals, for the commands that plan no release. */
export async function doubtsAbout(local: Local, proposals: ReadonlyMap<string, Proposal>): Promise<Problem[]> {
  const { checkout, branch, facts, pkgHistories } = local
  const headings = pkgHistories.map((pkgHistory) => ({
    pkgHistory,
    upcoming: proposals.get(pkgHistory.pkg.name)?.version ?? pkgHistory.floor,
  }))
  const below = headings.filter(({ pkgHistory }) => pkgHistory.lastStable).flatMap((heading) => belowLatest(heading))
  const trunk = below.length > 0 ? await localTrunk(checkout) : undefined
  const isOnTrunk = trunk ? branch === trunk : USUAL_TRUNKS.includes(branch ?? '')
  const fixedVersionProblems = pkgHistories.flatMap((one) =>
    checkFixedVersion(facts.history, one, proposals.get(one.pkg.name)?.fixedBy),
  )
  return [
    ...messageWarnings(facts.history, pkgHistories),
    ...checkNoWorkInProgress(pkgHistories),
    ...headings.flatMap(({ pkgHistory, upcoming }) => warnOfOtherVersion(pkgHistory, upcoming)),
    ...fixedVersionProblems,
    ...pkgHistories.flatMap(unreachableStableWarnings),
    ...higherVersionWarnings(facts.history, headings),
    ...(isOnTrunk ? below : []),
  ]
}

function unreachableStableWarnings({ pkg, lastStable, tags }: PackageHistory): Problem[] {
  const [top] = tags.stables
  if (lastStable || !top) return []
  const summary = `HEAD reaches neither ${top.name} nor any other stable's tag, so ${pkg.name} would start again.`
  const fix = "Merge that tag. If history was rewritten, move it to its commit's copy."
  return [problem('version_goes_back', summary, fix, { name: pkg.name })]
}
