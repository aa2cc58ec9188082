import SemVer from 'semver/classes/semver.js'
import satisfies from 'semver/functions/satisfies.js'
import type { WorkspaceDependency } from '../../project/parse-workspace-ranges.ts'
import { type Change, getBumpAdjustedForZeroMajor } from '../commits/bump-and-section-by-type.ts'
import {
  applyBump,
  type Bump,
  isLargerBump,
  pickHighestVersion,
  stripPreRelease,
} from '../commits/semver-arithmetic.ts'
import type { CommitGraph } from '../history/commit-graph.ts'
import { listRuntimeWorkspaceDependencies } from '../history/dependency-order.ts'
import {
  getHistorySinceReleasedStable,
  getLastStableState,
  isTagFromOtherTool,
  listStablesAfterTag,
  type PackageHistory,
  type ProjectHistory,
} from '../history/package-history.ts'
import type { VersionTag } from '../history/parse-version-tags.ts'
import {
  getFirstVersionAboveBranchRange,
  isInVersionBranchRange,
  type VersionBranchRange,
} from '../history/version-branch-names-and-ranges.ts'
import { isFailedState, isReleasedState } from '../state/version-state.ts'
import { addReasonsToStableProposals, RELEASE_REASON_TEXTS, type ReleaseCause } from './explain-why-released.ts'
import { findNewestReleaseAsFooter, type ReleaseAsFooter } from './release-as-footer.ts'
import { canReleasePackageOnVersionBranch, findHighestOtherVersionBranchStartTag } from './version-branch-limits.ts'

/** A workspace dependency that has a newer version than the one that the package was last released with. */
export interface DependencyUpdate {
  name: string
  version: string
  isBreaking: boolean
}

export interface StableProposal extends ReleaseCause {
  pkgHistory: PackageHistory
  /** The next stable's version, or undefined when there is nothing to release. */
  version: SemVer | undefined
  decidedBy: Change | undefined
  /** The `Release-As:` footer that decided the version, if any. */
  releaseAsFooter?: ReleaseAsFooter | undefined
  updates: DependencyUpdate[]
}

interface NextStableConstraints {
  /** The versions of the version branch that is being released, if any. */
  line?: VersionBranchRange | undefined
  /** Versions that are decided already, by a tag on HEAD or by the registry. */
  settled?: ReadonlyMap<string, SemVer>
  /** The value of --release-as: `major`, `minor`, `patch` or a version. */
  releaseAs?: string | undefined
  /** The package that --release-as applies to. If undefined, it applies to each package with something to release. */
  chosen?: string | undefined
}

export interface StableDraft extends StableProposal {
  bump: Bump
  isBreaking: boolean
  /** The bump that the package's own commits ask for, before its workspace dependencies are counted. */
  own: { bump: Bump; change: Change } | undefined
  /** The updates of workspace dependencies that affect the version. */
  followed: DependencyUpdate[]
  /** The reason for the version, if no bump decided it. */
  cause?: ReleaseCause | undefined
  /** Text to append to the explanation of the version, if something raised the version above its bump. */
  remark?: string | undefined
}

/** Whether an unreleased commit, or an update of a peer dependency, declares a breaking change. */
export function hasBreakingChange(
  { changes, lastStableVersion }: PackageHistory,
  updates: readonly DependencyUpdate[],
): boolean {
  const isBreaking = (change: Change): boolean =>
    change.bump === 'major' || getBumpAdjustedForZeroMajor(lastStableVersion, change) === 'major'
  return changes.some(isBreaking) || updates.some((update) => update.isBreaking)
}

/** Works out the next stable of every package, by name. */
export function proposeStables(
  history: ProjectHistory,
  overrides: NextStableConstraints = {},
): Map<string, StableProposal> {
  const { graph, head, pkgHistories } = history
  const drafts = new Map(pkgHistories.map((pkgHistory) => [pkgHistory.pkg.name, startProposalFromCommits(pkgHistory)]))
  const active = [...drafts.values()].filter(({ pkgHistory }) =>
    canReleasePackageOnVersionBranch(overrides.line, pkgHistory, pkgHistories),
  )
  for (const draft of active) {
    const { lastStable } = draft.pkgHistory
    // A failed stable on HEAD needs no new version, since `dripip stable` finishes it.
    if (isFailedState(getLastStableState(draft.pkgHistory) ?? 'published') && lastStable?.commit !== head)
      raiseBumpToAtLeastPatch(draft)
  }
  const snapshot = (): string => active.map(({ version, bump, isBreaking }) => `${version}${bump}${isBreaking}`).join()
  // We repeat until no version changes, which ends since bumps only grow. Only cycles and shared versions need repeats.
  for (let before = ''; before !== snapshot(); ) {
    before = snapshot()
    for (const draft of active) {
      raiseBumpForDependencyUpdates(draft, drafts, history)
      const group = draft.pkgHistory.pkg.group.flatMap((name) => drafts.get(name) ?? [])
      setProposedStableVersion(draft, group, overrides, history)
      if (!draft.version) catchUpToGroupVersion(draft, group, graph)
      if (!draft.version || overrides.settled?.has(draft.pkgHistory.pkg.name)) continue
      for (const dependency of listRuntimeWorkspaceDependencies(draft.pkgHistory.pkg)) {
        const needed = drafts.get(dependency.name)
        if (needed && needsDependencyStableThatNeverShipped(dependency, needed.pkgHistory) && active.includes(needed))
          raiseBumpToAtLeastPatch(needed)
      }
    }
  }
  addReasonsToStableProposals(drafts)
  return drafts
}

