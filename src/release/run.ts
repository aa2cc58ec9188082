// What a release command works with, from its request to its decision.

import type { Forge } from '../forge/forge.ts'
import type { Ledger } from '../gather/evidence.ts'
import type { FoundPullRequest } from '../gather/pull-request.ts'
import type { RemoteSnapshot, RemoteWatcher } from '../gather/remote.ts'
import type { Services } from '../gather/services.ts'
import type { WaitingPage } from '../gather/waiting-pages.ts'
import type { Check } from '../plan/checks/checks.ts'
import type { Facts } from '../plan/facts.ts'
import type { Release } from '../plan/versions/releases.ts'
import type { PreviewOrPrOptions } from '../public/options.ts'
import type { Problem } from '../public/problem.ts'
import type { Retirement } from '../public/upkeep.ts'
import type { Job } from './job.ts'

export type ReleaseCommand = 'stable' | 'preview' | 'pr' | 'preview-or-pr'

/** `pack` ends after step 1, and `deliver` takes a parcel in place of that step. */
export type Mode = 'release' | 'pack' | 'deliver'

/** What every step works with. */
export interface Run {
  services: Services
  mode: Mode
  options: PreviewOrPrOptions
  /** Nothing when no notes or comments are to be posted. */
  forge: Forge | undefined
  facts: Facts & Ledger
  /** The branch that is released, where that is known. */
  branch: string | undefined
  pullRequest: FoundPullRequest | undefined
  watcher: RemoteWatcher
  snapshot: RemoteSnapshot
  /** The drafts of staged versions, by tag. */
  waitingPages: ReadonlyMap<string, WaitingPage>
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
  /** What a closed pull request still has on the registry. */
  leftovers?: Retirement[]
  /** The records of yanks that a person has undone. */
  liftedYanks?: string[]
}
