import { warn } from '../../../context/context.ts'
import { runWithRetries } from '../../../context/retry.ts'
import { setDistTag } from '../../../npm/dist-tags.ts'
import { type DistTagMove, listDistTagMoves } from '../../../plan/versions/pointers.ts'
import type { Release } from '../../../plan/versions/releases.ts'
import { mergeableText } from '../../../problems/mergeable-text.ts'
import { createProblem, Failure, RetryableFailure } from '../../../problems/problem.ts'
import { type Job, runStepForEachJob, type StepResult, type StepResults, toFailedResult } from '../../job.ts'
import type { ReleaseRun } from '../../run.ts'
import { refreshPointerTargets } from '../pointer-targets.ts'

/** Another round is needed only if yet another release lands during the last, so a few are enough. */
const MAX_MOVE_ROUNDS = 5
/** Jobs that run together share their reads of the remote. With more, a read would be too old by the time of its move. */
const JOBS_AT_ONCE = 100

/** Step 4 moves the pointers. This is its half on the registry. */
export async function moveDistTags(run: ReleaseRun, jobs: readonly Job[]): Promise<StepResults> {
  const onNpm = jobs.filter(({ metadata }) => metadata)
  return runStepForEachJob(onNpm, JOBS_AT_ONCE, (job) => movePackageDistTags(run, job))
}

/** The registry has no compare-and-swap, so after each round of moves we read again and correct what a race has changed. */
async function movePackageDistTags(run: ReleaseRun, job: Job): Promise<StepResult> {
  const { services, watcher } = run
  const { release, upload } = job
  const written = new Map(upload?.outcome === 'uploaded' ? [[upload.distTag, release.version]] : [])
  // We try each move once: a registry may go on showing the old value, and a refused move would be refused again.
  const answers = new Map<string, DistTagMoveResult>()
  let seen: StepResult = {}
  const round = async (): Promise<boolean> => {
    const [snapshot, metadata] = await Promise.all([
      watcher.takeSnapshot(),
      services.registries.readMetadata(release.pkg),
    ])
    const placement = await refreshPointerTargets(run, { ...job, metadata }, snapshot)
    seen = { metadata, ...placement }
    const wanted = listDistTagMoves(release.version, placement.pointerTargets, metadata, written)
    const moves = wanted.filter(({ name, version }) => !answers.has(`${name} ${version}`))
    for (const move of moves) {
      const answer = await moveOneDistTag(run, release, move, !metadata.versions.has(move.version))
      if (answer === 'moved') written.set(move.name, move.version)
      answers.set(`${move.name} ${move.version}`, answer)
    }
    return moves.length > 0
  }
  try {
    for (let rounds = 1; (await runWithRetries(services.context, round)) && rounds < MAX_MOVE_ROUNDS; rounds++);
  } catch (error) {
    return { ...seen, ...toFailedResult(error) }
  }
  const all = new Set(answers.values())
  if (all.has('hidden')) return { ...seen, status: 'deferred', isRefusedForGood: false }
  return all.has('refused') ? { ...seen, status: 'deferred', isRefusedForGood: true } : { ...seen, status: 'done' }
}

/** `hidden` is a refusal while the registry scans the version, which may pass. `left` is a move that a later release will make. */
type DistTagMoveResult = 'moved' | 'hidden' | 'refused' | 'left'

async function moveOneDistTag(
  { services }: ReleaseRun,
  release: Release,
  move: DistTagMove,
  isHidden: boolean,
): Promise<DistTagMoveResult> {
  const { context, npm, project, registries } = services
  const [{ pkg }, { name, version }] = [release, move]
  const details = { name: pkg.name, distTag: name }
  const byHand = `npm dist-tag add ${pkg.name}@${version} ${name}`
  const registry = await registries.resolve(pkg)
  // When previews are kept in git, their CI job has no npm credentials, yet may finish a stable that
  // was approved on npm's website.
  if (project.root.ownSettings.publishTo?.preview === 'git' && !registry.hasToken && !npm.hasOidc) {
    const summary = mergeableText`This job has no npm credentials, so ${name} of ${pkg.name} has not moved.`
    warn(context, createProblem('pointer_not_moved', summary, `Move it by hand:  ${byHand}`, details))
    return 'refused'
  }
  try {
    await setDistTag(npm, registry, name, version)
    return 'moved'
  } catch (error) {
    if (!(error instanceof Failure) || error instanceof RetryableFailure || error.code === 'interrupted') throw error
    if (!isHidden && !(npm.hasOidc && error.code === 'registry_refused')) throw error
    // A later release that is not uploaded yet will set the dist-tag with its own upload.
    if (isHidden && version !== release.version) return 'left'
    const [why, advice] = isHidden
      ? [`The registry does not show ${version} yet`, 'The next release command tries again']
      : ['Trusted publishing may not move dist-tags here', 'Allow that for the trusted publisher']
    const fix = `${advice}, or move it by hand:  ${byHand}`
    warn(
      context,
      createProblem('pointer_not_moved', mergeableText`${why}, so ${name} of ${pkg.name} has not moved.`, fix, details),
    )
    return isHidden ? 'hidden' : 'refused'
  }
}
