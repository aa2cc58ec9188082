// Chooses the tag formats to set. The old tool's settings propose one, but the real tags decide, since settings go
// stale.

import type { Checkout } from '../../connect/checkout.ts'
import { ZERO_VERSION } from '../../plan/commits/bump.ts'
import { getManifestStableVersion, listStablesWithFormats } from '../../plan/history/version-tags.ts'
import type { Package } from '../../project/project.ts'
import { assignTagNaming, PLAIN_TAG_SHAPES } from '../../project/tag-shapes.ts'
import { applyPlaceholderVersion } from '../edits/edited-project.ts'
import { type LastStableLookup, type PastReleases, readLastStables } from '../past-releases/past-releases.ts'
import { isValidSettings, type OldSettingsByName } from './settings.ts'

export interface PastTagFormats {
  /** The format of each package's past tags, by the package's name. */
  proposed: Map<string, string>
  /** The names of the packages whose tags dripip would write or read differently without the proposed format. */
  needed: Set<string>
  /** The names of the packages whose tags show that the old tool's settings are out of date. */
  outdated: Set<string>
  /** Each list names packages that have shared their tags. */
  products: string[][]
  /** Each package's tags and last stable, as read without the proposed format. */
  lookUpWithoutFormat: LastStableLookup
}

export async function findPastTagFormats(
  checkout: Checkout,
  past: PastReleases,
  oldSettings: OldSettingsByName,
  before: LastStableLookup,
): Promise<PastTagFormats> {
  const { packages } = checkout.project
  const lent = await findRepositoryWideFormats(packages, past, before)
  const formatOf = ({ name }: Package): string | undefined =>
    [oldSettings.get(name)?.tagFormat, lent.get(name)].find((tagFormat) => tagFormat && isValidSettings({ tagFormat }))
  // All packages go in one group, so that those which share a tag count as a product, and not as a mistake.
  const group: string[] = []
  const trial = assignTagNaming(
    applyPlaceholderVersion(packages).map((pkg) => ({
      ...pkg,
      group,
      settings: { ...pkg.settings, tagFormat: formatOf(pkg) ?? pkg.settings.tagFormat },
    })),
  )
  const [lookUpWithoutFormat, set] = await Promise.all([
    readLastStables(checkout, past, applyPlaceholderVersion(packages)),
    readLastStables(checkout, past, trial),
  ])
  const floorOf = (pkg: Package) =>
    (set(pkg).lastStable ?? lookUpWithoutFormat(pkg).lastStable)?.version ?? ZERO_VERSION
  const isOutdated = (pkg: Package): boolean => {
    const last = lookUpWithoutFormat(pkg).lastStable
    const { tags, shape } = set(pkg)
    const asRecent = tags.stables.filter(
      ({ version, commit }) => past.graph.has(commit) && version.compare(last?.version ?? ZERO_VERSION) >= 0,
    )
    return last !== undefined && !asRecent.some((tag) => tag.shape === shape)
  }

  const formats: PastTagFormats = {
    proposed: new Map(),
    needed: new Set(),
    outdated: new Set(),
    products: [],
    lookUpWithoutFormat,
  }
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
      const [without, given] = [lookUpWithoutFormat(pkg), set(pkg)]
      if (without.shape !== given.shape || without.lastStable?.name !== given.lastStable?.name)
        formats.needed.add(pkg.name)
    }
  }
  return formats
}

/** A member whose version equals the newest repository-wide tag, such as v1.2.0, takes that tag's format. */
async function findRepositoryWideFormats(
  packages: readonly Package[],
  past: PastReleases,
  before: LastStableLookup,
): Promise<Map<string, string>> {
  const newest = listStablesWithFormats(past.refs.tags, PLAIN_TAG_SHAPES, 'lent').find(({ commit }) =>
    past.graph.has(commit),
  )
  if (!newest) return new Map()
  const isAtNewest = (pkg: Package): boolean => {
    const last = before(pkg).lastStable
    if (last && last.source !== 'lent' && last.version.compare(newest.version) >= 0) return false
    const known = getManifestStableVersion(pkg.json) ?? past.metadataByName.get(pkg.name)?.distTags.get('latest')
    return pkg.isMember && known === newest.version.version
  }
  const formats = new Map<string, string>()
  for (const pkg of packages.filter(isAtNewest))
    if (await past.wasPackageAtTag(pkg, newest)) formats.set(pkg.name, newest.shape)
  return formats
}
