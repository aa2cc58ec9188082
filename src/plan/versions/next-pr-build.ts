import { closure } from '../../primitives/tasks.ts'
import type { Facts } from '../facts.ts'
import type { Target } from '../history/branch-roles.ts'
import { runtimeSiblings } from '../history/dependency-order.ts'
import { lastStableState } from '../history/package-history.ts'
import { isReleased, listVersions } from '../state/state.ts'
import type { Choice, Choices } from './choice.ts'
import { type Proposal, proposeStables } from './next-stable.ts'
import { formatPrVersion, prVersionsIn } from './pr-version.ts'

export function choosePrs(facts: Facts, { number, head }: Extract<Target, { kind: 'pr' }>): Choices {
  const proposals = proposeStables(facts.history)
  const choices = new Map<string, Choice>()
  for (const [name, why] of findAffectedPackages(facts, proposals, `pull request #${number}`)) {
    const versions = listVersions(facts, name)
    const published = prVersionsIn(versions, number).find(({ sha }) => head.startsWith(sha))
    const [top] = prVersionsIn([...versions, ...(facts.metadataByName.get(name)?.unpublished ?? [])], number)
    const version = published?.version ?? formatPrVersion(number, (top?.count ?? 0) + 1, head)
    choices.set(name, { version, origin: published ? 'claimed' : 'new', why })
  }
  return { proposals, choices, currentVersion: (pkgHistory) => pkgHistory.lastStable?.version.version }
}

/** Finds the packages that the pull request touches, their dependents, and their unreleased workspace dependencies. */
function findAffectedPackages(facts: Facts, proposals: Map<string, Proposal>, why: string): Map<string, string> {
  const { history, chosen, packedNames, pullRequestCommits: own } = facts
  if (packedNames) return new Map([...packedNames].map((name) => [name, why]))
  const needs = (name: string): string[] => {
    const pkg = proposals.get(name)?.pkgHistory.pkg
    return pkg ? runtimeSiblings(pkg).map((sibling) => sibling.name) : []
  }
  const affected = new Map<string, string>()
  for (const { pkg, series } of history.pkgHistories) {
    if (!own || pkg === chosen || series.some(({ sha }) => own.has(sha))) affected.set(pkg.name, why)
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
    return proposal.version !== undefined || !isReleased(lastStableState(proposal.pkgHistory) ?? 'claimed')
  }
  for (const name of closure(affected.keys(), (name) => needs(name).filter(isUnreleased))) {
    if (!affected.has(name)) affected.set(name, 'needed, and has unreleased changes')
  }
  return affected
}
