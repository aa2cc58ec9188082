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
type PointerTagMove = TagPush & { jobs: JobsWithSameTag }
/** `stuck` are the moves that a rule of the remote has refused. */
type PointerPushResult = { pointers: TagCommits; stuck: PointerTagMove[] }
/** `pointers` gives the commit of each tag on the remote after the moves. */
type GitTagResults = { results: StepResults; pointers: TagCommits }

/** We make no tag with a branch's name, since `git switch` and `git push` would then fail for everyone. */
function isNameTakenByBranch({ refs }: RemoteSnapshot, name: string): boolean {
  return refs.tips.has(branchRef(name)) && !refs.tags.has(name)
}

/** Lists the pushes that bring pointer tags to this release. Each succeeds only if its tag is still where the snapshot saw it. */
export function tagPushes({ commit }: Release, { gitTags }: PointerTargets, snapshot: RemoteSnapshot): TagPush[] {
  return gitTags.flatMap((name) => {
    const current = snapshot.refs.tags.get(name)
    const isDue = current?.commit !== commit && !isNameTakenByBranch(snapshot, name)
    return isDue ? [{ name, ref: tagRef(name), object: commit, replacing: current?.object ?? '' }] : []
  })
}

/** Step 4 moves the pointers. This is its half in git. */
export async function moveGitTags(run: Run, jobs: readonly Job[]): Promise<GitTagResults> {
  const pointers = run.snapshot.refs.tags
  if (run.facts.target.kind === 'pr' || jobs.length === 0)
    return { results: sameResult(jobs, { status: 'done' }), pointers }
  const lookAndMove = async (): Promise<GitTagResults> => {
    const snapshot = await run.watcher.look()
    const placed = await mapLimited(jobs, 16, async (job) => ({ ...job, ...(await placePointers(run, job, snapshot)) }))
    const { pointers, stuck } = await pushPointerTags(run, placed, snapshot)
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

async function pushPointerTags(run: Run, jobs: readonly Job[], snapshot: RemoteSnapshot): Promise<PointerPushResult> {
  const { context, git, remote } = run.services
  if (!remote) return { pointers: snapshot.refs.tags, stuck: [] }
  const asked = jobs.flatMap(({ release, pointerTargets }) =>
    release.pkg.settings.pointerTags ? pointerTargets.gitTags : [],
  )
  for (const name of asked.filter((one) => isNameTakenByBranch(snapshot, one)))
    warn(
      context,
      problem(
        'pointer_not_moved',
        `There is a branch ${name}, so no tag of that name is made.`,
        'Rename the branch. A line may be called 1.x.',
      ),
    )

  // Another run on this commit may have withdrawn the version tag after its own upload was refused. We restore the tag.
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
  const refusal = await catchRuleRefusal(remote.push(moves))
  if (refusal) return pushPointerTagsSeparately(run, remote, moves, refusal)
  const moved = moves.map(({ name, object }) => [name, { commit: object }] as const)
  return { pointers: new Map([...snapshot.refs.tags, ...moved]), stuck: [] }
}

/** Returns the remote's message if one of its rules refused the push, or undefined on success. Any other failure is thrown. */
function catchRuleRefusal(push: Promise<void>): Promise<string | undefined> {
  return push.then(
    () => undefined,
    (error: unknown) => (isRefusedByRule(error) ? messageOf(error) : Promise.reject(error)),
  )
}

/** A rule may protect only one pointer, or only tags that exist already, so each kind of move gets a push of its own. */
async function pushPointerTagsSeparately(
  { services, watcher }: Run,
  remote: Remote,
  moves: PointerTagMove[],
  firstRefusal: string,
): Promise<PointerPushResult> {
  const kinds = new Map<string, PointerTagMove[]>()
  for (const move of moves) {
    const pointer = move.name.slice(move.jobs[0].release.pkg.namespace.length)
    cached(kinds, `${pointer} ${!move.replacing}`, () => []).push(move)
  }
  let refusal = firstRefusal
  for (const kind of moves.length > 1 ? kinds.values() : [])
    refusal = (await catchRuleRefusal(remote.push(kind, { isAtomic: false }))) ?? refusal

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
