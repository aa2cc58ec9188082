import { warn } from '../../../context/context.ts'
import { runWithRetries } from '../../../context/timeouts-and-retries.ts'
import { setDistTag } from '../../../npm/set-dist-tag.ts'
import { type DistTagMove, listDistTagMoves } from '../../../plan/versions/choose-dist-tags-and-pointers.ts'
import type { Release } from '../../../plan/versions/plan-releases.ts'
import { mergeableText } from '../../../problems/mergeable-text.ts'
import { createProblem, Failure, RetryableFailure } from '../../../problems/problem.ts'
import { convertErrorToStepResult, type Job, runStepForEachJob, type StepResult, type StepResults } from '../../job.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'
import { recomputePointerTagsForRelease } from '../pointer-targets.ts'

/** We must move dist-tags again only if yet another release lands meanwhile, so a few rounds are enough. */
const MAX_DIST_TAG_CORRECTION_ROUNDS = 5
/** This many packages share one read of the git remote. With more, it would be stale by the last dist-tag move. */
const DIST_TAG_PACKAGES_AT_ONCE = 100

export async function moveDistTags(run: ReleaseRun, jobs: readonly Job[]): Promise<StepResults> {
  const onNpm = jobs.filter(({ metadata }) => metadata)
  return runStepForEachJob(onNpm, DIST_TAG_PACKAGES_AT_ONCE, (job) => movePackageDistTags(run, job))
}

/** npm cannot set a dist-tag only if it is unchanged, so after moving them we read again and correct what a race has done. */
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
    const fresh = await recomputePointerTagsForRelease(run, { ...job, metadata }, snapshot)
    seen = { metadata, ...fresh }
    const wanted = listDistTagMoves(release.version, fresh.pointerTargets, metadata, written)
    const moves = wanted.filter(({ name, version }) => !answers.has(`${name} ${version}`))
    for (const move of moves) {
      const answer = await moveOneDistTag(run, release, move, !metadata.versions.has(move.version))
      if (answer === 'moved') written.set(move.name, move.version)
      answers.set(`${move.name} ${move.version}`, answer)
    }
    return moves.length > 0
  }
  try {
    for (
      let rounds = 1;
      (await runWithRetries(services.context, round)) && rounds < MAX_DIST_TAG_CORRECTION_ROUNDS;
      rounds++
    );
  } catch (error) {
    return { ...seen, ...convertErrorToStepResult(error) }
  }
  const all = new Set(answers.values())
  if (all.has('scanning')) return { ...seen, status: 'deferred', isRefusedForGood: false }
  return all.has('refused') ? { ...seen, status: 'deferred', isRefusedForGood: true } : { ...seen, status: 'done' }
}

/** How moving a dist-tag ended. `scanning`: npm is still scanning the version. `not_ours`: a later release will move it. */
type DistTagMoveResult = 'moved' | 'scanning' | 'refused' | 'not_ours'

async function moveOneDistTag(
  { services }: ReleaseRun,
  release: Release,
  { name, version }: DistTagMove,
  isUnlisted: boolean,
): Promise<DistTagMoveResult> {
  const { context, npm, project, registries } = services
  const { pkg } = release
  const details = { name: pkg.name, distTag: name }
  const byHand = `npm dist-tag add ${pkg.name}@${version} ${name}`
  const registry = await registries.resolve(pkg)
  // A CI job that keeps previews in git has no npm credentials, yet may finish a stable approved on npm's website.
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
    if (!isUnlisted && !(npm.hasOidc && error.code === 'registry_refused')) throw error
    // A later release that is not uploaded yet will set the dist-tag with its own upload.
    if (isUnlisted && version !== release.version) return 'not_ours'
    const [why, advice] = isUnlisted
      ? [`The registry does not show ${version} yet`, 'The next release command tries again']
      : ['Trusted publishing may not move dist-tags here', 'Allow that for the trusted publisher']
    const fix = `${advice}, or move it by hand:  ${byHand}`
    const summary = mergeableText`${why}, so ${name} of ${pkg.name} has not moved.`
    warn(context, createProblem('pointer_not_moved', summary, fix, details))
    return isUnlisted ? 'scanning' : 'refused'
  }
}
