// Chooses the tag formats to set. The old tool's settings propose one, but the real tags decide, since settings go
// stale.

import type { Checkout } from '../../connect/checkout.ts'
import { NO_VERSION } from '../../plan/commits/bump.ts'
import { checkedInVersion, stablesShaped } from '../../plan/history/version-tags.ts'
import type { Package } from '../../project/project.ts'
import { PLAIN_SHAPES, withTagging } from '../../project/tag-shapes.ts'
import { unversioned } from '../edited-project.ts'
import { type Past, readStarts, type StartOf } from '../past-releases.ts'
import { isValid, type Said } from './settings.ts'

export interface Formats {
  /** The format of each package's past tags, by the package's name. */
  proposed: Map<string, string>
  /** The names of the packages whose tags dripip would write or read differently without the proposed format. */
  needed: Set<string>
  /** The names of the packages whose tags show that the old tool's settings are out of date. */
  outdated: Set<string>
  /** Each list names packages that have shared their tags. */
  products: string[][]
  /** Each package's tags and last stable, as read without the proposed format. */
  unset: StartOf
}

export async function findFormats(
  checkout: Checkout,
  past: Past,
  oldSettings: Said,
  before: StartOf,
): Promise<Formats> {
  const { packages } = checkout.project
  const lent = await findRepositoryWideFormats(packages, past, before)
  const formatOf = ({ name }: Package): string | undefined =>
    [oldSettings.get(name)?.tagFormat, lent.get(name)].find((tagFormat) => tagFormat && isValid({ tagFormat }))
  // All packages go in one group, so that those which share a tag count as a product, and not as a mistake.
  const group: string[] = []
  const trial = withTagging(
    unversioned(packages).map((pkg) => ({
      ...pkg,
      group,
      settings: { ...pkg.settings, tagFormat: formatOf(pkg) ?? pkg.settings.tagFormat },
    })),
  )
  const [unset, set] = await Promise.all([
    readStarts(checkout, past, unversioned(packages)),
    readStarts(checkout, past, trial),
  ])
  const floorOf = (pkg: Package) => (set(pkg).lastStable ?? unset(pkg).lastStable)?.version ?? NO_VERSION
  const isOutdated = (pkg: Package): boolean => {
    const last = unset(pkg).lastStable
    const { tags, shape } = set(pkg)
    const asRecent = tags.stables.filter(
      ({ version, commit }) => past.graph.has(commit) && version.compare(last?.version ?? NO_VERSION) >= 0,
    )
    return last !== undefined && !asRecent.some((tag) => tag.shape === shape)
  }

  const formats: Formats = { proposed: new Map(), needed: new Set(), outdated: new Set(), products: [], unset }
  for (const product of new Set(trial.map((pkg) => pkg.product))) {
    const productMembers = trial.filter(({ name }) => product.includes(name))
    const format = productMembers.map(formatOf).find(Boolean)
    if (!format) continue
    const newest = productMembers.reduce((best, pkg) => (floorOf(pkg).compare(floorOf(best)) > 0 ? pkg : best))
    if (isOutdated(newest)) {
      for (const name of product) formats.outdated.add(name)
      continue
    }
    if (product.length > 1) formats.products.push(product)
    for (const pkg of productMembers) {
      formats.proposed.set(pkg.name, format)
      const [without, given] = [unset(pkg), set(pkg)]
      if (without.shape !== given.shape || without.lastStable?.name !== given.lastStable?.name)
        formats.needed.add(pkg.name)
    }
  }
  return formats
}

/** A member whose version equals the newest repository-wide tag, such as v1.2.0, takes that tag's format. */
async function findRepositoryWideFormats(
  packages: readonly Package[],
  past: Past,
  before: StartOf,
): Promise<Map<string, string>> {
  const newest = stablesShaped(past.refs.tags, PLAIN_SHAPES, 'lent').find(({ commit }) => past.graph.has(commit))
  if (!newest) return new Map()
  const isAtNewest = (pkg: Package): boolean => {
    const last = before(pkg).lastStable
    if (last && last.source !== 'lent' && last.version.compare(newest.version) >= 0) return false
    const known = checkedInVersion(pkg.json) ?? past.metadataByName.get(pkg.name)?.distTags.get('latest')
    return pkg.isMember && known === newest.version.version
  }
  const formats = new Map<string, string>()
  for (const pkg of packages.filter(isAtNewest)) if (await past.wasAt(pkg, newest)) formats.set(pkg.name, newest.shape)
  return formats
}
