// Words why each package is released. A reason names the original cause, and never a member that only followed.

import type SemVer from 'semver/classes/semver.js'
import { cached } from '../../primitives/tasks.ts'
import type { Package } from '../../project/project.ts'
import type { VersionState } from '../../public/readings.ts'
import { type Bump, exceeds } from '../commits/bump.ts'
import type { Commit } from '../commits/commit.ts'
import { runtimeSiblings } from '../history/dependency-order.ts'
import { describe, lastStableState } from '../history/package-history.ts'
import { lineName } from '../history/version-branches.ts'
import type { Marker } from '../history/version-tags.ts'
import { isReleased } from '../state/state.ts'
import type { Draft, Update } from './next-stable.ts'

export interface Reason {
  why: string
  /** If the member is released only because its group is, this names the member that caused the release. */
  groupLeader?: string | undefined
}

export interface Cause extends Reason {
  /** How the reasons of dependents refer to this cause. Usually this is the name of the member that changed. */
  source: string
}

/** The wording of the reasons that the files beside this one find. A `raised…` text is added to another reason. */
export const REASONS = {
  releaseAsFooter: (commit: Commit): string => `Release-As in ${describe(commit)}`,
  releaseAsFlag: (value: string): string => `--release-as ${value}`,
  groupIsAhead: (version: SemVer): string => `its group is at ${version}`,
  notReleased: (version: SemVer | undefined, state: VersionState): string =>
    `${version} ${state === 'claimed' ? 'was never published' : `is ${state}`}`,
  raisedAboveLine: ({ name, line }: Marker): string =>
    `, raised because ${name} leaves that line to the branch ${lineName(line)}`,
  raisedToPreRelease: (version: SemVer): string => `, raised because HEAD has the pre-release ${version}`,
}

/**
 * Maps an item of a command's result to its group leader. Only the text view needs that, so it stays out of the JSON.
 */
export const GROUP_LEADERS = new WeakMap<object, string>()

export function noteGroupLeader<Item extends object>(item: Item, { groupLeader }: Reason): Item {
  if (groupLeader) GROUP_LEADERS.set(item, groupLeader)
  return item
}

interface PackageToExplain {
  pkg: Package
  /** The cause is undefined for a package that only follows its group or a dependency. */
  cause: Cause | undefined
  /** This text is added to the reason, unless the package only follows its group. */
  remark?: string | undefined
}

/** Maps each package's name to its reason. A group follows the first of its members that has a cause. */
export function explainAll(all: readonly PackageToExplain[]): Map<string, Cause> {
  const byName = new Map(all.map((due) => [due.pkg.name, due]))
  const dependents = new Map<string, PackageToExplain[]>()
  for (const due of all) for (const { name } of runtimeSiblings(due.pkg)) cached(dependents, name, () => []).push(due)
  const causes = new Map<string, Cause>()
  const lead = ({ pkg: { name, group }, remark = '' }: PackageToExplain, cause: Cause): void => {
    const { source, groupLeader } = cause
    const why = cause.why + remark
    causes.set(name, { why, source, groupLeader })
    const following: Cause =
      source === name
        ? { why: `grouped with ${name}`, source: `the group of ${name}`, groupLeader: name }
        : { why: groupLeader ? why : `for its group: ${why}`, source, groupLeader: groupLeader ?? name }
    for (const member of group)
      if (!causes.has(member) && byName.has(member) && !byName.get(member)?.cause) causes.set(member, following)
  }
  for (const due of all) if (due.cause) lead(due, due.cause)
  // The loop also visits the entries that it adds, so the nearest cause wins.
  for (const [name, { source }] of causes)
    for (const due of dependents.get(name) ?? []) if (!causes.has(due.pkg.name)) lead(due, dependingOn(source))
  return causes
}

export function dependingOn(source: string): Cause {
  return { why: `depends on ${source}`, source }
}

export function explain(drafts: Map<string, Draft>): void {
  const due = [...drafts.values()].filter(({ version }) => version)
  // A group follows the member whose own commits ask for most.
  const ownBump = ({ own }: Draft): Bump => own?.bump ?? 'none'
  due.sort((a, b) => Number(exceeds(ownBump(b), ownBump(a))) - Number(exceeds(ownBump(a), ownBump(b))))
  const reasons = explainAll(
    due.map((draft) => ({ pkg: draft.pkgHistory.pkg, cause: findDraftCause(draft, drafts), remark: draft.remark })),
  )
  for (const draft of due) Object.assign(draft, reasons.get(draft.pkgHistory.pkg.name))
}

/** Returns undefined for a package that is released only because others in this run are. */
function findDraftCause(
  { pkgHistory, cause, own, decidedBy, followed, bump }: Draft,
  drafts: Map<string, Draft>,
): Cause | undefined {
  const { name, group } = pkgHistory.pkg
  if (cause) return cause
  const isOut = (update: Update): boolean => !drafts.get(update.name)?.version
  const peer = decidedBy ? undefined : followed.find((update) => update.isBreaking && !group.includes(update.name))
  if (peer && (isOut(peer) || drafts.get(peer.name)?.own))
    return { why: `its peer ${peer.name} has a breaking release`, source: own ? name : peer.name }
  if (peer) return { why: 'a peer has a breaking release', source: own ? name : 'a member whose peer breaks' }
  if (own) return { why: describe(own.change), source: name }
  const state = lastStableState(pkgHistory) ?? 'published'
  if (bump === 'patch' && !isReleased(state)) return { why: REASONS.notReleased(pkgHistory.floor, state), source: name }
  const missed = followed.find(isOut)
  return missed && dependingOn(missed.name)
}
