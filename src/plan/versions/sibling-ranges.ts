import satisfies from 'semver/functions/satisfies.js'
import type { Package } from '../../project/project.ts'
import type { Sibling } from '../../project/siblings.ts'
import type { StampedRange } from '../../project/stamp.ts'
import type { Kind } from '../history/branch-roles.ts'
import type { Choices } from './choice.ts'

/** A sibling as a release depends on it. */
export interface Link {
  sibling: Sibling
  /** The exact version that must exist. Nothing when the range is the author's own, or there is no release. */
  version: string | undefined
  /** Nothing when the range should follow a sibling that has no release. */
  range: string | undefined
}

export function linksOf(pkg: Package, kind: Kind, { proposals, choices, currentVersion }: Choices): Link[] {
  return pkg.siblings.map((sibling) => {
    const proposal = proposals.get(sibling.name)
    const version = choices.get(sibling.name)?.version ?? (proposal && currentVersion(proposal.pkgHistory))
    if (sibling.follows !== undefined) {
      return { sibling, version, range: version && (kind === 'stable' ? sibling.follows : '') + version }
    }
    // The author's own range stands, but would never match the pre-release of a sibling that it is meant for.
    const upcoming = proposal?.version ?? proposal?.pkgHistory.floor
    const isPinned = version?.includes('-') && upcoming && satisfies(upcoming, sibling.range)
    return isPinned ? { sibling, version, range: version } : { sibling, version: undefined, range: sibling.range }
  })
}

/** A development dependency on a sibling with no release is removed. For any other kind, a check fails. */
export function stampedRanges(pkg: Package, links: readonly Link[]): StampedRange[] {
  const siblings = links.map(({ sibling: { field, key, name }, range }) => {
    return { field, key, range: range && key !== name ? `npm:${name}@${range}` : range }
  })
  const isSibling = ({ field, key }: StampedRange): boolean =>
    siblings.some((one) => one.field === field && one.key === key)
  return [...pkg.fromCatalog.filter((dependency) => !isSibling(dependency)), ...siblings]
}
