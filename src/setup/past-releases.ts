import type { Checkout } from '../connect/checkout.ts'
import type { Services } from '../connect/services.ts'
import { retrying } from '../context/retry.ts'
import { readPackageTags } from '../gather/package-tags.ts'
import { listRefs } from '../gather/remote.ts'
import type { Git } from '../git/git.ts'
import type { Ancestry } from '../git/history.ts'
import { readAncestry, readBlobs } from '../git/history.ts'
import type { RemoteRefs } from '../git/remote.ts'
import type { RegistryMetadata } from '../npm/metadata.ts'
import { Graph } from '../plan/history/graph.ts'
import { type Start, startOf } from '../plan/history/last-stable.ts'
import type { VersionTag } from '../plan/history/version-tags.ts'
import { checkedInVersion, keepTags } from '../plan/history/version-tags.ts'
import type { JsonObject } from '../primitives/objects.ts'
import { objectIn } from '../primitives/objects.ts'
import { cached } from '../primitives/tasks.ts'
import type { Package } from '../project/project.ts'
import { selectedPackages } from '../project/project.ts'

/** What has been released so far, as git and the registry show it. */
export interface Past {
  refs: RemoteRefs
  /** The commits that HEAD reaches, children first. */
  ancestry: Ancestry[]
  graph: Graph
  metadataByName: ReadonlyMap<string, RegistryMetadata>
  /** Whether the package existed at the tag's commit, and its package.json named no other version than the tag's. */
  wasAt: (pkg: Pick<Package, 'name'>, tag: Pick<VersionTag, 'commit' | 'version'>) => Promise<boolean>
}

export type StartOf = (pkg: Pick<Package, 'name'>) => Start

/** Finds each package's tags and last stable, as they would be with the versions and settings in `packages`. */
export async function readStarts(checkout: Checkout, past: Past, packages: Package[]): Promise<StartOf> {
  const tagsOf = await readPackageTags({ ...checkout, project: { ...checkout.project, packages } }, past.refs.tags)
  const starts = new Map<string, Start>()
  for (const pkg of packages) {
    const lent = checkedInVersion(pkg.json) ? tagsOf(pkg).stables.filter(({ source }) => source === 'lent') : []
    const unrelatedTags = new Set<VersionTag>()
    for (const tag of lent) if (!(await past.wasAt(pkg, tag))) unrelatedTags.add(tag)
    starts.set(
      pkg.name,
      startOf(
        pkg,
        keepTags(tagsOf(pkg), (tag) => !unrelatedTags.has(tag)),
        past.graph,
        () => true,
      ),
    )
  }
  return ({ name }) => starts.get(name) as Start
}

export async function readPast(services: Services): Promise<Past> {
  const { context, git, project, registries, repository } = services
  const [refs, metadataByName, ancestry] = await Promise.all([
    retrying(context, () => listRefs(services)),
    registries.metadataOfAll(selectedPackages(project)),
    readAncestry(git, repository.head),
  ])
  const manifestsByCommit = new Map<string, Promise<JsonObject[]>>()
  const wasAtTag: Past['wasAt'] = async ({ name }, { commit, version }) => {
    const manifests = await cached(manifestsByCommit, commit, () => readCommitManifests(git, commit))
    return manifests.some(
      (json) => json.name === name && (checkedInVersion(json) ?? version.version) === version.version,
    )
  }
  return { refs, metadataByName, ancestry, graph: new Graph(ancestry), wasAt: wasAtTag }
}

/** Reads every package.json of a commit, since a package may have been in another folder then. */
async function readCommitManifests(git: Git, commit: string): Promise<JsonObject[]> {
  const { stdout } = await git.attempt(['ls-tree', '-r', '-z', '--full-tree', commit])
  const entries = stdout.toString().split('\0')
  const blobs = entries.flatMap((entry) => entry.match(/^\d+ blob (\w+)\t(?:.*\/)?package\.json$/)?.[1] ?? [])
  return [...(await readBlobs(git, blobs)).values()].map((text) => objectIn(text) ?? {})
}
