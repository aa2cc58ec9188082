import { posix } from 'node:path'
import { type Dependency, listBundledDependencies, listDependencies } from '../project/manifest.ts'
import { PLACEHOLDER_VERSION } from '../public/placeholder-and-own-version.ts'
import type { TarballListing } from './read.ts'

const formatDependency = ({ key, range }: Dependency): string => `${key}@${range}`

/** npm's parser of ranges knows only these protocols. npm needs a name in an `npm:` alias, though Yarn does not. */
const NPM_PROTOCOL = /^((file|https?|git(\+\w+)?|github|gitlab|bitbucket|gist|sourcehut):|npm:(?![\^~<>=*]|\d+(\.|$)))/i
const WORKSPACE_PROTOCOL = /^(workspace|catalog):/
const PATH_RANGE = /^(?:(?:file|link|portal):|(?=\.\.?(?:[/\\]|$)|~?\/))(.*)/

export function listInstalledDependencies({ manifest }: TarballListing): Dependency[] {
  return listDependencies(manifest).filter(({ field }) => field !== 'devDependencies')
}

/** `workspace:`, `catalog:` and the placeholder version mean something only inside the workspace. */
export function findUnstampedRanges(tarball: TarballListing): string[] {
  const isUnstamped = ({ range }: Dependency): boolean =>
    WORKSPACE_PROTOCOL.test(range) || (range.includes(PLACEHOLDER_VERSION) && !PATH_RANGE.test(range))
  return listInstalledDependencies(tarball).filter(isUnstamped).map(formatDependency)
}

/** npm cannot install a range with a protocol that it does not know, such as `patch:…` or `jsr:…`. */
export function findRangesNpmCannotInstall(tarball: TarballListing): string[] {
  const bundled = listBundledDependencies(tarball.manifest)
  const outside = findRangesOutsideTarball(tarball)
  const isUnknown = (range: string): boolean =>
    /^[a-z][a-z+]*:/i.test(range) && !NPM_PROTOCOL.test(range) && !WORKSPACE_PROTOCOL.test(range)
  return listInstalledDependencies(tarball)
    .filter(({ key, range }) => isUnknown(range) && !bundled.includes(key))
    .map(formatDependency)
    .filter((one) => !outside.includes(one))
}

/** An install would look for these dependencies at a path that the tarball does not hold, such as `file:../a`. */
export function findRangesOutsideTarball(tarball: TarballListing): string[] {
  const { manifest, paths } = tarball
  const bundled = listBundledDependencies(manifest)
  const isOutside = ({ key, range }: Dependency): boolean => {
    const path = range.match(PATH_RANGE)?.[1]
    if (path === undefined || bundled.includes(key)) return false
    const inside = posix.normalize(path.replaceAll('\\', '/'))
    return !paths.has(inside) && !paths.has(posix.join(inside, 'package.json'))
  }
  return listInstalledDependencies(tarball).filter(isOutside).map(formatDependency)
}

/** npm never downloads a bundled dependency, so users lack any that the tarball leaves out. */
export function findMissingBundledDependencies({ manifest, paths }: TarballListing): string[] {
  const bundled = listBundledDependencies(manifest)
  return listDependencies(manifest)
    .filter(({ field, key }) => field === 'dependencies' && bundled.includes(key))
    .map(({ key }) => key)
    .filter((name) => !paths.has(`node_modules/${name}/package.json`))
}
