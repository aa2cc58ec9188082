// Says why each package is released. A reason names the first cause, and never a package that only passed it on.

import type SemVer from 'semver/classes/semver.js'
import { getOrCreate } from '../../primitives/collections.ts'
import type { Package } from '../../project/read-project.ts'
import type { VersionState } from '../../public/query-documents.ts'
import type { Commit } from '../commits/parse-commit.ts'
import { type Bump, isLargerBump } from '../commits/semver-arithmetic.ts'
import { listRuntimeWorkspaceDependencies } from '../history/dependency-order.ts'
import { formatShaAndSubject, getLastStableState } from '../history/package-history.ts'
import type { VersionBranchStartTag } from '../history/parse-version-tags.ts'
import { formatVersionBranchName } from '../history/version-branch-names-and-ranges.ts'
import { isReleasedState } from '../state/version-state.ts'
import type { DependencyUpdate, StableDraft } from './next-stable.ts'

export interface ReleaseReason {
  why: string
  /** If the package is released only because it shares its version with another, this names that other package. */
  groupLeader?: string | undefined
}

export interface ReleaseCause extends ReleaseReason {
  /** The words after "depends on" in a dependent's reason for release. Usually the name of the package that changed. */
  source: string
}

/** The texts that tell the user why a package gets its version. A `raised…` text is appended to another reason. */
export const RELEASE_REASON_TEXTS = {
  releaseAsFooter: (commit: Commit): string => `Release-As in ${formatShaAndSubject(commit)}`,
  releaseAsFlag: (value: string): string => `--release-as ${value}`,
  groupIsAhead: (version: SemVer): string => `its group is at ${version}`,
  notReleased: (version: SemVer | undefined, state: VersionState): string =>
    `${version} ${state === 'claimed' ? 'was never published' : `is ${state}`}`,
  raisedAboveLine: ({ name, line }: VersionBranchStartTag): string =>
    `, raised because ${name} leaves that line to the branch ${formatVersionBranchName(line)}`,
  raisedToPreRelease: (version: SemVer): string => `, raised because HEAD has the pre-release ${version}`,
}

interface PackageWithOwnReleaseReason {
  pkg: Package
  /** Why the package is released, or undefined if it only follows a dependency or a package that shares its version. */
  cause: ReleaseCause | undefined
  /** Text to append to the reason for release, unless the package only follows one that shares its version. */
  remark?: string | undefined
}

/**
 * Says why each package is released. One with no cause of its own names a dependency, or one that shares its version.
 */
export function explainWhyEachPackageIsReleased(
  all: readonly PackageWithOwnReleaseReason[],
): Map<string, ReleaseCause> {
  const byName = new Map(all.map((due) => [due.pkg.name, due]))
  const dependents = new Map<string, PackageWithOwnReleaseReason[]>()
  for (const due of all)
    for (const { name } of listRuntimeWorkspaceDependencies(due.pkg)) getOrCreate(dependents, name, () => []).push(due)
  const causes = new Map<string, ReleaseCause>()
  const lead = ({ pkg: { name, group }, remark = '' }: PackageWithOwnReleaseReason, cause: ReleaseCause): void => {
    const { source, groupLeader } = cause
    const why = cause.why + remark
    causes.set(name, { why, source, groupLeader })
    const following: ReleaseCause =
      source === name
        ? { why: `grouped with ${name}`, source: `the group of ${name}`, groupLeader: name }
        : { why: groupLeader ? why : `for its group: ${why}`, source, groupLeader: groupLeader ?? name }
    for (const member of group)
      if (!causes.has(member) && byName.has(member) && !byName.get(member)?.cause) causes.set(member, following)
  }
  for (const due of all) if (due.cause) lead(due, due.cause)
  // Causes spread to dependents breadth first, since the loop visits what it adds. So each names its nearest cause.
  for (const [name, { source }] of causes)
    for (const due of dependents.get(name) ?? []) if (!causes.has(due.pkg.name)) lead(due, makeDependsOnReason(source))
  return causes
}

export function makeDependsOnReason(source: string): ReleaseCause {
  return { why: `depends on ${source}`, source }
}

export function addReasonsToStableProposals(drafts: Map<string, StableDraft>): void {
  const due = [...drafts.values()].filter(({ version }) => version)
  // The largest bumps come first, so that packages that share one version name the one whose commits bump most.
  const ownBump = ({ own }: StableDraft): Bump => own?.bump ?? 'none'
  due.sort((a, b) => Number(isLargerBump(ownBump(b), ownBump(a))) - Number(isLargerBump(ownBump(a), ownBump(b))))
  const reasons = explainWhyEachPackageIsReleased(
    due.map((draft) => ({
      pkg: draft.pkgHistory.pkg,
      cause: findOwnReasonForStable(draft, drafts),
      remark: draft.remark,
    })),
  )
  for (const draft of due) Object.assign(draft, reasons.get(draft.pkgHistory.pkg.name))
}

/** Finds a package's own reason for a stable. There is none if it is released only because other packages are. */
function findOwnReasonForStable(
  { pkgHistory, cause, own, decidedBy, followed, bump }: StableDraft,
  drafts: Map<string, StableDraft>,
): ReleaseCause | undefined {
  const { name, group } = pkgHistory.pkg
  if (cause) return cause
  const isAlreadyReleased = (update: DependencyUpdate): boolean => !drafts.get(update.name)?.version
  const peer = decidedBy ? undefined : followed.find((update) => update.isBreaking && !group.includes(update.name))
  if (peer && (isAlreadyReleased(peer) || drafts.get(peer.name)?.own))
    return { why: `its peer ${peer.name} has a breaking release`, source: own ? name : peer.name }
  if (peer) return { why: 'a peer has a breaking release', source: own ? name : 'a member whose peer breaks' }
  if (own) return { why: formatShaAndSubject(own.change), source: name }
  const state = getLastStableState(pkgHistory) ?? 'published'
  if (bump === 'patch' && !isReleasedState(state))
    return { why: RELEASE_REASON_TEXTS.notReleased(pkgHistory.lastStableVersion, state), source: name }
  const missed = followed.find(isAlreadyReleased)
  return missed && makeDependsOnReason(missed.name)
}
