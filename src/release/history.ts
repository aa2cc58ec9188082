import { warn } from '../base/context.ts'
import { problem } from '../base/problem.ts'
import { listSome, shortSha } from '../base/text.ts'
import { type Ancestry, readAncestry, readCommits } from '../git/history.ts'
import { type Commit, parseCommit } from '../plan/commit.ts'
import { Graph } from '../plan/graph.ts'
import { inDependencyOrder } from '../plan/order.ts'
import { type PackageTags, sortTags, type TagCommits, type VersionTag } from '../plan/tags.ts'
import { type History, toTrack } from '../plan/track.ts'
import { type Checkout, isMonorepo } from './checkout.ts'

/**
 * Where each series starts. `before-head` passes over HEAD's own stables, so that they can be finished, and
 * `beginning` takes all of history for one series.
 */
export type Since = 'last-stable' | 'before-head' | 'beginning'

/** Reads every package's series, with a number of git processes that no size of project changes. */
export async function readHistory(checkout: Checkout, tags: TagCommits, since: Since): Promise<History> {
  const { context, git, project, repository } = checkout
  const { head } = repository
  const packages = inDependencyOrder(project.packages)
  const tagsOf = sortTags(tags, packages)
  const mayStart = ({ commit }: VersionTag): boolean =>
    since !== 'beginning' && (since === 'last-stable' || commit !== head)
  const graph = new Graph(await readEnoughAncestry(checkout, packages.map(tagsOf), mayStart))

  const lastStables = packages.map((pkg) => tagsOf(pkg).stables.find((tag) => mayStart(tag) && graph.has(tag.commit)))
  const unreleased = graph.after(lastStables.map((tag) => tag?.commit))
  const shown = new Set([...unreleased, ...lastStables.flatMap((tag) => tag?.commit ?? [])])
  const [raws, ownership] = await Promise.all([
    readCommits(git, [...shown]),
    isMonorepo(checkout)
      ? import('./ownership.ts').then((module) => module.readOwnership(checkout, graph, unreleased))
      : undefined,
  ])
  const commits = new Map(raws.map((raw) => [raw.sha, parseCommit(raw, graph.parentsOf(raw.sha).length > 1)]))
  const cut = raws.filter(({ isTruncated }) => isTruncated).map(({ sha }) => shortSha(sha))
  if (cut.length > 0)
    warn(
      context,
      problem('commit_message_too_long', `Only the first 1 MiB was read of the message of ${listSome(cut)}.`),
    )

  const tracks = packages.map((pkg, index) => {
    const own = (ownership?.get(pkg) ?? unreleased).map((sha) => commits.get(sha) as Commit)
    return toTrack(pkg, tagsOf(pkg), lastStables[index], own, graph)
  })
  return { head, graph, commits, tracks }
}

/**
 * Usually every path from HEAD ends at the highest stable, and only the commits down to it are read.
 * Otherwise all of history is, since git's own `A..B` goes by dates and errs when clocks were wrong.
 */
async function readEnoughAncestry(
  { git, repository }: Checkout,
  tags: PackageTags[],
  mayStart: (tag: VersionTag) => boolean,
): Promise<Ancestry[]> {
  const { head } = repository
  const [floor, ...otherFloors] = new Set(tags.map(({ stables }) => stables.find(mayStart)?.commit))
  if (floor && otherFloors.length === 0) {
    const ancestry: Ancestry[] = [...(floor === head ? [] : await readAncestry(git, head, floor)), [floor]]
    const known = new Set(ancestry.map(([sha]) => sha))
    const isClosed = ancestry.every(
      ([sha, ...parents]) => sha === floor || (parents.length > 0 && parents.every((parent) => known.has(parent))),
    )
    const hasMarkers = tags.every(({ markers }) => markers.every(({ commit }) => known.has(commit)))
    if (known.has(head) && isClosed && hasMarkers) return ancestry
  }
  return readAncestry(git, head)
}
