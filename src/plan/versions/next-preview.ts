import type SemVer from 'semver/classes/semver.js'
import { baseOf, highest, raised } from '../commits/bump.ts'
import type { Commit } from '../commits/commit.ts'
import { bumpFrom } from '../commits/commit-types.ts'
import { type Facts, isUsed } from '../facts.ts'
import { identifierFor, onChannel } from '../history/branch-roles.ts'
import { runtimeSiblings } from '../history/dependency-order.ts'
import { describe, isForeign, type PackageHistory, sinceRelease } from '../history/package-history.ts'
import { firstAbove } from '../history/version-branches.ts'
import { buildNumberOf, identifierOf, tagWith, type VersionTag } from '../history/version-tags.ts'
import { hasFailed, isInGit, isOnRegistry } from '../state/state.ts'
import { type Choice, type Choices, forcedPackage, versionOfHead } from './choice.ts'
import { highestMarker, needsLastStable, type Proposal, proposeStables, releasesOn } from './next-stable.ts'
import { type Cause, dependingOn, explainAll, REASONS } from './reasons.ts'

/** One package's previews on this channel. */
interface ChannelPreviews {
  pkgHistory: PackageHistory
  proposal: Proposal
  /** The previews since the last stable, highest first. */
  earlier: VersionTag[]
  /** The channel's last release that has not failed: a preview, or else the stable. */
  last: VersionTag | undefined
  /** The last such release that dripip made. Another tool's release does not cause a release of dependents. */
  lastByDripip: VersionTag | undefined
  headVersion: ReturnType<typeof versionOfHead>
}

export function choosePreviews(facts: Facts): Choices {
  const { history, target, flags } = facts
  const chosen = forcedPackage(facts)
  const proposals = proposeStables(history, { line: target.line, releaseAs: flags.releaseAs, chosen })
  const streams = new Map([...proposals].map(([name, proposal]) => [name, collectChannelPreviews(facts, proposal)]))
  const choices = new Map<string, Choice>()
  const due = findPackagesNeedingPreview(facts, streams)
  const reasons = explainAll([...due].map(([{ pkgHistory }, cause]) => ({ pkg: pkgHistory.pkg, cause })))
  for (const stream of due.keys()) {
    const { why = '', groupLeader } = reasons.get(stream.pkgHistory.pkg.name) ?? {}
    const group = stream.pkgHistory.pkg.group.flatMap((name) => streams.get(name) ?? [])
    const given = stream.headVersion ?? group.find((member) => member.headVersion)?.headVersion
    const version = given?.version.version ?? computeNextPreviewVersion(facts, group)
    choices.set(stream.pkgHistory.pkg.name, { version, origin: stream.headVersion?.origin ?? 'new', why, groupLeader })
  }
  return { proposals, choices, currentVersion: (pkgHistory) => streams.get(pkgHistory.pkg.name)?.last?.version.version }
}

function collectChannelPreviews(facts: Facts, proposal: Proposal): ChannelPreviews {
  const { pkgHistory } = proposal
  const { settings } = pkgHistory.pkg
  const earlier = onChannel(pkgHistory.previews, facts.target, settings)
  const identifier = identifierFor(earlier, facts.target, settings)
  const { lastStable, floor, stateOf } = pkgHistory
  // Once an older commit has become the stable, HEAD needs a preview above that.
  const own = onChannel(pkgHistory.tags.previews, facts.target, settings).filter(
    ({ version }) => version.compare(floor) > 0 || lastStable?.commit === facts.history.head,
  )
  const given = versionOfHead(facts, pkgHistory, own, (version) => identifierOf(version) === identifier)
  const before = sinceRelease(pkgHistory)
  const releases = [...earlier, lastStable, ...onChannel(before.previews, facts.target, settings), before.lastStable]
  const isUsable = (tag: VersionTag | undefined): tag is VersionTag => !!tag && !hasFailed(stateOf(tag.version.version))
  const isOwn = (tag: VersionTag | undefined): boolean => isUsable(tag) && !isForeign(facts.history, tag)
  const lastOwn =
    releases.find(isOwn) ?? pkgHistory.tags.stables.find((tag) => tag.version.compare(floor) < 0 && isOwn(tag))
  return { pkgHistory, proposal, earlier, last: releases.find(isUsable), lastByDripip: lastOwn, headVersion: given }
}

function isLastReleaseStaged({ pkgHistory, last }: ChannelPreviews): boolean {
  return !!last && pkgHistory.stateOf(last.version.version) === 'staged'
}

/** A preview on npm cannot depend on one that is only in git, and one in git cannot depend on a deleted build. */
function isLastPreviewUnavailable(facts: Facts, { pkgHistory: { pkg }, last }: ChannelPreviews): boolean {
  const version = last?.version.version ?? ''
  if (!version.includes('-') || !facts.metadataByName.has(pkg.name) || isOnRegistry(facts, pkg, version)) return false
  return facts.goesToGit ? !isInGit(facts, pkg, version) : isInGit(facts, pkg, version)
}

