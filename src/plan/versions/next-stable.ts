import SemVer from 'semver/classes/semver.js'
import satisfies from 'semver/functions/satisfies.js'
import type { Sibling } from '../../project/siblings.ts'
import { type Bump, baseOf, exceeds, highest, raised } from '../commits/bump.ts'
import { bumpFrom, type Change } from '../commits/commit-types.ts'
import { runtimeSiblings } from '../history/dependency-order.ts'
import type { Graph } from '../history/graph.ts'
import {
  type History,
  isForeign,
  lastStableState,
  type PackageHistory,
  sinceRelease,
  stablesAfter,
} from '../history/package-history.ts'
import { sharesTags } from '../history/product.ts'
import { firstAbove, isInside, type Line, lineName } from '../history/version-branches.ts'
import type { Marker, VersionTag } from '../history/version-tags.ts'
import { hasFailed, isReleased } from '../state/state.ts'
import { type Cause, explain, REASONS } from './reasons.ts'
import { type FixedVersion, fixedVersionOf } from './release-as.ts'

/** A workspace dependency that has a newer version than the one that the package was last released with. */
export interface Update {
  name: string
  version: string
  isBreaking: boolean
}

/** A package's next stable. */
export interface Proposal extends Cause {
  pkgHistory: PackageHistory
  /** The version is undefined when there is nothing to release. */
  version: SemVer | undefined
  decidedBy: Change | undefined
  /** The `Release-As:` footer that decided the version, if any. */
  fixedBy?: FixedVersion | undefined
  updates: Update[]
}

interface VersionOverrides {
  /** The versions of the version branch that is being released, if any. */
  line?: Line | undefined
  /** Versions that are decided already, by a tag on HEAD or by the registry. */
  settled?: ReadonlyMap<string, SemVer>
  /** The value is `major`, `minor`, `patch` or a version. */
  releaseAs?: string | undefined
  /** The package that `releaseAs` applies to. If undefined, it applies to each package with something to release. */
  chosen?: string | undefined
}

export interface Draft extends Proposal {
  bump: Bump
  isBreaking: boolean
  /** The bump that the package's own commits ask for, before its workspace dependencies are counted. */
  own: { bump: Bump; change: Change } | undefined
  /** The updates of workspace dependencies that affect the version. */
  followed: Update[]
  /** The reason for the version, if no bump decided it. */
  cause?: Cause | undefined
  /** The words that say what raised the version above its bump. */
  remark?: string | undefined
}

/** On a version branch of a monorepo, only the members that were marked with `dripip version-branch` are released. */
export function releasesOn(
  line: Line | undefined,
  { pkg, tags }: PackageHistory,
  pkgHistories: readonly PackageHistory[],
): boolean {
  const isOneProduct = pkg.product.length === pkgHistories.length && (!pkg.isMember || sharesTags(pkg))
  if (!line || isOneProduct) return true
  return tags.markers.some((marker) => lineName(marker.line) === lineName(line))
}

/** Lists the starts of the other version branches, whose versions this branch must stay above. */
export function bindingMarkers({ markers }: PackageHistory, line: Line | undefined): Marker[] {
  return markers.filter((marker) => !line || !isInside(line, marker.line))
}

/** Finds the highest of the version branches that a group must stay above. */
export function highestMarker(
  group: readonly Pick<Proposal, 'pkgHistory'>[],
  line: Line | undefined,
): Marker | undefined {
  const markers = group.flatMap(({ pkgHistory }) => bindingMarkers(pkgHistory, line))
  return markers.sort((a, b) => firstAbove(b.line).compare(firstAbove(a.line)))[0]
}

/** Whether an unreleased commit, or an update of a peer dependency, declares a breaking change. */
export function declaresBreak({ changes, floor }: PackageHistory, updates: readonly Update[]): boolean {
  const isBreaking = (change: Change): boolean => change.bump === 'major' || bumpFrom(floor, change) === 'major'
  return changes.some(isBreaking) || updates.some((update) => update.isBreaking)
}

