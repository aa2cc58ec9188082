import { formatShortList } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { PlanningFacts } from '../facts.ts'
import { formatReleaseLabel, type Release } from '../versions/plan-releases.ts'

/** Warns when a stable will not become `latest`, or when a pre-release may become `latest`. */
export function warnOfUnexpectedLatest(
  { target, metadataByName }: PlanningFacts,
  releases: readonly Release[],
): Problem[] {
  const fresh = releases.filter(({ origin }) => origin === 'new')
  const outranked = fresh.flatMap((release) => {
    const { distTag, pointers, hold } = release.pointerTargets
    const wanted = hold?.channel ?? 'latest'
    if (target.kind !== 'stable' || distTag === wanted || (target.line && !hold)) return []
    const summary = mergeableText`${formatReleaseLabel(release)} goes to ${distTag}, since ${pointers[0]?.rivals[0]} is higher.`
    return createProblem('not_highest_stable', summary, `To become ${wanted}, go above that with --release-as.`)
  })
  const firsts = fresh.flatMap(({ pkg, pointerTargets }) =>
    (target.kind !== 'stable' || pointerTargets.hold) && metadataByName.get(pkg.name)?.versions.size === 0
      ? pkg.name
      : [],
  )
  const summary = `This is the first version of ${formatShortList(firsts)}, so the registry may also make it latest${target.kind === 'stable' ? '' : ' until there is a stable'}.`
  const early = createProblem('first_version_is_prerelease', summary, undefined, { names: firsts })
  return firsts.length > 0 ? [...outranked, early] : outranked
}
