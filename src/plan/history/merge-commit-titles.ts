// Reads what a merge commit says about the commits that it brings in: their pull request, and its title.

import type { Settings } from '../../project/settings.ts'
import { type Change, classifyCommit, hasKnownType } from '../commits/bump-and-section-by-type.ts'
import { type Commit, parseCommit } from '../commits/parse-commit.ts'
import { COMMON_COMMIT_TYPES } from '../commits/parse-header.ts'
import { parseGitmojiHeader } from '../commits/parse-preset-styles.ts'
import { isLargerBump } from '../commits/semver-arithmetic.ts'
import type { CommitGraph } from './commit-graph.ts'

/** Gives each commit the pull request and title of the merge that brought it into HEAD's first-parent history. */
export function attachPrNumberAndTitleToMergedCommits(
  commits: Map<string, Commit>,
  graph: CommitGraph,
  head: string,
): Map<string, Commit> {
  const merges = [...commits.values()].filter(({ isMerge }) => isMerge)
  const titles = new Map(merges.map((merge) => [merge.sha, parseMergeTitle(merge)]))
  if (!merges.some(({ sha, pullRequest }) => pullRequest || titles.get(sha))) return commits
  const mainline: { commit: string }[] = []
  for (let sha: string | undefined = head; sha; sha = graph.listParents(sha)[0]) mainline.push({ commit: sha })
  const broughtBy = graph.mapToFirstReachingTip(mainline.reverse())
  return new Map(
    [...commits].map(([sha, commit]) => {
      const merge = commits.get(broughtBy.get(sha)?.commit ?? '')
      if (!merge?.isMerge || merge === commit) return [sha, commit]
      const mergedUnder = titles.get(merge.sha)
      mergedUnder?.merged.push(commit)
      const pullRequest = commit.pullRequest ?? merge.pullRequest
      return [sha, { ...commit, pullRequest, ...(mergedUnder && { mergedUnder }) }]
    }),
  )
}

/** GitHub, GitLab and Bitbucket start a merge's body with the pull request's title. Gitea quotes it in the subject. */
function parseMergeTitle(merge: Commit): Commit['mergedUnder'] {
  if (merge.header || merge.skipsRelease) return undefined
  const body = merge.message.trimStart().slice(merge.subject.length)
  const quoted = merge.subject.match(/^Merge pull request '(.*)' \([#!]\d+\) from \S+ into \S+$/)?.[1]
  const title = parseCommit({ ...merge, message: quoted ? quoted + body : body }, true)
  const header = title.header ?? parseGitmojiHeader(title.subject)
  return header && { title: { ...title, pullRequest: merge.pullRequest }, merged: [] }
}

/** A merge's title counts as a commit if it bumps more than every commit that was merged. */
export function addMergeTitlesThatBumpMore(changes: Change[], settings: Settings): Change[] {
  const counted = new Map<string, Change>()
  for (const { title, merged } of new Set(changes.flatMap(({ mergedUnder }) => mergedUnder ?? []))) {
    const change = classifyCommit(title, settings)
    const isTyped = hasKnownType(change, settings) || COMMON_COMMIT_TYPES.test(change.header?.type ?? '')
    // A merged commit's message that `Amends:` corrected is newer than the merge's title, so the correction wins.
    const isLower = (commit: Commit): boolean =>
      !commit.amendment && isLargerBump(change.bump, classifyCommit(commit, settings).bump)
    if (isTyped && merged.every(isLower)) counted.set(title.sha, change)
  }
  if (counted.size === 0) return changes
  // A package's commits may include a merged one but not the merge, so we insert the title before the first of them.
  const withTitle = (change: Change): Change[] => {
    const title = counted.get(change.mergedUnder?.title.sha ?? '')
    return counted.has(change.sha) ? [] : title ? [title, change] : [change]
  }
  return [...new Set(changes.flatMap(withTitle))]
}
