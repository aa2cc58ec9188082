import type SemVer from 'semver/classes/semver.js'
import { applyBump, pickHighestVersion, stripPreRelease } from '../commits/bump.ts'
import type { Commit } from '../commits/commit.ts'
import { getEffectiveBump } from '../commits/commit-types.ts'
import { isVersionUsedOnRegistry, type PlanningFacts } from '../facts.ts'
import { choosePreviewIdentifier, filterPreviewsByChannel } from '../history/branch-roles.ts'
import { listRuntimeWorkspaceDependencies } from '../history/dependency-order.ts'
import {
  formatShaAndSubject,
  getHistorySinceReleasedStable,
  isTagFromOtherTool,
  type PackageHistory,
} from '../history/package-history.ts'
import { getFirstVersionAboveLine } from '../history/version-branches.ts'
import {
  findVersionTag,
  getPreviewBuildNumber,
  getPreviewIdentifier,
  type VersionTag,
} from '../history/version-tags.ts'
import { isBuildInGit, isFailedState, isOnRegistry } from '../state/version-state.ts'
import { findExistingHeadVersion, getReleaseAsPackageName, type VersionChoice, type VersionChoices } from './choice.ts'
import {
  canReleaseOnVersionLine,
  findHighestBranchMarker,
  needsUnreleasedLastStable,
  proposeStables,
  type StableProposal,
} from './next-stable.ts'
import { explainReleases, makeDependencyCause, REASON_TEXTS, type ReleaseCause } from './reasons.ts'

/** One package's previews on this channel. */
interface ChannelPreviews {
  pkgHistory: PackageHistory
  proposal: StableProposal
  /** The previews since the last stable, highest first. */
  earlier: VersionTag[]
  /** The channel's last release that has not failed: a preview, or else the stable. */
  last: VersionTag | undefined
  /** The last such release that dripip made. Another tool's release does not cause a release of dependents. */
  lastByDripip: VersionTag | undefined
  headVersion: ReturnType<typeof findExistingHeadVersion>
}

export function choosePreviewVersions(facts: PlanningFacts): VersionChoices {
  const { history, target, flags } = facts
  const chosen = getReleaseAsPackageName(facts)
  const proposals = proposeStables(history, { line: target.line, releaseAs: flags.releaseAs, chosen })
  const streams = new Map([...proposals].map(([name, proposal]) => [name, collectChannelPreviews(facts, proposal)]))
  const choices = new Map<string, VersionChoice>()
  const due = findPackagesNeedingPreview(facts, streams)
  const reasons = explainReleases([...due].map(([{ pkgHistory }, cause]) => ({ pkg: pkgHistory.pkg, cause })))
  for (const stream of due.keys()) {
    const { why = '', groupLeader } = reasons.get(stream.pkgHistory.pkg.name) ?? {}
    const group = stream.pkgHistory.pkg.group.flatMap((name) => streams.get(name) ?? [])
    const given = stream.headVersion ?? group.find((member) => member.headVersion)?.headVersion
    const version = given?.version.version ?? computeNextPreviewVersion(facts, group)
    choices.set(stream.pkgHistory.pkg.name, { version, origin: stream.headVersion?.origin ?? 'new', why, groupLeader })
  }
  return { proposals, choices, currentVersion: (pkgHistory) => streams.get(pkgHistory.pkg.name)?.last?.version.version }
}

function collectChannelPreviews(facts: PlanningFacts, proposal: StableProposal): ChannelPreviews {
  const { pkgHistory } = proposal
  const { settings } = pkgHistory.pkg
  const earlier = filterPreviewsByChannel(pkgHistory.previews, facts.target, settings)
  const identifier = choosePreviewIdentifier(earlier, facts.target, settings)
  const { lastStable, lastStableVersion, getPlannedState } = pkgHistory
  // Once an older commit has become the stable, HEAD needs a preview above that.
  const own = filterPreviewsByChannel(pkgHistory.tags.previews, facts.target, settings).filter(
    ({ version }) => version.compare(lastStableVersion) > 0 || lastStable?.commit === facts.history.head,
  )
  const given = findExistingHeadVersion(
    facts,
    pkgHistory,
    own,
    (version) => getPreviewIdentifier(version) === identifier,
  )
  const before = getHistorySinceReleasedStable(pkgHistory)
  const releases = [
    ...earlier,
    lastStable,
    ...filterPreviewsByChannel(before.previews, facts.target, settings),
    before.lastStable,
  ]
  const isUsable = (tag: VersionTag | undefined): tag is VersionTag =>
    !!tag && !isFailedState(getPlannedState(tag.version.version))
  const isOwn = (tag: VersionTag | undefined): boolean => isUsable(tag) && !isTagFromOtherTool(facts.history, tag)
  const lastOwn =
    releases.find(isOwn) ??
    pkgHistory.tags.stables.find((tag) => tag.version.compare(lastStableVersion) < 0 && isOwn(tag))
  return { pkgHistory, proposal, earlier, last: releases.find(isUsable), lastByDripip: lastOwn, headVersion: given }
}

function isLastReleaseStaged({ pkgHistory, last }: ChannelPreviews): boolean {
  return !!last && pkgHistory.getPlannedState(last.version.version) === 'staged'
}

/** A preview on npm cannot depend on one that is only in git, and one in git cannot depend on a deleted build. */
function isLastPreviewUnavailable(facts: PlanningFacts, { pkgHistory: { pkg }, last }: ChannelPreviews): boolean {
  const version = last?.version.version ?? ''
  if (!version.includes('-') || !facts.metadataByName.has(pkg.name) || isOnRegistry(facts, pkg, version)) return false
  return facts.goesToGit ? !isBuildInGit(facts, pkg, version) : isBuildInGit(facts, pkg, version)
}

