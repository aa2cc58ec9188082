import { warn } from '../../../context/context.ts'
import { retrying } from '../../../context/retry.ts'
import type { RemoteSnapshot } from '../../../gather/remote.ts'
import { branchRef } from '../../../git/git.ts'
import { isRefusedByRule } from '../../../git/refusals.ts'
import type { Push, Remote } from '../../../git/remote.ts'
import { tagRef, writeTagObjects } from '../../../git/tags.ts'
import type { TagCommits } from '../../../plan/history/version-tags.ts'
import type { PointerTargets } from '../../../plan/versions/pointers.ts'
import { type Release, tagOf } from '../../../plan/versions/releases.ts'
import { cached, mapLimited } from '../../../primitives/tasks.ts'
import { listSome } from '../../../primitives/text.ts'
import { messageOf, problem } from '../../../problems/problem.ts'
import {
  failed,
  groupByTag,
  type Job,
  type JobsWithSameTag,
  type StepResult,
  type StepResults,
  sameResult,
} from '../../job.ts'
import { placePointers } from '../../place-pointers.ts'
import type { Run } from '../../run.ts'

type TagPush = Push & { name: string; object: string }
type Move = TagPush & { jobs: JobsWithSameTag }
/** `stuck` are the moves that a rule of the remote has refused. */
type Moved = { pointers: TagCommits; stuck: Move[] }
/** `pointers` are where the remote's tags are afterwards. */
type Pointed = { results: StepResults; pointers: TagCommits }

/** With a branch and a tag of one name, `git switch` and `git push` fail for everyone. */
function isLeftToBranch({ refs }: RemoteSnapshot, name: string): boolean {
  return refs.tips.has(branchRef(name)) && !refs.tags.has(name)
}

/** The pointer tags that belong on this release and are elsewhere. Each move is leased on what was seen. */
export function tagPushes({ commit }: Release, { gitTags }: PointerTargets, snapshot: RemoteSnapshot): TagPush[] {
  return gitTags.flatMap((name) => {
    const current = snapshot.refs.tags.get(name)
    const isDue = current?.commit !== commit && !isLeftToBranch(snapshot, name)
    return isDue ? [{ name, ref: tagRef(name), object: commit, replacing: current?.object ?? '' }] : []
  })
}

/** Git's half of step 4. */
export async function moveGitTags(run: Run, jobs: readonly Job[]): Promise<Pointed> {
  const pointers = run.snapshot.refs.tags
  if (run.facts.target.kind === 'pr' || jobs.length === 0)
    return { results: sameResult(jobs, { status: 'done' }), pointers }
  const lookAndMove = async (): Promise<Pointed> => {
    const snapshot = await run.watcher.look()
    const placed = await mapLimited(jobs, 16, async (job) => ({ ...job, ...(await placePointers(run, job, snapshot)) }))
    const { pointers, stuck } = await pushPointers(run, placed, snapshot)
    const resultOf = ({ release, pointerTargets }: Job): StepResult =>
      stuck.some((move) => move.jobs.some((job) => job.release === release))
        ? { pointerTargets, status: 'deferred', isRefusedForGood: true }
        : { pointerTargets, status: 'done' }
    return { results: new Map(placed.map((job) => [job.release, resultOf(job)])), pointers }
  }
  return retrying(run.services.context, lookAndMove).catch((error: unknown) => ({
    results: sameResult(jobs, failed(error)),
    pointers,
  }))
}

async function pushPointers(run: Run, jobs: readonly Job[], snapshot: RemoteSnapshot): Promise<Moved> {
  const { context, git, remote } = run.services
  if (!remote) return { pointers: snapshot.refs.tags, stuck: [] }
  const asked = jobs.flatMap(({ release, pointerTargets }) =>
    release.pkg.settings.pointerTags ? pointerTargets.gitTags : [],
  )
  for (const name of asked.filter((one) => isLeftToBranch(snapshot, one)))
    warn(
      context,
      problem(
        'pointer_not_moved',
        `There is a branch ${name}, so no tag of that name is made.`,
        'Rename the branch. A line may be called 1.x.',
      ),
    )

  // A run on the same commit that the registry refused may have withdrawn a tag that we have published since.
  const groups = groupByTag(jobs)
  const gone = groups
    .filter(([{ earlier }]) => !earlier)
    .map(([{ release }]) => ({ name: tagOf(release), commit: release.commit, claim: { recordRef: undefined } }))
    .filter(({ name }) => !snapshot.refs.tags.has(name))
  await remote.push(await writeTagObjects(git, gone))
  const moves = groups.flatMap((jobs) => {
    const pushes = jobs.flatMap(({ release, pointerTargets }) => tagPushes(release, pointerTargets, snapshot))
    return [...new Map(pushes.map((push) => [push.name, { ...push, jobs }])).values()]
  })
  const refusal = await refusalOf(remote.push(moves))
  if (refusal) return moveWhatMay(run, remote, moves, refusal)
  const moved = moves.map(({ name, object }) => [name, { commit: object }] as const)
  return { pointers: new Map([...snapshot.refs.tags, ...moved]), stuck: [] }
}

/** What a rule of the remote said against a push, if one did. Any other failure is thrown. */
function refusalOf(push: Promise<void>): Promise<string | undefined> {
  return push.then(
    () => undefined,
    (error: unknown) => (isRefusedByRule(error) ? messageOf(error) : Promise.reject(error)),
  )
}

/** A rule may cover only one pointer, or only the moving of a tag that exists, so each kind gets a push of its own. */
async function moveWhatMay(
  { services, watcher }: Run,
  remote: Remote,
  moves: Move[],
  firstRefusal: string,
): Promise<Moved> {
  const kinds = new Map<string, Move[]>()
  for (const move of moves) {
    const pointer = move.name.slice(move.jobs[0].release.pkg.namespace.length)
    cached(kinds, `${pointer} ${!move.replacing}`, () => []).push(move)
  }
  let refusal = firstRefusal
  for (const kind of moves.length > 1 ? kinds.values() : [])
    refusal = (await refusalOf(remote.push(kind, { isAtomic: false }))) ?? refusal

  const { tags } = (await watcher.look()).refs
  const stuck = moves.filter(({ name, object }) => tags.get(name)?.commit !== object)
  const names = stuck.map(({ name }) => name)
  const fix = 'The release is complete without that. To stop trying, leave it out of "pointerTags", as with [].'
  if (names.length > 0)
    warn(
      services.context,
      problem('pointer_not_moved', `The git tag ${listSome(names)} has not moved. ${refusal}`, fix, { tags: names }),
    )
  return { pointers: tags, stuck }
}
