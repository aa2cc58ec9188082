import type { Package } from '../../project/project.ts'
import type { Graph } from './graph.ts'
import { keepTags, type PackageTags, type VersionTag } from './version-tags.ts'

/** Where a package's series starts, and how its tags are spelled from there on. */
export interface Start {
  /** Less those that only seemed to be the package's. */
  tags: PackageTags
  lastStable: VersionTag | undefined
  /** Of new tags. */
  shape: string
}

/**
 * `mayStart` says which stables a series may start from. The shape is that of the highest that HEAD reaches,
 * even so.
 */
export function startOf(pkg: Package, all: PackageTags, graph: Graph, mayStart: (tag: VersionTag) => boolean): Start {
  const isOwn = ({ source }: VersionTag): boolean => source === 'own'
  const isReached = ({ commit }: VersionTag): boolean => graph.has(commit)
  const hasOwn = all.stables.some(isOwn)
  const own = all.stables.find((tag) => isOwn(tag) && isReached(tag))
  // Beside a root's plain tags, a tag with a name is something else's.
  const mayCount = (tag: VersionTag): boolean => isOwn(tag) || pkg.isMember || !hasOwn
  const isBeaten = (tag: VersionTag): boolean =>
    !!own &&
    !isOwn(tag) &&
    tag.version.compare(own.version) > 0 &&
    isReached(tag) &&
    !graph.isAfter(own.commit, tag.commit)
  const candidates = keepTags(all, (tag) => mayCount(tag) && !isBeaten(tag))

  const highest = candidates.stables.find(isReached)
  const { written } = pkg.tagShapes
  const shape = highest && written.includes(highest.shape) ? highest.shape : (written[0] as string)
  const tags = keepTags(
    candidates,
    (tag) => hasShape(tag, shape) || (highest ? tag.version.compare(highest.version) <= 0 : !hasOwn),
  )
  const lastStable = tags.stables.find((tag) => isReached(tag) && mayStart(tag))
  return { tags, lastStable, shape }
}

/** Whether the tag is one that a release of the package may have made. */
export function hasShape(tag: VersionTag, shape: string): boolean {
  return tag.source === 'own' || tag.shape === shape
}

/**
 * Where each series starts. `before-head` passes over HEAD's own stables, so that they can be finished, and
 * `beginning` takes all of history for one series.
 */
export type Since = 'last-stable' | 'before-head' | 'beginning'

/** A lent tag is no claim of the package's, so there is nothing to finish at it. */
export function startsSeries(since: Since, head: string): (tag: VersionTag) => boolean {
  return ({ commit, source }) =>
    since !== 'beginning' && (since === 'last-stable' || commit !== head || source === 'lent')
}
