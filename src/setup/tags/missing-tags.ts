// Finds past releases that have no git tag, and so would be forgotten once `init` overwrites package.json's version.

import type SemVer from 'semver/classes/semver.js'
import type { RegistryMetadata } from '../../npm/metadata.ts'
import { ZERO_VERSION } from '../../plan/commits/bump.ts'
import type { LastStableAndTags } from '../../plan/history/last-stable.ts'
import { formatVersionTag } from '../../plan/history/package-history.ts'
import {
  findVersionTag,
  getManifestStableVersion,
  parseStableOrPreview,
  type VersionTag,
} from '../../plan/history/version-tags.ts'
import type { Package } from '../../project/project.ts'
import type { VersionInJsonFile } from '../migration/old-tool-settings.ts'

export interface PackageReleaseFacts {
  pkg: Package
  /** The package's git tags and last stable, as dripip will read them once `init` has edited package.json. */
  start: LastStableAndTags
  /** The package's last stable as read before `init` changes anything. */
  formerTag: VersionTag | undefined
  metadata: RegistryMetadata | undefined
  recorded: VersionInJsonFile | undefined
}

export interface MissingTag {
  name: string
  version: string
  /** The packages that were released as this version. Packages that share one tag are listed together. */
  evidence: PackageReleaseFacts[]
}

/**
 * Lists the git tags to add: for each package, its highest untagged release above its last tagged stable version.
 * Packages that share one tag are treated as one.
 */
export function findMissingTags(all: readonly PackageReleaseFacts[]): MissingTag[] {
  return [...new Set(all.map(({ pkg }) => pkg.product))].flatMap((product) => {
    const productMembers = all.filter(({ pkg }) => pkg.product === product)
    const [version] = productMembers
      .flatMap(listUntaggedReleases)
      .sort((a, b) => b.compare(a))
      .map(String)
    const evidence = productMembers.filter((one) =>
      listUntaggedReleases(one).some((release) => release.version === version),
    )
    return version && evidence[0] ? [{ name: formatVersionTag(evidence[0].start, version), version, evidence }] : []
  })
}

function listUntaggedReleases({ pkg, start, formerTag, metadata, recorded }: PackageReleaseFacts): SemVer[] {
  const inManifest = getManifestStableVersion(pkg.json) ?? ''
  const known = [
    metadata?.distTags.get('latest'),
    metadata?.versions.has(inManifest) ? inManifest : undefined,
    recorded?.version,
    formerTag?.version.version,
  ]
  const lastStable = start.lastStable?.version ?? ZERO_VERSION
  return known
    .flatMap((text) => parseStableOrPreview(text ?? '') ?? [])
    .filter(
      (one) => one.prerelease.length === 0 && one.compare(lastStable) > 0 && !findVersionTag(start.tags, one.version),
    )
}

/** Lists the versions in package.json that were never released, so that we can warn before `init` overwrites them. */
export function findNeverPublishedVersions(
  all: readonly PackageReleaseFacts[],
  missing: readonly MissingTag[],
): [Package, string][] {
  return all.flatMap(({ pkg, start, metadata }): [Package, string][] => {
    const version = getManifestStableVersion(pkg.json)
    const wasReleased = start.lastStable || missing.some(({ evidence }) => evidence[0]?.pkg.product === pkg.product)
    return version && !wasReleased && metadata && !metadata.versions.has(version) ? [[pkg, version]] : []
  })
}
