import type { TarballDifference, ValueChange } from '../public/upkeep.ts'
import { stringsOf } from '../system/json.ts'
import { installedBy } from './dependencies.ts'
import type { Tarball } from './read.ts'

/** The scripts that run on a user's machine. */
const INSTALL_SCRIPTS = ['preinstall', 'install', 'postinstall']

/** What a person who is about to release `current` should know has changed. */
export function differenceBetween(old: Tarball, current: Tarball): TarballDifference {
  const onlyIn = (one: Tarball, other: Tarball): string[] =>
    [...one.paths].filter((path) => !other.paths.has(path)).sort()
  return {
    added: onlyIn(current, old),
    removed: onlyIn(old, current),
    size: { from: old.size, to: current.size },
    dependencies: changesBetween(mapDependencyRanges(old), mapDependencyRanges(current)),
    installScripts: changesBetween(installScriptsOf(old), installScriptsOf(current)),
  }
}

function mapDependencyRanges(tarball: Tarball): Map<string, string> {
  const kindOf = (field: string): string => (field === 'dependencies' ? '' : ` (${field.replace('Dependencies', '')})`)
  return new Map(installedBy(tarball).map(({ field, key, range }) => [key + kindOf(field), range]))
}

function installScriptsOf({ manifest, paths }: Tarball): Map<string, string> {
  // npm builds a native addon with no script that says so.
  const implied = paths.has('binding.gyp') && manifest.gypfile !== false ? { install: 'node-gyp rebuild' } : {}
  const scripts = Object.entries({ ...implied, ...stringsOf(manifest.scripts) })
  return new Map(scripts.filter(([name]) => INSTALL_SCRIPTS.includes(name)))
}

function changesBetween(old: Map<string, string>, current: Map<string, string>): ValueChange[] {
  return [...new Set([...old.keys(), ...current.keys()])]
    .map((name) => ({ name, from: old.get(name) ?? null, to: current.get(name) ?? null }))
    .filter(({ from, to }) => from !== to)
}
