import { pickStringValues } from '../primitives/objects.ts'
import type { TarballDifference, ValueChange } from '../public/maintenance-documents.ts'
import type { Tarball } from './read.ts'
import { listNonDevDependencies } from './uninstallable-dependencies.ts'

/** npm runs these scripts on a user's machine. */
const INSTALL_SCRIPTS = ['preinstall', 'install', 'postinstall']

export function diffTarballs(old: Tarball, current: Tarball): TarballDifference {
  const listExtraPaths = (one: Tarball, other: Tarball): string[] =>
    [...one.paths].filter((path) => !other.paths.has(path)).sort()
  return {
    added: listExtraPaths(current, old),
    removed: listExtraPaths(old, current),
    size: { from: old.size, to: current.size },
    dependencies: listValueChanges(mapDependencyRanges(old), mapDependencyRanges(current)),
    installScripts: listValueChanges(mapInstallScripts(old), mapInstallScripts(current)),
  }
}

function mapDependencyRanges(tarball: Tarball): Map<string, string> {
  const formatField = (field: string): string =>
    field === 'dependencies' ? '' : ` (${field.replace('Dependencies', '')})`
  return new Map(listNonDevDependencies(tarball).map(({ field, key, range }) => [key + formatField(field), range]))
}

function mapInstallScripts({ manifest, paths }: Tarball): Map<string, string> {
  // npm runs node-gyp for a package with a binding.gyp, even if no script says so.
  const implied = paths.has('binding.gyp') && manifest.gypfile !== false ? { install: 'node-gyp rebuild' } : {}
  const scripts = Object.entries({ ...implied, ...pickStringValues(manifest.scripts) })
  return new Map(scripts.filter(([name]) => INSTALL_SCRIPTS.includes(name)))
}

function listValueChanges(old: Map<string, string>, current: Map<string, string>): ValueChange[] {
  return [...new Set([...old.keys(), ...current.keys()])]
    .map((name) => ({ name, from: old.get(name) ?? null, to: current.get(name) ?? null }))
    .filter(({ from, to }) => from !== to)
}
