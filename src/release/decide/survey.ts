// Looks at each step's own target to learn what is left to do for a release.

import { retrying } from '../../context/retry.ts'
import { locateBuilds } from '../../gather/build-addresses.ts'
import { noticeReader } from '../../gather/yanks.ts'
import { tagWith } from '../../plan/history/version-tags.ts'
import { specOf, stateOf } from '../../plan/state/state.ts'
import type { Unfinished } from '../../plan/state/work-left.ts'
import { distTagMoves } from '../../plan/versions/pointers.ts'
import type { Release } from '../../plan/versions/releases.ts'
import { cached, mapLimited } from '../../primitives/tasks.ts'
import type { Job, Outcome } from '../job.ts'
import { placePointers } from '../place-pointers.ts'
import type { Run } from '../run.ts'
import { isAnnounced } from '../steps/announce/announce.ts'
import { lackingComments } from '../steps/announce/released-comments.ts'
import { areAssetsWaiting } from '../steps/announce/waiting-assets.ts'
import { tagPushes } from '../steps/point/git-tags.ts'

type Subject = Pick<Job, 'release' | 'metadata' | 'pointerTargets' | 'build' | 'earlier'>

function outcome(applies: unknown, isDone: boolean): Outcome {
  return { status: !applies ? 'skipped' : isDone ? 'already_done' : 'pending' }
}

export async function survey(run: Run, releases: readonly Release[], isTokenRefused: boolean): Promise<Job[]> {
  const { facts, forge, services, waitingPages } = run
  const mayAskForge = ({ origin }: Release): boolean => origin === 'claimed' && !isTokenRefused
  const uncommented = await lackingComments(run, run.mode === 'pack' ? [] : releases.filter(mayAskForge))
  const [hasPage, saysYanked] = [pageFinder(run), noticeReader(forge)]
  const builds = await locateBuilds(
    services,
    run.snapshot,
    facts.goesToGit ? releases.filter(({ origin }) => origin !== 'new') : [],
  )
  return mapLimited(releases, 4, async (release) => {
    const { pkg, version, gitTag, origin, pointerTargets } = release
    const goesToGit = !!facts.goesToGit && !pkg.isPrivate && !run.options.skipNpm
    const metadata = goesToGit ? undefined : facts.metadataByName.get(pkg.name)
    const subject = { release, pointerTargets, metadata, goesToGit, build: builds.get(release) }
    const isUploaded = goesToGit || !!metadata
    const isClaimed = origin === 'claimed'
    const isListed = goesToGit ? builds.has(release) : !metadata || metadata.versions.has(version)
    const isPointed = isClaimed && isListed && !hasPointersToMove(run, subject)
    const tag = !isPointed && mayAskForge(release) ? tagWith(release.pkgHistory.tags, version) : undefined
    const isYanked = stateOf(facts, pkg, version) === 'yanked' || (!!tag && (await saysYanked(pkg, tag)))

    const announces = forge && !isYanked && (gitTag || (isUploaded && pkg.settings.prComment !== false))
    const wasAnnounced = !!announces && mayAskForge(release) && (await hasPage(subject))
    const isStaged = isClaimed && !isListed && !goesToGit && run.mode !== 'pack' && (await isSeenStaged(run, release))
    // A draft that lacks its record needs the tarball's hash.
    const needsHash = announces && forge.traits.hasDrafts && !waitingPages.has(gitTag ?? '')
    const needsTarball = !isListed && (!isStaged || needsHash)
    const hasAssets = announces && facts.target.kind === 'stable' && pkg.settings.assets?.length
    const needsAssets = hasAssets && !wasAnnounced && !(isClaimed && (await areAssetsWaiting(run, release)))
    const outcomes: Job['outcomes'] = {
      pack: outcome(isUploaded || hasAssets, !needsTarball && !needsAssets),
      claim: outcome(gitTag, isClaimed),
      publish: isStaged ? { status: 'staged' } : outcome(isUploaded, isListed),
      point: outcome(gitTag || metadata, isPointed || isYanked),
      announce: outcome(announces, wasAnnounced && !uncommented.has(release)),
    }
    return { ...subject, outcomes, registry: metadata && (await services.registries.of(pkg)) }
  })
}

