// What users of the last stable would miss in a new tarball. To add a kind, add a row to FINDERS.

import { posix } from 'node:path'
import { compareEntries } from '../api/entries.ts'
import { isNarrower } from '../api/manifests.ts'
import { exportsOf, resolveEntry } from '../api/resolve.ts'
import { byteSize } from '../primitives/text.ts'
import { stringsOf } from '../system/json.ts'
import { entryPointsOf } from './entry-points.ts'
import { isProgram, lostBinaries, platformPackagesOnlyIn } from './platforms.ts'
import type { Tarball, TarballFile } from './read.ts'

type Finder = (old: Tarball, current: Tarball, following: readonly string[]) => string[]

const FINDERS = {
  everyEntryPoint: lostEveryEntryPoint,
  entryPoint: lostEntryPoints,
  bin: lostCommands,
  binary: lostBinaries,
  export: lostSubpaths,
  executable: lostExecutableBits,
  licence: (old, current) => (licencesOf(current).length > 0 ? [] : licencesOf(old)),
  platformPackage: platformPackagesOnlyIn,
  peer: narrowedPeers,
  files: lostMostFiles,
} satisfies Record<string, Finder>

export type LossKind = keyof typeof FINDERS

export interface Loss {
  kind: LossKind
  /** The files, names or ranges. */
  found: string[]
}

/** `following` are the siblings whose range moves with each of their releases, by design. */
export function lossesBetween(old: Tarball, current: Tarball, following: readonly string[] = []): Loss[] {
  const finders = Object.entries(FINDERS) as [LossKind, Finder][]
  const losses = finders
    .map(([kind, find]) => ({ kind, found: [...new Set(find(old, current, following))] }))
    .filter(({ found }) => found.length > 0)
  const isEmptied = losses[0]?.kind === 'everyEntryPoint'
  return losses.filter(({ kind }) => !isEmptied || !['entryPoint', 'bin', 'export'].includes(kind))
}

function lostEveryEntryPoint(old: Tarball, current: Tarball): string[] {
  const [had, has] = [entryPointsOf(old), entryPointsOf(current)]
  return has.code.length > 0 ? [] : [...had.code, ...(has.types.length > 0 ? [] : had.types)]
}

/** What the package's bare name leads to. The fields for bundlers count as conditions. */
function rootOf(tarball: Tarball): { code: string[]; types: string[] } {
  const { manifest, paths } = tarball
  const exports = exportsOf(tarball)
  const fields = exports
    ? { types: manifest.types, typings: manifest.typings, exports: { '.': exports['.'] } }
    : manifest
  const others = { bin: undefined, module: undefined, browser: undefined }
  const { code, types } = entryPointsOf({ manifest: { ...fields, ...others }, paths })
  const beside = ['import', 'require'].flatMap((way) => resolveEntry(tarball, '.', ['types', 'node', way]) ?? [])
  return { code, types: [...types, ...beside] }
}

/** An index.js that only a bin names was never meant to be imported. */
function isOnlyACommand(tarball: Tarball): boolean {
  return !tarball.manifest.main && !tarball.manifest.exports && [...commandsOf(tarball).values()].includes('index.js')
}

function lostEntryPoints(old: Tarball, current: Tarball): string[] {
  const [had, has] = [rootOf(old), rootOf(current)]
  const code = has.code.length > 0 || isOnlyACommand(old) ? [] : had.code
  const types = has.types.length > 0 ? [] : had.types.filter((path) => /\.d\.[cm]?ts$/.test(path))
  return [...code, ...types].map((path) => posix.normalize(path))
}

