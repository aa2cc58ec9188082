import type { Services } from '../../connect/services.ts'
import { showing, warn } from '../../context/context.ts'
import { retrying } from '../../context/retry.ts'
import { mirrorRefs, type RefUpdate } from '../../git/tags.ts'
import { tagOf } from '../../plan/versions/releases.ts'
import { mapLimited } from '../../primitives/tasks.ts'
import { listSome } from '../../primitives/text.ts'
import { fail, messageOf, problem } from '../../problems/problem.ts'
import { groupByTag, isClaimShared, type Job, type JobsWithSameTag, type StepResults, sameResult } from '../job.ts'

/** Deletes the new version tags whose upload the registry certainly refused, so that a later commit can have those versions. */
export async function withdraw(
  { context, git, remote, registries }: Services,
  all: readonly Job[],
): Promise<StepResults> {
  const isRefused = ({ upload }: Job): boolean => upload?.outcome === 'refused'
  const hasStoredNothing = async ({ metadata, release: { pkg, version, commit } }: Job): Promise<boolean> => {
    // Another run on this commit may have had better credentials.
    const listed = metadata && (await registries.metadataOf(pkg).catch(() => undefined))?.versions.get(version)
    return !listed || (listed.gitHead ?? commit) !== commit
  }
  const refused: (RefUpdate & { jobs: JobsWithSameTag; tag: string })[] = []
  for (const jobs of groupByTag(all)) {
    const [{ newTag, release }] = jobs
    if (!newTag || !jobs.some(isRefused) || jobs.some((job) => job.metadata && !isRefused(job))) continue
    if ((await mapLimited(jobs, 8, hasStoredNothing)).every(Boolean))
      refused.push({ ...newTag, jobs, tag: tagOf(release) })
  }
  if (refused.length === 0 || !remote) return new Map()

  const remove = async (): Promise<void> => {
    const { tags, records } = await remote.list()
    if (refused.some(({ jobs: [job] }) => isClaimShared(job, records)))
      fail('claim_contested', 'Another run is releasing this commit too.')
    const ours = refused.filter(({ tag, object }) => tags.get(tag)?.object === object)
    await remote.push(ours.map(({ ref, object }) => ({ ref, object: undefined, replacing: object })))
    const deletions = refused.map(({ ref }) => ({ ref, object: undefined }))
    await mirrorRefs(git, deletions)
  }
  const names = refused.map(({ tag }) => tag)
  try {
    await showing(context, `Withdraw ${listSome(names, 3)}`, () => retrying(context, remove))
    const jobs = refused.flatMap(({ jobs }) => jobs)
    return sameResult(jobs, { status: 'withdrawn' })
  } catch (error) {
    const summary = `The tag ${listSome(names)} could not be withdrawn, so it stays. ${messageOf(error)}`
    const fix =
      'Running this again on this commit finishes the release. A new commit gets the next number, and these notes.'
    warn(context, problem('push_refused', summary, fix))
    return new Map()
  }
}
