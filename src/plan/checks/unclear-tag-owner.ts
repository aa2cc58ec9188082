import { formatShortList } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { PlanningFacts } from '../facts.ts'
import type { Release } from '../versions/plan-releases.ts'

/** A repository can hold several packages without a workspace, and a tag such as `v1.2.0` does not say whose it is. */
export function warnIfTagOwnerIsUnclear({ neighbours = [], history }: PlanningFacts, release: Release): Problem[] {
  const tag = release.pkgHistory.tags.stables.find(({ commit }) => history.graph.has(commit))
  if (neighbours.length === 0 || !tag) return []
  const summary = mergeableText`${release.pkg.name} was never published, and goes by the tag ${tag.name}, which may be that of ${formatShortList(neighbours)}.`
  const fix = `To give it tags of its own, set "tagFormat": "{short}-v{version}" in ${release.pkg.file}.`
  return [createProblem('setup_incomplete', summary, fix, { name: release.pkg.name, tag: tag.name })]
}
