import { quoteForShell, shortenSha } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { PlanningFacts } from '../facts.ts'
import { drawTreeAroundCommit } from '../history/choose-commit-tree-rows.ts'
import { formatVersionTag, type PackageHistory } from '../history/package-history.ts'
import { findVersionTag, parseStableOrPreview } from '../history/parse-version-tags.ts'
import { getVersionState } from '../state/version-state.ts'
import { formatReleaseLabel } from '../versions/plan-releases.ts'

/** Returns the registry's `latest`, if that is a stable above the last stable and has no git tag. */
export function findUntaggedLatest(facts: PlanningFacts, pkgHistory: PackageHistory): string | undefined {
  const latest = parseStableOrPreview(facts.metadataByName.get(pkgHistory.pkg.name)?.distTags.get('latest') ?? '')
  if (!latest || latest.prerelease.length > 0 || latest.compare(pkgHistory.lastStableVersion) <= 0) return undefined
  // A yanked `latest` may lack a tag under --release-as: that is how a user goes back below a mistaken major.
  if (facts.flags.releaseAs && getVersionState(facts, pkgHistory.pkg, latest.version) === 'yanked') return undefined
  return findVersionTag(pkgHistory.tags, latest.version) ? undefined : latest.version
}

export function checkRegistryNotAhead(facts: PlanningFacts, pkgHistory: PackageHistory, remote: string): Problem[] {
  const { name } = pkgHistory.pkg
  const metadata = facts.metadataByName.get(name)
  const version = findUntaggedLatest(facts, pkgHistory)
  const gitHead = metadata?.versions.get(version ?? '')?.gitHead
  // An untagged version that was published from HEAD is no error, since this command will tag it.
  if (!version || gitHead === facts.history.head) return []
  const tag = formatVersionTag(pkgHistory, version)
  const summary = mergeableText`${formatReleaseLabel({ pkg: pkgHistory.pkg, version })} is on the registry, but no tag says which commit it came from.`
  const command = `git tag ${tag} ${gitHead ? shortenSha(gitHead) : '<commit>'} --force && git push ${quoteForShell(remote)} ${tag}`
  const fix = `Let dripip init find and tag the commit, or tag it yourself:  ${command}`
  const tree = drawTreeAroundCommit(facts.history, pkgHistory, gitHead, `published as ${version}`)
  return [{ ...createProblem('registry_ahead_of_tags', summary, fix, { name, version, gitHead }), tree }]
}
