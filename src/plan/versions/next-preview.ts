import type SemVer from 'semver/classes/semver.js'
import { baseOf, highest, raised } from '../commits/bump.ts'
import type { Commit } from '../commits/commit.ts'
import { bumpFrom } from '../commits/commit-types.ts'
import { type Facts, isUsed } from '../facts.ts'
import { identifierFor, onChannel } from '../history/branch-roles.ts'
import { runtimeSiblings } from '../history/dependency-order.ts'
import { describe, type PackageHistory, sinceRelease } from '../history/package-history.ts'
import { firstAbove } from '../history/version-branches.ts'
import { buildNumberOf, identifierOf, tagWith, type VersionTag } from '../history/version-tags.ts'
import { hasFailed } from '../state/state.ts'
import { type Choice, type Choices, forcedPackage, versionOfHead } from './choice.ts'
import {
  explainReleasingAgain,
  highestMarker,
  needsLastStable,
  type Proposal,
  proposeStables,
  releasesOn,
} from './next-stable.ts'

/** One package's previews on this channel. */
interface Stream {
  pkgHistory: PackageHistory
  proposal: Proposal
  /** In this series, highest first. */
  earlier: VersionTag[]
  /** The last release on the channel that has not failed: a preview, else the stable. */
  last: VersionTag | undefined
  given: ReturnType<typeof versionOfHead>
}

export function choosePreviews(facts: Facts): Choices {
  const { history, target, flags } = facts
  const chosen = forcedPackage(facts)
  const proposals = proposeStables(history, { line: target.line, releaseAs: flags.releaseAs, chosen })
  const streams = new Map([...proposals].map(([name, proposal]) => [name, toStream(facts, proposal)]))
  const choices = new Map<string, Choice>()
  for (const [stream, why] of findDue(facts, streams)) {
    const group = stream.pkgHistory.pkg.group.flatMap((name) => streams.get(name) ?? [])
    const given = stream.given ?? group.find((mate) => mate.given)?.given
    const version = given?.version.version ?? nextPreview(facts, group)
    choices.set(stream.pkgHistory.pkg.name, { version, origin: stream.given?.origin ?? 'new', why })
  }
  return { proposals, choices, currentVersion: (pkgHistory) => streams.get(pkgHistory.pkg.name)?.last?.version.version }
}

function toStream(facts: Facts, proposal: Proposal): Stream {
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
  const last = releases.find((tag) => tag && !hasFailed(stateOf(tag.version.version)))
  return { pkgHistory, proposal, earlier, last, given }
}

function isStaged({ pkgHistory, last }: Stream): boolean {
  return !!last && pkgHistory.stateOf(last.version.version) === 'staged'
}

/** The packages that need a preview, each with its reason. */
function findDue(facts: Facts, streams: Map<string, Stream>): Map<Stream, string> {
  const { history, target } = facts
  const isEligible = ({ pkgHistory }: Stream): boolean => releasesOn(target.line, pkgHistory, history.pkgHistories)
  // A commit that has a stable gets no new preview.
  const open = [...streams.values()].filter(
    (one) => one.given || (isEligible(one) && one.last?.commit !== history.head),
  )
  const due = new Map<Stream, string>()
  for (let before = -1; before !== due.size; ) {
    before = due.size
    for (const stream of open) {
      const why = due.get(stream) ?? ownReason(facts, stream) ?? borrowedReason(facts, stream, streams, due)
      if (why !== undefined) due.set(stream, why)
    }
    for (const { pkgHistory, given } of due.keys()) {
      for (const sibling of given ? [] : runtimeSiblings(pkgHistory.pkg)) {
        const needed = streams.get(sibling.name)
        if (!needed || due.has(needed) || !isEligible(needed) || !isStaged(needed)) continue
        if (needed.last?.version.prerelease.length || needsLastStable(sibling, needed.pkgHistory))
          due.set(needed, explainReleasingAgain(needed.last?.version, 'staged'))
      }
    }
  }
  return due
}

function ownReason(facts: Facts, { pkgHistory, proposal, earlier, last, given }: Stream): string | undefined {
  const isForced = facts.flags.releaseAs !== undefined && pkgHistory.pkg.group.includes(forcedPackage(facts) ?? '')
  if (given || isForced) return proposal.why
  const isNew = ({ sha, amendment }: Commit): boolean => facts.history.graph.isAfter(last?.commit, amendment?.by ?? sha)
  if (proposal.fixedBy && isNew(proposal.fixedBy.commit)) return proposal.why
  const { series, floor } = sinceRelease(pkgHistory)
  const bumping = series.findLast((change) => isNew(change) && bumpFrom(floor, change) !== 'none')
  // A commit and its revert leave no next stable. They need a preview only if an earlier one is out.
  if (!bumping || !(proposal.version || earlier.length > 0 || pkgHistory.sinceRelease)) return undefined
  return proposal.why || describe(bumping)
}

function borrowedReason(
  { history }: Facts,
  stream: Stream,
  streams: Map<string, Stream>,
  due: Map<Stream, string>,
): string | undefined {
  const { pkg } = stream.pkgHistory
  const isDue = (name: string): boolean => due.has(streams.get(name) as Stream)
  const hasNewer = (other: Stream | undefined): boolean =>
    !!other?.last && !isStaged(other) && history.graph.isAfter(stream.last?.commit, other.last.commit)
  const sibling = runtimeSiblings(pkg).find(({ name }) => isDue(name) || hasNewer(streams.get(name)))
  if (sibling) return `depends on ${sibling.name}`
  const mate = pkg.group.find(isDue)
  return mate && `grouped with ${mate}`
}

/** The preview that the members of a group share. Most groups are one package. */
function nextPreview({ target, flags, metadataByName }: Facts, group: Stream[]): string {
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
