// One package's upload, through all its attempts. What they add up to decides whether its claim may be withdrawn.

import { retrying } from '../../../context/retry.ts'
import type { Tally } from '../../../context/tally.ts'
import type { RemoteSnapshot } from '../../../gather/remote.ts'
import type { Rejection } from '../../../npm/errors.ts'
import { turnsProvenanceOn } from '../../../npm/provenance.ts'
import { tooOldToStage } from '../../../npm/staging.ts'
import { trustCommand } from '../../../npm/trust-command.ts'
import { type UploadAnswer, upload } from '../../../npm/upload.ts'
import type { NpmWorker } from '../../../npm/worker.ts'
import { stateOf } from '../../../plan/state/state.ts'
import { labelOf } from '../../../plan/versions/releases.ts'
import { shortSha } from '../../../primitives/text.ts'
import { type Phrase, phrase } from '../../../problems/phrase.ts'
import { Failure, problem, problemsOf } from '../../../problems/problem.ts'
import { failed, isClaimShared, type Job, type StepResult, type Upload } from '../../job.ts'
import { placePointers } from '../../place-pointers.ts'
import type { Run } from '../../run.ts'

type Refusal = Rejection & { kind: 'refused' }

/** One try at an upload, and the dist-tag that it named. */
interface Attempt {
  answer: UploadAnswer
  distTag: string
}

/** What the uploads of one run share. */
interface Shared {
  worker: NpmWorker
  tally: Tally
  lookAtRemote(): Promise<RemoteSnapshot>
}

export async function uploadOne(run: Run, job: Job, isStaged: boolean, shared: Shared): Promise<StepResult> {
  const { pkg, version } = job.release
  const attempts = new Attempts(run, job, isStaged, shared)
  const text = (): string => `${attempts.isStaging ? 'Stage' : 'Publish'} ${pkg.name}@${version}`
  try {
    const upload = await shared.tally
      .showing(text, () => retrying(run.services.context, (number) => attempts.make(number)))
      .catch(attempts.explain)
    return { ...attempts.seen, upload, status: upload.outcome === 'staged' ? 'staged' : 'done' }
  } catch (error) {
    return { ...attempts.seen, upload: attempts.afterFailure(), ...failed(error) }
  }
}

class Attempts {
  isStaging: boolean
  /** As of the last look. */
  readonly seen: { metadata: Job['metadata']; pointerTargets: Job['pointerTargets'] }
  readonly #run: Run
  readonly #job: Job
  readonly #shared: Shared
  /** The dist-tag of the last attempt that was stored, or may have been. */
  #sentWith: string | undefined
  /** Whether the last answer was a definite no. */
  #isRefused = false
  /** The answer to a direct upload that made this go over to staging. */
  #firstRefusal: Failure | undefined

  constructor(run: Run, job: Job, isStaged: boolean, shared: Shared) {
    this.#run = run
    this.#job = job
    this.#shared = shared
    this.isStaging = isStaged
    this.seen = { metadata: job.metadata, pointerTargets: job.pointerTargets }
  }

  async make(number: number): Promise<Upload> {
    const attempt = await this.#send(number)
    if (!attempt) return this.#published()
    const { answer, distTag } = attempt
    this.#isRefused = answer.kind === 'refused'
    if (answer.kind === 'stored' || (answer.kind === 'failed' && answer.mayBeStored)) this.#sentWith = distTag
    if (answer.kind === 'stored')
      return this.isStaging ? { outcome: 'staged', distTag, isOurs: true } : this.#published()
    if (answer.kind === 'exists') return this.#whenItExists(answer.isPending)
    throw answer.kind === 'refused' ? this.#advised(answer) : answer.failure
  }

