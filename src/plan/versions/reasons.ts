// Why each package is released. A reason leads back to a cause, and names no member that was only pulled along.

import { cached } from '../../primitives/tasks.ts'
import type { Package } from '../../project/project.ts'
import { runtimeSiblings } from '../history/dependency-order.ts'

export interface Reason {
  why: string
  /** For a member that is released only because its group is: the one that has the cause. */
  groupLeader?: string | undefined
}

export interface Cause extends Reason {
  /** What the reasons of its dependents call it. Usually the name of the member that changed. */
  source: string
}

/** The group leader of each item in a document. It stays beside the document, since only the text view folds a group. */
export const GROUP_LEADERS = new WeakMap<object, string>()

export function noteGroupLeader<Item extends object>(item: Item, { groupLeader }: Reason): Item {
  if (groupLeader) GROUP_LEADERS.set(item, groupLeader)
  return item
}

export interface Due {
  pkg: Package
  /** Nothing for one that only follows its group or a dependency. */
  cause: Cause | undefined
  /** Ends its reason, unless it follows its group. */
  remark?: string | undefined
}

/** Each one's reason, by name. A group follows the first of its members that has a cause. */
export function explainAll(all: readonly Due[]): Map<string, Cause> {
  const byName = new Map(all.map((due) => [due.pkg.name, due]))
  const dependents = new Map<string, Due[]>()
  for (const due of all) for (const { name } of runtimeSiblings(due.pkg)) cached(dependents, name, () => []).push(due)
  const causes = new Map<string, Cause>()
  const lead = ({ pkg: { name, group }, remark = '' }: Due, cause: Cause): void => {
    const { source, groupLeader } = cause
    const why = cause.why + remark
    causes.set(name, { why, source, groupLeader })
    const following: Cause =
      source === name
        ? { why: `grouped with ${name}`, source: `the group of ${name}`, groupLeader: name }
        : { why: groupLeader ? why : `for its group: ${why}`, source, groupLeader: groupLeader ?? name }
    for (const mate of group)
      if (!causes.has(mate) && byName.has(mate) && !byName.get(mate)?.cause) causes.set(mate, following)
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
