import type { Package } from '../../project/read-project.ts'
import type { CommitGraph } from './commit-graph.ts'
import { filterPackageTags, type PackageTags, type VersionTag } from './parse-version-tags.ts'

export interface LastStableAndTags {
  /** The package's tags, without those that fit one of its tag formats but belong to something else. */
  tags: PackageTags
  lastStable: VersionTag | undefined
  /** The format of new tags, such as `core-v{version}`. */
  shape: string
}

/**
 * Finds a package's last stable among the tags that the caller allows. New tags take their format from the highest
 * stable in HEAD's history, allowed or not.
 */
export function findLastStableAndTags(
  pkg: Package,
  all: PackageTags,
  graph: CommitGraph,
  mayBeLast: (tag: VersionTag) => boolean,
): LastStableAndTags {
  const isOwn = ({ source }: VersionTag): boolean => source === 'own'
  const isReached = ({ commit }: VersionTag): boolean => graph.has(commit)
  const hasOwn = all.stables.some(isOwn)
  const own = all.stables.find((tag) => isOwn(tag) && isReached(tag))
  // If a root package has plain tags such as `v1.2.0`, a tag such as `widget-v1.3.0` belongs to something else.
  const mayCount = (tag: VersionTag): boolean => isOwn(tag) || pkg.isMember || !hasOwn
  const isSupersededByOwnTag = (tag: VersionTag): boolean =>
    !!own &&
    !isOwn(tag) &&
    tag.version.compare(own.version) > 0 &&
    isReached(tag) &&
    !graph.isAfter(own.commit, tag.commit)
  const candidates = filterPackageTags(all, (tag) => mayCount(tag) && !isSupersededByOwnTag(tag))

  const highest = candidates.stables.find(isReached)
  const { written } = pkg.tagTemplates
  const shape = highest && written.includes(highest.shape) ? highest.shape : (written[0] as string)
  const tags = filterPackageTags(
    candidates,
    (tag) => isOwnTagOrInCurrentFormat(tag, shape) || (highest ? tag.version.compare(highest.version) <= 0 : !hasOwn),
  )
  const lastStable = tags.stables.find((tag) => isReached(tag) && mayBeLast(tag))
  return { tags, lastStable, shape }
}

export function isOwnTagOrInCurrentFormat(tag: VersionTag, shape: string): boolean {
  return tag.source === 'own' || tag.shape === shape
}

/**
 * Says where a package's unreleased commits start. `before-head` skips the stables on HEAD, so that a run can finish
 * them. `beginning` treats all of history as unreleased.
 */
export type UnreleasedHistoryStartMode = 'last-stable' | 'before-head' | 'beginning'

/**
 * A whole-repository tag on HEAD stays the last stable: no release of this package made it, so none needs finishing.
 */
export function makeLastStableFilter(since: UnreleasedHistoryStartMode, head: string): (tag: VersionTag) => boolean {
  return ({ commit, source }) =>
    since !== 'beginning' && (since === 'last-stable' || commit !== head || source === 'lent')
}
