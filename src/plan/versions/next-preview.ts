import type SemVer from 'semver/classes/semver.js'
import { getBumpAdjustedForZeroMajor } from '../commits/bump-and-section-by-type.ts'
import type { Commit } from '../commits/parse-commit.ts'
import { applyBump, pickHighestVersion, stripPreRelease } from '../commits/semver-arithmetic.ts'
import { isVersionUsedOnRegistry, type PlanningFacts } from '../facts.ts'
import { choosePreviewIdentifier, filterPreviewsByChannel } from '../history/branch-roles-and-preview-channels.ts'
import { listRuntimeWorkspaceDependencies } from '../history/dependency-order.ts'
import {
  formatShaAndSubject,
  getHistorySinceReleasedStable,
  isTagFromOtherTool,
  type PackageHistory,
} from '../history/package-history.ts'
import {
  findVersionTag,
  getPreviewBuildNumber,
  getPreviewIdentifier,
  type VersionTag,
} from '../history/parse-version-tags.ts'
import { getFirstVersionAboveBranchRange } from '../history/version-branch-names-and-ranges.ts'
import { isBuildInGit, isFailedState, isOnRegistry } from '../state/version-state.ts'
import {
  explainWhyEachPackageIsReleased,
  makeDependsOnReason,
  RELEASE_REASON_TEXTS,
  type ReleaseCause,
} from './explain-why-released.ts'
import { needsDependencyStableThatNeverShipped, proposeStables, type StableProposal } from './next-stable.ts'
import { canReleasePackageOnVersionBranch, findHighestOtherVersionBranchStartTag } from './version-branch-limits.ts'
import {
  type ChosenVersionWithReason,
  findExistingHeadVersion,
  getReleaseAsPackageName,
  type VersionChoices,
} from './version-choices.ts'

/** One package's previews on the channel being released, such as `next` or `beta`. */
interface PackagePreviewState {
  pkgHistory: PackageHistory
  proposal: StableProposal
  /** The previews since the last stable, highest first. */
  earlier: VersionTag[]
  /** The channel's last release that has not failed: a preview, or else the stable. */
  last: VersionTag | undefined
  /**
   * The channel's last unfailed release by dripip itself, since another tool's does not cause a release of dependents.
   */
  lastByDripip: VersionTag | undefined
  headVersion: ReturnType<typeof findExistingHeadVersion>
}

export function choosePreviewVersions(facts: PlanningFacts): VersionChoices {
  const { history, target, flags } = facts
  const chosen = getReleaseAsPackageName(facts)
  const proposals = proposeStables(history, { line: target.line, releaseAs: flags.releaseAs, chosen })
  const byName = new Map([...proposals].map(([name, proposal]) => [name, collectPackagePreviewState(facts, proposal)]))
  const choices = new Map<string, ChosenVersionWithReason>()
  const due = findPackagesNeedingPreview(facts, byName)
  const reasons = explainWhyEachPackageIsReleased(
    [...due].map(([{ pkgHistory }, cause]) => ({ pkg: pkgHistory.pkg, cause })),
  )
  for (const member of due.keys()) {
    const { why = '', groupLeader } = reasons.get(member.pkgHistory.pkg.name) ?? {}
    const group = member.pkgHistory.pkg.group.flatMap((name) => byName.get(name) ?? [])
    const existing = member.headVersion ?? group.find((one) => one.headVersion)?.headVersion
    const version = existing?.version.version ?? computeNextPreviewVersion(facts, group)
    choices.set(member.pkgHistory.pkg.name, { version, origin: member.headVersion?.origin ?? 'new', why, groupLeader })
  }
  return { proposals, choices, currentVersion: (pkgHistory) => byName.get(pkgHistory.pkg.name)?.last?.version.version }
}

function collectPackagePreviewState(facts: PlanningFacts, proposal: StableProposal): PackagePreviewState {
  const { pkgHistory } = proposal
  const { settings } = pkgHistory.pkg
  const earlier = filterPreviewsByChannel(pkgHistory.previews, facts.target, settings)
  const identifier = choosePreviewIdentifier(earlier, facts.target, settings)
  const { lastStable, lastStableVersion, getPlannedState } = pkgHistory
  // A preview tag on HEAD no longer counts once an older commit has become a stable above it. HEAD needs a new one.
  const own = filterPreviewsByChannel(pkgHistory.tags.previews, facts.target, settings).filter(
    ({ version }) => version.compare(lastStableVersion) > 0 || lastStable?.commit === facts.history.head,
  )
  const isOnChannel = (version: SemVer): boolean => getPreviewIdentifier(version) === identifier
  const headVersion = findExistingHeadVersion(facts, pkgHistory, own, isOnChannel)
  const before = getHistorySinceReleasedStable(pkgHistory)
  const releases = [
    ...earlier,
    lastStable,
    ...filterPreviewsByChannel(before.previews, facts.target, settings),
    before.lastStable,
  ]
  const isUsable = (tag: VersionTag | undefined): tag is VersionTag =>
    !!tag && !isFailedState(getPlannedState(tag.version.version))
  const isByDripip = (tag: VersionTag | undefined): boolean => isUsable(tag) && !isTagFromOtherTool(facts.history, tag)
  const lastByDripip =
    releases.find(isByDripip) ??
    pkgHistory.tags.stables.find((tag) => tag.version.compare(lastStableVersion) < 0 && isByDripip(tag))
  return { pkgHistory, proposal, earlier, last: releases.find(isUsable), lastByDripip, headVersion }
}

