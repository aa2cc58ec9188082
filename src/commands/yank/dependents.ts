import satisfies from 'semver/functions/satisfies.js'
import { retrying } from '../../context/retry.ts'
import type { Standing } from '../../gather/standing.ts'
import { readManifests } from '../../npm/metadata.ts'
import { downloadStaged } from '../../npm/staging.ts'
import { runtimeSiblings } from '../../plan/history/dependency-order.ts'
import { tagWith, versionTagsIn } from '../../plan/history/version-tags.ts'
import { isCurrent, specOf, stateOf } from '../../plan/state/state.ts'
import type { JsonObject } from '../../primitives/objects.ts'
import { mapLimited } from '../../primitives/tasks.ts'
import type { Package } from '../../project/project.ts'
import { withScratchFolder } from '../../system/files.ts'
import { stringsOf } from '../../system/json.ts'
import { readTarball } from '../../tarball/read.ts'
import { readSubject, type Subject } from './subject.ts'

const RUNTIME_DEPENDENCY_FIELDS = ['dependencies', 'optionalDependencies', 'peerDependencies']

function listPublicDependents({ services }: Standing, { pkg }: Subject): Package[] {
  const needsIt = (other: Package): boolean => runtimeSiblings(other).some(({ name }) => name === pkg.name)
  return services.project.packages.filter((other) => !other.isPrivate && needsIt(other))
}

/** True if the manifest has a range that only the yanked version satisfies, such as `^1.1.0` until there is a 1.1.1. */
function needsExactlyThisVersion(
  { ledger: evidence }: Standing,
  manifest: JsonObject,
  { pkg, tag, metadata }: Subject,
): boolean {
  const { version } = tag.version
  const others = [...(metadata?.versions.keys() ?? [])].filter(
    (one) => one !== version && isCurrent(stateOf(evidence, pkg, one)),
  )
  const ranges = RUNTIME_DEPENDENCY_FIELDS.flatMap((field) => stringsOf(manifest[field])[pkg.name] ?? [])
  return ranges.some((range) => satisfies(version, range) && !others.some((other) => satisfies(other, range)))
}

/** Lists as `name@version` the published versions that need a yanked one, except those that are yanked too. */
export async function releasedDependents(overview: Standing, inspectedVersions: readonly Subject[]): Promise<string[]> {
  const { context, npm, registries } = overview.services
  const dependents = new Set(inspectedVersions.flatMap((inspected) => listPublicDependents(overview, inspected)))
  const found = await mapLimited([...dependents], 4, async (pkg) => {
    const manifests = await retrying(context, async () =>
      readManifests(npm, await registries.of(pkg), RUNTIME_DEPENDENCY_FIELDS),
    )
    return [...manifests].flatMap(([version, manifest]) =>
      stateOf(overview.ledger, pkg, version) !== 'yanked' &&
      inspectedVersions.some((inspected) => needsExactlyThisVersion(overview, manifest, inspected))
        ? specOf(pkg, version)
        : [],
    )
  })
  return found.flat().filter((label) => !inspectedVersions.some((inspected) => inspected.label === label))
}

/**
 * Adds the unpublished versions that could not be installed without the given ones. Dependents come first in the
 * result.
 */
export async function withUnpublishedDependents(
  overview: Standing,
  inspectedVersions: readonly Subject[],
): Promise<Subject[]> {
  const all = new Map(inspectedVersions.map((inspected) => [inspected.label, inspected]))
  for (const inspected of all.values()) {
    for (const pkg of listPublicDependents(overview, inspected)) {
      const tags = overview.snapshot.tagsOf(pkg)
      const items = inspected.state === 'claimed' ? [] : await overview.services.registries.stagedOf(pkg)
      const staged = items.flatMap(({ version }) => tagWith(tags, version) ?? [])
      // A dependent from the same release may not be staged: it was held back, or an earlier run has already rejected
      // it.
      const fromSameRelease = versionTagsIn(tags).filter(
        ({ name, commit, version }) =>
          commit === inspected.tag.commit &&
          version.prerelease.length === inspected.tag.version.prerelease.length &&
          (overview.waitingPages.has(name) || overview.ledger.open.has(specOf(pkg, version))),
      )
      for (const tag of new Set([...staged, ...fromSameRelease])) {
        if (all.has(specOf(pkg, tag.version))) continue
        const dependent = await readSubject(overview, pkg, tag)
        if (
          ['rejected', 'claimed'].includes(dependent.state) ||
          (await isStagedAndPinned(overview, dependent, inspected))
        )
          all.set(dependent.label, dependent)
      }
    }
  }
  return [...all.values()].reverse()
}

async function isStagedAndPinned(
  overview: Standing,
  { pkg, item, label }: Subject,
  inspected: Subject,
): Promise<boolean> {
  if (!item) return false
  const { context, npm, registries } = overview.services
  return withScratchFolder(async (folder) => {
    const file = await retrying(context, async () => downloadStaged(npm, await registries.of(pkg), item, folder))
    return needsExactlyThisVersion(overview, (await readTarball(file, label)).manifest, inspected)
  })
}
