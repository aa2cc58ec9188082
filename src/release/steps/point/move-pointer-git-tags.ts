import { warn } from '../../../context/context.ts'
import { runWithRetries } from '../../../context/timeouts-and-retries.ts'
import type { RemoteSnapshot } from '../../../gather/fetch-tags-and-track-branch-tip.ts'
import type { GitRemote, RefPush } from '../../../git/fetch-and-push.ts'
import { isPushRefusedByRule } from '../../../git/fetch-and-push-errors.ts'
import { toTagRef, writeTagObjects } from '../../../git/read-and-write-tags.ts'
import { toBranchRef } from '../../../git/run-git.ts'
import type { TagCommits } from '../../../plan/history/parse-version-tags.ts'
import type { PointerTargets } from '../../../plan/versions/choose-dist-tags-and-pointers.ts'
import { type Release, requireGitTag } from '../../../plan/versions/plan-releases.ts'
import { getOrCreate } from '../../../primitives/collections.ts'
import { mapConcurrently } from '../../../primitives/concurrency-and-lazy-values.ts'
import { formatShortList } from '../../../primitives/text.ts'
import { createProblem, getErrorMessage } from '../../../problems/problem.ts'
import {
  convertErrorToStepResult,
  groupJobsByTag,
  type Job,
  type JobsWithSameTag,
  mapJobsToSameResult,
  type StepResult,
  type StepResults,
} from '../../job.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'
import { recomputePointerTagsForRelease } from '../pointer-targets.ts'

type TagPush = RefPush & { name: string; object: string }
type PointerTagMove = TagPush & { jobs: JobsWithSameTag }
/** Where the git tags are after a push, and which moves a rule of the remote, such as tag protection, has refused. */
type PointerPushResult = { pointers: TagCommits; stuck: PointerTagMove[] }
/** The result of moving git tags such as `latest` for each package, and the commit of each remote tag afterwards. */
type PointerGitTagMoveResults = { results: StepResults; pointers: TagCommits }

/** We make no tag with a branch's name, since `git switch` and `git push` would then fail for everyone. */
function isTagNameTakenByBranch({ refs }: RemoteSnapshot, name: string): boolean {
  return refs.tips.has(toBranchRef(name)) && !refs.tags.has(name)
}

/** Lists the pushes that move git tags such as `latest` to this release. Each fails if its tag has moved since we read it. */
export function listPointerTagPushes(
  { commit }: Release,
  { gitTags }: PointerTargets,
  snapshot: RemoteSnapshot,
): TagPush[] {
  return gitTags.flatMap((name) => {
    const current = snapshot.refs.tags.get(name)
    const isDue = current?.commit !== commit && !isTagNameTakenByBranch(snapshot, name)
    return isDue ? [{ name, ref: toTagRef(name), object: commit, replacing: current?.object ?? '' }] : []
  })
}

export async function movePointerGitTags(run: ReleaseRun, jobs: readonly Job[]): Promise<PointerGitTagMoveResults> {
  const pointers = run.snapshot.refs.tags
  if (run.facts.target.kind === 'pr' || jobs.length === 0)
    return { results: mapJobsToSameResult(jobs, { status: 'done' }), pointers }
  const readAndMove = async (): Promise<PointerGitTagMoveResults> => {
    const snapshot = await run.watcher.takeSnapshot()
    const refreshed = await mapConcurrently(jobs, 16, async (job) => ({
      ...job,
      ...(await recomputePointerTagsForRelease(run, job, snapshot)),
    }))
    const { pointers, stuck } = await pushPointerTags(run, refreshed, snapshot)
    const toResult = ({ release, pointerTargets }: Job): StepResult =>
      stuck.some((move) => move.jobs.some((job) => job.release === release))
        ? { pointerTargets, status: 'deferred', isRefusedForGood: true }
        : { pointerTargets, status: 'done' }
    return { results: new Map(refreshed.map((job) => [job.release, toResult(job)])), pointers }
  }
  return runWithRetries(run.services.context, readAndMove).catch((error: unknown) => ({
    results: mapJobsToSameResult(jobs, convertErrorToStepResult(error)),
    pointers,
  }))
}

async function pushPointerTags(
  run: ReleaseRun,
  jobs: readonly Job[],
  snapshot: RemoteSnapshot,
): Promise<PointerPushResult> {
  const { context, git, remote } = run.services
  if (!remote) return { pointers: snapshot.refs.tags, stuck: [] }
  const asked = jobs.flatMap(({ release, pointerTargets }) =>
    release.pkg.settings.pointerTags ? pointerTargets.gitTags : [],
  )
  for (const name of asked.filter((one) => isTagNameTakenByBranch(snapshot, one))) {
    const summary = `There is a branch ${name}, so no tag of that name is made.`
    warn(context, createProblem('pointer_not_moved', summary, 'Rename the branch. A line may be called 1.x.'))
  }

  // Another run on this commit may have deleted the version tag after its own upload was refused. We restore the tag.
  const groups = groupJobsByTag(jobs)
  const gone = groups
    .filter(([{ earlier }]) => !earlier)
    .map(([{ release }]) => ({ name: requireGitTag(release), commit: release.commit, claim: { recordRef: undefined } }))
    .filter(({ name }) => !snapshot.refs.tags.has(name))
  await remote.push(await writeTagObjects(git, gone))
  const moves = groups.flatMap((jobs) => {
    const pushes = jobs.flatMap(({ release, pointerTargets }) =>
      listPointerTagPushes(release, pointerTargets, snapshot),
    )
    return [...new Map(pushes.map((push) => [push.name, { ...push, jobs }])).values()]
  })
  const refusal = await catchProtectedTagRefusal(remote.push(moves))
  if (refusal) return pushPointerTagsSeparately(run, remote, moves, refusal)
  const moved = moves.map(({ name, object }) => [name, { commit: object }] as const)
  return { pointers: new Map([...snapshot.refs.tags, ...moved]), stuck: [] }
}

/** Returns the remote's message if one of its rules refused the push, or undefined on success. Any other failure is thrown. */
function catchProtectedTagRefusal(push: Promise<void>): Promise<string | undefined> {
  return push.then(
    () => undefined,
    (error: unknown) => (isPushRefusedByRule(error) ? getErrorMessage(error) : Promise.reject(error)),
  )
}

/** The remote may protect only one tag such as `latest`, or only existing tags, so each kind of move gets its own push. */
async function pushPointerTagsSeparately(
  { services, watcher }: ReleaseRun,
  remote: GitRemote,
  moves: PointerTagMove[],
  firstRefusal: string,
): Promise<PointerPushResult> {
  const kinds = new Map<string, PointerTagMove[]>()
  for (const move of moves) {
    const pointer = move.name.slice(move.jobs[0].release.pkg.namespace.length)
    getOrCreate(kinds, `${pointer} ${!move.replacing}`, () => []).push(move)
  }
  let refusal = firstRefusal
  for (const kind of moves.length > 1 ? kinds.values() : [])
    refusal = (await catchProtectedTagRefusal(remote.push(kind, { isAtomic: false }))) ?? refusal

  const { tags } = (await watcher.takeSnapshot()).refs
  const stuck = moves.filter(({ name, object }) => tags.get(name)?.commit !== object)
  const names = stuck.map(({ name }) => name)
  const fix = 'The release is complete without that. To stop trying, leave it out of "pointerTags", as with [].'
  const summary = `The git tag ${formatShortList(names)} has not moved. ${refusal}`
  if (names.length > 0) warn(services.context, createProblem('pointer_not_moved', summary, fix, { tags: names }))
  return { pointers: tags, stuck }
}
