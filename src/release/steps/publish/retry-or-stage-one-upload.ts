// Uploads one package, with retries. We track whether any attempt may have been stored, since its git tag must then stay.

import type { PackagesDoneCounter } from '../../../context/packages-done-counter.ts'
import { runWithRetries } from '../../../context/timeouts-and-retries.ts'
import type { RemoteSnapshot } from '../../../gather/fetch-tags-and-track-branch-tip.ts'
import type { RegistryRejection } from '../../../npm/classify-errors.ts'
import { formatNpmTrustCommand } from '../../../npm/format-trust-command.ts'
import { willNpmAddProvenanceUnasked } from '../../../npm/predict-provenance.ts'
import { type UploadOutcome, uploadTarball } from '../../../npm/run-publish-command.ts'
import { checkNpmCanStage } from '../../../npm/run-stage-commands.ts'
import type { NpmWorker } from '../../../npm/worker.ts'
import { getVersionState } from '../../../plan/state/version-state.ts'
import { formatReleaseLabel } from '../../../plan/versions/plan-releases.ts'
import { shortenSha } from '../../../primitives/text.ts'
import { type MergeableText, mergeableText } from '../../../problems/mergeable-text.ts'
import { convertErrorToProblems, createProblem, Failure } from '../../../problems/problem.ts'
import {
  convertErrorToStepResult,
  type FinalUploadState,
  isAnotherRunReleasingSameCommit,
  type Job,
  type StepResult,
} from '../../job.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'
import { recomputePointerTagsForRelease } from '../pointer-targets.ts'

type UploadRefusal = RegistryRejection & { kind: 'refused' }

interface UploadAttempt {
  answer: UploadOutcome
  distTag: string
}

interface SharedUploadTools {
  worker: NpmWorker
  progress: PackagesDoneCounter
  takeRecentSnapshot(): Promise<RemoteSnapshot>
}

export async function uploadPackage(
  run: ReleaseRun,
  job: Job,
  isStaged: boolean,
  shared: SharedUploadTools,
): Promise<StepResult> {
  const { pkg, version } = job.release
  const uploader = new PackageUploader(run, job, isStaged, shared)
  const text = (): string => `${uploader.isStaging ? 'Stage' : 'Publish'} ${pkg.name}@${version}`
  try {
    const upload = await shared.progress
      .runCounted(text, () => runWithRetries(run.services.context, (number) => uploader.attempt(number)))
      .catch(uploader.rethrowFirstRefusal)
    return { ...uploader.seen, upload, status: upload.outcome === 'staged' ? 'staged' : 'done' }
  } catch (error) {
    return { ...uploader.seen, upload: uploader.outcomeAfterFailure(), ...convertErrorToStepResult(error) }
  }
}

class PackageUploader {
  isStaging: boolean
  /** The registry's metadata, and which moving tags (`latest`, `next`) this release should get, as last read. */
  readonly seen: { metadata: Job['metadata']; pointerTargets: Job['pointerTargets'] }
  readonly #run: ReleaseRun
  readonly #job: Job
  readonly #shared: SharedUploadTools
  /** The dist-tag of the last attempt that was stored, or may have been. */
  #storedDistTag: string | undefined
  /** True if the registry's last answer was a definite refusal. */
  #isRefused = false
  /** The registry's refusal to publish directly, if that made us try staging (uploading for a person to approve). */
  #firstRefusal: Failure | undefined

  constructor(run: ReleaseRun, job: Job, isStaged: boolean, shared: SharedUploadTools) {
    this.#run = run
    this.#job = job
    this.#shared = shared
    this.isStaging = isStaged
    this.seen = { metadata: job.metadata, pointerTargets: job.pointerTargets }
  }

  async attempt(number: number): Promise<FinalUploadState> {
    const sent = await this.#send(number)
    if (!sent) return this.#toPublishedOutcome()
    const { answer, distTag } = sent
    this.#isRefused = answer.kind === 'refused'
    if (answer.kind === 'stored' || (answer.kind === 'failed' && answer.mayBeStored)) this.#storedDistTag = distTag
    if (answer.kind === 'stored')
      return this.isStaging ? { outcome: 'staged', distTag, isOurs: true } : this.#toPublishedOutcome()
    if (answer.kind === 'exists') return this.#handleExistingVersion(answer.isPending)
    throw answer.kind === 'refused' ? this.#addStagingAdvice(answer) : answer.failure
  }

  /** Makes one upload attempt. If the registry has the version already, it sends nothing and returns undefined. */
  async #send(number: number): Promise<UploadAttempt | undefined> {
    const run = this.#run
    const job = this.#job
    const { npm, registries } = run.services
    const { worker } = this.#shared
    const { pkg, version, gitTag } = job.release
    const [snapshot, metadata] = await Promise.all([
      number === 1 ? this.#shared.takeRecentSnapshot() : run.watcher.takeSnapshot(),
      number === 1 ? job.metadata : registries.readMetadata(pkg),
    ])
    this.seen.metadata = metadata
    this.#refuseIfTakenByAnother(snapshot.refs.tags.get(gitTag ?? '')?.commit)
    if (metadata?.versions.has(version)) return undefined

    this.seen.pointerTargets = (
      await recomputePointerTagsForRelease(run, { ...job, metadata }, snapshot)
    ).pointerTargets
    const { distTag } = this.seen.pointerTargets
    const registry = await registries.resolve(pkg)
    const request = {
      tarball: job.packed?.tarball?.path as string,
      distTag,
      access: run.options.access,
      needsProvenance: await willNpmAddProvenanceUnasked(npm, registry, pkg),
      isNameBorrowed: !!metadata?.isBorrowed,
    }
    const answer = await uploadTarball(worker, registry, { ...request, isStaged: this.isStaging })
    const isStagedInstead = answer.kind === 'refused' && (await this.#trySwitchToStaging(answer))
    return {
      answer: isStagedInstead ? await uploadTarball(worker, registry, { ...request, isStaged: true }) : answer,
      distTag,
    }
  }

