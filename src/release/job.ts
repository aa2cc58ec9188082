// A job is one package's release on its way through five steps: pack, push the version tag, upload, move tags such as
// `latest`, and post the notes. A step never changes a job. It returns results, which `applyStepResults` applies.

import type { DripipRefs } from '../git/dripip-refs.ts'
import type { RefPush } from '../git/fetch-and-push.ts'
import type { RefUpdate } from '../git/read-and-write-tags.ts'
import type { InstallableGitBuild } from '../notes/git-build-install-instructions.ts'
import type { RegistryMetadata } from '../npm/fetch-packument.ts'
import type { PackageRegistry } from '../npm/run-npm-and-resolve-registry.ts'
import type { PackedTarballAndAssets } from '../pack/build-and-pack.ts'
import type { UnfinishedRelease } from '../plan/state/find-unfinished-releases.ts'
import type { PointerTargets } from '../plan/versions/choose-dist-tags-and-pointers.ts'
import type { Release } from '../plan/versions/plan-releases.ts'
import { getOrCreate } from '../primitives/collections.ts'
import { mapConcurrently } from '../primitives/concurrency-and-lazy-values.ts'
import { convertErrorToProblems, Failure, RetryableFailure } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'
import type { StepName, StepStatus } from '../public/release-documents.ts'

export interface StepStatusAndFailures {
  status: StepStatus
  failures?: readonly Problem[]
  /** True if a server's rule or a missing permission blocks the step, so that trying again later is of no use. */
  isRefusedForGood?: boolean
}

/** What the steps of one package's release have made and learned so far. */
interface AccumulatedStepOutputs {
  /** The registry's metadata as last read, or undefined for a package that does not go to npm. */
  metadata: RegistryMetadata | undefined
  /** Which moving tags (`latest`, `next`) should point at this release, judged by the last read of the git remote. */
  pointerTargets: PointerTargets
  /** True if a later release was uploading when we last looked. Our upload may then have taken a dist-tag from it. */
  mayHaveRaced?: boolean
  packed?: PackedTarballAndAssets
  /** The version's git tag, if this run pushed it for a new version. Only then may a refused upload delete it again. */
  newTag?: RefUpdate
  /** The progress record (a git ref that lists the remaining steps) that this run pushed with the version tag. */
  newRecord?: RefUpdate
  upload?: FinalUploadState
  /** The ref to push for a tarball that is kept in git, once this run has committed the tarball. */
  newBuild?: RefPush
  /** The download address of a tarball that is kept in git. */
  build?: InstallableGitBuild | undefined
  announcement?: PostedPageOrComment
}

export interface Job extends Readonly<AccumulatedStepOutputs> {
  readonly release: Release
  readonly registry: PackageRegistry | undefined
  /** True if the tarball is stored in git instead of on npm. `registry` and `metadata` are then undefined. */
  readonly goesToGit?: boolean
  readonly outcomes: Readonly<Record<StepName, StepStatusAndFailures>>
  /** What is left to do, if an earlier run began this release. */
  readonly earlier?: UnfinishedRelease | undefined
}

export type StepResult = Partial<StepStatusAndFailures & AccumulatedStepOutputs>
export type StepResults = ReadonlyMap<Release, StepResult>

/** How an upload to the registry ended. `distTag` is the dist-tag that the upload named. */
export type FinalUploadState =
  /** The registry has the version from this run (`uploaded`) or an earlier one (`exists`), or may have it (`unknown`). */
  | { outcome: 'uploaded' | 'exists' | 'unknown'; distTag: string }
  /** The version waits for approval. `isOurs` is true if the staged tarball is certainly the one that this run has. */
  | { outcome: 'staged'; distTag: string; isOurs: boolean }
  /** The upload was refused, so we know that the registry has not stored our tarball. */
  | { outcome: 'refused' }

/** The release page or pull request comment that was posted on the git host. */
interface PostedPageOrComment {
  /** The address of the release page, or of the pull request's comment. */
  url: string | undefined
  /** Maps each commit to the username that the notes thank for it. */
  thanks?: ReadonlyMap<string, string> | undefined
}

