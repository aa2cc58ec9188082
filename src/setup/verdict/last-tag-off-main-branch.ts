import type { Services } from '../../connect/services.ts'
import type { PlanningFacts } from '../../plan/facts.ts'
import { findVersionTag } from '../../plan/history/parse-version-tags.ts'
import type { Release } from '../../plan/versions/plan-releases.ts'
import { quoteForShell } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'

/**
 * Squashing or rebasing a release commit leaves its tag off the main branch, so versions would go on from an older tag.
 */
export function checkLastTagIsOnTrunk(
  { remote }: Services,
  { metadataByName }: PlanningFacts,
  release: Release,
): Problem[] {
  const { pkg, pkgHistory, version } = release
  const latest = metadataByName.get(pkg.name)?.distTags.get('latest')
  const tag = latest ? findVersionTag(pkgHistory.tags, latest) : pkgHistory.tags.stables[0]
  const isHarmless =
    !tag || tag.version.compare(pkgHistory.lastStableVersion) <= 0 || tag.version.major < Number.parseInt(version, 10)
  if (isHarmless || tag.version.prerelease.length > 0) return []
  const summary = mergeableText`The main branch does not reach ${tag.name}, the last release of ${pkg.name}, so versions would go on from ${pkgHistory.lastStableVersion}.`
  const move = `git push --force ${quoteForShell(remote?.name ?? 'origin')} <commit>:refs/tags/${tag.name}`
  const fix = `If it has that release's changes, record that:  git merge -s ours ${quoteForShell(tag.name)}\n  Or move the tag to the main branch's copy of its commit:  ${move}`
  return [createProblem('setup_incomplete', summary, fix, { name: pkg.name, tag: tag.name })]
}
