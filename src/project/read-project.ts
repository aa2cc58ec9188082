import { fail, failIfAny } from '../problems/problem.ts'
import type { Problem } from '../public/problem.ts'
import { type DependencyCatalog, readDependencyCatalog, toCatalogKey } from './catalogs.ts'
import { requireReleasedPackageByName } from './choose-package.ts'
import { type AllAndReleasedMembers, decideReleasedMembers } from './decide-released-members.ts'
import { findProjectFolders, type LazyGitQueries } from './find-project-root.ts'
import { toWorkspaceDependency, type WorkspaceDependency, wouldInstallLinkMember } from './parse-workspace-ranges.ts'
import {
  type Dependency,
  listBundledDependencies,
  type Manifest,
  type ManifestTransform,
  readManifest,
  requirePackageName,
  toSafePackageName,
} from './read-manifest.ts'
import type { Settings } from './settings.ts'
import {
  checkMemberHasNoPublishTo,
  checkPackagesSettingMatchesFolders,
  checkPreviewChannelsAreDistinct,
  describeIgnoredSettingsFile,
} from './settings-checks.ts'
import { resolveSharedVersionGroups } from './shared-version-groups.ts'
import { assignTagNaming, type TagNaming } from './tag-templates.ts'

/** A package that dripip releases. */
export interface Package extends Manifest, TagNaming {
  name: string
  /** True for a package in a monorepo's workspaces or "packages" setting, and false for the root package. */
  isMember: boolean
  /** The root's settings, overridden by the package's own. */
  settings: Settings
  workspaceDependencies: WorkspaceDependency[]
  /** The package's `catalog:` dependencies, with their ranges from the catalog. */
  fromCatalog: Dependency[]
  /** The names of the packages that share this package's version, including its own. */
  group: string[]
}

export interface Project {
  root: Manifest
  /** All of a monorepo's packages but the root, whether or not they are released. Empty outside a monorepo. */
  members: Manifest[]
  packages: Package[]
  /** The package that `--package` or the working folder picks out of a monorepo. */
  chosen: Package | undefined
  warnings: Problem[]
}

export async function readProject(
  cwd: string,
  repository: LazyGitQueries,
  wanted: string | undefined,
  amend?: ManifestTransform,
): Promise<Project> {
  const layout = await findProjectFolders(cwd, repository, amend)
  const read = (dir: string): Promise<Manifest> => readManifest(dir, repository.root, amend)
  const root = await nameRootAfterRemote(await read(layout.root), repository)
  const direct = await Promise.all(layout.members.map(read))
  const nested = await Promise.all(layout.nested.map(read))
  failIfAny(checkPackagesSettingMatchesFolders(root, direct))
  const membership = await decideReleasedMembers(root, direct, nested, repository.tagNames)
  const { members } = membership
  const packages = await toPackages(root, membership)
  const here = layout.here === root.dir ? undefined : await readManifest(layout.here, repository.root)
  const chosen = requireReleasedPackageByName(packages, wanted ?? (here && (here.name ?? here.folder)))
  const warnings = [...membership.warnings, ...[root, ...members].flatMap(describeIgnoredSettingsFile)]
  return { root, members, packages, chosen: members.length > 0 ? chosen : undefined, warnings }
}

export function listSelectedPackages({ chosen, packages }: Project): Package[] {
  return chosen ? [chosen] : packages
}

/**
 * A root with no package.json is named after the remote, since folder names differ between clones, and one clone must
 * be able to finish another's release.
 */
