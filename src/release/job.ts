// A job is one package's release on its way through the steps. A step changes no job: it returns results.

import type { RecordRefs } from '../git/records.ts'
import type { Push } from '../git/remote.ts'
import type { RefUpdate } from '../git/tags.ts'
import type { Build } from '../notes/install-from-git.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import type { Registry } from '../npm/npm.ts'
import type { Packed } from '../pack/pack.ts'
import type { Unfinished } from '../plan/state/work-left.ts'
import type { PointerTargets } from '../plan/versions/pointers.ts'
import type { Release } from '../plan/versions/releases.ts'
import { cached, mapLimited } from '../primitives/tasks.ts'
import { Failure, PassingFailure, problemsOf } from '../problems/problem.ts'
import type { StepName, StepStatus } from '../public/documents.ts'
import type { Problem } from '../public/problem.ts'

/** How far one step has come. */
export interface Outcome {
  status: StepStatus
  failures?: readonly Problem[]
  /** A rule or a permission stands in its way, so trying again later is of no use. */
  isRefusedForGood?: boolean
}

/** What the steps have made and learned so far. */
interface Products {
  /** As of the last look at the registry. Nothing for a package that does not go to npm. */
  metadata: RegistryMetadata | undefined
  /** As of the last look at the remote. */
  pointerTargets: PointerTargets
  /** A later release was under way then, and its upload may have crossed ours unseen. */
  mayBeCrossed?: boolean
  packed?: Packed
  /** The tag of a new version that this run pushed, and so may withdraw. */
  newTag?: RefUpdate
  /** The record that went with it. */
  newRecord?: RefUpdate
  upload?: Upload
  /** The ref of its tarball in git, once this run has made the commit for it. */
  newBuild?: Push
  /** Its address, once it is kept in git. */
  build?: Build | undefined
  announcement?: Announcement
}

export interface Job extends Readonly<Products> {
  readonly release: Release
  readonly registry: Registry | undefined
  /** Whether its tarball is kept in git. It then has no registry and no metadata. */
  readonly goesToGit?: boolean
  readonly outcomes: Readonly<Record<StepName, Outcome>>
  /** For a release that an earlier run began. */
  readonly earlier?: Unfinished | undefined
}

export type StepResult = Partial<Outcome & Products>
export type StepResults = ReadonlyMap<Release, StepResult>

/** How step 3 ended. `distTag` is the one that the upload named. */
export type Upload =
  /** Stored by this run, or by an earlier one. Or it failed, and may have been stored all the same. */
  | { outcome: 'uploaded' | 'exists' | 'unknown'; distTag: string }
  /** It waits for approval. `isOurs` says that it is certainly the tarball which this run has. */
  | { outcome: 'staged'; distTag: string; isOurs: boolean }
  /** The registry has certainly stored nothing of ours. */
  | { outcome: 'refused' }

/** What step 5 left on the forge. */
interface Announcement {
  /** Of the page or the comment. */
  url: string | undefined
  /** The login that was thanked for each commit. */
  thanks?: ReadonlyMap<string, string> | undefined
}

/** The one place where a step's results become part of its jobs. Failures add up. */
export function advance(jobs: readonly Job[], step: StepName, results: StepResults): Job[] {
  return jobs.map((job) => {
    const before = job.outcomes[step]
    const { status = before.status, failures = [], isRefusedForGood, ...products } = results.get(job.release) ?? {}
    const outcome = {
      status,
      failures: [...(before.failures ?? []), ...failures],
      isRefusedForGood: isRefusedForGood ?? before.isRefusedForGood,
    }
    return { ...job, ...products, outcomes: { ...job.outcomes, [step]: outcome } }
  })
}

export function sameResult(jobs: readonly Job[], result: StepResult): Map<Release, StepResult> {
  return new Map(jobs.map(({ release }) => [release, result]))
}

/** Does a step for each job, at most `slots` at once. */
export async function resultsOf(
  jobs: readonly Job[],
  slots: number,
  step: (job: Job) => Promise<StepResult>,
): Promise<StepResults> {
  return new Map(await mapLimited(jobs, slots, async (job) => [job.release, await step(job)] as const))
}

/** A step's failure belongs to the jobs that it was for, so that other packages can finish. */
export function failed(error: unknown): StepResult {
  const failures = problemsOf(error)
  const { code, details } = failures[0]
  const isRefusal = error instanceof Failure && !(error instanceof PassingFailure)
  const lacksLogin = details.status === 401 || ['ENEEDAUTH', 'E401', 'EOTP'].includes(String(details.npmCode))
  const isByServer = ['github_failed', 'registry_refused', 'push_refused'].includes(code)
  return { status: 'failed', failures, isRefusedForGood: isRefusal && isByServer && !lacksLogin }
}

export function hasStatus({ outcomes }: Job, step: StepName, ...statuses: StepStatus[]): boolean {
  return statuses.includes(outcomes[step].status)
}

export function failuresOf({ outcomes }: Job): Problem[] {
  return Object.values(outcomes).flatMap(({ failures = [] }) => failures)
}

export function isUnfinished({ outcomes }: Job): boolean {
  return Object.values(outcomes).some(({ status }) => status === 'pending')
}

export function isSettled(job: Job, step: StepName): boolean {
  return hasStatus(job, step, 'done', 'already_done', 'skipped')
}

/** The steps that each one builds on. finish.ts decides when `announce` may start. */
const NEEDS: Record<StepName, StepName[]> = {
  pack: [],
  claim: ['pack'],
  publish: ['claim'],
  point: ['claim', 'publish'],
  announce: ['claim', 'publish'],
}

/** Whether the step is still to do, with none that it needs failed or held back. */
export function isDue(job: Job, step: StepName): boolean {
  return hasStatus(job, step, 'pending') && NEEDS[step].every((earlier) => isSettled(job, earlier))
}

/** Only the members of a product share a version tag. */
export type JobsWithSameTag = [Job, ...Job[]]

export function groupByTag(jobs: readonly Job[]): JobsWithSameTag[] {
  const groups = new Map<string, Job[]>()
  for (const job of jobs) cached(groups, job.release.gitTag ?? job.release.pkg.name, () => []).push(job)
  return [...groups.values()] as JobsWithSameTag[]
}

/** Another run on the same commit writes in the record before it uploads. */
export function isClaimShared({ newRecord }: Job, refs: RecordRefs): boolean {
  return !!newRecord && refs.get(newRecord.ref) !== newRecord.object
}

export function isStagedByThisRun({ upload }: Job): boolean {
  return upload?.outcome === 'staged' && upload.isOurs
}

export function assetsOf(jobs: readonly Job[]): string[] {
  return jobs.flatMap(({ packed }) => packed?.assets ?? [])
}
