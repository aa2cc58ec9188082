import { posix } from 'node:path'
import picomatch from 'picomatch'
import { getOrCreate } from '../../primitives/collections.ts'
import { toCatalogKey } from '../../project/catalogs.ts'
import { isCiFileOrLockfile } from '../../project/ci-files-and-lockfiles.ts'
import type { Manifest } from '../../project/read-manifest.ts'
import type { Package, Project } from '../../project/read-project.ts'
import { listUnscopedAndFolderNames } from '../../project/tag-templates.ts'

/** What one commit did to the files of a monorepo. */
export interface CommitFileChanges {
  sha: string
  paths: string[]
  /** The packages that this commit moved or deleted, each with its old folder. */
  departures: { folder: string; name: string | undefined }[]
  /** The dependencies whose range changed in a catalog, the workspace's shared list of dependency ranges. */
  catalogEntries: string[]
}

/** Decides which commits belong to which package, by the files that they changed. Pass the commits newest first. */
export function assignCommitsToPackages(
  fileChanges: readonly CommitFileChanges[],
  project: Project,
  getScope: (sha: string) => string | undefined,
): Map<Package, string[]> {
  const { packages, members, root } = project
  const commits = new Map(packages.map((pkg) => [pkg, [] as string[]]))
  const byName = new Map(packages.map((pkg) => [pkg.name, pkg]))
  // The files of a package that is never released must not count for the package whose folder contains it.
  const owners = new Map<string, Package | undefined>([root, ...members].map(({ folder }) => [folder, undefined]))
  for (const pkg of packages) owners.set(pkg.folder, pkg)
  const wholeProduct = packages.length > 1 && packages[0]?.product.length === packages.length ? packages : []
  const matchPathsSetting = makePathsSettingMatcher(packages)
  const catalogUsers = new Map<string | undefined, Package[]>()
  for (const pkg of packages) {
    for (const { range, key } of pkg.dependencies)
      getOrCreate(catalogUsers, toCatalogKey(range, key), () => []).push(pkg)
  }

  for (const { sha, paths, departures, catalogEntries } of fileChanges) {
    const touched = new Set(catalogEntries.flatMap((entry) => catalogUsers.get(entry) ?? []))
    const touch = (): void => {
      const folders = paths.map((path) => findOwningFolder(path, owners))
      const touchesMember = folders.some((folder) => folder !== root.folder && owners.has(folder))
      for (const [index, path] of paths.entries()) {
        const folder = folders[index] as string
        const isCiOrLockfile =
          touchesMember && folder === root.folder && isCiFileOrLockfile(folder ? path.slice(folder.length + 1) : path)
        const owner = isCiOrLockfile ? undefined : owners.get(folder)
        for (const pkg of owner ? [owner, ...matchPathsSetting(path)] : matchPathsSetting(path)) touched.add(pkg)
      }
    }
    touch()
    // This commit moved packages away, so in older commits each old folder belongs to the package that was there.
    for (const { folder, name } of departures) owners.set(folder, byName.get(name ?? ''))
    if (departures.length > 0) touch()
    if (paths.length === 0) {
      const named = findPackagesNamedByScope(getScope(sha), packages)
      for (const pkg of named.length > 0 ? named : [owners.get(root.folder) ?? wholeProduct].flat()) touched.add(pkg)
    }
    for (const pkg of touched) commits.get(pkg)?.push(sha)
  }
  return commits
}

/**
 * A package that is never released, and a released one that has it as a development dependency and so may bundle it.
 */
export interface PossiblyBundledPrivatePackage {
  member: Manifest
  user: Package
  /** The commits that changed the never-released package, newest first. */
  shas: string[]
}

export function findPossiblyBundledPrivatePackages(
  fileChanges: readonly CommitFileChanges[],
  { packages, members }: Project,
): PossiblyBundledPrivatePackage[] {
  const released = new Set(packages.map(({ name }) => name))
  return members.flatMap((member) => {
    if (released.has(member.name ?? '')) return []
    const users = packages.filter(({ workspaceDependencies }) =>
      workspaceDependencies.some(({ name }) => name === member.name),
    )
    const touches = ({ paths }: CommitFileChanges): boolean =>
      paths.some((path) => path.startsWith(`${member.folder}/`))
    const shas = users.length > 0 ? fileChanges.filter(touches).map(({ sha }) => sha) : []
    return users.map((user) => ({ member, user, shas }))
  })
}

/** A commit's scope, as in `fix(a,b):`, may list several packages. Full names win over unscoped and folder names. */
function findPackagesNamedByScope(scope: string | undefined, packages: readonly Package[]): Package[] {
  return (scope?.toLowerCase().split(/[\s,]+/) ?? []).flatMap((word) => {
    const isWord = (name: string): boolean => name.toLowerCase() === word
    return (
      packages.find(({ name }) => isWord(name)) ??
      packages.filter((pkg) => listUnscopedAndFolderNames(pkg).some(isWord))
    )
  })
}

function findOwningFolder(path: string, owners: ReadonlyMap<string, unknown>): string {
  let folder = path
  while (folder && !owners.has(folder)) folder = folder.slice(0, Math.max(0, folder.lastIndexOf('/')))
  return folder
}

/** Returns a function that finds the packages whose `paths` setting covers a file. Equal patterns share a matcher. */
function makePathsSettingMatcher(packages: readonly Package[]): (path: string) => Package[] {
  const sharing = new Map<string, { matches: (path: string) => boolean; users: Package[] }>()
  for (const pkg of packages) {
    for (const pattern of pkg.settings.paths ?? []) {
      const fromRoot = posix.join(pkg.folder, pattern).replace(/\/$/, '')
      const patterns = fromRoot === '.' ? ['**'] : [fromRoot, `${fromRoot}/**`]
      getOrCreate(sharing, fromRoot, () => ({ matches: picomatch(patterns, { dot: true }), users: [] })).users.push(pkg)
    }
  }
  const groups = [...sharing.values()]
  return (path) => groups.flatMap(({ matches, users }) => (matches(path) ? users : []))
}