async function nameRootAfterRemote(root: Manifest, { remoteUrl }: LazyGitQueries): Promise<Manifest> {
  if (!root.hasNoPackageJson) return root
  const url = root.folder ? undefined : await remoteUrl()
  const repositoryName = url
    ?.replace(/(\/?\.git)?\/*$/, '')
    .split(/[\\/:]/)
    .at(-1)
  return { ...root, name: toSafePackageName(repositoryName ?? root.name ?? '') }
}

/** Returns the monorepo's packages that a dependency may link to, by name. Only released ones need unique names. */
function indexLinkableManifests({ members, released }: AllAndReleasedMembers): Map<string, Manifest> {
  const byName = new Map<string, Manifest>()
  for (const manifest of members.length > 0 ? released : []) {
    const name = requirePackageName(manifest)
    const namesake = byName.get(name)
    if (namesake) {
      const [first, second] = [namesake, manifest].map((one) =>
        one.hasNoPackageJson && one.folder ? one.folder : one.file,
      )
      const leaveOut =
        namesake.hasNoPackageJson || manifest.hasNoPackageJson ? 'leave it out of "packages"' : 'mark it private'
      const fix = `Rename one. If it is not to be released, ${leaveOut}.`
      fail('invalid_package_json', `${first} and ${second} are both named ${name}.`, fix)
    }
    byName.set(name, manifest)
  }
  // We never link to a folder with no package.json, such as a crate, since an npm dependency may share its name.
  for (const [name, { hasNoPackageJson }] of byName) if (hasNoPackageJson) byName.delete(name)
  for (const one of members) if (one.name && !one.hasNoPackageJson && !byName.has(one.name)) byName.set(one.name, one)
  return byName
}

async function toPackages(root: Manifest, membership: AllAndReleasedMembers): Promise<Package[]> {
  const { members, released } = membership
  const byName = indexLinkableManifests(membership)
  const usesCatalog = released.some(({ dependencies }) =>
    dependencies.some(({ range, key }) => toCatalogKey(range, key)),
  )
  const catalog: DependencyCatalog = usesCatalog ? await readDependencyCatalog(root.dir) : new Map()
  const declared = [root, ...members].flatMap(({ ownSettings }) => ownSettings.groups ?? [])
  const groups = resolveSharedVersionGroups(declared, released.map(requirePackageName), root.file)

  const packages = released.map((manifest) => {
    const name = requirePackageName(manifest)
    const dependencies = manifest.dependencies.map((dependency) =>
      resolveCatalogDependency(dependency, manifest, catalog),
    )
    // A `file:` dependency in `bundleDependencies` goes inside the tarball, so it need not be published itself.
    const isBundledCopy = ({ key, range }: Dependency): boolean =>
      range.startsWith('file:') && listBundledDependencies(manifest.json).includes(key)
    // A test fixture may share an npm dependency's name, so we link an unreleased package only if the range fits it.
    const isRealLink = (dependency: WorkspaceDependency): boolean => {
      const target = byName.get(dependency.name) as Manifest
      return wouldInstallLinkMember(dependency, target) || released.includes(target)
    }
    const workspaceDependencies = dependencies.flatMap((one) =>
      isBundledCopy(one) ? [] : (toWorkspaceDependency(one, manifest, byName) ?? []),
    )
    return {
      ...manifest,
      name,
      isMember: manifest !== root,
      settings: { ...root.ownSettings, ...manifest.ownSettings },
      workspaceDependencies: workspaceDependencies.filter(isRealLink),
      fromCatalog: dependencies.filter((dependency, index) => dependency !== manifest.dependencies[index]),
      group: groups.get(name) ?? [name],
    }
  })
  failIfAny(
    [...packages.flatMap(checkPreviewChannelsAreDistinct), ...members.flatMap(checkMemberHasNoPublishTo)].slice(0, 1),
  )
  return assignTagNaming(packages)
}

function resolveCatalogDependency(dependency: Dependency, { file }: Manifest, catalog: DependencyCatalog): Dependency {
  const key = toCatalogKey(dependency.range, dependency.key)
  if (!key) return dependency
  const range = catalog.get(key)
  if (range !== undefined) return { ...dependency, range }
  if (dependency.field === 'devDependencies') return dependency
  const summary = `${file} takes ${dependency.key} from "${dependency.range}", which has no such entry.`
  fail('invalid_package_json', summary, 'Add it to the catalog, or give a range.', { file, key: dependency.key })
}
