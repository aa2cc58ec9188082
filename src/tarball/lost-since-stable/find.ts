// This file finds what users of the last stable would miss in a new tarball. Each kind has a row in `LOSS_FINDERS`.

import { posix } from 'node:path'
import { isRangeNarrower } from '../../api/compare-bin-and-engines.ts'
import { compareImportPaths } from '../../api/compare-import-paths.ts'
import { normalizeExportsField, resolveSubpath } from '../../api/resolve-import-to-file.ts'
import { pickStringValues } from '../../primitives/objects.ts'
import { formatByteSize } from '../../primitives/text.ts'
import { listPackedEntryPoints } from '../declared-entry-points.ts'
import type { Tarball, TarballFile } from '../read.ts'
import {
  findLostNativeBinaries,
  findPlatformPackagesOnlyInFirst,
  isExtensionlessNativeExecutable,
} from './native-binaries.ts'

type LossFinder = (old: Tarball, current: Tarball, following: readonly string[]) => string[]

const LOSS_FINDERS = {
  everyEntryPoint: findEntryPointsIfAllLost,
  entryPoint: findLostEntryPoints,
  bin: findLostBinNames,
  binary: findLostNativeBinaries,
  export: findLostSubpaths,
  executable: findLostExecutableBits,
  licence: (old, current) => (listLicenceFiles(current).length > 0 ? [] : listLicenceFiles(old)),
  platformPackage: findPlatformPackagesOnlyInFirst,
  peer: findNarrowedPeerRanges,
  files: findLossOfMostFiles,
} satisfies Record<string, LossFinder>

export type TarballLossKind = keyof typeof LOSS_FINDERS

export interface LossSinceLastStable {
  kind: TarballLossKind
  /** The list names the files, commands or ranges that were lost. */
  found: string[]
}

/** `following` names the monorepo's packages whose peer range dripip itself raises with each of their releases. */
export function listLossesSinceLastStable(
  old: Tarball,
  current: Tarball,
  following: readonly string[] = [],
): LossSinceLastStable[] {
  const finders = Object.entries(LOSS_FINDERS) as [TarballLossKind, LossFinder][]
  const losses = finders
    .map(([kind, find]) => ({ kind, found: [...new Set(find(old, current, following))] }))
    .filter(({ found }) => found.length > 0)
  const isEmptied = losses[0]?.kind === 'everyEntryPoint'
  return losses.filter(({ kind }) => !isEmptied || !['entryPoint', 'bin', 'export'].includes(kind))
}

function findEntryPointsIfAllLost(old: Tarball, current: Tarball): string[] {
  const had = listPackedEntryPoints(old)
  const has = listPackedEntryPoints(current)
  return has.code.length > 0 ? [] : [...had.code, ...(has.types.length > 0 ? [] : had.types)]
}

/** `import 'widget'` leads to these files. The fields `module` and `browser` are left to `findLostSubpaths`. */
function listRootEntryPoints(tarball: Tarball): { code: string[]; types: string[] } {
  const { manifest, paths } = tarball
  const exports = normalizeExportsField(tarball)
  const fields = exports
    ? { types: manifest.types, typings: manifest.typings, exports: { '.': exports['.'] } }
    : manifest
  const others = { bin: undefined, module: undefined, browser: undefined }
  const { code, types } = listPackedEntryPoints({ manifest: { ...fields, ...others }, paths })
  const beside = ['import', 'require'].flatMap((way) => resolveSubpath(tarball, '.', ['types', 'node', way]) ?? [])
  return { code, types: [...types, ...beside] }
}

/** An index.js that only `bin` names was never meant to be imported. */
function isBinOnlyPackage(tarball: Tarball): boolean {
  const { main, exports } = tarball.manifest
  return !main && !exports && [...mapBinNamesToFiles(tarball).values()].includes('index.js')
}

function findLostEntryPoints(old: Tarball, current: Tarball): string[] {
  const had = listRootEntryPoints(old)
  const has = listRootEntryPoints(current)
  const code = has.code.length > 0 || isBinOnlyPackage(old) ? [] : had.code
  const types = has.types.length > 0 ? [] : had.types.filter((path) => /\.d\.[cm]?ts$/.test(path))
  return [...code, ...types].map((path) => posix.normalize(path))
}