function lostSubpaths(old: Tarball, current: Tarball): string[] {
  // A bundler names its chunks after their contents, and a pattern may happen to open them.
  const isChunk = (subpath: string): boolean =>
    !Object.hasOwn(exportsOf(old) ?? {}, subpath) && /[./-](?=[\w-]*[A-Z\d])[\w-]{8,}(\.\w+)*$/.test(subpath)
  const isTold = lostEntryPoints(old, current).length > 0
  const isNews = (subpath: string): boolean => (subpath === '.' ? !isTold && !isOnlyACommand(old) : !isChunk(subpath))
  const subpathIn = (specifier: string): string => `.${specifier.slice(String(old.manifest.name).length)}`
  const lost = compareEntries(old, current).flatMap((verdict) => {
    const isPath = verdict.code === 'pathGone' || verdict.code === 'catchAllGone'
    if (!isPath && verdict.code !== 'conditionLost') return []
    const subpath = subpathIn(isPath ? verdict.path : verdict.entry)
    return !isNews(subpath) ? [] : isPath ? `"${subpath}"` : `"${subpath}" for "${verdict.condition}"`
  })
  const fields = ['module', 'browser'].filter((field) => {
    const names = ({ manifest, paths }: Tarball): boolean =>
      entryPointsOf({ manifest: { exports: {}, [field]: manifest[field] }, paths }).code.length > 0
    const isMain = old.manifest[field] === old.manifest.main || (field === 'module' && current.manifest.type === field)
    return !isTold && !isMain && !exportsOf(current) && names(old) && !names(current)
  })
  return [...lost, ...fields.map((field) => `"." for "${field}"`)]
}

/** Each command that an install makes, with its file. */
function commandsOf({ manifest: { bin, name, directories }, paths }: Tarball): Map<string, string> {
  const folder = bin ? undefined : stringsOf(directories).bin
  const inFolder = folder ? [...paths].filter((path) => path.startsWith(posix.join(folder, '/'))) : []
  const listed = [...inFolder, ...(Array.isArray(bin) ? bin.map(String) : [])].map((path) => [path, path] as const)
  const named = Object.entries(typeof bin === 'string' ? { [String(name)]: bin } : stringsOf(bin))
  const all = [...listed, ...named].map(([command, path]) => [posix.basename(command), posix.normalize(path)] as const)
  return new Map(all.filter(([, path]) => paths.has(path)))
}

function lostCommands(old: Tarball, current: Tarball): string[] {
  const kept = commandsOf(current)
  return [...commandsOf(old).keys()].filter((command) => !kept.has(command))
}

/** Some file systems give every file the bit, so only a script or a program counts. An install sets it on each bin. */
function lostExecutableBits(old: Tarball, current: Tarball): string[] {
  const had = new Set(old.files.flatMap(({ path, isExecutable }) => (isExecutable ? path : [])))
  const bins = new Set(commandsOf(current).values())
  const runs = (file: TarballFile): boolean =>
    file.head.startsWith('#!') || file.path.endsWith('.sh') || isProgram(file)
  const plain = current.files.filter(({ path, isExecutable }) => had.has(path) && !isExecutable && !bins.has(path))
  return plain.filter(runs).map(({ path }) => path)
}

function licencesOf({ paths }: Tarball): string[] {
  const isLicence = (path: string): boolean => /^([^/.]*[_-]|un)?(licen[cs]es?|copying)($|[./_-])/i.test(path)
  return [...paths].filter((path) => isLicence(path) && !/\.([cm]?[jt]s|json|map)$/.test(path))
}

function narrowedPeers(old: Tarball, current: Tarball, following: readonly string[]): string[] {
  const ranges = new Map(Object.entries(stringsOf(current.manifest.peerDependencies)))
  return Object.entries(stringsOf(old.manifest.peerDependencies)).flatMap(([name, before]) => {
    const after = ranges.get(name) ?? before
    // A range that was wider than one that follows is still a loss, once. A preview pins its siblings' previews.
    const follows = following.includes(name) && /^[~^]?\d+\.\d+\.\d\S*$/.test(before)
    const isPinned = /^\d+\.\d+\.\d+-\S+$/.test(after)
    return !follows && !isPinned && isNarrower(before, after) ? `${name} from "${before}" to "${after}"` : []
  })
}

/** Goes by the totals, which no renaming changes. */
function lostMostFiles(old: Tarball, current: Tarball): string[] {
  const sizeOf = ({ files }: Tarball): number => files.reduce((sum, { size }) => sum + size, 0)
  const isHalved = current.files.length * 2 < old.files.length && sizeOf(current) * 2 < sizeOf(old)
  const told = (tarball: Tarball): string => `${tarball.files.length} (${byteSize(sizeOf(tarball))})`
  return isHalved ? [`from ${told(old)} to ${told(current)}`] : []
}
