// Finds the pull requests that a release ships and the issues that it closes. "Thread" means either of the two.

import { retrying } from '../../../context/retry.ts'
import type { Forge, Threads } from '../../../forge/forge.ts'
import { readTagDates } from '../../../git/tags.ts'
import { closedIssues } from '../../../notes/released-comment.ts'
import type { Change } from '../../../plan/commits/commit-types.ts'
import { onChannel } from '../../../plan/history/branch-roles.ts'
import { sinceRelease } from '../../../plan/history/package-history.ts'
import { isReleased } from '../../../plan/state/state.ts'
import type { Release } from '../../../plan/versions/releases.ts'
import { cached } from '../../../primitives/tasks.ts'
import type { Run } from '../../run.ts'

export interface Thread {
  threads: Threads
  number: number
  isIssue: boolean
  releases: Release[]
}

export interface Shipped {
  /** Pull requests come first, since a token may be allowed to comment only on those. Each kind is sorted by number. */
  all: Thread[]
  /** The date of the oldest stable that any of these releases follows. */
  since: Date
}

/**
 * Commit messages name most threads. The git host adds pull requests that were rebased, and issues
 * that their descriptions close.
 */
export async function findShipped(run: Run, forge: Forge, releases: readonly Release[]): Promise<Shipped> {
  const { context, git } = run.services
  const dates = await readTagDates(git)
  const starts = releases.map(({ pkgHistory }) => dates.get(sinceRelease(pkgHistory).lastStable?.name ?? '') ?? 0)
  const since = new Date(Math.min(...starts.map(Number)))
  const merged = await retrying(context, () => forge.pullRequests.mergedSince(since)).catch(() => [])
  const byCommit = new Map(merged.map((pull) => [pull.commit, pull]))
  const byNumber = new Map(merged.map((pull) => [pull.number, pull]))

  const found = new Map<string, Thread>()
  const add = (release: Release, number: number, isIssue: boolean): void => {
    const threads = isIssue ? forge.issues : forge.pullRequests
    const key = `${threads === forge.issues} ${number}`
    const { releases } = cached(found, key, () => ({ threads, number, isIssue, releases: [] }))
    if (!releases.includes(release)) releases.push(release)
  }
  for (const release of releases) {
    for (const { sha, pullRequest, message } of listNewlyReleasedChanges(run, release)) {
      const number = byCommit.get(sha)?.number ?? pullRequest
      if (number) add(release, number, false)
      for (const text of [message, byNumber.get(number ?? 0)?.description ?? ''])
        for (const issue of closedIssues(text)) add(release, issue, true)
    }
  }
  const all = [...found.values()].sort((a, b) => Number(a.isIssue) - Number(b.isIssue) || a.number - b.number)
  return { all, since }
}

/** A preview counts only the commits since the previous preview, so that no run goes back over older releases. */
function listNewlyReleasedChanges({ facts: { target, history } }: Run, { pkg, pkgHistory, commit }: Release): Change[] {
  const { previews, changes, stateOf } = sinceRelease(pkgHistory)
  const earlier = target.kind === 'preview' ? onChannel(previews, target, pkg.settings) : []
  const last = earlier.find((tag) => tag.commit !== commit && isReleased(stateOf(tag.version.version)))
  return changes.filter(({ sha }) => history.graph.isAfter(last?.commit, sha))
}
