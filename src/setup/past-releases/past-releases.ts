import type { Checkout } from '../../connect/open-checkout.ts'
import type { Services } from '../../connect/services.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { listRemoteRefs } from '../../gather/fetch-tags-and-track-branch-tip.ts'
import { readOwnAndInheritedPackageTags } from '../../gather/inherited-root-tags.ts'
import type { RemoteRefs } from '../../git/fetch-and-push.ts'
import type { ShaWithParents } from '../../git/read-commits-and-blobs.ts'
import { readBlobs, readShasWithParents } from '../../git/read-commits-and-blobs.ts'
import type { Git } from '../../git/run-git.ts'
import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import { CommitGraph } from '../../plan/history/commit-graph.ts'
import { findLastStableAndTags, type LastStableAndTags } from '../../plan/history/find-last-stable-tag.ts'
import type { VersionTag } from '../../plan/history/parse-version-tags.ts'
import { filterPackageTags, getManifestStableVersion } from '../../plan/history/parse-version-tags.ts'
import { getOrCreate } from '../../primitives/collections.ts'
import type { JsonObject } from '../../primitives/objects.ts'
import { parseJsonObject } from '../../primitives/objects.ts'
import type { Package } from '../../project/read-project.ts'
import { listSelectedPackages } from '../../project/read-project.ts'

/** What has been released so far, as git and the registry show it. */
export interface PastReleases {
  refs: RemoteRefs
  /** HEAD and all its ancestor commits, each listed before its parents. */
  ancestry: ShaWithParents[]
  graph: CommitGraph
  metadataByName: ReadonlyMap<string, RegistryMetadata>
  /** Whether the package existed at the tag's commit, with no stable version in package.json other than the tag's. */
  wasPackageAtTag: (pkg: Pick<Package, 'name'>, tag: Pick<VersionTag, 'commit' | 'version'>) => Promise<boolean>
}

export type LastStableLookup = (pkg: Pick<Package, 'name'>) => LastStableAndTags

/** Finds each package's tags and last stable, as they would be with the versions and settings in `packages`. */
export async function buildLastStableLookup(
  checkout: Checkout,
  past: PastReleases,
  packages: Package[],
): Promise<LastStableLookup> {
  const tagsOf = await readOwnAndInheritedPackageTags(
    { ...checkout, project: { ...checkout.project, packages } },
    past.refs.tags,
  )
  const byName = new Map<string, LastStableAndTags>()
  for (const pkg of packages) {
    const lent = getManifestStableVersion(pkg.json) ? tagsOf(pkg).stables.filter(({ source }) => source === 'lent') : []
    const unrelatedTags = new Set<VersionTag>()
    for (const tag of lent) if (!(await past.wasPackageAtTag(pkg, tag))) unrelatedTags.add(tag)
    const ownTags = filterPackageTags(tagsOf(pkg), (tag) => !unrelatedTags.has(tag))
    const found = findLastStableAndTags(pkg, ownTags, past.graph, () => true)
    byName.set(pkg.name, found)
  }
  return ({ name }) => byName.get(name) as LastStableAndTags
}

export async function readPastReleases(services: Services): Promise<PastReleases> {
  const { context, git, project, registries, repository } = services
  const [refs, metadataByName, ancestry] = await Promise.all([
    runWithRetries(context, () => listRemoteRefs(services)),
    registries.readAllMetadata(listSelectedPackages(project)),
    readShasWithParents(git, repository.head),
  ])
  const manifestsByCommit = new Map<string, Promise<JsonObject[]>>()
  const wasPackageAtTag: PastReleases['wasPackageAtTag'] = async ({ name }, { commit, version }) => {
    const manifests = await getOrCreate(manifestsByCommit, commit, () => readAllManifestsAtCommit(git, commit))
    return manifests.some(
      (json) => json.name === name && (getManifestStableVersion(json) ?? version.version) === version.version,
    )
  }
  return { refs, metadataByName, ancestry, graph: new CommitGraph(ancestry), wasPackageAtTag }
}

/** Reads every package.json of a commit, since a package may have been in another folder then. */
async function readAllManifestsAtCommit(git: Git, commit: string): Promise<JsonObject[]> {
  const { stdout } = await git.attempt(['ls-tree', '-r', '-z', '--full-tree', commit])
  const entries = stdout.toString().split('\0')
  const blobs = entries.flatMap((entry) => entry.match(/^\d+ blob (\w+)\t(?:.*\/)?package\.json$/)?.[1] ?? [])
  return [...(await readBlobs(git, blobs)).values()].map((text) => parseJsonObject(text) ?? {})
}

/**
 * Reads the registry for packages that only the new settings publish, such as a private one that publishes a folder.
 */
export async function fetchMetadataForAddedPackages(
  { registries }: Services,
  past: PastReleases,
  packages: readonly Package[],
): Promise<PastReleases> {
  const known = [...past.metadataByName].filter(([name]) => packages.some((pkg) => pkg.name === name))
  const added = await registries.readAllMetadata(packages.filter(({ name }) => !past.metadataByName.has(name)))
  return { ...past, metadataByName: new Map([...known, ...added]) }
}
