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
  /** Dependencies come first. The list is empty when `stops` is not. */
  releases: Release[]
  /** Every package's version, new or current, by name. */
  versions: ReadonlyMap<string, string>
  checks: Check[]
  stops: Problem[]
  warnings: Problem[]
}

/** Decides what to release, and whether it may be released. `changedFiles` is undefined under --allow-dirty. */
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
  // A release that has begun is always finished. A new one is left to the later commit, which contains all its changes.
  const releases = isOvertaken || isFinishingBehind ? begun : wanted
  const released = new Set(releases.map(({ pkg }) => pkg))
  const pkgHistories = history.pkgHistories.filter(({ pkg }) => !chosen || pkg === chosen || released.has(pkg))
  const draft: Draft = { facts, currentBranch, changedFiles, releases, pkgHistories, isOvertaken }

  const checks = checksOf(draft)
  // After a failed check nothing is released, so warnings about the planned versions would only distract.
  const hasPassedChecks = checks.every(({ found }) => found.length === 0)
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
      ...(hasPassedChecks ? [...surprises(facts, toNpm), ...versionWarnings(facts, releases)] : []),
      ...yankedSiblings(facts, releases),
      ...outgrownRanges(releases, versions),
      ...crowdedPackages(facts, toNpm),
      ...ignoredDistTags(toNpm.map(({ pkg }) => pkg).filter(({ name }) => facts.metadataByName.has(name))),
    ],
  }
}
