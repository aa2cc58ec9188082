// The checks that a plan must pass. To add one, write it in a file beside this one, and list it here.

import type { Code } from '../../public/codes.ts'
import type { Problem } from '../../public/problem.ts'
import type { PlanningFacts } from '../facts.ts'
import type { PackageHistory } from '../history/package-history.ts'
import { getVersionState } from '../state/version-state.ts'
import type { Release } from '../versions/plan-releases.ts'
import { checkReleaseAsFooterHighEnough } from './amends-and-release-as-footers.ts'
import { checkBumpAllowed } from './bump-limit.ts'
import { checkChannelFlag } from './channel-flag.ts'
import { checkChangelogsHaveNoWipHeading, checkChangelogsWellFormed } from './hand-written-changelog-mistakes.ts'
import { checkRegistryNotAhead } from './registry-ahead-of-tags.ts'
import { type CurrentBranch, checkBranchMayRelease, checkSyncedWithRemote } from './release-branch-and-remote-sync.ts'
import { checkWorkingTreeClean } from './uncommitted-changes.ts'
import { checkWorkspaceDependenciesPublished } from './unpublished-or-outgrown-dependencies.ts'
import { describeReleaseBlockedByRegistryScan } from './unpublished-stables.ts'
import { checkVersionNotGoingBack } from './version-going-backwards.ts'
import { checkVersionFree } from './version-taken.ts'

/** The result of one check before a release. The check passed if it found no problem. */
export interface PlanCheckResult {
  code: Code
  /** The line that is shown when the check passes. */
  passText: string
  found: Problem[]
}

export interface UncheckedPlan {
  facts: PlanningFacts
  currentBranch: CurrentBranch
  /** The files with uncommitted changes, or undefined under --allow-dirty, which skips that check. */
  changedFiles: readonly string[] | undefined
  releases: readonly Release[]
  /** The histories of the packages that the command is about, including those with nothing to release. */
  pkgHistories: readonly PackageHistory[]
  /** Whether a later commit has already been released, which makes a new release of this one pointless. */
  isSuperseded: boolean
}

export function runPlanChecks(plan: UncheckedPlan): PlanCheckResult[] {
  return [
    ...(plan.facts.target.kind === 'pr' ? [] : runStableAndPreviewChecks(plan)),
    ...(plan.releases.length > 0 ? runVersionAndDependencyChecks(plan) : []),
  ]
}

function runStableAndPreviewChecks(plan: UncheckedPlan): PlanCheckResult[] {
  const { facts, currentBranch, changedFiles, releases, pkgHistories, isSuperseded } = plan
  const { history, target, metadataByName } = facts
  const { remote = 'origin' } = currentBranch
  const checks: PlanCheckResult[] = []
  const check = (code: Code, passText: string, found: Problem[]): void => void checks.push({ code, passText, found })
  const offBranch = checkBranchMayRelease(facts, currentBranch)
  check('must_be_on_trunk', `${currentBranch.branch} may release ${target.kind}s`, offBranch)
  if (offBranch.length === 0 && !isSuperseded) {
    const passText = `HEAD ${currentBranch.tip === history.head ? 'is' : 'need not be'} the tip of the remote branch`
    check('branch_not_synced_with_remote', passText, checkSyncedWithRemote(facts, currentBranch, releases))
  }
  if (changedFiles) check('working_tree_dirty', 'No tracked file has changes', checkWorkingTreeClean(changedFiles))
  const claimed = new Set(releases.flatMap(({ pkg, origin }) => (origin === 'claimed' ? pkg : [])))
  const unclaimed = pkgHistories.filter(({ pkg }) => !claimed.has(pkg))
  const ahead = unclaimed.flatMap((one) => checkRegistryNotAhead(facts, one, remote))
  const fresh = releases.flatMap(({ origin, pkgHistory }) =>
    origin === 'new' && target.kind === 'stable' ? pkgHistory : [],
  )
  for (const problem of [...checkChangelogsWellFormed(unclaimed), ...checkChangelogsHaveNoWipHeading(fresh)])
    check(problem.code, '', [problem])
  if (metadataByName.size > 0) check('registry_ahead_of_tags', 'The registry is not ahead of the tags', ahead)
  const back = releases.flatMap((release) => checkVersionNotGoingBack(facts, release, remote))
  const misplaced = offBranch.length > 0 ? [] : checkChannelFlag(facts, releases)
  // The checks for a falling version and a wrong --channel are shown only when they fail, since few projects meet them.
  for (const problem of [...back, ...misplaced]) check(problem.code, '', [problem])
  return checks
}

function runVersionAndDependencyChecks({
  facts,
  releases,
  currentBranch: { remote = 'origin' },
}: UncheckedPlan): PlanCheckResult[] {
  const byName = new Map(releases.map((release) => [release.pkg.name, release]))
  const overLimit = releases.map((release) => [
    ...checkBumpAllowed(facts, release),
    ...(release.origin === 'new'
      ? checkReleaseAsFooterHighEnough(facts.history, release.pkgHistory, release.releaseAsFooter)
      : []),
  ])
  // If a bump is too large, we skip the "version taken" error, since its advice to go higher would mislead.
  const taken = releases.flatMap((release, index) =>
    overLimit[index]?.length ? [] : checkVersionFree(facts, release, remote),
  )
  const checks: PlanCheckResult[] = [
    { code: 'version_taken', passText: 'No other commit has the version', found: taken },
  ]
  const blocked = releases
    .filter(({ pkg, version }) => getVersionState(facts, pkg, version) === 'blocked')
    .map(describeReleaseBlockedByRegistryScan)
  if (blocked.length > 0) checks.push({ code: 'registry_refused', passText: '', found: blocked })
  if (
    facts.target.line ||
    facts.flags.maxBump ||
    releases.some(({ pkgHistory, releaseAsFooter }) => releaseAsFooter || pkgHistory.markers.length > 0)
  ) {
    checks.push({ code: 'bump_exceeds_limit', passText: 'The bump is within its limit', found: overLimit.flat() })
  }
  if (releases.some(({ resolvedDependencies }) => resolvedDependencies.length > 0)) {
    const found = releases.flatMap((release) => checkWorkspaceDependenciesPublished(facts, release, byName))
    checks.push({ code: 'sibling_not_published', passText: 'Every sibling that it needs is published', found })
  }
  return checks
}