/** Works out the next stable of every package, by name. */
export function proposeStables(history: History, overrides: VersionOverrides = {}): Map<string, Proposal> {
  const { graph, head, pkgHistories } = history
  const drafts = new Map(pkgHistories.map((pkgHistory) => [pkgHistory.pkg.name, draftStableFromCommits(pkgHistory)]))
  const active = [...drafts.values()].filter(({ pkgHistory }) => releasesOn(overrides.line, pkgHistory, pkgHistories))
  for (const draft of active) {
    const { lastStable } = draft.pkgHistory
    // A failed stable on HEAD needs no new version, since `dripip stable` finishes it.
    if (hasFailed(lastStableState(draft.pkgHistory) ?? 'published') && lastStable?.commit !== head)
      requireAtLeastPatch(draft)
  }
  const snapshot = (): string => active.map(({ version, bump, isBreaking }) => `${version}${bump}${isBreaking}`).join()
  // The loop ends, since bumps only grow. Without cycles or groups, one pass in dependency order is enough.
  for (let before = ''; before !== snapshot(); ) {
    before = snapshot()
    for (const draft of active) {
      applyDependencyUpdates(draft, drafts, history)
      const group = draft.pkgHistory.pkg.group.flatMap((name) => drafts.get(name) ?? [])
      decideDraftVersion(draft, group, overrides, history)
      if (!draft.version) catchUpToGroupVersion(draft, group, graph)
      if (!draft.version || overrides.settled?.has(draft.pkgHistory.pkg.name)) continue
      for (const sibling of runtimeSiblings(draft.pkgHistory.pkg)) {
        const needed = drafts.get(sibling.name)
        if (needed && needsLastStable(sibling, needed.pkgHistory) && active.includes(needed))
          requireAtLeastPatch(needed)
      }
    }
  }
  explain(drafts)
  return drafts
}

function draftStableFromCommits(pkgHistory: PackageHistory): Draft {
  const draft: Draft = {
    pkgHistory,
    version: undefined,
    why: '',
    source: pkgHistory.pkg.name,
    decidedBy: undefined,
    updates: [],
    bump: 'none',
    isBreaking: false,
    own: undefined,
    followed: [],
  }
  // The oldest commit with the largest bump decides, so that the reason stays the same as commits are added.
  for (const change of pkgHistory.changes.toReversed()) {
    const bump = bumpFrom(pkgHistory.floor, change)
    draft.isBreaking ||= change.bump === 'major'
    if (exceeds(bump, draft.bump)) Object.assign(draft, { bump, decidedBy: change, own: { bump, change } })
  }
  return draft
}

/** Users do not have the last stable, so its commits need another version. */
function requireAtLeastPatch(draft: Draft): void {
  if (draft.bump === 'none') draft.bump = 'patch'
}

/** Whether a dependent could be installed only with a last stable that users do not have. */
export function needsLastStable({ follows, range }: Sibling, pkgHistory: PackageHistory): boolean {
  if (isReleased(lastStableState(pkgHistory) ?? 'published')) return false
  const released = sinceRelease(pkgHistory).lastStable
  return follows !== undefined || !released || !satisfies(released.version, range)
}

function applyDependencyUpdates(draft: Draft, drafts: Map<string, Draft>, history: History): void {
  const { pkgHistory } = draft
  const { graph } = history
  const updates = findDependencyUpdates(pkgHistory, drafts, graph)
  draft.updates = pkgHistory.sinceRelease ? findDependencyUpdates(pkgHistory.sinceRelease, drafts, graph) : updates
  const isByDripip = ({ name }: Update): boolean => {
    const sibling = drafts.get(name) as Draft
    const missed = sibling.version ? undefined : stablesAfter(sibling.pkgHistory, pkgHistory.lastStable, graph)
    return !missed || missed.some((tag) => !isForeign(history, tag))
  }
  // Another tool's release of a dependency causes no release here. But a package that is released anyway gets the new
  // range, so a peer's breaking change counts for it.
  draft.followed = updates.filter((update) => isByDripip(update) || (update.isBreaking && !!draft.version))
  for (const { isBreaking } of draft.followed) {
    const bump = !isBreaking ? 'patch' : pkgHistory.floor.major > 0 ? 'major' : 'minor'
    draft.isBreaking ||= isBreaking
    if (exceeds(bump, draft.bump)) Object.assign(draft, { bump, decidedBy: undefined })
  }
}