function startProposalFromCommits(pkgHistory: PackageHistory): StableDraft {
  const draft: StableDraft = {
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
    const bump = getBumpAdjustedForZeroMajor(pkgHistory.lastStableVersion, change)
    draft.isBreaking ||= change.bump === 'major'
    if (isLargerBump(bump, draft.bump)) Object.assign(draft, { bump, decidedBy: change, own: { bump, change } })
  }
  return draft
}

/** A package whose last stable never reached users needs at least a patch, so that those commits get released. */
function raiseBumpToAtLeastPatch(draft: StableDraft): void {
  if (draft.bump === 'none') draft.bump = 'patch'
}

/** Whether the dependency's last stable never reached users, and no earlier stable will do for the dependent. */
export function needsDependencyStableThatNeverShipped(
  { rangeOperator, range }: WorkspaceDependency,
  pkgHistory: PackageHistory,
): boolean {
  if (isReleasedState(getLastStableState(pkgHistory) ?? 'published')) return false
  const released = getHistorySinceReleasedStable(pkgHistory).lastStable
  return rangeOperator !== undefined || !released || !satisfies(released.version, range)
}

function raiseBumpForDependencyUpdates(
  draft: StableDraft,
  drafts: Map<string, StableDraft>,
  history: ProjectHistory,
): void {
  const { pkgHistory } = draft
  const { graph } = history
  const updates = findDependencyUpdates(pkgHistory, drafts, graph)
  draft.updates = pkgHistory.sinceRelease ? findDependencyUpdates(pkgHistory.sinceRelease, drafts, graph) : updates
  const isByDripip = ({ name }: DependencyUpdate): boolean => {
    const dependency = drafts.get(name) as StableDraft
    const missed = dependency.version
      ? undefined
      : listStablesAfterTag(dependency.pkgHistory, pkgHistory.lastStable, graph)
    return !missed || missed.some((tag) => !isTagFromOtherTool(history, tag))
  }
  // A dependency that another tool released does not cause a release of its dependents. But a dependent that is
  // released anyway gets the new range, so a breaking change in a peer dependency still counts for it.
  draft.followed = updates.filter((update) => isByDripip(update) || (update.isBreaking && !!draft.version))
  for (const { isBreaking } of draft.followed) {
    const bump = !isBreaking ? 'patch' : pkgHistory.lastStableVersion.major > 0 ? 'major' : 'minor'
    draft.isBreaking ||= isBreaking
    if (isLargerBump(bump, draft.bump)) Object.assign(draft, { bump, decidedBy: undefined })
  }
}

function findDependencyUpdates(
  pkgHistory: PackageHistory,
  drafts: Map<string, StableDraft>,
  graph: CommitGraph,
): DependencyUpdate[] {
  const updates = new Map<string, DependencyUpdate>()
  for (const { name, field, rangeOperator } of listRuntimeWorkspaceDependencies(pkgHistory.pkg)) {
    const dependency = drafts.get(name)
    if (!dependency) continue
    const isNewer = (commit: string): boolean => graph.isAfter(pkgHistory.lastStable?.commit, commit)
    const { lastStable, lastStableVersion, tags, breakingCommits, changelog } = dependency.pkgHistory
    const wasReleasedSince = lastStable !== undefined && isNewer(lastStable.commit)
    const isAvailable = wasReleasedSince && isReleasedState(getLastStableState(dependency.pkgHistory) ?? 'published')
    if (!dependency.version && !isAvailable) continue
    const seen = wasReleasedSince
      ? tags.stables.find(({ version, commit }) => version.compare(lastStableVersion) < 0 && !isNewer(commit))?.version
      : lastStable?.version
    const version = dependency.version ?? lastStableVersion
    // Below 1.0.0 a minor may be a break or a feature, so the commits decide. A hand-written changelog's released lines
    // are not read, so there each minor counts as a break.
    const hasBroken =
      seen !== undefined &&
      (version.major > seen.major ||
        (lastStableVersion.major === 0 &&
          lastStableVersion.minor > seen.minor &&
          (!!changelog || breakingCommits.some(({ sha }) => isNewer(sha)))) ||
        (!!dependency.version && dependency.isBreaking))
    const isBreaking =
      field === 'peerDependencies' && rangeOperator !== undefined && hasBroken && pkgHistory.lastStable !== undefined
    updates.set(name, { name, version: version.version, isBreaking: isBreaking || !!updates.get(name)?.isBreaking })
  }
  return [...updates.values()]
}

