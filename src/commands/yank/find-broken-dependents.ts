import satisfies from 'semver/functions/satisfies.js'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import type { ReleaseOverview } from '../../gather/release-overview.ts'
import { readPublishedManifests } from '../../npm/fetch-packument.ts'
import { downloadStagedTarball } from '../../npm/run-stage-commands.ts'
import { listRuntimeWorkspaceDependencies } from '../../plan/history/dependency-order.ts'
import { findVersionTag, listStableAndPreviewTags } from '../../plan/history/parse-version-tags.ts'
import { formatPackageSpec, getVersionState, isPublishedOrScanning } from '../../plan/state/version-state.ts'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import { type JsonObject, pickStringValues } from '../../primitives/objects.ts'
import type { Package } from '../../project/read-project.ts'
import { withScratchFolder } from '../../system/files.ts'
import { readTarball } from '../../tarball/read.ts'
import { type InspectedVersion, lookUpVersionPublishState } from '../version-state-for-yank-and-promote.ts'

const RUNTIME_DEPENDENCY_FIELDS = ['dependencies', 'optionalDependencies', 'peerDependencies']

function listPublicDependents({ services }: ReleaseOverview, { pkg }: InspectedVersion): Package[] {
  const needsIt = (other: Package): boolean =>
    listRuntimeWorkspaceDependencies(other).some(({ name }) => name === pkg.name)
  return services.project.packages.filter((other) => !other.isPrivate && needsIt(other))
}

/** True if the manifest has a range that only the yanked version satisfies, such as `^1.1.0` until there is a 1.1.1. */
function isOnlySatisfiedByYankedVersion(
  { evidence }: ReleaseOverview,
  manifest: JsonObject,
  { pkg, tag, metadata }: InspectedVersion,
): boolean {
  const { version } = tag.version
  const others = [...(metadata?.versions.keys() ?? [])].filter(
    (one) => one !== version && isPublishedOrScanning(getVersionState(evidence, pkg, one)),
  )
  const ranges = RUNTIME_DEPENDENCY_FIELDS.flatMap((field) => pickStringValues(manifest[field])[pkg.name] ?? [])
  return ranges.some((range) => satisfies(version, range) && !others.some((other) => satisfies(other, range)))
}

/** Lists as `name@version` the published versions that need a yanked one, except those that are yanked too. */
export async function findPublishedDependentsNeedingYanked(
  overview: ReleaseOverview,
  versions: readonly InspectedVersion[],
): Promise<string[]> {
  const { context, npm, registries } = overview.services
  const dependents = new Set(versions.flatMap((inspected) => listPublicDependents(overview, inspected)))
  const found = await mapConcurrently([...dependents], 4, async (pkg) => {
    const manifests = await runWithRetries(context, async () =>
      readPublishedManifests(npm, await registries.resolve(pkg), RUNTIME_DEPENDENCY_FIELDS),
    )
    return [...manifests].flatMap(([version, manifest]) =>
      getVersionState(overview.evidence, pkg, version) !== 'yanked' &&
      versions.some((inspected) => isOnlySatisfiedByYankedVersion(overview, manifest, inspected))
        ? formatPackageSpec(pkg, version)
        : [],
    )
  })
  return found.flat().filter((label) => !versions.some((inspected) => inspected.label === label))
}

/** Adds the unpublished versions that could not be installed without the given ones, and puts dependents first. */
export async function includeUnpublishedDependentsInYank(
  overview: ReleaseOverview,
  versions: readonly InspectedVersion[],
): Promise<InspectedVersion[]> {
  const all = new Map(versions.map((inspected) => [inspected.label, inspected]))
  for (const inspected of all.values()) {
    for (const pkg of listPublicDependents(overview, inspected)) {
      const tags = overview.snapshot.tagsOf(pkg)
      const items = inspected.state === 'claimed' ? [] : await overview.services.registries.listStaged(pkg)
      const staged = items.flatMap(({ version }) => findVersionTag(tags, version) ?? [])
      // A dependent released from the same commit may be missing from npm's staged list: never uploaded, or rejected.
      const fromSameRelease = listStableAndPreviewTags(tags).filter(
        ({ name, commit, version }) =>
          commit === inspected.tag.commit &&
          version.prerelease.length === inspected.tag.version.prerelease.length &&
          (overview.stagedDrafts.has(name) || overview.evidence.open.has(formatPackageSpec(pkg, version))),
      )
      for (const tag of new Set([...staged, ...fromSameRelease])) {
        if (all.has(formatPackageSpec(pkg, tag.version))) continue
        const dependent = await lookUpVersionPublishState(overview, pkg, tag)
        if (
          ['rejected', 'claimed'].includes(dependent.state) ||
          (await isStagedAndNeedsYankedVersion(overview, dependent, inspected))
        )
          all.set(dependent.label, dependent)
      }
    }
  }
  return [...all.values()].reverse()
}

async function isStagedAndNeedsYankedVersion(
  overview: ReleaseOverview,
  { pkg, item, label }: InspectedVersion,
  inspected: InspectedVersion,
): Promise<boolean> {
  if (!item) return false
  const { context, npm, registries } = overview.services
  return withScratchFolder(async (folder) => {
    const file = await runWithRetries(context, async () =>
      downloadStagedTarball(npm, await registries.resolve(pkg), item, folder),
    )
    return isOnlySatisfiedByYankedVersion(overview, (await readTarball(file, label)).manifest, inspected)
  })
}
