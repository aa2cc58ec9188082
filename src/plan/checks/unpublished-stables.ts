// Messages about a version that has its git tag, but that users cannot install.

import { quoteForShell } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Package } from '../../project/read-project.ts'
import type { Problem } from '../../public/problem.ts'
import { isVersionUsedOnRegistry, type PlanningFacts } from '../facts.ts'
import { isDefaultPreviewChannel } from '../history/branch-roles-and-preview-channels.ts'
import type { PackageHistory } from '../history/package-history.ts'
import { isProductMember } from '../history/packages-sharing-a-tag.ts'
import { formatPackageSpec, getVersionState, type OpenRelease, type VersionEvidence } from '../state/version-state.ts'
import { formatReleaseLabel, type Release } from '../versions/plan-releases.ts'

export function formatFinishReleaseCommand(pkg: Package, tag: string, version: string): string {
  const narrow = pkg.isMember ? ` --package ${pkg.name}` : ''
  const channel = version.match(/-([^.]+)/)?.[1]
  const isOfBranch =
    !channel ||
    isDefaultPreviewChannel(channel, pkg.settings) ||
    Object.values(pkg.settings.branches ?? {}).includes(channel)
  const command = channel ? `preview${isOfBranch ? '' : ` --channel ${channel}`}` : 'stable'
  return `git checkout ${quoteForShell(tag)} && dripip ${command}${narrow}`
}

/**
 * Warns of each tagged stable that is not uploaded, is blocked or awaits approval, unless we are about to finish it.
 */
export function warnOfUnpublishedStables(
  evidence: VersionEvidence,
  packages: readonly Package[],
  own: readonly Release[] = [],
): Problem[] {
  const finishing = new Set(own.map(({ pkg, version }) => formatPackageSpec(pkg, version)))
  return [...evidence.open].flatMap(([spec, open]) => {
    const isSettled = finishing.has(spec) || evidence.yanks.has(spec)
    return !isSettled && open.tag.version.prerelease.length === 0 && packages.includes(open.pkg)
      ? describeUnpublishedStable(evidence, open)
      : []
  })
}

function describeUnpublishedStable(evidence: VersionEvidence, { pkg, tag, entry }: OpenRelease): Problem[] {
  const { version } = tag.version
  const state = getVersionState(evidence, pkg, version)
  const label = isProductMember(pkg) ? formatReleaseLabel({ pkg, version }) : tag.name
  const details = { name: pkg.name, version, state }
  const yank = `dripip yank ${quoteForShell(tag.name)}`
  if (state === 'staged') {
    const fix = `Approve it:  dripip approve\n  Or reject it:  ${yank}`
    const summary = mergeableText`${tag.name} is staged, and waits for approval.`
    return [createProblem('awaiting_approval', summary, fix, details)]
  }
  if (state === 'blocked') {
    const fix = `Commit a fix for what the scan found, then release that:  dripip stable\n  Or take it back:  ${yank}`
    const summary = mergeableText`${label} is blocked: the registry's scan refused it.`
    return [createProblem('last_stable_not_published', summary, fix, details)]
  }
  if (state !== 'claimed') return []
  const fix = `Give it up:  ${yank}\n  Or finish it:  ${formatFinishReleaseCommand(pkg, tag.name, version)}`
  const what = entry.upload === 'staged' ? 'was staged, and has been rejected' : 'is tagged, but is not on the registry'
  return [createProblem('last_stable_not_published', mergeableText`${label} ${what}.`, fix, details)]
}

/**
 * Warns of a last stable that the registry lacks although it is not known to be unfinished, such as another tool's.
 * This matters only to a user who asked for a stable and gets none.
 */
export function warnIfLastStableUnpublished(
  facts: PlanningFacts,
  { pkg, lastStable, lastStableVersion }: PackageHistory,
): Problem[] {
  const { version } = lastStableVersion
  const metadata = facts.metadataByName.get(pkg.name)
  const isUnfinished = facts.open.has(formatPackageSpec(pkg, version))
  if (!lastStable || !metadata || isVersionUsedOnRegistry(metadata, version) || isUnfinished) return []
  // No warning if a package that shares the tag has the version: this one joined later, or was skipped as unchanged.
  if (pkg.product.some((name) => facts.metadataByName.get(name)?.versions.has(version))) return []
  const summary = mergeableText`${isProductMember(pkg) ? formatReleaseLabel({ pkg, version }) : lastStable.name} is tagged, but is not on the registry.`
  const fix = `A registry can lag by some minutes. If that version should be there, publish it:  ${formatFinishReleaseCommand(pkg, lastStable.name, version)}`
  return [createProblem('last_stable_not_published', summary, fix, { name: pkg.name })]
}

export function describeReleaseBlockedByRegistryScan(release: Pick<Release, 'pkg' | 'version'>): Problem {
  const { pkg, version } = release
  const summary = mergeableText`${formatReleaseLabel(release)} is blocked: the registry's scan refused it, so nobody can install it.`
  const fix = 'Commit a fix for what the scan found, and release that. It gets the next number, and these notes.'
  return createProblem('registry_refused', summary, fix, { name: pkg.name, version, state: 'blocked' })
}
