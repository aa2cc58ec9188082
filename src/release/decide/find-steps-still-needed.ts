// Lists the steps that each planned release still needs, by asking the registry, the git remote and the git host.

import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { createYankNoticeChecker } from '../../gather/detect-yanks-and-undone-yanks.ts'
import { findGitBuildDownloadUrls } from '../../gather/git-build-download-urls.ts'
import { findVersionTag } from '../../plan/history/parse-version-tags.ts'
import type { UnfinishedRelease } from '../../plan/state/find-unfinished-releases.ts'
import { formatPackageSpec, getVersionState } from '../../plan/state/version-state.ts'
import { listDistTagMoves } from '../../plan/versions/choose-dist-tags-and-pointers.ts'
import type { Release } from '../../plan/versions/plan-releases.ts'
import { getOrCreate } from '../../primitives/collections.ts'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import type { Job, StepStatusAndFailures } from '../job.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'
import { isReleasePageOrPrCommentPosted } from '../steps/announce/announce-step.ts'
import { findReleasesLackingComments } from '../steps/announce/post-released-comments.ts'
import { areAssetsPreuploaded } from '../steps/announce/preuploaded-assets.ts'
import { listPointerTagPushes } from '../steps/point/move-pointer-git-tags.ts'
import { recomputePointerTagsForRelease } from '../steps/pointer-targets.ts'

type JobWithoutOutcomes = Pick<Job, 'release' | 'metadata' | 'pointerTargets' | 'build' | 'earlier'>

function chooseInitialStepStatus(applies: unknown, isDone: boolean): StepStatusAndFailures {
  return { status: !applies ? 'skipped' : isDone ? 'already_done' : 'pending' }
}

export async function createPackageReleaseJobs(
  run: ReleaseRun,
  releases: readonly Release[],
  isTokenRefused: boolean,
): Promise<Job[]> {
  const { facts, forge, services, stagedDrafts } = run
  const mayAskForge = ({ origin }: Release): boolean => origin === 'claimed' && !isTokenRefused
  const uncommented = await findReleasesLackingComments(run, run.mode === 'pack' ? [] : releases.filter(mayAskForge))
  const isPosted = createNotesPostedChecker(run)
  const hasYankNotice = createYankNoticeChecker(forge)
  const mayHaveBuild = facts.goesToGit ? releases.filter(({ origin }) => origin !== 'new') : []
  const builds = await findGitBuildDownloadUrls(services, run.snapshot, mayHaveBuild)
  return mapConcurrently(releases, 4, async (release) => {
    const { pkg, version, gitTag, origin, pointerTargets } = release
    const goesToGit = !!facts.goesToGit && !pkg.isPrivate && !run.options.skipNpm
    const metadata = goesToGit ? undefined : facts.metadataByName.get(pkg.name)
    const job = { release, pointerTargets, metadata, goesToGit, build: builds.get(release) }
    const hasTarball = goesToGit || !!metadata
    const isClaimed = origin === 'claimed'
    const isListed = goesToGit ? builds.has(release) : !metadata || metadata.versions.has(version)
    const isPointed = isClaimed && isListed && !hasPointersToMove(run, job)
    const tag = !isPointed && mayAskForge(release) ? findVersionTag(release.pkgHistory.tags, version) : undefined
    const isYanked = getVersionState(facts, pkg, version) === 'yanked' || (!!tag && (await hasYankNotice(pkg, tag)))

    const announces = forge && !isYanked && (gitTag || (hasTarball && pkg.settings.prComment !== false))
    const wasAnnounced = !!announces && mayAskForge(release) && (await isPosted(job))
    const isStaged =
      isClaimed && !isListed && !goesToGit && run.mode !== 'pack' && (await isStagedOnRegistry(run, release))
    // A version that awaits approval keeps its tarball's hash in a draft release page. With no draft, we pack again.
    const needsHash = announces && forge.traits.hasDrafts && !stagedDrafts.has(gitTag ?? '')
    const needsTarball = !isListed && (!isStaged || needsHash)
    const hasAssets = announces && facts.target.kind === 'stable' && pkg.settings.assets?.length
    const needsAssets = hasAssets && !wasAnnounced && !(isClaimed && (await areAssetsPreuploaded(run, release)))
    const outcomes: Job['outcomes'] = {
      pack: chooseInitialStepStatus(hasTarball || hasAssets, !needsTarball && !needsAssets),
      claim: chooseInitialStepStatus(gitTag, isClaimed),
      publish: isStaged ? { status: 'staged' } : chooseInitialStepStatus(hasTarball, isListed),
      point: chooseInitialStepStatus(gitTag || metadata, isPointed || isYanked),
      announce: chooseInitialStepStatus(announces, wasAnnounced && !uncommented.has(release)),
    }
    return { ...job, outcomes, registry: metadata && (await services.registries.resolve(pkg)) }
  })
}