function isLastReleaseStaged({ pkgHistory, last }: PackagePreviewState): boolean {
  return !!last && pkgHistory.getPlannedState(last.version.version) === 'staged'
}

/** Whether dependents cannot use the last preview: it is only in git and they go to npm, or it was deleted from git. */
function isLastPreviewUnusableByDependents(
  facts: PlanningFacts,
  { pkgHistory: { pkg }, last }: PackagePreviewState,
): boolean {
  const version = last?.version.version ?? ''
  if (!version.includes('-') || !facts.metadataByName.has(pkg.name) || isOnRegistry(facts, pkg, version)) return false
  return facts.goesToGit ? !isBuildInGit(facts, pkg, version) : isBuildInGit(facts, pkg, version)
}

/**
 * Finds the packages that need a preview, each with its cause. One that only follows a dependency, or a package that
 * shares its version, has no cause.
 */
function findPackagesNeedingPreview(
  facts: PlanningFacts,
  byName: Map<string, PackagePreviewState>,
): Map<PackagePreviewState, ReleaseCause | undefined> {
  const { history, target } = facts
  const isEligible = ({ pkgHistory }: PackagePreviewState): boolean =>
    canReleasePackageOnVersionBranch(target.line, pkgHistory, history.pkgHistories)
  // A commit that has a stable gets no new preview.
  const open = [...byName.values()].filter(
    (one) => one.headVersion || (isEligible(one) && one.last?.commit !== history.head),
  )
  const due = new Map<PackagePreviewState, ReleaseCause | undefined>()
  const isDue = (name: string): boolean => due.has(byName.get(name) as PackagePreviewState)
  for (const member of open) {
    const cause = findOwnReasonForPreview(facts, member) ?? findNewerDependencyAsPreviewReason(facts, member, byName)
    if (cause) due.set(member, cause)
  }
  for (let before = -1; before !== due.size; ) {
    before = due.size
    for (const member of open) {
      const { pkg } = member.pkgHistory
      if (due.has(member)) continue
      const follows = pkg.group.some(isDue) || listRuntimeWorkspaceDependencies(pkg).some(({ name }) => isDue(name))
      if (follows) due.set(member, undefined)
    }
    for (const { pkgHistory, headVersion } of due.keys()) {
      for (const dependency of headVersion ? [] : listRuntimeWorkspaceDependencies(pkgHistory.pkg)) {
        const needed = byName.get(dependency.name)
        if (!needed || due.has(needed) || !isEligible(needed)) continue
        const version = needed.last?.version
        const source = dependency.name
        if (
          isLastReleaseStaged(needed) &&
          (version?.prerelease.length || needsDependencyStableThatNeverShipped(dependency, needed.pkgHistory))
        )
          due.set(needed, { why: RELEASE_REASON_TEXTS.notReleased(version, 'staged'), source })
        else if (isLastPreviewUnusableByDependents(facts, needed))
          due.set(needed, { why: `${version} is not ${facts.goesToGit ? 'in git' : 'on npm'}`, source })
      }
    }
  }
  return due
}

function findOwnReasonForPreview(
  facts: PlanningFacts,
  { pkgHistory, proposal, earlier, last, headVersion }: PackagePreviewState,
): ReleaseCause | undefined {
  const isForced =
    facts.flags.releaseAs !== undefined && pkgHistory.pkg.group.includes(getReleaseAsPackageName(facts) ?? '')
  if (headVersion || isForced) return proposal
  const isNew = ({ sha, amendment }: Commit): boolean => facts.history.graph.isAfter(last?.commit, amendment?.by ?? sha)
  if (proposal.releaseAsFooter && isNew(proposal.releaseAsFooter.commit)) return proposal
  const { unreleasedCommits, lastStableVersion } = getHistorySinceReleasedStable(pkgHistory)
  const bumping = unreleasedCommits.findLast(
    (change) => isNew(change) && getBumpAdjustedForZeroMajor(lastStableVersion, change) !== 'none',
  )
  // A commit and its revert cancel out. They need a preview only if an earlier release may contain the commit.
  if (!bumping || !(proposal.version || earlier.length > 0 || pkgHistory.sinceRelease)) return undefined
  return { why: (!proposal.groupLeader && proposal.why) || formatShaAndSubject(bumping), source: pkgHistory.pkg.name }
}

function findNewerDependencyAsPreviewReason(
  { history }: PlanningFacts,
  member: PackagePreviewState,
  byName: Map<string, PackagePreviewState>,
): ReleaseCause | undefined {
  const hasNewer = (other: PackagePreviewState | undefined): boolean =>
    !!other?.lastByDripip &&
    !isLastReleaseStaged(other) &&
    history.graph.isAfter(member.last?.commit, other.lastByDripip.commit)
  const missed = listRuntimeWorkspaceDependencies(member.pkgHistory.pkg).find(({ name }) => hasNewer(byName.get(name)))
  return missed && makeDependsOnReason(missed.name)
}

/** Packages that share one version also share one preview number, so we compute it for all of them together. */
function computeNextPreviewVersion(
  { target, flags, metadataByName }: PlanningFacts,
  group: PackagePreviewState[],
): string {
  const earlier = group.flatMap((one) => one.earlier).sort((a, b) => b.version.compare(a.version))
  const marker = findHighestOtherVersionBranchStartTag(group, target.line)
  const bases = group.map(
    ({ pkgHistory, proposal }) =>
      proposal.version ??
      pickHighestVersion(
        applyBump(pkgHistory.lastStableVersion, 'patch'),
        marker && getFirstVersionAboveBranchRange(marker.line),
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
