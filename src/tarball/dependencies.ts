import { posix } from 'node:path'
import { bundledNames, type Dependency, dependenciesOf } from '../project/manifest.ts'
import { PLACEHOLDER } from '../public/own-version.ts'
import type { TarballListing } from './read.ts'

const spelt = ({ key, range }: Dependency): string => `${key}@${range}`

/** All that npm's parser of ranges knows. An `npm:` alias needs a name, which Yarn does without. */
const KNOWN_PROTOCOL =
  /^((file|https?|git(\+\w+)?|github|gitlab|bitbucket|gist|sourcehut):|npm:(?![\^~<>=*]|\d+(\.|$)))/i
const OF_WORKSPACE = /^(workspace|catalog):/
const TO_PATH = /^(?:(?:file|link|portal):|(?=\.\.?(?:[/\\]|$)|~?\/))(.*)/

/** Users never install a package's `devDependencies`. */
export function installedBy({ manifest }: TarballListing): Dependency[] {
  return dependenciesOf(manifest).filter(({ field }) => field !== 'devDependencies')
}

/** Ranges that only mean something inside the workspace. */
export function unstampedRanges(shipped: TarballListing): string[] {
  return installedBy(shipped)
    .filter(({ range }) => OF_WORKSPACE.test(range) || (range.includes(PLACEHOLDER) && !TO_PATH.test(range)))
    .map(spelt)
}

/** Ranges such as `patch:…` and `jsr:…`. Any protocol that npm does not know is one. */
export function rangesOfOneManager(shipped: TarballListing): string[] {
  const [bundled, outside] = [bundledNames(shipped.manifest), rangesOutside(shipped)]
  const isUnknown = (range: string): boolean =>
    /^[a-z][a-z+]*:/i.test(range) && !KNOWN_PROTOCOL.test(range) && !OF_WORKSPACE.test(range)
  return installedBy(shipped)
    .filter(({ key, range }) => isUnknown(range) && !bundled.includes(key))
    .map(spelt)
    .filter((one) => !outside.includes(one))
}

/** Dependencies that an install would look for at a path which the tarball does not hold. */
export function rangesOutside(shipped: TarballListing): string[] {
  const { manifest, paths } = shipped
  const bundled = bundledNames(manifest)
  const isOutside = ({ key, range }: Dependency): boolean => {
    const path = range.match(TO_PATH)?.[1]
    if (path === undefined || bundled.includes(key)) return false
    const inside = posix.normalize(path.replaceAll('\\', '/'))
    return !paths.has(inside) && !paths.has(posix.join(inside, 'package.json'))
  }
  return installedBy(shipped).filter(isOutside).map(spelt)
}

/** npm never fetches a bundled dependency, so one that was left out is simply not there. */
export function missingBundles({ manifest, paths }: TarballListing): string[] {
  const bundled = bundledNames(manifest)
  return dependenciesOf(manifest)
    .filter(({ field, key }) => field === 'dependencies' && bundled.includes(key))
    .map(({ key }) => key)
    .filter((name) => !paths.has(`node_modules/${name}/package.json`))
}
