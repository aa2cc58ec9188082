import type { Problem } from '../public/problem.ts'
import { type CurrentBranch, whyNotBehind } from './checks/branch.ts'
import { type Check, checksOf, type Draft } from './checks/checks.ts'
import { nothingToRelease, superseded, supersededBy } from './checks/stops.ts'
import {
  crowdedPackages,
  historyWarnings,
  ignoredDistTags,
  leftToTip,
  outgrownRanges,
  surprises,
  versionWarnings,
  yankedSiblings,
} from './checks/warnings.ts'
import type { Facts } from './facts.ts'
import { planReleases, type Release } from './versions/releases.ts'

export interface Plan {
  /** Dependencies first. Empty when there is a stop. */
  releases: Release[]
  /** Every package's version, new or current, by name. */
  versions: ReadonlyMap<string, string>
  checks: Check[]
  stops: Problem[]
  warnings: Problem[]
}

/**
 * Decides what to release, and whether it may be released. There are no `changedFiles` to check under
 * --allow-dirty.
 */
export function makePlan(
  facts: Facts,
  currentBranch: CurrentBranch,
  changedFiles: readonly string[] | undefined,
): Plan {
  const { history, target, chosen } = facts
  const { releases: wanted, versions } = planReleases(facts)
  const overtakenBy = wanted.flatMap((release) => supersededBy(facts, release) ?? [])
  const isOvertaken = overtakenBy.length > 0
  const begun = wanted.filter(({ origin }) => origin !== 'new')
  const isFinishingBehind =
    target.kind === 'stable' &&
    facts.position.later.length > 0 &&
    begun.length > 0 &&
    !!whyNotBehind(facts, currentBranch, wanted)
  // What is claimed is always finished. What is new is left whole to the later commit, which has all of it.
  const releases = isOvertaken || isFinishingBehind ? begun : wanted
  const released = new Set(releases.map(({ pkg }) => pkg))
  const pkgHistories = history.pkgHistories.filter(({ pkg }) => !chosen || pkg === chosen || released.has(pkg))
  const draft: Draft = { facts, currentBranch, changedFiles, releases, pkgHistories, isOvertaken }

  const checks = checksOf(draft)
  // What a failed check has planned will not be released, so remarks on it would only distract.
  const isSound = checks.every(({ found }) => found.length === 0)
  const toNpm = facts.goesToGit ? [] : releases
  const stop = (): Problem => (isOvertaken ? superseded(overtakenBy) : nothingToRelease(facts, pkgHistories))
  return {
    releases,
    versions,
    checks,
    stops: releases.length > 0 ? [] : [stop()],
    warnings: [
      ...historyWarnings(draft),
      ...(isFinishingBehind ? leftToTip(wanted) : []),
      ...(isSound ? [...surprises(facts, toNpm), ...versionWarnings(facts, releases)] : []),
      ...yankedSiblings(facts, releases),
      ...outgrownRanges(releases, versions),
      ...crowdedPackages(facts, toNpm),
      ...ignoredDistTags(toNpm.map(({ pkg }) => pkg).filter(({ name }) => facts.metadataByName.has(name))),
    ],
  }
}