/**
 * Finds the packages that need a preview. The cause is undefined for one that only follows its group or a dependency.
 */
function findPackagesNeedingPreview(
  facts: PlanningFacts,
  streams: Map<string, ChannelPreviews>,
): Map<ChannelPreviews, ReleaseCause | undefined> {
  const { history, target } = facts
  const isEligible = ({ pkgHistory }: ChannelPreviews): boolean =>
    canReleaseOnVersionLine(target.line, pkgHistory, history.pkgHistories)
  // A commit that has a stable gets no new preview.
  const open = [...streams.values()].filter(
    (one) => one.headVersion || (isEligible(one) && one.last?.commit !== history.head),
  )
  const due = new Map<ChannelPreviews, ReleaseCause | undefined>()
  const isDue = (name: string): boolean => due.has(streams.get(name) as ChannelPreviews)
  for (const stream of open) {
    const cause = findOwnPreviewCause(facts, stream) ?? findMissedDependencyRelease(facts, stream, streams)
    if (cause) due.set(stream, cause)
  }
  for (let before = -1; before !== due.size; ) {
    before = due.size
    for (const stream of open) {
      const { pkg } = stream.pkgHistory
      if (
        !due.has(stream) &&
        (pkg.group.some(isDue) || listRuntimeWorkspaceDependencies(pkg).some(({ name }) => isDue(name)))
      )
        due.set(stream, undefined)
    }
    for (const { pkgHistory, headVersion: given } of due.keys()) {
      for (const sibling of given ? [] : listRuntimeWorkspaceDependencies(pkgHistory.pkg)) {
        const needed = streams.get(sibling.name)
        if (!needed || due.has(needed) || !isEligible(needed)) continue
        const version = needed.last?.version
        if (
          isLastReleaseStaged(needed) &&
          (version?.prerelease.length || needsUnreleasedLastStable(sibling, needed.pkgHistory))
        )
          due.set(needed, { why: REASON_TEXTS.notReleased(version, 'staged'), source: sibling.name })
        else if (isLastPreviewUnavailable(facts, needed))
          due.set(needed, { why: `${version} is not ${facts.goesToGit ? 'in git' : 'on npm'}`, source: sibling.name })
      }
    }
  }
  return due
}

function findOwnPreviewCause(
  facts: PlanningFacts,
  { pkgHistory, proposal, earlier, last, headVersion: given }: ChannelPreviews,
): ReleaseCause | undefined {
  const isForced =
    facts.flags.releaseAs !== undefined && pkgHistory.pkg.group.includes(getReleaseAsPackageName(facts) ?? '')
  if (given || isForced) return proposal
  const isNew = ({ sha, amendment }: Commit): boolean => facts.history.graph.isAfter(last?.commit, amendment?.by ?? sha)
  if (proposal.releaseAsFooter && isNew(proposal.releaseAsFooter.commit)) return proposal
  const { unreleasedCommits, lastStableVersion } = getHistorySinceReleasedStable(pkgHistory)
  const bumping = unreleasedCommits.findLast(
    (change) => isNew(change) && getEffectiveBump(lastStableVersion, change) !== 'none',
  )
  // A commit and its revert cancel out. They need a preview only if an earlier release may contain the commit.
  if (!bumping || !(proposal.version || earlier.length > 0 || pkgHistory.sinceRelease)) return undefined
  return { why: (!proposal.groupLeader && proposal.why) || formatShaAndSubject(bumping), source: pkgHistory.pkg.name }
}

function findMissedDependencyRelease(
  { history }: PlanningFacts,
  stream: ChannelPreviews,
  streams: Map<string, ChannelPreviews>,
): ReleaseCause | undefined {
  const hasNewer = (other: ChannelPreviews | undefined): boolean =>
    !!other?.lastByDripip &&
    !isLastReleaseStaged(other) &&
    history.graph.isAfter(stream.last?.commit, other.lastByDripip.commit)
  const sibling = listRuntimeWorkspaceDependencies(stream.pkgHistory.pkg).find(({ name }) =>
    hasNewer(streams.get(name)),
  )
  return sibling && makeDependencyCause(sibling.name)
}

/** The members of a group share one preview version. Most groups have only one package. */
function computeNextPreviewVersion({ target, flags, metadataByName }: PlanningFacts, group: ChannelPreviews[]): string {
  const earlier = group.flatMap((stream) => stream.earlier).sort((a, b) => b.version.compare(a.version))
  const marker = findHighestBranchMarker(group, target.line)
  const bases = group.map(
    ({ pkgHistory, proposal }) =>
      proposal.version ??
      pickHighestVersion(
        applyBump(pkgHistory.lastStableVersion, 'patch'),
        marker && getFirstVersionAboveLine(marker.line),
      ),
  )
  const base = pickHighestVersion(...(bases as [SemVer]), earlier[0] && stripPreRelease(earlier[0].version))
  const identifier = choosePreviewIdentifier(earlier, target, group[0]?.pkgHistory.pkg.settings ?? {})
  const numbered = (number: number): string => `${base}-${identifier}.${number}`
  if (flags.buildNum !== undefined) return numbered(flags.buildNum)

  const isTaken = (version: string): boolean =>
    group.some(
      ({ pkgHistory }) =>
        findVersionTag(pkgHistory.tags, version) ||
        isVersionUsedOnRegistry(metadataByName.get(pkgHistory.pkg.name), version),
    )
  let number = earlier.reduce((top, { version }) => Math.max(top, getPreviewBuildNumber(version)), 0) + 1
  while (isTaken(numbered(number))) number++
  return numbered(number)
}
