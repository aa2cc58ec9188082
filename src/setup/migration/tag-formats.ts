// Which tag formats to set. A tool's settings propose one, and the tags have the last word, since settings go stale.

import type { Checkout } from '../../connect/checkout.ts'
import { NO_VERSION } from '../../plan/commits/bump.ts'
import { checkedInVersion, stablesShaped } from '../../plan/history/version-tags.ts'
import type { Package } from '../../project/project.ts'
import { PLAIN_SHAPES, withTagging } from '../../project/tag-shapes.ts'
import { unversioned } from '../edited-project.ts'
import { type Past, readStarts, type StartOf } from '../past-releases.ts'
import { isValid, type Said } from './settings.ts'

export interface Formats {
  /** The format that each package's releases have had, by name. */
  proposed: Map<string, string>
  /** The names of those that dripip would tag or read differently without it. */
  needed: Set<string>
  /** The names of those whose tags show that the tool's settings are out of date. */
  outdated: Set<string>
  /** Sets of several packages that have shared their tags. */
  products: string[][]
  /** Where each would start with no format. */
  unset: StartOf
}

export async function findFormats(checkout: Checkout, past: Past, said: Said, before: StartOf): Promise<Formats> {
  const { packages } = checkout.project
  const lent = await lentFormats(packages, past, before)
  const formatOf = ({ name }: Package): string | undefined =>
    [said.get(name)?.tagFormat, lent.get(name)].find((tagFormat) => tagFormat && isValid({ tagFormat }))
  // One group for all, so that packages which share a tag show as a product, and not as a mistake.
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
    const sharers = trial.filter(({ name }) => product.includes(name))
    const format = sharers.map(formatOf).find(Boolean)
    if (!format) continue
    const newest = sharers.reduce((best, pkg) => (floorOf(pkg).compare(floorOf(best)) > 0 ? pkg : best))
    if (isOutdated(newest)) {
      for (const name of product) formats.outdated.add(name)
      continue
    }
    if (product.length > 1) formats.products.push(product)
    for (const pkg of sharers) {
      formats.proposed.set(pkg.name, format)
      const [without, given] = [unset(pkg), set(pkg)]
      if (without.shape !== given.shape || without.lastStable?.name !== given.lastStable?.name)
        formats.needed.add(pkg.name)
    }
  }
  return formats
}

/** The members that are at the newest plain tag, by their checked-in version or the registry's, take its shape. */
async function lentFormats(packages: readonly Package[], past: Past, before: StartOf): Promise<Map<string, string>> {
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