/** These are uploaded, and no step that their record calls done is looked at again. */
export async function surveyEarlier(run: Run, work: ReadonlyMap<Release, Unfinished>): Promise<Job[]> {
  const { facts, forge, services } = run
  const owed = [...work].flatMap(([release, { left }]) => (left.includes('announce') ? release : []))
  const [uncommented, hasPage] = [await lackingComments(run, owed), pageFinder(run)]
  const builds = await locateBuilds(services, run.snapshot, [...work.keys()])
  return mapLimited([...work], 4, async ([release, earlier]) => {
    const { pkg, version } = release
    const { left, distTag, needsNewNotes, isJustApproved, waitsForProduct } = earlier
    const isOnNpm = facts.open.get(specOf(pkg, version))?.entry.upload !== 'skipped'
    const metadata = isOnNpm ? facts.metadataByName.get(pkg.name) : undefined
    const placed = (await placePointers(run, { release, metadata, earlier }, run.snapshot)).pointerTargets
    const pointerTargets = waitsForProduct ? { ...placed, gitTags: [] } : placed
    const subject = { release, metadata, pointerTargets, earlier, build: builds.get(release) }
    const isHidden = metadata?.versions.has(version) === false
    const isPointed = !left.includes('point') || (!isHidden && !hasPointersToMove(run, subject))
    const isAnnounced = !owed.includes(release) || (!!forge && (await hasPage(subject)) && !uncommented.has(release))
    const outcomes: Job['outcomes'] = {
      pack: outcome(metadata, true),
      claim: outcome(true, true),
      publish: isJustApproved ? { status: 'done' } : outcome(metadata, true),
      point: waitsForProduct && isPointed ? { status: 'deferred' } : outcome(true, isPointed),
      announce: waitsForProduct ? { status: 'deferred' } : outcome(forge, isAnnounced && !needsNewNotes),
    }
    const upload = metadata && distTag ? ({ outcome: 'uploaded', distTag } as const) : undefined
    return { ...subject, outcomes, upload, registry: metadata && (await services.registries.of(pkg)) }
  })
}

export function hasDistTagsToMove({ release, metadata, pointerTargets }: Subject): boolean {
  return !!metadata && distTagMoves(release.version, pointerTargets, metadata, new Map()).length > 0
}

function hasPointersToMove({ snapshot }: Run, subject: Subject): boolean {
  return hasDistTagsToMove(subject) || tagPushes(subject.release, subject.pointerTargets, snapshot).length > 0
}

/** What a record alone says is not enough here: a version that has been rejected since must be staged again. */
async function isSeenStaged({ facts, services }: Run, { pkg, version }: Release): Promise<boolean> {
  const { status } = facts.open.get(specOf(pkg, version))?.sighting ?? {}
  return status === 'staged' || !!(await services.registries.findStaged(pkg, version))
}

/** Trouble with the forge must not hold up the other steps. The announce step looks again, and reports it. */
function pageFinder(run: Run): (subject: Subject) => Promise<boolean> {
  const looks = new Map<string, Promise<boolean>>()
  return async (subject) => {
    const { release, pointerTargets } = subject
    // The previews' page follows its pointer tag.
    const mayMove = run.facts.target.kind === 'preview' && tagPushes(release, pointerTargets, run.snapshot).length > 0
    if (mayMove || run.waitingPages.has(release.gitTag ?? '')) return false
    const look = (): Promise<boolean> => retrying(run.services.context, () => isAnnounced(run, subject))
    return cached(looks, release.gitTag ?? release.pkg.name, () => look().catch(() => false))
  }
}
