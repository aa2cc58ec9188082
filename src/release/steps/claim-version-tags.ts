import { runWithProgress, warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { findYankAndChannelRefsOfDeletedTags } from '../../gather/detect-yanks-and-undone-yanks.ts'
import {
  readDripipTagMessages,
  type StoredProgressRecord,
} from '../../gather/fetch-progress-records-and-tag-messages.ts'
import { createUnfinishedReleaseRefName, writeMessageOnlyCommits } from '../../git/dripip-refs.ts'
import type { GitRemote } from '../../git/fetch-and-push.ts'
import { findPushRefusalReason } from '../../git/fetch-and-push-errors.ts'
import { copyPushedRefsLocally, type RefUpdate, writeTagObjects } from '../../git/read-and-write-tags.ts'
import { type ProgressRecordEntry, serializeGitRefRecord } from '../../plan/state/progress-and-yank-record-formats.ts'
import { formatPackageSpec, getVersionState } from '../../plan/state/version-state.ts'
import { requireGitTag } from '../../plan/versions/plan-releases.ts'
import { formatShortList, shortenSha } from '../../primitives/text.ts'
import { createProblem, fail, getErrorMessage } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import {
  convertErrorToStepResult,
  groupJobsByTag,
  hasStepStatus,
  isStepDue,
  type Job,
  type JobsWithSameTag,
  listPackedAssets,
  mapJobsToSameResult,
  needsUpload,
  type StepResults,
} from '../job.ts'
import {
  createProgressRefsRefusedWarning,
  pushProgressRecordsOrWarn,
  type RemoteProgressRecords,
} from '../records/push-progress-records.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'
import { rewordRefusedBuildPush } from './keep-in-git.ts'
import {
  type ChannelHoldPush,
  failOnRefusedChannelHoldPush,
  prepareChannelHoldRefPushes,
} from './prepare-channel-hold-refs.ts'

/**
 * How pushing the version tags ended. `lost`: another run pushed one first. `won` covers all other pushes, even failed
 * ones.
 */
type VersionTagPushResult =
  | { outcome: 'won'; results: StepResults; remoteRecords: RemoteProgressRecords }
  | { outcome: 'lost' }
  | { outcome: 'superseded'; stop: Problem }

/** Step 2 pushes all the version tags at once, along with a git ref that lists the release's remaining steps. */
export async function claimVersionsByPushingTags(run: ReleaseRun, jobs: readonly Job[]): Promise<VersionTagPushResult> {
  const { context, remote } = run.services
  const remoteRecords = await markRetriedReleasesInProgress(run, jobs)
  const due = jobs.filter((job) => isStepDue(job, 'claim'))
  if (due.length === 0 || !remote) return { outcome: 'won', results: new Map(), remoteRecords }
  const groups = groupJobsByTag(due)
  const names = groups.map(([{ release }]) => requireGitTag(release))
  const record = {
    ref: createUnfinishedReleaseRefName(),
    branch: run.branch,
    releases: groups.flatMap((group) => buildInitialProgressEntries(run, group)),
  }

  const holds = await prepareChannelHoldRefPushes(run, groups, remoteRecords)

  const pushWithRecordIfAllowed = (): Promise<PushedTagsAndProgressRecord | undefined> =>
    pushVersionTagsAndRelatedRefs(run, remote, groups, record, holds).catch(async (error: unknown) => {
      if (!findPushRefusalReason(error) || findPushRefusalReason(error) === 'workflow_files') throw error
      if (due.some(({ newBuild }) => newBuild)) throw rewordRefusedBuildPush(error)
      if (holds.length > 0) failOnRefusedChannelHoldPush(error)
      const pushed = await pushVersionTagsAndRelatedRefs(run, remote, groups, undefined, [])
      if (pushed) warn(context, createProgressRefsRefusedWarning(remote.name, error))
      return pushed
    })
  try {
    const text = `Tag ${formatShortList(names, 3)} on ${remote.name}`
    const pushed = await runWithProgress(context, text, pushWithRecordIfAllowed, Boolean)
    if (!pushed) return { outcome: 'lost' }
    const results = groups.flatMap((sameTagJobs, index) => {
      const newTag = sameTagJobs.every(({ release }) => release.origin === 'new') ? pushed.tags[index] : undefined
      return [...mapJobsToSameResult(sameTagJobs, { status: 'done', newTag, newRecord: pushed.record })]
    })
    return {
      outcome: 'won',
      results: new Map(results),
      remoteRecords: addPushedRefsToKnownRecords(remoteRecords, pushed.record, holds),
    }
  } catch (error) {
    return handleTagRefusedForWorkflowChange(run, error).catch((cause: unknown): VersionTagPushResult => {
      return { outcome: 'won', results: mapJobsToSameResult(due, convertErrorToStepResult(cause)), remoteRecords }
    })
  }
}

function buildInitialProgressEntries(
  { services, options, forge }: ReleaseRun,
  sameTagJobs: readonly Job[],
): ProgressRecordEntry[] {
  return sameTagJobs.map((job) => ({
    name: job.release.pkg.name,
    tag: requireGitTag(job.release),
    distTag: job.pointerTargets.distTag,
    upload: !job.metadata ? 'skipped' : hasStepStatus(job, 'publish', 'already_done') ? 'uploaded' : 'pending',
    since: services.context.now().toISOString(),
    left: forge ? ['point', 'announce'] : ['point'],
    assets: listPackedAssets(sameTagJobs).length,
    waits: options.wait !== undefined,
  }))
}

function addPushedRefsToKnownRecords(
  { records, recordRefs }: RemoteProgressRecords,
  record: StoredProgressRecord | undefined,
  holds: readonly ChannelHoldPush[],
): RemoteProgressRecords {
  if (!record?.object) return { records, recordRefs }
  const added = [{ ref: record.ref, object: record.object }, ...holds].map(({ ref, object }) => [ref, object] as const)
  return { records: [...records, record], recordRefs: new Map([...recordRefs, ...added]) }
}

interface PushedTagsAndProgressRecord {
  tags: RefUpdate[]
  record: StoredProgressRecord | undefined
}

/** Pushes the version tags and the refs that go with them. Returns undefined if another run has pushed one of the tags. */
async function pushVersionTagsAndRelatedRefs(
  { services, facts }: ReleaseRun,
  remote: GitRemote,
  groups: readonly JobsWithSameTag[],
  record: Omit<StoredProgressRecord, 'object'> | undefined,
  holds: readonly ChannelHoldPush[],
): Promise<PushedTagsAndProgressRecord | undefined> {
  const { context, git, repository } = services
  const builds = groups.flat().flatMap(({ newBuild }) => newBuild ?? [])
  const wanted = groups.map((sameTagJobs) => {
    const [{ release }] = sameTagJobs
    const claim = { recordRef: record?.ref, build: sameTagJobs.find(({ newBuild }) => newBuild)?.newBuild?.object }
    return { name: requireGitTag(release), commit: release.commit, claim }
  })
  const texts = record ? [serializeGitRefRecord({ branch: record.branch, releases: record.releases })] : []
  const [tags, [object]] = await Promise.all([
    writeTagObjects(git, wanted),
    writeMessageOnlyCommits(git, repository.head, texts),
  ])
  const pushed = { tags, record: record && { ...record, object } }
  const recordPushes = record ? [{ ref: record.ref, object }] : []
  const startsPipelines = facts.target.kind === 'stable'
  return runWithRetries(context, async () => {
    try {
      await remote.push([...tags, ...builds, ...holds, ...recordPushes], { startsPipelines })
      return pushed
    } catch (error) {
      // A push can be stored and still be answered with an error, so we ask the remote what it has.
      const refs = await remote.list().catch(() => Promise.reject(error))
      const onRemote = wanted.map(({ name }) => refs.tags.get(name)?.object)
      if (onRemote.some((one, index) => one && one !== tags[index]?.object)) return undefined
      if (!onRemote.every(Boolean)) throw error
      await copyPushedRefsLocally(git, tags)
      return pushed
    }
  })
}

/**
 * Before we upload a version that was tagged earlier, we mark its release as in progress again, or `yank` could take it
 * for abandoned. We also delete the refs that mark a deleted tag as yanked or kept on a channel, which would seem to
 * belong to a new tag of the same name.
 */
async function markRetriedReleasesInProgress(run: ReleaseRun, jobs: readonly Job[]): Promise<RemoteProgressRecords> {
  const { services, facts, snapshot } = run
  const again = jobs.filter((job) => {
    const { pkg, version, origin } = job.release
    const entry = facts.open.get(formatPackageSpec(pkg, version))?.entry
    const isUploaded = entry && entry.upload !== 'skipped' && getVersionState(facts, pkg, version) !== 'claimed'
    return origin === 'claimed' && needsUpload(job) && !isUploaded
  })
  const tagged = again.filter(({ release }) => release.gitTag)
  const entries = groupJobsByTag(tagged).flatMap((sameTagJobs) => buildInitialProgressEntries(run, sameTagJobs))
  const names = entries.map(({ tag }) => tag)
  const claims = await readDripipTagMessages(services, snapshot.refs, names)
  const refs = new Set([...claims.values()].flatMap(({ recordRef }) => recordRef ?? []))
  const removals = facts.target.kind === 'pr' ? [] : findYankAndChannelRefsOfDeletedTags(services, snapshot)
  if (refs.size + removals.length === 0) return facts

  const closed = [...refs].filter((ref) => !facts.records.some((record) => record.ref === ref))
  const records = [
    ...facts.records,
    ...closed.map((ref) => ({ ref, object: undefined, branch: run.branch, releases: [] })),
  ]
  const revise = ({ ref, releases }: StoredProgressRecord): ProgressRecordEntry[] => {
    const own = entries.filter(({ tag }) => claims.get(tag)?.recordRef === ref)
    return [...releases.filter(({ name, tag }) => !own.some((one) => one.name === name && one.tag === tag)), ...own]
  }
  return pushProgressRecordsOrWarn(services, { ...facts, records }, { revise, removals })
}

/** GitHub may refuse to tag our commit once a later commit changes a workflow. The later run makes the preview. */
async function handleTagRefusedForWorkflowChange(
  { facts, watcher }: ReleaseRun,
  error: unknown,
): Promise<VersionTagPushResult> {
  if (findPushRefusalReason(error) !== 'workflow_files') throw error
  const [tip] = (await watcher.takeSnapshot().catch(() => Promise.reject(error))).position.later
  if (!tip) throw error
  const cause = `The remote will not tag this commit, since workflow files have changed by ${shortenSha(tip)}`
  if (facts.target.kind !== 'preview')
    fail('push_refused', `${cause}. ${getErrorMessage(error)}`, 'Release the tip of the branch instead.')
  const stop = createProblem('superseded', `${cause}. That commit's preview has all of this one.`)
  return { outcome: 'superseded', stop }
}