function findDependencyUpdates(pkgHistory: PackageHistory, drafts: Map<string, Draft>, graph: Graph): Update[] {
  const updates = new Map<string, Update>()
  for (const { name, field, follows } of runtimeSiblings(pkgHistory.pkg)) {
    const sibling = drafts.get(name)
    if (!sibling) continue
    const isNewer = (commit: string): boolean => graph.isAfter(pkgHistory.lastStable?.commit, commit)
    const { lastStable, floor, tags, breaks, changelog } = sibling.pkgHistory
    const wasReleasedSince = lastStable !== undefined && isNewer(lastStable.commit)
    const isOut = wasReleasedSince && isReleased(lastStableState(sibling.pkgHistory) ?? 'published')
    if (!sibling.version && !isOut) continue
    const seen = wasReleasedSince
      ? tags.stables.find(({ version, commit }) => version.compare(floor) < 0 && !isNewer(commit))?.version
      : lastStable?.version
    const version = sibling.version ?? floor
    // Below 1.0.0 a minor may be a break or a feature, so the commits decide. A hand-written changelog's released lines
    // are not read, so there each minor counts as a break.
    const hasBroken =
      seen !== undefined &&
      (version.major > seen.major ||
        (floor.major === 0 && floor.minor > seen.minor && (!!changelog || breaks.some(({ sha }) => isNewer(sha)))) ||
        (!!sibling.version && sibling.isBreaking))
    const isBreaking =
      field === 'peerDependencies' && follows !== undefined && hasBroken && pkgHistory.lastStable !== undefined
    updates.set(name, { name, version: version.version, isBreaking: isBreaking || !!updates.get(name)?.isBreaking })
  }
  return [...updates.values()]
}

function decideDraftVersion(
  draft: Draft,
  group: Draft[],
  { line, settled, releaseAs, chosen }: VersionOverrides,
  { graph, origins }: History,
): void {
  const { name } = draft.pkgHistory.pkg
  const leader = group.reduce((best, member) => (exceeds(member.bump, best.bump) ? member : best), draft)
  const floor = highest(draft.pkgHistory.floor, ...group.map(({ pkgHistory }) => pkgHistory.floor))
  const asked = fixedVersionOf(
    group.map(({ pkgHistory }) => pkgHistory),
    floor,
    graph,
  )
  const isForced = chosen ? draft.pkgHistory.pkg.group.includes(chosen) : leader.bump !== 'none' || !!asked
  const forced = isForced ? releaseAs : undefined
  const groupVersions = group.map(({ pkgHistory }) => settled?.get(pkgHistory.pkg.name))
  const fixed =
    settled?.get(draft.pkgHistory.pkg.name) ??
    groupVersions.find((version) => version?.compare(draft.pkgHistory.floor) === 1)

  draft.fixedBy = forced || (fixed && fixed.version !== asked?.version.version) ? undefined : asked
  if (draft.fixedBy) {
    const { commit, version } = draft.fixedBy
    const isOwn = draft.pkgHistory.asking.some(({ sha }) => sha === commit.sha)
    draft.cause = isOwn ? { why: REASONS.releaseAsFooter(commit), source: name } : undefined
    draft.version = version
    return
  }
  if (!fixed && !forced && leader.bump === 'none') return
  const isNamed = chosen ? chosen === name : !!draft.own || draft.pkgHistory.asking.length > 0
  draft.cause = forced && !fixed && isNamed ? { why: REASONS.releaseAsFlag(forced), source: name } : undefined
  draft.remark = undefined
  if (fixed || (forced && /^\d/.test(forced))) {
    draft.version = fixed ?? new SemVer(forced as string)
    return
  }
  draft.version = raised(floor, (forced as Bump | undefined) ?? leader.bump)
  const past = highestMarker(group, line)
  if (past) raiseDraftVersion(draft, firstAbove(past.line), REASONS.raisedAboveLine(past))
  if (forced || origins.size === 0) return
  // Another tool's pre-release shows which version comes next. A version branch ignores one outside its versions.
  const isCounted = (tag: VersionTag): boolean =>
    !!origins.get(tag)?.isCheckedIn && (!line || isInside(baseOf(tag.version), line))
  for (const { version } of group.flatMap(({ pkgHistory }) => pkgHistory.preReleases.find(isCounted) ?? []))
    raiseDraftVersion(draft, baseOf(version), REASONS.raisedToPreRelease(version))
}

function raiseDraftVersion(draft: Draft, least: SemVer, remark: string): void {
  if (least.compare(draft.version as SemVer) > 0) Object.assign(draft, { version: least, remark })
}

/** A member that missed its group's last release, as when the registry refused it, still gets that version. */
function catchUpToGroupVersion(draft: Draft, group: Draft[], graph: Graph): void {
  const { floor, lastStable } = draft.pkgHistory
  const [ahead] = group.map(({ pkgHistory }) => pkgHistory).sort((a, b) => b.floor.compare(a.floor))
  if (!ahead?.lastStable || ahead.floor.compare(floor) <= 0) return
  if (!graph.isAfter(lastStable?.commit, ahead.lastStable.commit)) return
  draft.version = ahead.floor
  draft.cause = { why: REASONS.groupIsAhead(ahead.floor), source: draft.pkgHistory.pkg.name }
}
