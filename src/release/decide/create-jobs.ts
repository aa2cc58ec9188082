// Lists the steps that each planned release still needs, by asking the registry, the git remote and the git host.

import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { findBuildUrls } from '../../gather/build-urls.ts'
import { createYankNoticeReader } from '../../gather/yanks.ts'
import { findVersionTag } from '../../plan/history/version-tags.ts'
import type { UnfinishedRelease } from '../../plan/state/unfinished-releases.ts'
import { formatPackageSpec, getVersionState } from '../../plan/state/version-state.ts'
import { listDistTagMoves } from '../../plan/versions/pointers.ts'
import type { Release } from '../../plan/versions/releases.ts'
import { getOrCreate } from '../../primitives/collections.ts'
import { mapConcurrently } from '../../primitives/tasks.ts'
import type { Job, StepOutcome } from '../job.ts'
import type { ReleaseRun } from '../run.ts'
import { isAnnounced } from '../steps/announce/announce.ts'
import { areAssetsPreuploaded } from '../steps/announce/preuploaded-assets.ts'
import { findReleasesLackingComments } from '../steps/announce/released-comments.ts'
import { listPointerTagPushes } from '../steps/point/git-tags.ts'
import { refreshPointerTargets } from '../steps/pointer-targets.ts'

type JobWithoutOutcomes = Pick<Job, 'release' | 'metadata' | 'pointerTargets' | 'build' | 'earlier'>

function initialStepOutcome(applies: unknown, isDone: boolean): StepOutcome {
  return { status: !applies ? 'skipped' : isDone ? 'already_done' : 'pending' }
}

export async function createJobs(
  run: ReleaseRun,
  releases: readonly Release[],
  isTokenRefused: boolean,
): Promise<Job[]> {
  const { facts, forge, services, stagedDrafts } = run
  const mayAskForge = ({ origin }: Release): boolean => origin === 'claimed' && !isTokenRefused
  const uncommented = await findReleasesLackingComments(run, run.mode === 'pack' ? [] : releases.filter(mayAskForge))
  const isPosted = createAnnouncementChecker(run)
  const hasYankNotice = createYankNoticeReader(forge)
  const mayHaveBuild = facts.goesToGit ? releases.filter(({ origin }) => origin !== 'new') : []
  const builds = await findBuildUrls(services, run.snapshot, mayHaveBuild)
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
      pack: initialStepOutcome(hasTarball || hasAssets, !needsTarball && !needsAssets),
      claim: initialStepOutcome(gitTag, isClaimed),
      publish: isStaged ? { status: 'staged' } : initialStepOutcome(hasTarball, isListed),
      point: initialStepOutcome(gitTag || metadata, isPointed || isYanked),
      announce: initialStepOutcome(announces, wasAnnounced && !uncommented.has(release)),
    }
    return { ...job, outcomes, registry: metadata && (await services.registries.resolve(pkg)) }
  })
}

/** Lists the steps left of unfinished releases. All are uploaded, and we trust their saved progress on what is done. */
export async function createEarlierJobs(
  run: ReleaseRun,
  work: ReadonlyMap<Release, UnfinishedRelease>,
): Promise<Job[]> {
  const { facts, forge, services } = run
  const owed = [...work].flatMap(([release, { left }]) => (left.includes('announce') ? release : []))
  const uncommented = await findReleasesLackingComments(run, owed)
  const isPosted = createAnnouncementChecker(run)
  const builds = await findBuildUrls(services, run.snapshot, [...work.keys()])
  return mapConcurrently([...work], 4, async ([release, earlier]) => {
    const { pkg, version } = release
    const { left, distTag, needsNewNotes, isJustApproved, waitsForProduct } = earlier
    const isOnNpm = facts.open.get(formatPackageSpec(pkg, version))?.entry.upload !== 'skipped'
    const metadata = isOnNpm ? facts.metadataByName.get(pkg.name) : undefined
    const fresh = (await refreshPointerTargets(run, { release, metadata, earlier }, run.snapshot)).pointerTargets
    const pointerTargets = waitsForProduct ? { ...fresh, gitTags: [] } : fresh
    const job = { release, metadata, pointerTargets, earlier, build: builds.get(release) }
    const isUnlisted = metadata?.versions.has(version) === false
    const isPointed = !left.includes('point') || (!isUnlisted && !hasPointersToMove(run, job))
    const isAnnounced = !owed.includes(release) || (!!forge && (await isPosted(job)) && !uncommented.has(release))
    const outcomes: Job['outcomes'] = {
      pack: initialStepOutcome(metadata, true),
      claim: initialStepOutcome(true, true),
      publish: isJustApproved ? { status: 'done' } : initialStepOutcome(metadata, true),
      point: waitsForProduct && isPointed ? { status: 'deferred' } : initialStepOutcome(true, isPointed),
      announce: waitsForProduct ? { status: 'deferred' } : initialStepOutcome(forge, isAnnounced && !needsNewNotes),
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
function createAnnouncementChecker(run: ReleaseRun): (job: JobWithoutOutcomes) => Promise<boolean> {
  const answers = new Map<string, Promise<boolean>>()
  return async (job) => {
    const { release, pointerTargets } = job
    // Previews share a release page at a moving git tag such as `next`. It is out of date until that tag has moved.
    const mayMove =
      run.facts.target.kind === 'preview' && listPointerTagPushes(release, pointerTargets, run.snapshot).length > 0
    if (mayMove || run.stagedDrafts.has(release.gitTag ?? '')) return false
    const check = (): Promise<boolean> => runWithRetries(run.services.context, () => isAnnounced(run, job))
    return getOrCreate(answers, release.gitTag ?? release.pkg.name, () => check().catch(() => false))
  }
}
