import { warn } from '../../../context/context.ts'
import { retrying } from '../../../context/retry.ts'
import { setDistTag } from '../../../npm/dist-tags.ts'
import { type DistTagMove, distTagMoves } from '../../../plan/versions/pointers.ts'
import type { Release } from '../../../plan/versions/releases.ts'
import { phrase } from '../../../problems/phrase.ts'
import { Failure, PassingFailure, problem } from '../../../problems/problem.ts'
import { failed, type Job, resultsOf, type StepResult, type StepResults } from '../../job.ts'
import { placePointers } from '../../place-pointers.ts'
import type { Run } from '../../run.ts'

/** A round of moves is only undone when yet another release lands during it. */
const MOST_ROUNDS = 5
/** They share their looks at the remote. More would let too long pass between a look and its move. */
const POINTED_AT_ONCE = 100

/** The registry's half of step 4. */
export async function moveDistTags(run: Run, jobs: readonly Job[]): Promise<StepResults> {
  const onNpm = jobs.filter(({ metadata }) => metadata)
  return resultsOf(onNpm, POINTED_AT_ONCE, (job) => moveAll(run, job))
}

/** The registry has no compare-and-swap, so each move is followed by another look. */
async function moveAll(run: Run, job: Job): Promise<StepResult> {
  const { services, watcher } = run
  const { release, upload } = job
  const written = new Map(upload?.outcome === 'uploaded' ? [[upload.distTag, release.version]] : [])
  // A registry may go on showing the old value, and a move that was refused will be refused again.
  const answers = new Map<string, MoveAnswer>()
  let seen: StepResult = {}
  const round = async (): Promise<boolean> => {
    const [snapshot, metadata] = await Promise.all([watcher.look(), services.registries.metadataOf(release.pkg)])
    const placement = await placePointers(run, { ...job, metadata }, snapshot)
    seen = { metadata, ...placement }
    const wanted = distTagMoves(release.version, placement.pointerTargets, metadata, written)
    const moves = wanted.filter(({ name, version }) => !answers.has(`${name} ${version}`))
    for (const move of moves) {
      const answer = await moveOne(run, release, move, !metadata.versions.has(move.version))
      if (answer === 'moved') written.set(move.name, move.version)
      answers.set(`${move.name} ${move.version}`, answer)
    }
    return moves.length > 0
  }
  try {
    for (let rounds = 1; (await retrying(services.context, round)) && rounds < MOST_ROUNDS; rounds++);
  } catch (error) {
    return { ...seen, ...failed(error) }
  }
  const all = new Set(answers.values())
  if (all.has('hidden')) return { ...seen, status: 'deferred', isRefusedForGood: false }
  return all.has('refused') ? { ...seen, status: 'deferred', isRefusedForGood: true } : { ...seen, status: 'done' }
}

/** `hidden` is a refusal during the scan, which may pass. `left` is a move that another release will make. */
type MoveAnswer = 'moved' | 'hidden' | 'refused' | 'left'

async function moveOne({ services }: Run, release: Release, move: DistTagMove, isHidden: boolean): Promise<MoveAnswer> {
  const { context, npm, project, registries } = services
  const [{ pkg }, { name, version }] = [release, move]
  const details = { name: pkg.name, distTag: name }
  const byHand = `npm dist-tag add ${pkg.name}@${version} ${name}`
  const registry = await registries.of(pkg)
  // A preview's job may finish a stable that was approved on the website, and is meant to have no npm credentials.
  if (project.root.ownSettings.publishTo?.preview === 'git' && !registry.hasToken && !npm.hasOidc) {
    const summary = phrase`This job has no npm credentials, so ${name} of ${pkg.name} has not moved.`
    warn(context, problem('pointer_not_moved', summary, `Move it by hand:  ${byHand}`, details))
    return 'refused'
  }
  try {
    await setDistTag(npm, registry, name, version)
    return 'moved'
  } catch (error) {
    if (!(error instanceof Failure) || error instanceof PassingFailure || error.code === 'interrupted') throw error
    if (!isHidden && !(npm.hasOidc && error.code === 'registry_refused')) throw error
    // A later release that is not up yet sets the dist-tag with its own upload.
    if (isHidden && version !== release.version) return 'left'
    const [why, advice] = isHidden
      ? [`The registry does not show ${version} yet`, 'The next release command tries again']
      : ['Trusted publishing may not move dist-tags here', 'Allow that for the trusted publisher']
    const fix = `${advice}, or move it by hand:  ${byHand}`
    warn(context, problem('pointer_not_moved', phrase`${why}, so ${name} of ${pkg.name} has not moved.`, fix, details))
    return isHidden ? 'hidden' : 'refused'
  }
}