/** Returns each package's release with one step's results applied. New failures are added to the step's earlier ones. */
export function applyStepResults(jobs: readonly Job[], step: StepName, results: StepResults): Job[] {
  return jobs.map((job) => {
    const before = job.outcomes[step]
    const { status = before.status, failures = [], isRefusedForGood, ...outputs } = results.get(job.release) ?? {}
    const outcome = {
      status,
      failures: [...(before.failures ?? []), ...failures],
      isRefusedForGood: isRefusedForGood ?? before.isRefusedForGood,
    }
    return { ...job, ...outputs, outcomes: { ...job.outcomes, [step]: outcome } }
  })
}

export function mapJobsToSameResult(jobs: readonly Job[], result: StepResult): Map<Release, StepResult> {
  return new Map(jobs.map(({ release }) => [release, result]))
}

export async function runStepForEachJob(
  jobs: readonly Job[],
  atOnce: number,
  step: (job: Job) => Promise<StepResult>,
): Promise<StepResults> {
  return new Map(await mapConcurrently(jobs, atOnce, async (job) => [job.release, await step(job)] as const))
}

/** Turns an error into a step's result, so that it stops only the packages that it concerns and others can finish. */
export function convertErrorToStepResult(error: unknown): StepResult {
  const failures = convertErrorToProblems(error)
  const { code, details } = failures[0]
  const isRefusal = error instanceof Failure && !(error instanceof RetryableFailure)
  const lacksLogin = details.status === 401 || ['ENEEDAUTH', 'E401', 'EOTP'].includes(String(details.npmCode))
  const isByServer = ['github_failed', 'registry_refused', 'push_refused'].includes(code)
  return { status: 'failed', failures, isRefusedForGood: isRefusal && isByServer && !lacksLogin }
}

export function hasStepStatus({ outcomes }: Job, step: StepName, ...statuses: StepStatus[]): boolean {
  return statuses.includes(outcomes[step].status)
}

export function needsUpload(job: Job): boolean {
  return hasStepStatus(job, 'publish', 'pending')
}

export function listJobFailures({ outcomes }: Job): Problem[] {
  return Object.values(outcomes).flatMap(({ failures = [] }) => failures)
}

export function hasPendingSteps({ outcomes }: Job): boolean {
  return Object.values(outcomes).some(({ status }) => status === 'pending')
}

export function isStepDoneOrSkipped(job: Job, step: StepName): boolean {
  return hasStepStatus(job, step, 'done', 'already_done', 'skipped')
}

/** The steps that must be over before each step starts. Posting notes may also wait for tags such as `latest` to move. */
const STEP_PREREQUISITES: Record<StepName, StepName[]> = {
  pack: [],
  claim: ['pack'],
  publish: ['claim'],
  point: ['claim', 'publish'],
  announce: ['claim', 'publish'],
}

export function isStepDue(job: Job, step: StepName): boolean {
  return (
    hasStepStatus(job, step, 'pending') &&
    STEP_PREREQUISITES[step].every((earlier) => isStepDoneOrSkipped(job, earlier))
  )
}

/** The package releases under one git version tag. There are several only if the packages are set to share one tag. */
export type JobsWithSameTag = [Job, ...Job[]]

export function groupJobsByTag(jobs: readonly Job[]): JobsWithSameTag[] {
  const groups = new Map<string, Job[]>()
  for (const job of jobs) getOrCreate(groups, job.release.gitTag ?? job.release.pkg.name, () => []).push(job)
  return [...groups.values()] as JobsWithSameTag[]
}

/**
 * Tells whether a second run is releasing this commit: before it uploads, it rewrites the git ref that tracks our
 * progress.
 */
export function isAnotherRunReleasingSameCommit({ newRecord }: Job, refs: DripipRefs): boolean {
  return !!newRecord && refs.get(newRecord.ref) !== newRecord.object
}

export function isStagedByThisRun({ upload }: Job): boolean {
  return upload?.outcome === 'staged' && upload.isOurs
}

export function listPackedAssets(jobs: readonly Job[]): string[] {
  return jobs.flatMap(({ packed }) => packed?.assets ?? [])
}
