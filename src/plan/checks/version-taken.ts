import { quoteForShell, shortenSha } from '../../primitives/text.ts'
import { type MergeableText, mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { PlanningFacts } from '../facts.ts'
import { drawTreeAroundCommit } from '../history/choose-commit-tree-rows.ts'
import { findVersionTag } from '../history/parse-version-tags.ts'
import { getVersionState } from '../state/version-state.ts'
import { formatReleaseLabel, getStableVersionOfRelease, type Release } from '../versions/plan-releases.ts'

function isCommitOnBranch({ history, position }: PlanningFacts, commit: string): boolean {
  return history.graph.has(commit) || position.later.includes(commit)
}

export function checkVersionFree(facts: PlanningFacts, release: Release, remote: string): Problem[] {
  const { pkg, pkgHistory, version, origin, commit } = release
  const metadata = facts.metadataByName.get(pkg.name)
  const published = metadata?.versions.get(version)
  const tag = findVersionTag(pkgHistory.tags, version)
  const label = formatReleaseLabel(release)
  const another =
    version.includes('-') && facts.flags.buildNum !== undefined
      ? 'Leave out --build-num.'
      : 'Choose a higher version with --release-as.'
  const taken = (summary: MergeableText, fix: string, holder?: string): Problem[] => {
    const problem = createProblem('version_taken', summary, fix, { name: pkg.name, version, commit: holder })
    if (!holder) return [problem]
    const tree = drawTreeAroundCommit(facts.history, pkgHistory, holder, tag?.name ?? `published as ${version}`)
    return [{ ...problem, tree }]
  }
  const retag = `Delete the tag, then run this again with --release-as:  git push ${quoteForShell(remote)} :refs/tags/${release.gitTag}`

  if (metadata?.unpublished.has(version)) {
    const summary = mergeableText`${label} was published and then unpublished, and cannot be used again.`
    return taken(summary, origin === 'new' ? another : retag)
  }
  if (origin !== 'new') {
    // The tag may differ from the published commit if the branch lacks that one: a rebase moved the tag to its copy.
    const holder = published?.gitHead
    if (!holder || holder === commit || !release.gitTag || !isCommitOnBranch(facts, holder)) return []
    const summary = mergeableText`${label} is tagged here, but the registry has it from ${shortenSha(holder)}.`
    return taken(summary, retag, holder)
  }
  if (tag) {
    const isRebased = !version.includes('-') && tag.version.compare(pkgHistory.lastStableVersion) > 0
    const move = ` If that commit was rebased, move the tag to its copy:  git push --force ${quoteForShell(remote)} <commit>:refs/tags/${tag.name}`
    const summary = mergeableText`${label} already belongs to commit ${shortenSha(tag.commit)}.`
    return taken(summary, another + (isRebased ? move : ''), tag.commit)
  }
  if (published) return taken(mergeableText`${label} is already on the registry.`, another, published.gitHead)
  if (release.gitTag && getStableVersionOfRelease(release).compare(pkgHistory.lastStableVersion) <= 0) {
    const { lastStable, lastStableVersion } = pkgHistory
    const isYanked = lastStable && getVersionState(facts, pkg, lastStableVersion.version) === 'yanked'
    const fix = isYanked ? `${another}\n  ${adviseDeletingYankedTag(lastStable.name, remote)}` : another
    return taken(mergeableText`${label} is not above the last stable, ${lastStableVersion}.`, fix)
  }
  return []
}

export function adviseDeletingYankedTag(yankedTag: string, remote: string): string {
  const command = `git push ${quoteForShell(remote)} ${quoteForShell(`:refs/tags/${yankedTag}`)}`
  return `${yankedTag} is yanked, and deleting its tag allows a lower version:  ${command}`
}
