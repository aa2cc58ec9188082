import { posix } from 'node:path'
import type { Checkout } from '../connect/open-checkout.ts'
import { type FileChange, readBlobs, readFileChanges } from '../git/read-commits-and-blobs.ts'
import {
  assignCommitsToPackages,
  type CommitFileChanges,
  findPossiblyBundledPrivatePackages,
  type PossiblyBundledPrivatePackage,
} from '../plan/history/assign-commits-to-packages.ts'
import type { CommitGraph } from '../plan/history/commit-graph.ts'
import { getOrCreate } from '../primitives/collections.ts'
import { type JsonObject, parseJsonObject, pickStringValues } from '../primitives/objects.ts'
import { CATALOG_FILES, type DependencyCatalog, parseCatalogFile } from '../project/catalogs.ts'
import type { Package } from '../project/read-project.ts'

interface PackageCommitsAndFormerNames {
  /** Returns each package's commits. A commit that changes no file goes by its scope, as in `fix(core): …`. */
  assign: (scopeOf: (sha: string) => string | undefined) => Map<Package, string[]>
  formerNames: Map<Package, string[]>
  findBundled: () => PossiblyBundledPrivatePackage[]
}

/** Reads which commits belong to which package, and the former names of packages that have no stable tag yet. */
export async function readPackageCommitsAndFormerNames(
  { git, project }: Checkout,
  graph: CommitGraph,
  shas: readonly string[],
  untagged: readonly Package[],
): Promise<PackageCommitsAndFormerNames> {
  const changes = await readFileChanges(git, graph.listAncestry(shas))
  const usesCatalog = project.packages.some(({ fromCatalog }) => fromCatalog.length > 0)
  const catalogFiles = new Set(usesCatalog ? CATALOG_FILES.map((file) => posix.join(project.root.folder, file)) : [])
  const isCatalog = ({ path }: FileChange): boolean => catalogFiles.has(path)
  const isDeletedManifest = ({ path, after }: FileChange): boolean => !after && path.endsWith('/package.json')
  const isRootManifest = ({ path }: FileChange): boolean => path === project.root.file && project.members.length > 0
  const untaggedByFile = new Map(untagged.flatMap((pkg) => (pkg.isMember ? [[pkg.file, pkg] as const] : [])))

  const relevantChanges = [...changes.values()]
    .flat()
    .filter(
      (change) =>
        isCatalog(change) || isDeletedManifest(change) || isRootManifest(change) || untaggedByFile.has(change.path),
    )
  const blobs = await readBlobs(git, [
    ...new Set(relevantChanges.flatMap(({ before, after }) => [before ?? [], after ?? []].flat())),
  ])
  const catalogs = new Map<string, Promise<DependencyCatalog>>()
  const readCatalogBlob = (path: string, blob = ''): Promise<DependencyCatalog> =>
    getOrCreate(catalogs, blob, () => parseCatalogFile(path, blobs.get(blob) ?? ''))
  const parseManifestBlob = (blob = ''): JsonObject => parseJsonObject(blobs.get(blob) ?? '') ?? {}
  const getName = (blob?: string): string | undefined => pickStringValues(parseManifestBlob(blob)).name
  const getPublicName = (blob?: string): string | undefined =>
    parseManifestBlob(blob).private ? undefined : getName(blob)
  const names = new Set(project.packages.map(({ name }) => name))
  const isBesideMember = (folder: string): boolean =>
    project.members.some((member) => posix.dirname(member.folder) === posix.dirname(folder))

  const commitChanges: CommitFileChanges[] = []
  for (const sha of shas) {
    const files = changes.get(sha) ?? []
    const catalogEntries: string[] = []
    for (const { path, before, after } of files.filter(isCatalog)) {
      const [old, current] = await Promise.all([readCatalogBlob(path, before), readCatalogBlob(path, after)])
      catalogEntries.push(...[...current.keys()].filter((key) => old.get(key) !== current.get(key)))
    }
    const departures = files
      .filter(isDeletedManifest)
      .map(({ path, before }) => ({ folder: posix.dirname(path), name: getName(before) }))
      // A deleted package.json was only a fixture, unless it has a current package's name or was in a folder beside
      // one.
      .filter(({ folder, name }) => names.has(name ?? '') || isBesideMember(folder))
    // When the root package moves into a subfolder, the root's package.json stays, so its new name shows the move.
    for (const { before, after } of files.filter(isRootManifest)) {
      const name = getPublicName(before)
      if (name && names.has(name) && name !== getPublicName(after))
        departures.push({ folder: project.root.folder, name })
    }
    commitChanges.push({ sha, paths: files.map(({ path }) => path), departures, catalogEntries })
  }

  const formerNames = new Map<Package, string[]>()
  for (const { path, before } of relevantChanges) {
    const pkg = untaggedByFile.get(path)
    const name = getName(before)
    if (pkg && name && name !== pkg.name) getOrCreate(formerNames, pkg, () => []).push(name)
  }
  return {
    assign: (scopeOf) => assignCommitsToPackages(commitChanges, project, scopeOf),
    formerNames,
    findBundled: () => findPossiblyBundledPrivatePackages(commitChanges, project),
  }
}
