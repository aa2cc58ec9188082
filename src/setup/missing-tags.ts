// The releases that no tag will show once package.json has the placeholder.

import type SemVer from 'semver/classes/semver.js'
import type { RegistryMetadata } from '../npm/metadata.ts'
import { NO_VERSION } from '../plan/commits/bump.ts'
import type { Start } from '../plan/history/last-stable.ts'
import { tagNameFor } from '../plan/history/package-history.ts'
import { checkedInVersion, parseVersion, tagWith, type VersionTag } from '../plan/history/version-tags.ts'
import type { Package } from '../project/project.ts'
import type { RecordedVersion } from './migration/old-setup.ts'

/** What is known of one package's releases. */
export interface Evidence {
  pkg: Package
  /** With the new settings and the placeholder. */
  start: Start
  /** Its last stable without those. */
  formerTag: VersionTag | undefined
  metadata: RegistryMetadata | undefined
  recorded: RecordedVersion | undefined
}

export interface MissingTag {
  name: string
  version: string
  /** Of the packages that were released as this version. Several share a product's tag. */
  evidence: Evidence[]
}

/** For each package or product, the highest release above its last stable. */
export function missingTags(all: readonly Evidence[]): MissingTag[] {
  return [...new Set(all.map(({ pkg }) => pkg.product))].flatMap((product) => {
    const sharers = all.filter(({ pkg }) => pkg.product === product)
    const [version] = sharers
      .flatMap(releasesAboveTags)
      .sort((a, b) => b.compare(a))
      .map(String)
    const evidence = sharers.filter((one) => releasesAboveTags(one).some((release) => release.version === version))
    return version && evidence[0] ? [{ name: tagNameFor(evidence[0].start, version), version, evidence }] : []
  })
}

function releasesAboveTags({ pkg, start, formerTag, metadata, recorded }: Evidence): SemVer[] {
  const checkedIn = checkedInVersion(pkg.json) ?? ''
  const known = [
    metadata?.distTags.get('latest'),
    metadata?.versions.has(checkedIn) ? checkedIn : undefined,
    recorded?.version,
    formerTag?.version.version,
  ]
  const floor = start.lastStable?.version ?? NO_VERSION
  return known
    .flatMap((text) => parseVersion(text ?? '') ?? [])
    .filter((one) => one.prerelease.length === 0 && one.compare(floor) > 0 && !tagWith(start.tags, one.version))
}

/** The checked-in versions of packages that were never released, which the placeholder is about to replace. */
export function lostVersions(all: readonly Evidence[], missing: readonly MissingTag[]): [Package, string][] {
  return all.flatMap(({ pkg, start, metadata }): [Package, string][] => {
    const version = checkedInVersion(pkg.json)
    const wasReleased = start.lastStable || missing.some(({ evidence }) => evidence[0]?.pkg.product === pkg.product)
    return version && !wasReleased && metadata && !metadata.versions.has(version) ? [[pkg, version]] : []
  })
}
