// Finds past releases that have no git tag, and so would be forgotten once `init` overwrites package.json's version.

import type SemVer from 'semver/classes/semver.js'
import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import { ZERO_VERSION } from '../../plan/commits/semver-arithmetic.ts'
import type { LastStableAndTags } from '../../plan/history/find-last-stable-tag.ts'
import { formatVersionTag } from '../../plan/history/package-history.ts'
import {
  findVersionTag,
  getManifestStableVersion,
  parseStableOrPreview,
  type VersionTag,
} from '../../plan/history/parse-version-tags.ts'
import type { Package } from '../../project/read-project.ts'
import type { VersionInJsonFile } from '../migration/old-tool-types.ts'

export interface PastReleaseEvidence {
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
  evidence: PastReleaseEvidence[]
}

/**
 * Lists the git tags to add: for each package, its highest untagged release above its last tagged stable version.
 * Packages that share one tag are treated as one.
 */
export function findMissingTags(all: readonly PastReleaseEvidence[]): MissingTag[] {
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

function listUntaggedReleases({ pkg, start, formerTag, metadata, recorded }: PastReleaseEvidence): SemVer[] {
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
export function findNeverPublishedManifestVersions(
  all: readonly PastReleaseEvidence[],
  missing: readonly MissingTag[],
): [Package, string][] {
  return all.flatMap(({ pkg, start, metadata }): [Package, string][] => {
    const version = getManifestStableVersion(pkg.json)
    const wasReleased = start.lastStable || missing.some(({ evidence }) => evidence[0]?.pkg.product === pkg.product)
    return version && !wasReleased && metadata && !metadata.versions.has(version) ? [[pkg, version]] : []
  })
}
