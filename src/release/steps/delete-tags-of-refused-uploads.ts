import type { Services } from '../../connect/services.ts'
import { runWithProgress, warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { copyPushedRefsLocally, type RefUpdate } from '../../git/read-and-write-tags.ts'
import { requireGitTag } from '../../plan/versions/plan-releases.ts'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import { formatShortList } from '../../primitives/text.ts'
import { createProblem, fail, getErrorMessage } from '../../problems/problem.ts'
import {
  groupJobsByTag,
  isAnotherRunReleasingSameCommit,
  type Job,
  type JobsWithSameTag,
  mapJobsToSameResult,
  type StepResults,
} from '../job.ts'

/** Deletes the new version tags whose upload the registry certainly refused, so that a later commit can have those versions. */
export async function deleteTagsOfRefusedUploads(
  { context, git, remote, registries }: Services,
  all: readonly Job[],
): Promise<StepResults> {
  const isRefused = ({ upload }: Job): boolean => upload?.outcome === 'refused'
  const hasStoredNothing = async ({ metadata, release: { pkg, version, commit } }: Job): Promise<boolean> => {
    // Another run on this commit may have uploaded the version with better credentials.
    const listed = metadata && (await registries.readMetadata(pkg).catch(() => undefined))?.versions.get(version)
    return !listed || (listed.gitHead ?? commit) !== commit
  }
  const refused: (RefUpdate & { jobs: JobsWithSameTag; tag: string })[] = []
  for (const jobs of groupJobsByTag(all)) {
    const [{ newTag, release }] = jobs
    if (!newTag || !jobs.some(isRefused) || jobs.some((job) => job.metadata && !isRefused(job))) continue
    if ((await mapConcurrently(jobs, 8, hasStoredNothing)).every(Boolean))
      refused.push({ ...newTag, jobs, tag: requireGitTag(release) })
  }
  if (refused.length === 0 || !remote) return new Map()

  const remove = async (): Promise<void> => {
    const { tags, records } = await remote.list()
    if (refused.some(({ jobs: [job] }) => isAnotherRunReleasingSameCommit(job, records)))
      fail('claim_contested', 'Another run is releasing this commit too.')
    const ours = refused.filter(({ tag, object }) => tags.get(tag)?.object === object)
    await remote.push(ours.map(({ ref, object }) => ({ ref, object: undefined, replacing: object })))
    const deletions = refused.map(({ ref }) => ({ ref, object: undefined }))
    await copyPushedRefsLocally(git, deletions)
  }
  const names = refused.map(({ tag }) => tag)
  try {
    await runWithProgress(context, `Withdraw ${formatShortList(names, 3)}`, () => runWithRetries(context, remove))
    const jobs = refused.flatMap(({ jobs }) => jobs)
    return mapJobsToSameResult(jobs, { status: 'withdrawn' })
  } catch (error) {
    const summary = `The tag ${formatShortList(names)} could not be withdrawn, so it stays. ${getErrorMessage(error)}`
    const fix =
      'Running this again on this commit finishes the release. A new commit gets the next number, and these notes.'
    warn(context, createProblem('push_refused', summary, fix))
    return new Map()
  }
}