/**
 * Finds the packages that need a preview. The cause is undefined for one that only follows its group or a dependency.
 */
function findPackagesNeedingPreview(
  facts: Facts,
  streams: Map<string, ChannelPreviews>,
): Map<ChannelPreviews, Cause | undefined> {
  const { history, target } = facts
  const isEligible = ({ pkgHistory }: ChannelPreviews): boolean =>
    releasesOn(target.line, pkgHistory, history.pkgHistories)
  // A commit that has a stable gets no new preview.
  const open = [...streams.values()].filter(
    (one) => one.headVersion || (isEligible(one) && one.last?.commit !== history.head),
  )
  const due = new Map<ChannelPreviews, Cause | undefined>()
  const isDue = (name: string): boolean => due.has(streams.get(name) as ChannelPreviews)
  for (const stream of open) {
    const cause = findOwnPreviewCause(facts, stream) ?? findMissedDependencyRelease(facts, stream, streams)
    if (cause) due.set(stream, cause)
  }
  for (let before = -1; before !== due.size; ) {
    before = due.size
    for (const stream of open) {
      const { pkg } = stream.pkgHistory
      if (!due.has(stream) && (pkg.group.some(isDue) || runtimeSiblings(pkg).some(({ name }) => isDue(name))))
        due.set(stream, undefined)
    }
    for (const { pkgHistory, headVersion: given } of due.keys()) {
      for (const sibling of given ? [] : runtimeSiblings(pkgHistory.pkg)) {
        const needed = streams.get(sibling.name)
        if (!needed || due.has(needed) || !isEligible(needed)) continue
        const version = needed.last?.version
        if (isLastReleaseStaged(needed) && (version?.prerelease.length || needsLastStable(sibling, needed.pkgHistory)))
          due.set(needed, { why: REASONS.notReleased(version, 'staged'), source: sibling.name })
        else if (isLastPreviewUnavailable(facts, needed))
          due.set(needed, { why: `${version} is not ${facts.goesToGit ? 'in git' : 'on npm'}`, source: sibling.name })
      }
    }
  }
  return due
}

function findOwnPreviewCause(
  facts: Facts,
  { pkgHistory, proposal, earlier, last, headVersion: given }: ChannelPreviews,
): Cause | undefined {
  const isForced = facts.flags.releaseAs !== undefined && pkgHistory.pkg.group.includes(forcedPackage(facts) ?? '')
  if (given || isForced) return proposal
  const isNew = ({ sha, amendment }: Commit): boolean => facts.history.graph.isAfter(last?.commit, amendment?.by ?? sha)
  if (proposal.fixedBy && isNew(proposal.fixedBy.commit)) return proposal
  const { series, floor } = sinceRelease(pkgHistory)
  const bumping = series.findLast((change) => isNew(change) && bumpFrom(floor, change) !== 'none')
  // A commit and its revert cancel out. They need a preview only if an earlier release may contain the commit.
  if (!bumping || !(proposal.version || earlier.length > 0 || pkgHistory.sinceRelease)) return undefined
  return { why: (!proposal.groupLeader && proposal.why) || describe(bumping), source: pkgHistory.pkg.name }
}

function findMissedDependencyRelease(
  { history }: Facts,
  stream: ChannelPreviews,
  streams: Map<string, ChannelPreviews>,
): Cause | undefined {
  const hasNewer = (other: ChannelPreviews | undefined): boolean =>
    !!other?.lastByDripip &&
    !isLastReleaseStaged(other) &&
    history.graph.isAfter(stream.last?.commit, other.lastByDripip.commit)
  const sibling = runtimeSiblings(stream.pkgHistory.pkg).find(({ name }) => hasNewer(streams.get(name)))
  return sibling && dependingOn(sibling.name)
}

/** The members of a group share one preview version. Most groups have only one package. */
function computeNextPreviewVersion({ target, flags, metadataByName }: Facts, group: ChannelPreviews[]): string {
  const earlier = group.flatMap((stream) => stream.earlier).sort((a, b) => b.version.compare(a.version))
  const marker = highestMarker(group, target.line)
  const bases = group.map(
    ({ pkgHistory, proposal }) =>
      proposal.version ?? highest(raised(pkgHistory.floor, 'patch'), marker && firstAbove(marker.line)),
  )
  const base = highest(...(bases as [SemVer]), earlier[0] && baseOf(earlier[0].version))
  const identifier = identifierFor(earlier, target, group[0]?.pkgHistory.pkg.settings ?? {})
  const numbered = (number: number): string => `${base}-${identifier}.${number}`
  if (flags.buildNum !== undefined) return numbered(flags.buildNum)

  const isTaken = (version: string): boolean =>
    group.some(
      ({ pkgHistory }) => tagWith(pkgHistory.tags, version) || isUsed(metadataByName.get(pkgHistory.pkg.name), version),
    )
  let number = earlier.reduce((top, { version }) => Math.max(top, buildNumberOf(version)), 0) + 1
  while (isTaken(numbered(number))) number++
  return numbered(number)
}
