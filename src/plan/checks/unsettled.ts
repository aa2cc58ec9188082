// Messages about a version that has its git tag, but that users cannot install.

import { shellWord } from '../../primitives/text.ts'
import { phrase } from '../../problems/phrase.ts'
import { problem } from '../../problems/problem.ts'
import type { Package } from '../../project/project.ts'
import type { Problem } from '../../public/problem.ts'
import { type Facts, isUsed } from '../facts.ts'
import { isUsualChannel } from '../history/branch-roles.ts'
import type { PackageHistory } from '../history/package-history.ts'
import { sharesTags } from '../history/product.ts'
import { type Evidence, type OpenRelease, specOf, stateOf } from '../state/state.ts'
import { labelOf, type Release } from '../versions/releases.ts'

export function finishingCommand(pkg: Package, tag: string, version: string): string {
  const narrow = pkg.isMember ? ` --package ${pkg.name}` : ''
  const channel = version.match(/-([^.]+)/)?.[1]
  const isOfBranch =
    !channel || isUsualChannel(channel, pkg.settings) || Object.values(pkg.settings.branches ?? {}).includes(channel)
  const command = channel ? `preview${isOfBranch ? '' : ` --channel ${channel}`}` : 'stable'
  return `git checkout ${shellWord(tag)} && dripip ${command}${narrow}`
}

/** Warns of each stable that is only tagged, or is blocked or staged, unless this run is about to finish it. */
export function warnOfUnsettled(
  evidence: Evidence,
  packages: readonly Package[],
  own: readonly Release[] = [],
): Problem[] {
  const finishing = new Set(own.map(({ pkg, version }) => specOf(pkg, version)))
  return [...evidence.open].flatMap(([spec, open]) => {
    const isSettled = finishing.has(spec) || evidence.yanks.has(spec)
    return !isSettled && open.tag.version.prerelease.length === 0 && packages.includes(open.pkg)
      ? describeUnpublishedStable(evidence, open)
      : []
  })
}

function describeUnpublishedStable(evidence: Evidence, { pkg, tag, entry }: OpenRelease): Problem[] {
  const { version } = tag.version
  const state = stateOf(evidence, pkg, version)
  const label = sharesTags(pkg) ? labelOf({ pkg, version }) : tag.name
  const details = { name: pkg.name, version, state }
  const yank = `dripip yank ${shellWord(tag.name)}`
  if (state === 'staged') {
    const fix = `Approve it:  dripip approve\n  Or reject it:  ${yank}`
    return [problem('awaiting_approval', phrase`${tag.name} is staged, and waits for approval.`, fix, details)]
  }
  if (state === 'blocked') {
    const fix = `Commit a fix for what the scan found, then release that:  dripip stable\n  Or take it back:  ${yank}`
    return [
      problem('last_stable_not_published', phrase`${label} is blocked: the registry's scan refused it.`, fix, details),
    ]
  }
  if (state !== 'claimed') return []
  const fix = `Give it up:  ${yank}\n  Or finish it:  ${finishingCommand(pkg, tag.name, version)}`
  const what = entry.upload === 'staged' ? 'was staged, and has been rejected' : 'is tagged, but is not on the registry'
  return [problem('last_stable_not_published', phrase`${label} ${what}.`, fix, details)]
}

/**
 * Warns of a last stable that has no open record, such as another tool's, and that the registry lacks. This matters
 * only to a user who asked for a stable and gets none.
 */
export function warnOfMissingStable(facts: Facts, { pkg, lastStable, floor }: PackageHistory): Problem[] {
  const { version } = floor
  const metadata = facts.metadataByName.get(pkg.name)
  if (!lastStable || !metadata || isUsed(metadata, version) || facts.open.has(specOf(pkg, version))) return []
  // A member may have joined its product since, and other tools leave out the members that have not changed.
  if (pkg.product.some((name) => facts.metadataByName.get(name)?.versions.has(version))) return []
  const summary = phrase`${sharesTags(pkg) ? labelOf({ pkg, version }) : lastStable.name} is tagged, but is not on the registry.`
  const fix = `A registry can lag by some minutes. If that version should be there, publish it:  ${finishingCommand(pkg, lastStable.name, version)}`
  return [problem('last_stable_not_published', summary, fix, { name: pkg.name })]
}

export function explainBlocked(release: Pick<Release, 'pkg' | 'version'>): Problem {
  const { pkg, version } = release
  const summary = phrase`${labelOf(release)} is blocked: the registry's scan refused it, so nobody can install it.`
  const fix = 'Commit a fix for what the scan found, and release that. It gets the next number, and these notes.'
  return problem('registry_refused', summary, fix, { name: pkg.name, version, state: 'blocked' })
}
