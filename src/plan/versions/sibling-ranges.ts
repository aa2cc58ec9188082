import satisfies from 'semver/functions/satisfies.js'
import { cached, closure } from '../../primitives/tasks.ts'
import type { Package } from '../../project/project.ts'
import type { Sibling } from '../../project/siblings.ts'
import type { StampedRange } from '../../project/stamp.ts'
import type { Kind } from '../history/branch-roles.ts'
import type { Choices } from './choice.ts'

/** A workspace dependency, with the version and range that a release uses for it. */
export interface Link {
  sibling: Sibling
  /** The exact version that must exist. It is undefined if the author wrote the range, or if there is no release. */
  version: string | undefined
  /** The range is undefined if it should follow a workspace dependency that has no release. */
  range: string | undefined
}

export function linksOf(pkg: Package, kind: Kind, { proposals, choices, currentVersion }: Choices): Link[] {
  return pkg.siblings.map((sibling) => {
    const proposal = proposals.get(sibling.name)
    const version = choices.get(sibling.name)?.version ?? (proposal && currentVersion(proposal.pkgHistory))
    if (sibling.follows !== undefined) {
      return { sibling, version, range: version && (kind === 'stable' ? sibling.follows : '') + version }
    }
    // The author's own range is kept, unless the dependency is a pre-release, which that range would never match.
    const upcoming = proposal?.version ?? proposal?.pkgHistory.floor
    const isPinned = version?.includes('-') && upcoming && satisfies(upcoming, sibling.range)
    return isPinned ? { sibling, version, range: version } : { sibling, version: undefined, range: sibling.range }
  })
}

/** `key` is the name that the dependency is installed under, which differs from `name` for an alias. */
export interface Pin {
  key: string
  name: string
  version: string
}

export function pinFinder(kind: Kind, decided: Choices): (pkg: Package) => Pin[] {
  const known = new Map<string, Pin[]>()
  const ownPins = (name: string): Pin[] =>
    cached(known, name, () => {
      const pkg = decided.proposals.get(name)?.pkgHistory.pkg
      return (pkg ? linksOf(pkg, kind, decided) : []).flatMap(({ sibling: { field, key, name }, version }) =>
        version && field !== 'devDependencies' ? [{ key, name, version }] : [],
      )
    })
  return (pkg) => {
    const pins = [...closure([pkg.name], (name) => ownPins(name).map((pin) => pin.name))].flatMap(ownPins)
    return [...new Map(pins.map((pin) => [pin.key, pin])).values()]
  }
}

/** A development dependency on a member with no release is removed. Any other such dependency fails a check. */
export function stampedRanges(pkg: Package, links: readonly Link[]): StampedRange[] {
  const siblings = links.map(({ sibling: { field, key, name }, range }) => {
    return { field, key, range: range && key !== name ? `npm:${name}@${range}` : range }
  })
  const isSibling = ({ field, key }: StampedRange): boolean =>
    siblings.some((one) => one.field === field && one.key === key)
  return [...pkg.fromCatalog.filter((dependency) => !isSibling(dependency)), ...siblings]
}