  /** Nothing when the registry has the version already. */
  async #send(number: number): Promise<Attempt | undefined> {
    const [run, job] = [this.#run, this.#job]
    const { npm, registries } = run.services
    const { worker } = this.#shared
    const { pkg, version, gitTag } = job.release
    const [snapshot, metadata] = await Promise.all([
      number === 1 ? this.#shared.lookAtRemote() : run.watcher.look(),
      number === 1 ? job.metadata : registries.metadataOf(pkg),
    ])
    this.seen.metadata = metadata
    this.#refuseIfAnothers(snapshot.refs.tags.get(gitTag ?? '')?.commit)
    if (metadata?.versions.has(version)) return undefined

    this.seen.pointerTargets = (await placePointers(run, { ...job, metadata }, snapshot)).pointerTargets
    const { distTag } = this.seen.pointerTargets
    const registry = await registries.of(pkg)
    const request = {
      tarball: job.packed?.tarball?.path as string,
      distTag,
      access: run.options.access,
      needsProvenance: await turnsProvenanceOn(npm, registry, pkg),
      isNameBorrowed: !!metadata?.isBorrowed,
    }
    const answer = await upload(worker, registry, { ...request, isStaged: this.isStaging })
    const isStagedInstead = answer.kind === 'refused' && (await this.#goOverToStaging(answer))
    return {
      answer: isStagedInstead ? await upload(worker, registry, { ...request, isStaged: true }) : answer,
      distTag,
    }
  }

  /** Where staging fails too, the first refusal is the one to mend. */
  readonly explain = (error: unknown): never => {
    const isOwnCause = error instanceof Failure && ['version_taken', 'interrupted'].includes(error.code)
    if (!this.#firstRefusal || isOwnCause) throw error
    throw new Failure(this.#firstRefusal.problems[0], ...(this.#isRefused ? [] : problemsOf(error)))
  }

  afterFailure(): Upload {
    return this.#isRefused && !this.#sentWith ? { outcome: 'refused' } : { outcome: 'unknown', distTag: this.#distTag }
  }

  get #distTag(): string {
    return this.#sentWith ?? this.seen.pointerTargets.distTag
  }

  #published(): Upload {
    return { outcome: this.#sentWith ? 'uploaded' : 'exists', distTag: this.#distTag }
  }

  /** Only a stable stages unasked, since each preview would need an approval of its own. */
  async #goOverToStaging(refusal: Refusal): Promise<boolean> {
    const { facts, services } = this.#run
    const isWanted = refusal.wants === 'staging' || (refusal.wants === 'otp' && services.ci.isCi)
    if (this.isStaging || !isWanted || facts.target.kind !== 'stable') return false
    this.#firstRefusal = this.#advised(refusal)
    const [tooOld] = await tooOldToStage(services.npm)
    if (tooOld) {
      this.#firstRefusal = withFix(refusal.failure, `Staging would get past this, but ${tooOld.summary} ${tooOld.fix}`)
      return false
    }
    services.context.report({
      type: 'note',
      text: `These credentials may not publish ${this.#job.release.pkg.name} directly, so it is staged.`,
    })
    this.isStaging = true
    return true
  }

  #advised({ failure, wants }: Refusal): Failure {
    const { ci } = this.#run.services
    if (wants !== 'staging') return failure
    const command = trustCommand(this.#job.release.pkg.name, ci.repository?.path, ci.workflowFile, ci.publisher)
    const cause = this.isStaging
      ? 'No trusted publisher lets this workflow stage. Add one'
      : 'These credentials may at most stage. To let a workflow publish directly'
    const orGit =
      this.#run.facts.target.kind === 'stable' ? '' : 'To keep such builds off npm, run dripip init --staged.\n  '
    return withFix(failure, `${orGit}${cause}:  ${command}`)
  }

  /** A version that the registry hides is ours only if something of ours may have put it there. */
  async #whenItExists(isPending: boolean): Promise<Upload> {
    const [{ services, facts }, job] = [this.#run, this.#job]
    const { pkg, version, gitTag, origin } = job.release
    this.seen.metadata = await services.registries.metadataOf(pkg)
    this.#refuseIfAnothers(undefined)
    if (this.seen.metadata.versions.has(version)) return this.#published()
    const isShared = async (): Promise<boolean> => isClaimShared(job, (await this.#run.watcher.look()).refs.records)
    if (!this.#sentWith && origin !== 'claimed' && gitTag && !(await isShared())) {
      const summary = phrase`${labelOf(job.release)} was ${isPending ? 'staged or uploaded' : 'uploaded'} by someone else first.`
      const fix = `${isPending ? `If it is staged, see by whom:  npm stage list ${pkg.name}\n  Reject it there, or c` : 'C'}hoose a higher version with --release-as.`
      this.#refuseAsTaken(summary, fix)
    }
    const state = stateOf(facts, pkg, version)
    const isStaged =
      isPending &&
      ((this.isStaging && state !== 'scanning') ||
        state === 'staged' ||
        !!(await services.registries.findStaged(pkg, version, { fresh: true })))
    // Under a claim of this run's, only its own attempts can have staged the version.
    return isStaged
      ? { outcome: 'staged', distTag: this.#distTag, isOurs: !!this.#sentWith && origin === 'new' }
      : this.#published()
  }

  #refuseIfAnothers(taggedCommit: string | undefined): void {
    const [{ release }, { metadata }] = [this.#job, this.seen]
    const { version, commit, gitTag } = release
    const holder =
      gitTag && [metadata?.versions.get(version)?.gitHead, taggedCommit].find((other) => other && other !== commit)
    const fix = 'Run this again to see how to go on.'
    if (holder) this.#refuseAsTaken(`${labelOf(release)} went to commit ${shortSha(holder)} meanwhile.`, fix, holder)
    if (metadata?.unpublished.has(version)) this.#refuseAsTaken(`${labelOf(release)} was once unpublished.`, fix)
  }

  #refuseAsTaken(summary: string | Phrase, fix: string, commit?: string): never {
    const { pkg, version } = this.#job.release
    this.#isRefused = true
    throw new Failure(problem('version_taken', summary, fix, { name: pkg.name, version, commit }))
  }
}

function withFix({ problems: [cause] }: Failure, fix: string): Failure {
  return new Failure({ ...cause, fix })
}
