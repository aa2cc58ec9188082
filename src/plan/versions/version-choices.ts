import type SemVer from 'semver/classes/semver.js'
import type { PlanningFacts } from '../facts.ts'
import type { PackageHistory } from '../history/package-history.ts'
import { findVersionTag, parseStableOrPreview, type VersionTag } from '../history/parse-version-tags.ts'
import type { ReleaseReason } from './explain-why-released.ts'
import { proposeStables, type StableProposal } from './next-stable.ts'

/**
 * Whether the commit already has the version. `claimed`: it has the git tag or, for a PR build, is on the registry.
 * `adopted`: it was published from this commit, but has no tag.
 */
type NewOrExistingVersionKind = 'new' | 'claimed' | 'adopted'

/** The version that one package is about to be released as, and why. */
export interface ChosenVersionWithReason extends ReleaseReason {
  version: string
  origin: NewOrExistingVersionKind
}

/** The versions chosen for a stable, a preview or a pull request. The rest of planning is the same for all three. */
export interface VersionChoices {
  proposals: Map<string, StableProposal>
  choices: Map<string, ChosenVersionWithReason>
  /** Returns the version that dependents use for a package that is not being released now. */
  currentVersion: (pkgHistory: PackageHistory) => string | undefined
}

/** Maps each package to its new version, or else its current one. A package that was never released is left out. */
export function mapPackagesToVersions(
  pkgHistories: readonly PackageHistory[],
  { choices, currentVersion }: VersionChoices,
): Map<string, string> {
  return new Map(
    pkgHistories.flatMap((pkgHistory) => {
      const version = choices.get(pkgHistory.pkg.name)?.version ?? currentVersion(pkgHistory)
      return version ? [[pkgHistory.pkg.name, version] as const] : []
    }),
  )
}

/** Finds the version that HEAD already has, from a git tag or from an upload whose tag is missing. */
export function findExistingHeadVersion(
  { history, metadataByName }: PlanningFacts,
  pkgHistory: PackageHistory,
  tags: readonly VersionTag[],
  fits: (version: SemVer) => boolean,
): { version: SemVer; origin: NewOrExistingVersionKind } | undefined {
  const tag = tags.find(({ commit, source }) => commit === history.head && source !== 'lent')
  if (tag) return { version: tag.version, origin: 'claimed' }
  for (const [text, { gitHead, deprecation }] of metadataByName.get(pkgHistory.pkg.name)?.versions ?? []) {
    const version = gitHead === history.head && deprecation === undefined ? parseStableOrPreview(text) : undefined
    if (!version || !fits(version) || version.compare(pkgHistory.lastStableVersion) <= 0) continue
    if (!findVersionTag(pkgHistory.tags, text)) return { version, origin: 'adopted' }
  }
  return undefined
}

/** --release-as applies to the package that --package chose, or to the only package of the project. */
export function getReleaseAsPackageName({ chosen, history }: PlanningFacts): string | undefined {
  return (chosen ?? (history.pkgHistories.length === 1 ? history.pkgHistories[0]?.pkg : undefined))?.name
}

/**
 * Chooses each package's stable version. The history must treat stables on HEAD as unreleased, so we can finish them.
 */
export function chooseStableVersions(facts: PlanningFacts): VersionChoices {
  const { history, target, flags } = facts
  const isStable = ({ prerelease }: SemVer): boolean => prerelease.length === 0
  const headVersions = new Map(
    history.pkgHistories.flatMap((pkgHistory) => {
      const own = findExistingHeadVersion(facts, pkgHistory, pkgHistory.tags.stables, isStable)
      return own ? [[pkgHistory.pkg.name, own] as const] : []
    }),
  )
  const settled = new Map([...headVersions].map(([name, { version }]) => [name, version]))
  const overrides = { line: target.line, settled, releaseAs: flags.releaseAs, chosen: getReleaseAsPackageName(facts) }
  const proposals = proposeStables(history, overrides)
  const choices = new Map<string, ChosenVersionWithReason>()
  for (const [name, { version, why, groupLeader }] of proposals) {
    const origin = headVersions.get(name)?.origin ?? 'new'
    if (version) choices.set(name, { version: version.version, origin, why, groupLeader })
  }
  return {
    proposals,
    choices,
    currentVersion: (pkgHistory) => (settled.get(pkgHistory.pkg.name) ?? pkgHistory.lastStable?.version)?.version,
  }
}
