// Which of a monorepo's packages were really released. The registry says so, whatever tool was used.

import type { Services } from '../connect/services.ts'
import type { VersionTag } from '../plan/history/version-tags.ts'
import { checkedInVersion } from '../plan/history/version-tags.ts'
import type { Manifest } from '../project/manifest.ts'
import type { Package } from '../project/project.ts'
import { PLACEHOLDER } from '../public/own-version.ts'
import { textsAt } from './migration/config.ts'
import type { Past, StartOf } from './past-releases.ts'
import { isPublishedFromHere } from './published-from-here.ts'

const PRE_RELEASE = /^(?!0\.0\.0-)\d+\.\d+\.\d+-/

/** Whether package.json is at a real pre-release, such as 4.2.0-alpha, and not at some tool's placeholder. */
export function isAtPreRelease({ json }: Manifest): boolean {
  return PRE_RELEASE.test(String(json.version))
}

/** The packages that never had a stable, beside others that did. Each has the reason for leaving it out. */
export function findHeldBack(services: Services, past: Past, before: StartOf): Map<string, string> {
  const hadStable = (pkg: Package): boolean => {
    const metadata = past.metadataByName.get(pkg.name)
    const stables = [...(metadata?.versions.keys() ?? [])].filter((version) => !version.includes('-'))
    // A root's plain tags may be the whole repository's, so they count only for versions that it has.
    const isOwnTag = ({ source, version }: VersionTag): boolean =>
      pkg.isMember ? source !== 'lent' : stables.includes(version.version)
    return (
      before(pkg).tags.stables.some(isOwnTag) ||
      (stables.length > 0 && isPublishedFromHere(services, past, pkg, metadata))
    )
  }
  const { packages } = services.project
  // Where the registry shows none of them, it may be private, and its silence proves nothing.
  const isRegistryKnown = packages.some((pkg) => hadStable(pkg) && past.metadataByName.get(pkg.name)?.versions.size)
  const hasStableMates = packages.some(({ json }) => checkedInVersion(json))
  const explain = (pkg: Package): string | undefined => {
    if (pkg.json.version === PLACEHOLDER || pkg.isPrivate || hadStable(pkg)) return undefined
    if (isAtPreRelease(pkg) && (isRegistryKnown || hasStableMates)) return 'it has had only pre-releases'
    return isRegistryKnown ? 'the registry has no stable of it from this repository' : undefined
  }
  return new Map(packages.flatMap((pkg) => textsAt(explain(pkg)).map((reason) => [pkg.name, reason] as const)))
}
