import { posix } from 'node:path'
import { type Dependency, listBundledDependencies, listDependencies } from '../project/read-manifest.ts'
import { PLACEHOLDER_VERSION } from '../public/placeholder-and-own-version.ts'
import type { TarballManifestAndPaths } from './read.ts'

const formatDependency = ({ key, range }: Dependency): string => `${key}@${range}`

/** npm's parser of ranges knows only these protocols. npm needs a name in an `npm:` alias, though Yarn does not. */
const PROTOCOL_KNOWN_TO_NPM =
  /^((file|https?|git(\+\w+)?|github|gitlab|bitbucket|gist|sourcehut):|npm:(?![\^~<>=*]|\d+(\.|$)))/i
const WORKSPACE_OR_CATALOG_PROTOCOL = /^(workspace|catalog):/
const LOCAL_PATH_DEPENDENCY = /^(?:(?:file|link|portal):|(?=\.\.?(?:[/\\]|$)|~?\/))(.*)/

export function listNonDevDependencies({ manifest }: TarballManifestAndPaths): Dependency[] {
  return listDependencies(manifest).filter(({ field }) => field !== 'devDependencies')
}

/** `workspace:`, `catalog:` and the placeholder version mean something only inside the workspace. */
export function findWorkspaceOrPlaceholderRanges(tarball: TarballManifestAndPaths): string[] {
  const isUnstamped = ({ range }: Dependency): boolean =>
    WORKSPACE_OR_CATALOG_PROTOCOL.test(range) ||
    (range.includes(PLACEHOLDER_VERSION) && !LOCAL_PATH_DEPENDENCY.test(range))
  return listNonDevDependencies(tarball).filter(isUnstamped).map(formatDependency)
}

/** npm cannot install a range with a protocol that it does not know, such as `patch:…` or `jsr:…`. */
export function findRangesNpmCannotInstall(tarball: TarballManifestAndPaths): string[] {
  const bundled = listBundledDependencies(tarball.manifest)
  const outside = findPathDependenciesOutsideTarball(tarball)
  const isUnknown = (range: string): boolean =>
    /^[a-z][a-z+]*:/i.test(range) && !PROTOCOL_KNOWN_TO_NPM.test(range) && !WORKSPACE_OR_CATALOG_PROTOCOL.test(range)
  return listNonDevDependencies(tarball)
    .filter(({ key, range }) => isUnknown(range) && !bundled.includes(key))
    .map(formatDependency)
    .filter((one) => !outside.includes(one))
}

/** An install would look for these dependencies at a path that the tarball does not hold, such as `file:../a`. */
export function findPathDependenciesOutsideTarball(tarball: TarballManifestAndPaths): string[] {
  const { manifest, paths } = tarball
  const bundled = listBundledDependencies(manifest)
  const isOutside = ({ key, range }: Dependency): boolean => {
    const path = range.match(LOCAL_PATH_DEPENDENCY)?.[1]
    if (path === undefined || bundled.includes(key)) return false
    const inside = posix.normalize(path.replaceAll('\\', '/'))
    return !paths.has(inside) && !paths.has(posix.join(inside, 'package.json'))
  }
  return listNonDevDependencies(tarball).filter(isOutside).map(formatDependency)
}

/** npm never downloads a bundled dependency, so users lack any that the tarball leaves out. */
export function findMissingBundledDependencies({ manifest, paths }: TarballManifestAndPaths): string[] {
  const bundled = listBundledDependencies(manifest)
  return listDependencies(manifest)
    .filter(({ field, key }) => field === 'dependencies' && bundled.includes(key))
    .map(({ key }) => key)
    .filter((name) => !paths.has(`node_modules/${name}/package.json`))
}
