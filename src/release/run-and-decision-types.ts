// The state of one release command: what it has gathered, and what it has decided to do.

import type { Services } from '../connect/services.ts'
import type { Forge } from '../forge/forge-interface.ts'
import type { GatheredReleaseFacts, ReleasePackOrDeliverMode } from '../gather/release-facts.ts'
import type { PlanCheckResult } from '../plan/checks/run-checks.ts'
import type { Release } from '../plan/versions/plan-releases.ts'
import type { AnyReleaseOptions } from '../public/flag-and-option-definitions.ts'
import type { Retirement } from '../public/maintenance-documents.ts'
import type { Problem } from '../public/problem.ts'
import type { Job } from './job.ts'

export interface ReleaseRun
  extends Pick<GatheredReleaseFacts, 'facts' | 'pullRequest' | 'watcher' | 'snapshot' | 'stagedDrafts'> {
  services: Services
  mode: ReleasePackOrDeliverMode
  options: AnyReleaseOptions
  /** The git host, or undefined if this run posts no notes or comments. */
  forge: Forge | undefined
  /** The branch that is released, where that is known. */
  branch: string | undefined
  /** The git refs that still mark a version as yanked after a person has undone the yank. This run deletes them. */
  liftedYanks?: string[]
  /** Every package's version during this release, new or current, by name. */
  versions: ReadonlyMap<string, string>
}

/** The package releases of one commit: this run's own, or those of an earlier release that this run finishes. */
export interface CommitJobs {
  run: ReleaseRun
  jobs: readonly Job[]
}

/** What a release command has decided to do, before it writes anything. A dry run reports this and ends. */
export interface ReleaseDecision {
  /** What the command has read about the project, or undefined if it ended before it could plan. */
  run: ReleaseRun | undefined
  /** Every release that the plan names, whether it is finished or not. */
  releases: Release[]
  /** The package releases to carry out. The list is empty if there is a reason to release nothing. */
  jobs: Job[]
  /** The planned package releases, if nothing is released because all of them were complete already. */
  completeJobs?: Job[]
  checks: PlanCheckResult[]
  stops: Problem[]
  warnings: Problem[]
  /** The builds to deprecate or delete, if this run is for a closed pull request. */
  leftovers?: LeftoverPrBuilds[]
}

/** One package's builds of one pull request, on the registry or in git. */
export interface LeftoverPrBuilds extends Retirement {
  isInGit?: boolean
}

export function listFailedChecks({ checks }: ReleaseDecision): Problem[] {
  return checks.flatMap(({ found }) => found)
}

export function hasFailedCheck({ checks }: ReleaseDecision, code: PlanCheckResult['code']): boolean {
  return checks.some((check) => check.code === code && check.found.length > 0)
}
