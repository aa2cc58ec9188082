import type { Problem } from '../public/problem.ts'
import {
  collectHistoryWarnings,
  collectVersionWarnings,
  warnOfIgnoredPublishConfigTag,
} from './checks/collect-warnings.ts'
import {
  describeLaterCommitAlreadyReleased,
  findVersionReleasedFromLaterCommit,
} from './checks/later-commit-already-released.ts'
import { describeNothingToRelease } from './checks/nothing-to-release.ts'
import {
  type CurrentBranch,
  explainRefusalBehindRemote,
  warnOfStablesSkippedBehindRemote,
} from './checks/release-branch-and-remote-sync.ts'
import { type PlanCheckResult, runPlanChecks, type UncheckedPlan } from './checks/run-checks.ts'
import { warnIfPackageHasTooManyVersions } from './checks/too-many-versions-on-registry.ts'
import { warnOfUnexpectedLatest } from './checks/unexpected-latest.ts'
import {
  warnOfRangesBelowSiblingVersion,
  warnOfYankedDependencies,
} from './checks/unpublished-or-outgrown-dependencies.ts'
import type { PlanningFacts } from './facts.ts'
import { planReleases, type Release } from './versions/plan-releases.ts'

export interface ReleasePlan {
  /** The releases to make, dependencies first. If there are none, `stops` says why. */
  releases: Release[]
  /** Every package's version, new or current, by name. */
  versions: ReadonlyMap<string, string>
  checks: PlanCheckResult[]
  stops: Problem[]
  warnings: Problem[]
}

/** Decides what to release, and whether it may be released. Under --allow-dirty, no changed files are passed in. */
export function makeReleasePlan(
  facts: PlanningFacts,
  currentBranch: CurrentBranch,
  changedFiles: readonly string[] | undefined,
): ReleasePlan {
  const { history, target, chosen } = facts
  const { releases: wanted, versions } = planReleases(facts)
  const overtakenBy = wanted.flatMap((release) => findVersionReleasedFromLaterCommit(facts, release) ?? [])
  const isSuperseded = overtakenBy.length > 0
  const begun = wanted.filter(({ origin }) => origin !== 'new')
  const isFinishingBehind =
    target.kind === 'stable' &&
    facts.position.later.length > 0 &&
    begun.length > 0 &&
    !!explainRefusalBehindRemote(facts, currentBranch, wanted)
  // If HEAD is too old for a new release, we still finish those that have begun. A later commit covers the others.
  const releases = isSuperseded || isFinishingBehind ? begun : wanted
  const released = new Set(releases.map(({ pkg }) => pkg))
  const pkgHistories = history.pkgHistories.filter(({ pkg }) => !chosen || pkg === chosen || released.has(pkg))
  const unchecked: UncheckedPlan = { facts, currentBranch, changedFiles, releases, pkgHistories, isSuperseded }

  const checks = runPlanChecks(unchecked)
  // After a failed check nothing is released, so warnings about the planned versions would only distract.
  const hasPassedChecks = checks.every(({ found }) => found.length === 0)
  const toNpm = facts.goesToGit ? [] : releases
  const stop = (): Problem =>
    isSuperseded ? describeLaterCommitAlreadyReleased(overtakenBy) : describeNothingToRelease(facts, pkgHistories)
  return {
    releases,
    versions,
    checks,
    stops: releases.length > 0 ? [] : [stop()],
    warnings: [
      ...collectHistoryWarnings(unchecked),
      ...(isFinishingBehind ? warnOfStablesSkippedBehindRemote(wanted) : []),
      ...(hasPassedChecks ? [...warnOfUnexpectedLatest(facts, toNpm), ...collectVersionWarnings(facts, releases)] : []),
      ...warnOfYankedDependencies(facts, releases),
      ...warnOfRangesBelowSiblingVersion(releases, versions),
      ...warnIfPackageHasTooManyVersions(facts, toNpm),
      ...warnOfIgnoredPublishConfigTag(
        toNpm.map(({ pkg }) => pkg).filter(({ name }) => facts.metadataByName.has(name)),
      ),
    ],
  }
}
