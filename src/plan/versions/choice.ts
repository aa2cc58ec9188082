import type SemVer from 'semver/classes/semver.js'
import type { Facts } from '../facts.ts'
import type { PackageHistory } from '../history/package-history.ts'
import { parseVersion, tagWith, type VersionTag } from '../history/version-tags.ts'
import { type Proposal, proposeStables } from './next-stable.ts'
import type { Reason } from './reasons.ts'

/**
 * `claimed` is a version that this commit already holds, by its tag or for a pull request by the registry.
 * `adopted` is one that the registry has from this commit, with no tag.
 */
export type Origin = 'new' | 'claimed' | 'adopted'

/** The version that one package gets in this run. */
export interface Choice extends Reason {
  version: string
  origin: Origin
}

/** What one kind of release decides. All else is the same for the three. */
export interface Choices {
  proposals: Map<string, Proposal>
  choices: Map<string, Choice>
  /** The version by which a package is depended on when this run does not release it. */
  currentVersion: (pkgHistory: PackageHistory) => string | undefined
}

/** Each package's new version, else its current one. One that has never been released has none. */
export function versionsOf(
  pkgHistories: readonly PackageHistory[],
  { choices, currentVersion }: Choices,
): Map<string, string> {
  return new Map(
    pkgHistories.flatMap((pkgHistory) => {
      const version = choices.get(pkgHistory.pkg.name)?.version ?? currentVersion(pkgHistory)
      return version ? [[pkgHistory.pkg.name, version] as const] : []
    }),
  )
}

/** The version that HEAD has been given already, by one of `tags` or by an upload whose tag is missing. */
export function versionOfHead(
  { history, metadataByName }: Facts,
  pkgHistory: PackageHistory,
  tags: readonly VersionTag[],
  fits: (version: SemVer) => boolean,
): { version: SemVer; origin: Origin } | undefined {
  const tag = tags.find(({ commit, source }) => commit === history.head && source !== 'lent')
  if (tag) return { version: tag.version, origin: 'claimed' }
  for (const [text, { gitHead, deprecation }] of metadataByName.get(pkgHistory.pkg.name)?.versions ?? []) {
    const version = gitHead === history.head && deprecation === undefined ? parseVersion(text) : undefined
    if (version && fits(version) && version.compare(pkgHistory.floor) > 0 && !tagWith(pkgHistory.tags, text)) {
      return { version, origin: 'adopted' }
    }
  }
  return undefined
}

/** `--release-as` is for the chosen package, and a project of one package has nothing else to choose. */
export function forcedPackage({ chosen, history }: Facts): string | undefined {
  return (chosen ?? (history.pkgHistories.length === 1 ? history.pkgHistories[0]?.pkg : undefined))?.name
}

/** Each package's stable. The history must be as it was before HEAD's own stables, so that those can be finished. */
export function chooseStables(facts: Facts): Choices {
  const { history, target, flags } = facts
  const given = new Map(
    history.pkgHistories.flatMap((pkgHistory) => {
      const own = versionOfHead(facts, pkgHistory, pkgHistory.tags.stables, ({ prerelease }) => prerelease.length === 0)
      return own ? [[pkgHistory.pkg.name, own] as const] : []
    }),
  )
  const settled = new Map([...given].map(([name, { version }]) => [name, version]))
  const overrides = { line: target.line, settled, releaseAs: flags.releaseAs, chosen: forcedPackage(facts) }
  const proposals = proposeStables(history, overrides)
  const choices = new Map<string, Choice>()
  for (const [name, { version, why, groupLeader }] of proposals) {
    const origin = given.get(name)?.origin ?? 'new'
    if (version) choices.set(name, { version: version.version, origin, why, groupLeader })
  }
  return {
    proposals,
    choices,
    currentVersion: (pkgHistory) => (settled.get(pkgHistory.pkg.name) ?? pkgHistory.lastStable?.version)?.version,
  }
}
