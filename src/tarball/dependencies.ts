import { posix } from 'node:path'
import { bundledNames, type Dependency, dependenciesOf } from '../project/manifest.ts'
import { PLACEHOLDER } from '../public/own-version.ts'
import type { Tarball } from './read.ts'

type Shipped = Pick<Tarball, 'manifest' | 'paths'>

const spelt = ({ key, range }: Dependency): string => `${key}@${range}`

/** Ranges that only mean something inside the workspace. */
export function unstampedRanges({ manifest }: Shipped): string[] {
  return dependenciesOf(manifest)
    .filter(({ range }) => /^(workspace|catalog):/.test(range) || range.includes(PLACEHOLDER))
    .map(spelt)
}

/** Dependencies that an install would look for at a path which the tarball does not hold. */
export function rangesOutside({ manifest, paths }: Shipped): string[] {
  const bundled = bundledNames(manifest)
  const isOutside = ({ field, key, range }: Dependency): boolean => {
    const path = range.match(/^(?:(?:file|link|portal):|(?=\.\.?(?:[/\\]|$)|~?\/))(.*)/)?.[1]
    if (path === undefined || field === 'devDependencies' || bundled.includes(key)) return false
    const inside = posix.normalize(path.replaceAll('\\', '/'))
    return !paths.has(inside) && !paths.has(posix.join(inside, 'package.json'))
  }
  return dependenciesOf(manifest).filter(isOutside).map(spelt)
}

/** npm never fetches a bundled dependency, so one that was left out is simply not there. */
export function missingBundles({ manifest, paths }: Shipped): string[] {
  const bundled = bundledNames(manifest)
  return dependenciesOf(manifest)
    .filter(({ field, key }) => field === 'dependencies' && bundled.includes(key))
    .map(({ key }) => key)
    .filter((name) => !paths.has(`node_modules/${name}/package.json`))
}
