// Chooses the tag formats to set. The old tool's settings may be stale, so the real tags must confirm them.

import type { Checkout } from '../../connect/open-checkout.ts'
import { ZERO_VERSION } from '../../plan/commits/semver-arithmetic.ts'
import { getManifestStableVersion, listStableTagsMatchingFormats } from '../../plan/history/parse-version-tags.ts'
import type { Package } from '../../project/read-project.ts'
import { assignTagNaming, PLAIN_TAG_TEMPLATES } from '../../project/tag-templates.ts'
import { copyPackagesWithPlaceholderVersion } from '../edits/project-as-if-edited.ts'
import { buildLastStableLookup, type LastStableLookup, type PastReleases } from '../past-releases/past-releases.ts'
import { isValidSettings, type OldSettingsByPackageName } from './publish-folder-and-comment-settings.ts'

export interface PastTagFormats {
  /** The format of each package's past tags, by the package's name. */
  proposed: Map<string, string>
  /** The names of the packages whose tags dripip would write or read differently without the proposed format. */
  needed: Set<string>
  /** The names of the packages whose tags show that the old tool's settings are out of date. */
  outdated: Set<string>
  /** Each inner list names packages that were released together under one git tag. */
  products: string[][]
  /** Looks up a package's git tags and last stable version, as dripip reads them if `init` sets no "tagFormat". */
  lookUpWithoutFormat: LastStableLookup
}

export async function findPastTagFormats(
  checkout: Checkout,
  past: PastReleases,
  oldSettings: OldSettingsByPackageName,
  lookUpOldStable: LastStableLookup,
): Promise<PastTagFormats> {
  const { packages } = checkout.project
  const repoWide = await findMemberFormatsFromRootTags(packages, past, lookUpOldStable)
  const findFormat = ({ name }: Package): string | undefined =>
    [oldSettings.get(name)?.tagFormat, repoWide.get(name)].find((one) => one && isValidSettings({ tagFormat: one }))
  // Only packages that share one version may share a git tag, so while we try out formats we pretend that all do.
  const group: string[] = []
  const trial = assignTagNaming(
    copyPackagesWithPlaceholderVersion(packages).map((pkg) => ({
      ...pkg,
      group,
      settings: { ...pkg.settings, tagFormat: findFormat(pkg) ?? pkg.settings.tagFormat },
    })),
  )
  const [lookUpWithoutFormat, lookUpWithFormat] = await Promise.all([
    buildLastStableLookup(checkout, past, copyPackagesWithPlaceholderVersion(packages)),
    buildLastStableLookup(checkout, past, trial),
  ])
  const getLastVersion = (pkg: Package) =>
    (lookUpWithFormat(pkg).lastStable ?? lookUpWithoutFormat(pkg).lastStable)?.version ?? ZERO_VERSION
  const isOutdated = (pkg: Package): boolean => {
    const last = lookUpWithoutFormat(pkg).lastStable
    const { tags, shape } = lookUpWithFormat(pkg)
    const asRecent = tags.stables.filter(
      ({ version, commit }) => past.graph.has(commit) && version.compare(last?.version ?? ZERO_VERSION) >= 0,
    )
    return last !== undefined && !asRecent.some((tag) => tag.shape === shape)
  }

  const proposed = new Map<string, string>()
  const needed = new Set<string>()
  const outdated = new Set<string>()
  const products: string[][] = []
  for (const product of new Set(trial.map((pkg) => pkg.product))) {
    const productMembers = trial.filter(({ name }) => product.includes(name))
    const format = productMembers.map(findFormat).find(Boolean)
    if (!format) continue
    const newest = productMembers.reduce((best, pkg) =>
      getLastVersion(pkg).compare(getLastVersion(best)) > 0 ? pkg : best,
    )
    if (isOutdated(newest)) {
      for (const name of product) outdated.add(name)
      continue
    }
    if (product.length > 1) products.push(product)
    for (const pkg of productMembers) {
      proposed.set(pkg.name, format)
      const without = lookUpWithoutFormat(pkg)
      const given = lookUpWithFormat(pkg)
      if (without.shape !== given.shape || without.lastStable?.name !== given.lastStable?.name) needed.add(pkg.name)
    }
  }
  return { proposed, needed, outdated, products, lookUpWithoutFormat }
}

/**
 * A monorepo's package takes the format of the newest tag like `v1.2.0` if package.json or npm has it at that version.
 */
async function findMemberFormatsFromRootTags(
  packages: readonly Package[],
  past: PastReleases,
  lookUpOldStable: LastStableLookup,
): Promise<Map<string, string>> {
  const stables = listStableTagsMatchingFormats(past.refs.tags, PLAIN_TAG_TEMPLATES, 'lent')
  const newest = stables.find(({ commit }) => past.graph.has(commit))
  if (!newest) return new Map()
  const isAtNewest = (pkg: Package): boolean => {
    const last = lookUpOldStable(pkg).lastStable
    if (last && last.source !== 'lent' && last.version.compare(newest.version) >= 0) return false
    const known = getManifestStableVersion(pkg.json) ?? past.metadataByName.get(pkg.name)?.distTags.get('latest')
    return pkg.isMember && known === newest.version.version
  }
  const formats = new Map<string, string>()
  for (const pkg of packages.filter(isAtNewest))
    if (await past.wasPackageAtTag(pkg, newest)) formats.set(pkg.name, newest.shape)
  return formats
}
