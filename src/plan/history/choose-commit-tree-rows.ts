import { getOrCreate } from '../../primitives/collections.ts'
import { shortenSha } from '../../primitives/text.ts'
import type { TreeRow } from '../../public/problem.ts'
import type { PackageHistory, ProjectHistory } from './package-history.ts'

type LabelsByCommit = ReadonlyMap<string, readonly string[]>

/**
 * Collects the labels shown beside commits: HEAD, the package's recent tags, "amended by", and then the caller's own.
 */
export function collectCommitLabels(
  head: string,
  pkgHistory: PackageHistory,
  extra: Iterable<readonly [string, string]>,
): LabelsByCommit {
  const { tags, previews, markers, lastStable } = pkgHistory
  const onHead = tags.stables.filter(({ commit }) => commit === head)
  const named = [...onHead, ...previews, ...markers, ...(lastStable ? [lastStable] : [])]
  const pairs = named.map(({ commit, name }) => [commit, name] as const)
  const labels = new Map<string, string[]>()
  const amended = pkgHistory.unreleasedCommits.flatMap(({ sha, amendment }) =>
    amendment ? [[sha, `amended by ${shortenSha(amendment.by)}`] as const] : [],
  )
  for (const [sha, label] of [[head, 'HEAD'] as const, ...pairs, ...amended, ...extra]) {
    const own = getOrCreate(labels, sha, () => [])
    if (!own.includes(label)) own.push(label)
  }
  return labels
}

/**
 * Draws the unreleased commits and the last stable in at most `height` rows. If they do not fit, the two ends and the
 * `important` commits are kept first, then a few of the newest, then those with labels.
 */
export function drawCommitTree(
  history: ProjectHistory,
  pkgHistory: PackageHistory,
  labels: LabelsByCommit,
  important: readonly string[],
  height: number,
): TreeRow[] {
  const { graph, head } = history
  const base = pkgHistory.lastStable?.commit
  const labelled = [...labels.keys()].filter((sha) => graph.isAfter(base, sha))
  const own = pkgHistory.unreleasedCommits.map(({ sha }) => sha)
  const unreleased = graph.sortNewestFirst(new Set([...own, ...labelled]))
  const shas = base ? [...unreleased, base] : unreleased
  const newest = shas.slice(0, height / 3)
  const byRank = [head, base, ...important, ...newest, ...shas.filter((sha) => labels.has(sha)), ...shas]
  const listed = new Set(shas)
  const kept = new Set<string>()
  for (const sha of byRank) if (sha && listed.has(sha) && kept.size < height) kept.add(sha)

  let skipped = 0
  return shas.flatMap((sha, index) => {
    if (!kept.has(sha) && index < shas.length - 1) {
      skipped++
      return []
    }
    const row = { sha, subject: history.commits.get(sha)?.subject ?? '', labels: [...(labels.get(sha) ?? [])], skipped }
    skipped = 0
    return [row]
  })
}

const TREE_ROWS_IN_MESSAGE = 6

/** Draws the package's last commits for an error message, and labels one. If it is not among them, it goes on top. */
export function drawTreeAroundCommit(
  history: ProjectHistory,
  pkgHistory: PackageHistory,
  sha: string | undefined,
  label: string,
): TreeRow[] {
  const labels = collectCommitLabels(history.head, pkgHistory, sha ? [[sha, label]] : [])
  const rows = drawCommitTree(history, pkgHistory, labels, sha ? [sha] : [], TREE_ROWS_IN_MESSAGE)
  if (!sha || rows.some((row) => row.sha === sha)) return rows
  return [{ sha, subject: '(not in this series)', labels: [label], skipped: 0 }, ...rows]
}