function findLostSubpaths(old: Tarball, current: Tarball): string[] {
  // A bundler's chunks have hashes for names, so losing one is harmless, even if a pattern in "exports" exposed it.
  const isChunk = (subpath: string): boolean =>
    !Object.hasOwn(normalizeExportsField(old) ?? {}, subpath) &&
    /[./-](?=[\w-]*[A-Z\d])[\w-]{8,}(\.\w+)*$/.test(subpath)
  const isRootLossReported = findLostEntryPoints(old, current).length > 0
  const needsReport = (subpath: string): boolean =>
    subpath === '.' ? !isRootLossReported && !isBinOnlyPackage(old) : !isChunk(subpath)
  const toSubpath = (specifier: string): string => `.${specifier.slice(String(old.manifest.name).length)}`
  const lost = compareImportPaths(old, current).flatMap((verdict) => {
    const isPath = verdict.code === 'pathGone' || verdict.code === 'catchAllGone'
    if (!isPath && verdict.code !== 'conditionLost') return []
    const subpath = toSubpath(isPath ? verdict.path : verdict.entry)
    return !needsReport(subpath) ? [] : isPath ? `"${subpath}"` : `"${subpath}" for "${verdict.condition}"`
  })
  const needsFieldCheck = !isRootLossReported && !normalizeExportsField(current)
  const fields = ['module', 'browser'].filter((field) => {
    const hasFieldEntryPoint = ({ manifest, paths }: Tarball): boolean =>
      listPackedEntryPoints({ manifest: { exports: {}, [field]: manifest[field] }, paths }).code.length > 0
    const isMain = old.manifest[field] === old.manifest.main || (field === 'module' && current.manifest.type === field)
    return needsFieldCheck && !isMain && hasFieldEntryPoint(old) && !hasFieldEntryPoint(current)
  })
  return [...lost, ...fields.map((field) => `"." for "${field}"`)]
}

function mapBinNamesToFiles({ manifest: { bin, name, directories }, paths }: Tarball): Map<string, string> {
  const folder = bin ? undefined : pickStringValues(directories).bin
  const inFolder = folder ? [...paths].filter((path) => path.startsWith(posix.join(folder, '/'))) : []
  const listed = [...inFolder, ...(Array.isArray(bin) ? bin.map(String) : [])].map((path) => [path, path] as const)
  const named = Object.entries(typeof bin === 'string' ? { [String(name)]: bin } : pickStringValues(bin))
  const all = [...listed, ...named].map(([command, path]) => [posix.basename(command), posix.normalize(path)] as const)
  return new Map(all.filter(([, path]) => paths.has(path)))
}

function findLostBinNames(old: Tarball, current: Tarball): string[] {
  const kept = mapBinNamesToFiles(current)
  return [...mapBinNamesToFiles(old).keys()].filter((command) => !kept.has(command))
}

/**
 * Only scripts and programs count, since some file systems mark every file executable. npm itself fixes `bin` files.
 */
function findLostExecutableBits(old: Tarball, current: Tarball): string[] {
  const had = new Set(old.files.flatMap(({ path, isExecutable }) => (isExecutable ? path : [])))
  const bins = new Set(mapBinNamesToFiles(current).values())
  const isRunnable = (file: TarballFile): boolean =>
    file.head.startsWith('#!') || file.path.endsWith('.sh') || isExtensionlessNativeExecutable(file)
  const plain = current.files.filter(({ path, isExecutable }) => had.has(path) && !isExecutable && !bins.has(path))
  return plain.filter(isRunnable).map(({ path }) => path)
}

function listLicenceFiles({ paths }: Tarball): string[] {
  const isLicence = (path: string): boolean => /^([^/.]*[_-]|un)?(licen[cs]es?|copying)($|[./_-])/i.test(path)
  return [...paths].filter((path) => isLicence(path) && !/\.([cm]?[jt]s|json|map)$/.test(path))
}

function findNarrowedPeerRanges(old: Tarball, current: Tarball, following: readonly string[]): string[] {
  const ranges = new Map(Object.entries(pickStringValues(current.manifest.peerDependencies)))
  return Object.entries(pickStringValues(old.manifest.peerDependencies)).flatMap(([name, before]) => {
    const after = ranges.get(name) ?? before
    // We ignore a peer range that dripip raises on each release, unless the old one was wider than one ^ or ~ range. We
    // also ignore the exact version by which a preview depends on another package's preview.
    const follows = following.includes(name) && /^[~^]?\d+\.\d+\.\d\S*$/.test(before)
    const isPinned = /^\d+\.\d+\.\d+-\S+$/.test(after)
    return !follows && !isPinned && isRangeNarrower(before, after) ? `${name} from "${before}" to "${after}"` : []
  })
}

/** Only the number and the size of the files are compared, so that renaming files is no loss. */
function findLossOfMostFiles(old: Tarball, current: Tarball): string[] {
  const sumSizes = ({ files }: Tarball): number => files.reduce((sum, { size }) => sum + size, 0)
  const isHalved = current.files.length * 2 < old.files.length && sumSizes(current) * 2 < sumSizes(old)
  const formatTotals = (tarball: Tarball): string => `${tarball.files.length} (${formatByteSize(sumSizes(tarball))})`
  return isHalved ? [`from ${formatTotals(old)} to ${formatTotals(current)}`] : []
}
