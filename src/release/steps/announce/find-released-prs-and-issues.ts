// Finds the pull requests that a release ships and the issues that it closes. "Thread" means either of the two.

import { runWithRetries } from '../../../context/timeouts-and-retries.ts'
import type { CommentApi, Forge } from '../../../forge/forge-interface.ts'
import { readTagDates } from '../../../git/read-and-write-tags.ts'
import { parseIssueNumbersClosedByText } from '../../../notes/released-comment-text-and-closing-keywords.ts'
import type { Change } from '../../../plan/commits/bump-and-section-by-type.ts'
import { filterPreviewsByChannel } from '../../../plan/history/branch-roles-and-preview-channels.ts'
import { getHistorySinceReleasedStable } from '../../../plan/history/package-history.ts'
import { isReleasedState } from '../../../plan/state/version-state.ts'
import type { Release } from '../../../plan/versions/plan-releases.ts'
import { getOrCreate } from '../../../primitives/collections.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'

export interface ReleasedPrOrIssue {
  threads: CommentApi
  number: number
  isIssue: boolean
  releases: Release[]
}

export interface ReleasedPrsAndIssues {
  /** Pull requests come first, since a token may be allowed to comment only on those. Each kind is sorted by number. */
  all: ReleasedPrOrIssue[]
  /** The date of the oldest stable that any of these releases follows. */
  since: Date
}

/**
 * Commit messages name most of a release's pull requests and issues. The git host adds rebased PRs, and issues that PRs
 * close.
 */
export async function findReleasedPrsAndIssues(
  run: ReleaseRun,
  forge: Forge,
  releases: readonly Release[],
): Promise<ReleasedPrsAndIssues> {
  const { context, git } = run.services
  const dates = await readTagDates(git)
  const starts = releases.map(
    ({ pkgHistory }) => dates.get(getHistorySinceReleasedStable(pkgHistory).lastStable?.name ?? '') ?? 0,
  )
  const since = new Date(Math.min(...starts.map(Number)))
  const merged = await runWithRetries(context, () => forge.pullRequests.listMergedSince(since)).catch(() => [])
  const byCommit = new Map(merged.map((pull) => [pull.commit, pull]))
  const byNumber = new Map(merged.map((pull) => [pull.number, pull]))

  const found = new Map<string, ReleasedPrOrIssue>()
  const add = (release: Release, number: number, isIssue: boolean): void => {
    const threads = isIssue ? forge.issues : forge.pullRequests
    const key = `${threads === forge.issues} ${number}`
    const { releases } = getOrCreate(found, key, () => ({ threads, number, isIssue, releases: [] }))
    if (!releases.includes(release)) releases.push(release)
  }
  for (const release of releases) {
    for (const { sha, pullRequest, message } of listNewlyReleasedChanges(run, release)) {
      const number = byCommit.get(sha)?.number ?? pullRequest
      if (number) add(release, number, false)
      for (const text of [message, byNumber.get(number ?? 0)?.description ?? ''])
        for (const issue of parseIssueNumbersClosedByText(text)) add(release, issue, true)
    }
  }
  const all = [...found.values()].sort((a, b) => Number(a.isIssue) - Number(b.isIssue) || a.number - b.number)
  return { all, since }
}

/** A preview counts only the commits since the previous preview, so that no run goes back over older releases. */
function listNewlyReleasedChanges(
  { facts: { target, history } }: ReleaseRun,
  { pkg, pkgHistory, commit }: Release,
): Change[] {
  const { previews, changes, getPlannedState } = getHistorySinceReleasedStable(pkgHistory)
  const earlier = target.kind === 'preview' ? filterPreviewsByChannel(previews, target, pkg.settings) : []
  const last = earlier.find((tag) => tag.commit !== commit && isReleasedState(getPlannedState(tag.version.version)))
  return changes.filter(({ sha }) => history.graph.isAfter(last?.commit, sha))
}
