import { posix } from 'node:path'
import type { Checkout } from '../connect/checkout.ts'
import { type FileChange, readBlobs, readChanges } from '../git/history.ts'
import type { Graph } from '../plan/history/graph.ts'
import { assignCommits, type Bundled, type Footprint, findBundled } from '../plan/history/ownership.ts'
import { type JsonObject, objectIn } from '../primitives/objects.ts'
import { cached } from '../primitives/tasks.ts'
import type { Package } from '../project/project.ts'
import { CATALOG_FILES, type Catalog, catalogIn } from '../project/workspace.ts'
import { stringsOf } from '../system/json.ts'

interface Ownership {
  /** Each package's commits. An empty one goes by its scope. */
  assign: (scopeOf: (sha: string) => string | undefined) => Map<Package, string[]>
  formerNames: Map<Package, string[]>
  findBundled: () => Bundled[]
}

/** Which of these commits belong to which package, and what the `untagged` members were named in them. */
export async function readOwnership(
  { git, project }: Checkout,
  graph: Graph,
  shas: readonly string[],
  untagged: readonly Package[],
): Promise<Ownership> {
  const changes = await readChanges(git, graph.ancestryOf(shas))
  const usesCatalog = project.packages.some(({ fromCatalog }) => fromCatalog.length > 0)
  const catalogFiles = new Set(usesCatalog ? CATALOG_FILES.map((file) => posix.join(project.root.folder, file)) : [])
  const isCatalog = ({ path }: FileChange): boolean => catalogFiles.has(path)
  const isDeparture = ({ path, after }: FileChange): boolean => !after && path.endsWith('/package.json')
  const isOfRoot = ({ path }: FileChange): boolean => path === project.root.file && project.members.length > 0
  const untaggedAt = new Map(untagged.flatMap((pkg) => (pkg.isMember ? [[pkg.file, pkg] as const] : [])))

  const telling = [...changes.values()]
    .flat()
    .filter((change) => isCatalog(change) || isDeparture(change) || isOfRoot(change) || untaggedAt.has(change.path))
  const blobs = await readBlobs(git, [
    ...new Set(telling.flatMap(({ before, after }) => [before ?? [], after ?? []].flat())),
  ])
  const catalogs = new Map<string, Promise<Catalog>>()
  const catalogAt = (path: string, blob = ''): Promise<Catalog> =>
    cached(catalogs, blob, () => catalogIn(path, blobs.get(blob) ?? ''))
  const manifestIn = (blob = ''): JsonObject => objectIn(blobs.get(blob) ?? '') ?? {}
  const nameIn = (blob?: string): string | undefined => stringsOf(manifestIn(blob)).name
  const publishedIn = (blob?: string): string | undefined => (manifestIn(blob).private ? undefined : nameIn(blob))
  const names = new Set(project.packages.map(({ name }) => name))
  const isBesideMember = (folder: string): boolean =>
    project.members.some((member) => posix.dirname(member.folder) === posix.dirname(folder))

  const footprints: Footprint[] = []
  for (const sha of shas) {
    const files = changes.get(sha) ?? []
    const catalogEntries: string[] = []
    for (const { path, before, after } of files.filter(isCatalog)) {
      const [old, current] = await Promise.all([catalogAt(path, before), catalogAt(path, after)])
      catalogEntries.push(...[...current.keys()].filter((key) => old.get(key) !== current.get(key)))
    }
    const departures = files
      .filter(isDeparture)
      .map(({ path, before }) => ({ folder: posix.dirname(path), name: nameIn(before) }))
      // Any other deleted package.json was a fixture or an example, and belongs to the package around it.
      .filter(({ folder, name }) => names.has(name ?? '') || isBesideMember(folder))
    // The root's package.json stays when its package moves into the workspace.
    for (const { before, after } of files.filter(isOfRoot)) {
      const name = publishedIn(before)
      if (name && names.has(name) && name !== publishedIn(after)) departures.push({ folder: project.root.folder, name })
    }
    footprints.push({ sha, paths: files.map(({ path }) => path), departures, catalogEntries })
  }

  const formerNames = new Map<Package, string[]>()
  for (const { path, before } of telling) {
    const [pkg, name] = [untaggedAt.get(path), nameIn(before)]
    if (pkg && name && name !== pkg.name) cached(formerNames, pkg, () => []).push(name)
  }
  return {
    assign: (scopeOf) => assignCommits(footprints, project, scopeOf),
    formerNames,
    findBundled: () => findBundled(footprints, project),
  }
}