  /** If staging fails too, we report the refusal of the direct upload, since that is the one to fix. */
  readonly rethrowFirstRefusal = (error: unknown): never => {
    const isOwnCause = error instanceof Failure && ['version_taken', 'interrupted'].includes(error.code)
    if (!this.#firstRefusal || isOwnCause) throw error
    throw new Failure(this.#firstRefusal.problems[0], ...(this.#isRefused ? [] : convertErrorToProblems(error)))
  }

  outcomeAfterFailure(): FinalUploadState {
    return this.#isRefused && !this.#storedDistTag
      ? { outcome: 'refused' }
      : { outcome: 'unknown', distTag: this.#distTag }
  }

  get #distTag(): string {
    return this.#storedDistTag ?? this.seen.pointerTargets.distTag
  }

  #toPublishedOutcome(): FinalUploadState {
    return { outcome: this.#storedDistTag ? 'uploaded' : 'exists', distTag: this.#distTag }
  }

  /**
   * If npm refuses a direct upload, we may upload a stable for approval instead. Never a preview: each would need
   * approving.
   */
  async #trySwitchToStaging(refusal: UploadRefusal): Promise<boolean> {
    const { facts, services } = this.#run
    const isWanted = refusal.wants === 'staging' || (refusal.wants === 'otp' && services.ci.isCi)
    if (this.isStaging || !isWanted || facts.target.kind !== 'stable') return false
    this.#firstRefusal = this.#addStagingAdvice(refusal)
    const [tooOld] = await checkNpmCanStage(services.npm)
    if (tooOld) {
      const fix = `Staging would get past this, but ${tooOld.summary} ${tooOld.fix}`
      this.#firstRefusal = replaceFailureFix(refusal.failure, fix)
      return false
    }
    const text = `These credentials may not publish ${this.#job.release.pkg.name} directly, so it is staged.`
    services.context.report({ type: 'note', text })
    this.isStaging = true
    return true
  }

  #addStagingAdvice({ failure, wants }: UploadRefusal): Failure {
    const { ci } = this.#run.services
    if (wants !== 'staging') return failure
    const { name } = this.#job.release.pkg
    const command = formatNpmTrustCommand(name, ci.repository?.path, ci.workflowFile, ci.publisher)
    const cause = this.isStaging
      ? 'No trusted publisher lets this workflow stage. Add one'
      : 'These credentials may at most stage. To let a workflow publish directly'
    const orGit =
      this.#run.facts.target.kind === 'stable' ? '' : 'To keep such builds off npm, run dripip init --staged.\n  '
    return replaceFailureFix(failure, `${orGit}${cause}:  ${command}`)
  }

  /**
   * npm says that the version exists. If it does not list it, we take it for ours only if one of our runs may have sent
   * it.
   */
  async #handleExistingVersion(isPending: boolean): Promise<FinalUploadState> {
    const { services, facts } = this.#run
    const job = this.#job
    const { pkg, version, gitTag, origin } = job.release
    this.seen.metadata = await services.registries.readMetadata(pkg)
    this.#refuseIfTakenByAnother(undefined)
    if (this.seen.metadata.versions.has(version)) return this.#toPublishedOutcome()
    const isShared = async (): Promise<boolean> =>
      isAnotherRunReleasingSameCommit(job, (await this.#run.watcher.takeSnapshot()).refs.records)
    if (!this.#storedDistTag && origin !== 'claimed' && gitTag && !(await isShared())) {
      const summary = mergeableText`${formatReleaseLabel(job.release)} was ${isPending ? 'staged or uploaded' : 'uploaded'} by someone else first.`
      const fix = `${isPending ? `If it is staged, see by whom:  npm stage list ${pkg.name}\n  Reject it there, or c` : 'C'}hoose a higher version with --release-as.`
      this.#refuseAsTaken(summary, fix)
    }
    const state = getVersionState(facts, pkg, version)
    const isStaged =
      isPending &&
      ((this.isStaging && state !== 'scanning') ||
        state === 'staged' ||
        !!(await services.registries.findStaged(pkg, version, { fresh: true })))
    // If this run pushed the version tag, only its own attempts can have staged the version.
    return isStaged
      ? { outcome: 'staged', distTag: this.#distTag, isOurs: !!this.#storedDistTag && origin === 'new' }
      : this.#toPublishedOutcome()
  }

  #refuseIfTakenByAnother(taggedCommit: string | undefined): void {
    const { release } = this.#job
    const { metadata } = this.seen
    const { version, commit, gitTag } = release
    const otherCommit =
      gitTag && [metadata?.versions.get(version)?.gitHead, taggedCommit].find((other) => other && other !== commit)
    const fix = 'Run this again to see how to go on.'
    if (otherCommit) {
      const summary = `${formatReleaseLabel(release)} went to commit ${shortenSha(otherCommit)} meanwhile.`
      this.#refuseAsTaken(summary, fix, otherCommit)
    }
    if (metadata?.unpublished.has(version))
      this.#refuseAsTaken(`${formatReleaseLabel(release)} was once unpublished.`, fix)
  }

  #refuseAsTaken(summary: string | MergeableText, fix: string, commit?: string): never {
    const { pkg, version } = this.#job.release
    this.#isRefused = true
    throw new Failure(createProblem('version_taken', summary, fix, { name: pkg.name, version, commit }))
  }
}

function replaceFailureFix({ problems: [cause] }: Failure, fix: string): Failure {
  return new Failure({ ...cause, fix })
}
