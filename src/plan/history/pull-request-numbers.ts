import type { Commit } from '../commits/commit.ts'
import type { Graph } from './graph.ts'

/** Gives each commit that names no pull request that of the merge which brought it onto HEAD's own line of parents. */
export function withPullRequests(commits: Map<string, Commit>, graph: Graph, head: string): Map<string, Commit> {
  if (![...commits.values()].some(({ isMerge, pullRequest }) => isMerge && pullRequest)) return commits
  const mainline: { commit: string }[] = []
  for (let sha: string | undefined = head; sha; sha = graph.parentsOf(sha)[0]) mainline.push({ commit: sha })
  const broughtBy = graph.firstReachedBy(mainline.reverse())
  return new Map(
    [...commits].map(([sha, commit]) => {
      const merge = commits.get(broughtBy.get(sha)?.commit ?? '')
      return [sha, commit.pullRequest || !merge?.isMerge ? commit : { ...commit, pullRequest: merge.pullRequest }]
    }),
  )
}