function setProposedStableVersion(
  draft: StableDraft,
  group: StableDraft[],
  { line, settled, releaseAs, chosen }: NextStableConstraints,
  { graph, origins }: ProjectHistory,
): void {
  const { pkg, lastStableVersion } = draft.pkgHistory
  const { name } = pkg
  const leader = group.reduce((best, member) => (isLargerBump(member.bump, best.bump) ? member : best), draft)
  const histories = group.map(({ pkgHistory }) => pkgHistory)
  const highestStable = pickHighestVersion(lastStableVersion, ...histories.map((one) => one.lastStableVersion))
  const footer = findNewestReleaseAsFooter(histories, highestStable, graph)
  const isForced = chosen ? pkg.group.includes(chosen) : leader.bump !== 'none' || !!footer
  const forced = isForced ? releaseAs : undefined
  const groupVersions = group.map(({ pkgHistory }) => settled?.get(pkgHistory.pkg.name))
  const fixed = settled?.get(name) ?? groupVersions.find((version) => version?.compare(lastStableVersion) === 1)

  draft.releaseAsFooter = forced || (fixed && fixed.version !== footer?.version.version) ? undefined : footer
  if (draft.releaseAsFooter) {
    const { commit, version } = draft.releaseAsFooter
    const isOwn = draft.pkgHistory.releaseAsCommits.some(({ sha }) => sha === commit.sha)
    draft.cause = isOwn ? { why: RELEASE_REASON_TEXTS.releaseAsFooter(commit), source: name } : undefined
    draft.version = version
    return
  }
  if (!fixed && !forced && leader.bump === 'none') return
  const isNamed = chosen ? chosen === name : !!draft.own || draft.pkgHistory.releaseAsCommits.length > 0
  draft.cause =
    forced && !fixed && isNamed ? { why: RELEASE_REASON_TEXTS.releaseAsFlag(forced), source: name } : undefined
  draft.remark = undefined
  if (fixed || (forced && /^\d/.test(forced))) {
    draft.version = fixed ?? new SemVer(forced as string)
    return
  }
  draft.version = applyBump(highestStable, (forced as Bump | undefined) ?? leader.bump)
  const marker = findHighestOtherVersionBranchStartTag(group, line)
  if (marker)
    raiseProposedVersionToMinimum(
      draft,
      getFirstVersionAboveBranchRange(marker.line),
      RELEASE_REASON_TEXTS.raisedAboveLine(marker),
    )
  if (forced || origins.size === 0) return
  // Another tool's pre-release shows which version comes next. A version branch ignores one outside its versions.
  const isCounted = (tag: VersionTag): boolean =>
    !!origins.get(tag)?.isCheckedIn && isInVersionBranchRange(stripPreRelease(tag.version), line)
  for (const { version } of group.flatMap(({ pkgHistory }) => pkgHistory.preReleases.find(isCounted) ?? []))
    raiseProposedVersionToMinimum(draft, stripPreRelease(version), RELEASE_REASON_TEXTS.raisedToPreRelease(version))
}

function raiseProposedVersionToMinimum(draft: StableDraft, least: SemVer, remark: string): void {
  if (least.compare(draft.version as SemVer) > 0) Object.assign(draft, { version: least, remark })
}

/** A package that shares its version with others but missed their last release still gets that version. */
function catchUpToGroupVersion(draft: StableDraft, group: StableDraft[], graph: CommitGraph): void {
  const { lastStableVersion, lastStable } = draft.pkgHistory
  const [ahead] = group
    .map(({ pkgHistory }) => pkgHistory)
    .sort((a, b) => b.lastStableVersion.compare(a.lastStableVersion))
  if (!ahead?.lastStable || ahead.lastStableVersion.compare(lastStableVersion) <= 0) return
  if (!graph.isAfter(lastStable?.commit, ahead.lastStable.commit)) return
  draft.version = ahead.lastStableVersion
  draft.cause = { why: RELEASE_REASON_TEXTS.groupIsAhead(ahead.lastStableVersion), source: draft.pkgHistory.pkg.name }
}
