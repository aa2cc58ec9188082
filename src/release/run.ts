// What a release command works with, from its request to its decision.

import type { Services } from '../connect/services.ts'
import type { Forge } from '../forge/forge.ts'
import type { Gathered, Mode } from '../gather/release-facts.ts'
import type { Check } from '../plan/checks/checks.ts'
import type { Release } from '../plan/versions/releases.ts'
import type { AnyReleaseOptions } from '../public/option-table.ts'
import type { Problem } from '../public/problem.ts'
import type { Retirement } from '../public/upkeep.ts'
import type { Job } from './job.ts'

/** What every step works with. */
export interface Run extends Pick<Gathered, 'facts' | 'pullRequest' | 'watcher' | 'snapshot' | 'waitingPages'> {
  services: Services
  mode: Mode
  options: AnyReleaseOptions
  /** Nothing when no notes or comments are to be posted. */
  forge: Forge | undefined
  /** The branch that is released, where that is known. */
  branch: string | undefined
  /** The records of yanks that a person has undone. */
  liftedYanks?: string[]
  /** Every package's version during this release, new or current, by name. */
  versions: ReadonlyMap<string, string>
}

/** The jobs of one commit. A run has one more pass for each earlier release that it finishes. */
export interface Pass {
  run: Run
  jobs: readonly Job[]
}

/** What a command would do. A dry run ends with this. */
export interface Decision {
  /** Nothing when the command ended before it could plan. */
  run: Run | undefined
  /** All that the plan names, finished or not. */
  releases: Release[]
  /** Empty when there is a stop. */
  jobs: Job[]
  /** The jobs that the survey found to be complete, when that is the stop. */
  complete?: Job[]
  checks: Check[]
  stops: Problem[]
  warnings: Problem[]
  /** What a closed pull request still has. */
  leftovers?: Leftover[]
}

/** One package's builds of one pull request, on the registry or in git. */
export interface Leftover extends Retirement {
  isInGit?: boolean
}

export function listFailedChecks({ checks }: Decision): Problem[] {
  return checks.flatMap(({ found }) => found)
}

export function hasFailedCheck({ checks }: Decision, code: Check['code']): boolean {
  return checks.some((check) => check.code === code && check.found.length > 0)
}
