// Finds a monorepo's packages that never had a stable version, which `init` leaves out of releases.

import type { Services } from '../../connect/services.ts'
import type { VersionTag } from '../../plan/history/parse-version-tags.ts'
import { getManifestStableVersion } from '../../plan/history/parse-version-tags.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import type { Package } from '../../project/read-project.ts'
import { PLACEHOLDER_VERSION } from '../../public/placeholder-and-own-version.ts'
import { asStrings } from '../migration/read-config-file.ts'
import type { LastStableLookup, PastReleases } from './past-releases.ts'
import { isPublishedFromThisRepository } from './published-from-here.ts'

const NON_PLACEHOLDER_PRE_RELEASE = /^(?!0\.0\.0-)\d+\.\d+\.\d+-/

/** Whether package.json is at a real pre-release, such as 4.2.0-alpha, and not at some tool's placeholder. */
export function hasPreReleaseVersion({ json }: Manifest): boolean {
  return NON_PLACEHOLDER_PRE_RELEASE.test(String(json.version))
}

/** Maps each package that never had a stable, while others did, to the reason for leaving it out. */
export function findMembersWithoutStable(
  services: Services,
  past: PastReleases,
  lookUpStable: LastStableLookup,
): Map<string, string> {
  const hadStable = (pkg: Package): boolean => {
    const metadata = past.metadataByName.get(pkg.name)
    const stables = [...(metadata?.versions.keys() ?? [])].filter((version) => !version.includes('-'))
    // A tag such as v1.2.0 may be the whole repository's, so it is the root's only if the registry has that version.
    const isOwnTag = ({ source, version }: VersionTag): boolean =>
      pkg.isMember ? source !== 'lent' : stables.includes(version.version)
    if (lookUpStable(pkg).tags.stables.some(isOwnTag)) return true
    return stables.length > 0 && isPublishedFromThisRepository(services, past, pkg, metadata)
  }
  const { packages } = services.project
  // If the registry shows none of the packages, it may be hiding private ones, so a missing package proves nothing.
  const isRegistryKnown = packages.some((pkg) => hadStable(pkg) && past.metadataByName.get(pkg.name)?.versions.size)
  const hasStableNeighbours = packages.some(({ json }) => getManifestStableVersion(json))
  const explain = (pkg: Package): string | undefined => {
    if (pkg.json.version === PLACEHOLDER_VERSION || pkg.isPrivate || hadStable(pkg)) return undefined
    if (hasPreReleaseVersion(pkg) && (isRegistryKnown || hasStableNeighbours)) return 'it has had only pre-releases'
    return isRegistryKnown ? 'the registry has no stable of it from this repository' : undefined
  }
  return new Map(packages.flatMap((pkg) => asStrings(explain(pkg)).map((reason) => [pkg.name, reason] as const)))
}