/** Lists the steps left of unfinished releases. All are uploaded, and we trust their saved progress on what is done. */
export async function createJobsForUnfinishedReleases(
  run: ReleaseRun,
  work: ReadonlyMap<Release, UnfinishedRelease>,
): Promise<Job[]> {
  const { facts, forge, services } = run
  const owed = [...work].flatMap(([release, { left }]) => (left.includes('announce') ? release : []))
  const uncommented = await findReleasesLackingComments(run, owed)
  const isPosted = createNotesPostedChecker(run)
  const builds = await findGitBuildDownloadUrls(services, run.snapshot, [...work.keys()])
  return mapConcurrently([...work], 4, async ([release, earlier]) => {
    const { pkg, version } = release
    const { left, distTag, needsNewNotes, isJustApproved, waitsForProduct } = earlier
    const isOnNpm = facts.open.get(formatPackageSpec(pkg, version))?.entry.upload !== 'skipped'
    const metadata = isOnNpm ? facts.metadataByName.get(pkg.name) : undefined
    const fresh = (await recomputePointerTagsForRelease(run, { release, metadata, earlier }, run.snapshot))
      .pointerTargets
    const pointerTargets = waitsForProduct ? { ...fresh, gitTags: [] } : fresh
    const job = { release, metadata, pointerTargets, earlier, build: builds.get(release) }
    const isUnlisted = metadata?.versions.has(version) === false
    const isPointed = !left.includes('point') || (!isUnlisted && !hasPointersToMove(run, job))
    const isAnnounced = !owed.includes(release) || (!!forge && (await isPosted(job)) && !uncommented.has(release))
    const outcomes: Job['outcomes'] = {
      pack: chooseInitialStepStatus(metadata, true),
      claim: chooseInitialStepStatus(true, true),
      publish: isJustApproved ? { status: 'done' } : chooseInitialStepStatus(metadata, true),
      point: waitsForProduct && isPointed ? { status: 'deferred' } : chooseInitialStepStatus(true, isPointed),
      announce: waitsForProduct
        ? { status: 'deferred' }
        : chooseInitialStepStatus(forge, isAnnounced && !needsNewNotes),
    }
    const upload = metadata && distTag ? ({ outcome: 'uploaded', distTag } as const) : undefined
    return { ...job, outcomes, upload, registry: metadata && (await services.registries.resolve(pkg)) }
  })
}

export function hasDistTagsToMove({ release, metadata, pointerTargets }: JobWithoutOutcomes): boolean {
  return !!metadata && listDistTagMoves(release.version, pointerTargets, metadata, new Map()).length > 0
}

function hasPointersToMove({ snapshot }: ReleaseRun, job: JobWithoutOutcomes): boolean {
  return hasDistTagsToMove(job) || listPointerTagPushes(job.release, job.pointerTargets, snapshot).length > 0
}

/** We ask the registry whether a version awaits approval, not our saved progress: a rejected one must be staged again. */
async function isStagedOnRegistry({ facts, services }: ReleaseRun, { pkg, version }: Release): Promise<boolean> {
  const { status } = facts.open.get(formatPackageSpec(pkg, version))?.unlistedReport ?? {}
  return status === 'staged' || !!(await services.registries.findStaged(pkg, version))
}

/** Checks whether a release's notes are posted. A failed read counts as no, since posting reads again and reports it. */
function createNotesPostedChecker(run: ReleaseRun): (job: JobWithoutOutcomes) => Promise<boolean> {
  const answers = new Map<string, Promise<boolean>>()
  return async (job) => {
    const { release, pointerTargets } = job
    // Previews share a release page at a moving git tag such as `next`. It is out of date until that tag has moved.
    const mayMove =
      run.facts.target.kind === 'preview' && listPointerTagPushes(release, pointerTargets, run.snapshot).length > 0
    if (mayMove || run.stagedDrafts.has(release.gitTag ?? '')) return false
    const check = (): Promise<boolean> =>
      runWithRetries(run.services.context, () => isReleasePageOrPrCommentPosted(run, job))
    return getOrCreate(answers, release.gitTag ?? release.pkg.name, () => check().catch(() => false))
  }
}
