import { collectReachable } from '../../primitives/collections.ts'
import type { PlanningFacts } from '../facts.ts'
import type { ReleaseKindAndBranchRole } from '../history/branch-roles-and-preview-channels.ts'
import { listRuntimeDependencyNames } from '../history/dependency-order.ts'
import { getLastStableState } from '../history/package-history.ts'
import { isReleasedState, listRegistryAndGitVersions } from '../state/version-state.ts'
import { proposeStables, type StableProposal } from './next-stable.ts'
import { formatPrVersion, parsePrVersions } from './pr-version-format.ts'
import type { ChosenVersionWithReason, VersionChoices } from './version-choices.ts'

export function choosePrBuildVersions(
  facts: PlanningFacts,
  { number, head }: Extract<ReleaseKindAndBranchRole, { kind: 'pr' }>,
): VersionChoices {
  const proposals = proposeStables(facts.history)
  const choices = new Map<string, ChosenVersionWithReason>()
  for (const [name, why] of findPackagesNeedingPrBuild(facts, proposals, `pull request #${number}`)) {
    const versions = listRegistryAndGitVersions(facts, name)
    const published = parsePrVersions(versions, number).find(({ sha }) => head.startsWith(sha))
    const [top] = parsePrVersions([...versions, ...(facts.metadataByName.get(name)?.unpublished ?? [])], number)
    const version = published?.version ?? formatPrVersion(number, (top?.count ?? 0) + 1, head)
    choices.set(name, { version, origin: published ? 'claimed' : 'new', why })
  }
  return { proposals, choices, currentVersion: (pkgHistory) => pkgHistory.lastStable?.version.version }
}

/** Finds the packages that the pull request touches, their dependents, and their unreleased workspace dependencies. */
function findPackagesNeedingPrBuild(
  facts: PlanningFacts,
  proposals: Map<string, StableProposal>,
  why: string,
): Map<string, string> {
  const { history, chosen, packedNames, pullRequestCommits } = facts
  if (packedNames) return new Map([...packedNames].map((name) => [name, why]))
  const needs = (name: string): string[] => {
    const pkg = proposals.get(name)?.pkgHistory.pkg
    return pkg ? listRuntimeDependencyNames(pkg) : []
  }
  const affected = new Map<string, string>()
  for (const { pkg, unreleasedCommits } of history.pkgHistories) {
    const isTouched = !pullRequestCommits || unreleasedCommits.some(({ sha }) => pullRequestCommits.has(sha))
    if (isTouched || pkg === chosen) affected.set(pkg.name, why)
  }
  const sources = new Map<string, string>()
  for (let before = -1; before !== affected.size; ) {
    before = affected.size
    for (const name of proposals.keys()) {
      const changed = needs(name).find((need) => affected.has(need))
      if (!changed || affected.has(name)) continue
      sources.set(name, sources.get(changed) ?? changed)
      affected.set(name, `depends on ${sources.get(name)}`)
    }
  }
  const isUnreleased = (name: string): boolean => {
    const proposal = proposals.get(name)
    if (!proposal) return false
    return proposal.version !== undefined || !isReleasedState(getLastStableState(proposal.pkgHistory) ?? 'claimed')
  }
  for (const name of collectReachable(affected.keys(), (name) => needs(name).filter(isUnreleased))) {
    if (!affected.has(name)) affected.set(name, 'needed, and has unreleased changes')
  }
  return affected
}
