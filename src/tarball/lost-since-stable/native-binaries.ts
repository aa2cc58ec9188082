// This file finds what a tarball has lost for one platform: a native binary, or an optional dependency.

import { pickStringValues } from '../../primitives/objects.ts'
import type { Tarball, TarballFile } from '../read.ts'

const OS_NAME_PATTERNS = {
  linux: /linux(musl)?/,
  darwin: /darwin|mac(os)?|osx|fsevents/,
  windows: /win(32|64|dows)?/,
  android: /android/,
  freebsd: /freebsd/,
  netbsd: /netbsd/,
  openbsd: /openbsd/,
  sunos: /sunos/,
  aix: /aix/,
  openharmony: /openharmony/,
}
const CPU_NAME_PATTERNS = {
  x64: /x64|x86[_-]64|amd64|universal/,
  ia32: /ia32|i[36]86|x86(?![_-]64)/,
  arm64: /arm64|aarch64|universal/,
  arm: /arm(v[67]l?|hf)?/,
  ppc64: /ppc64(le)?/,
  riscv64: /riscv64/,
  s390x: /s390x/,
  loong64: /loong(arch)?64/,
}
const BINARY_EXTENSION = /\.(node|dll|dylib|exe|so(\.\d+)*)$/i
/** ELF and Mach-O files start with these bytes. */
const MACHINE_CODE_HEADERS = ['\x7fELF', '\xcf\xfa\xed\xfe', '\xca\xfe\xba\xbe']

/** Users do not run the binaries in these folders as a part of this package. */
const NON_RUNTIME_FOLDER = /(^|\/)(node_modules|tests?|__tests__|(__)?fixtures(__)?|examples?)\//

/** A platform is guessed from the words in a file's path or a package's name, such as `linux-x64`. */
interface GuessedPlatform {
  name: string
  systems: string[]
  processors: string[]
}

function guessPlatform(name: string): GuessedPlatform {
  const named = (table: Record<string, RegExp>): string[] =>
    Object.entries(table).flatMap(([key, { source }]) =>
      new RegExp(`(?<![a-z0-9])(${source})(?![a-z0-9])`, 'i').test(name) ? key : [],
    )
  return { name, systems: named(OS_NAME_PATTERNS), processors: named(CPU_NAME_PATTERNS) }
}

/** A name that mentions no operating system may be for any of them, and likewise for processors. */
function canBeSamePlatform(one: GuessedPlatform, other: GuessedPlatform): boolean {
  const canOverlap = (a: string[], b: string[]): boolean => !a[0] || !b[0] || a.some((word) => b.includes(word))
  return canOverlap(one.systems, other.systems) && canOverlap(one.processors, other.processors)
}

const hasOperatingSystem = ({ systems }: GuessedPlatform): boolean => systems.length > 0

export function isExtensionlessNativeExecutable({ path, head }: TarballFile): boolean {
  return !/\.[a-z]+$/i.test(path) && MACHINE_CODE_HEADERS.some((start) => head.startsWith(start))
}

function listNativeBinaries({ files, paths }: Tarball): TarballFile[] {
  // An install rebuilds whatever node-gyp has left in build/, so those files do not count.
  const isLeftOver = (path: string): boolean => paths.has('binding.gyp') && /^build\/(Release|Debug)\//.test(path)
  const isBinary = (file: TarballFile): boolean =>
    BINARY_EXTENSION.test(file.path) || isExtensionlessNativeExecutable(file)
  return files.filter((file) => isBinary(file) && !NON_RUNTIME_FOLDER.test(file.path) && !isLeftOver(file.path))
}

/** This function lists the platform-specific optional dependencies that the first tarball has and the second lacks. */
export function findPlatformPackagesOnlyInFirst(one: Tarball, other: Tarball): string[] {
  const installed = {
    ...pickStringValues(other.manifest.dependencies),
    ...pickStringValues(other.manifest.optionalDependencies),
  }
  return Object.keys(pickStringValues(one.manifest.optionalDependencies)).filter(
    (name) => !Object.hasOwn(installed, name) && hasOperatingSystem(guessPlatform(name)),
  )
}

/** A binary is not lost if a new binary or optional dependency takes its place. */
export function findLostNativeBinaries(old: Tarball, current: Tarball): string[] {
  const listExtraBinaries = (one: Tarball, other: Tarball): string[] =>
    listNativeBinaries(one).flatMap(({ path }) => (other.paths.has(path) ? [] : path))
  const gone = listExtraBinaries(old, current).map(guessPlatform)
  const added = [...listExtraBinaries(current, old), ...findPlatformPackagesOnlyInFirst(current, old)]
  const replacements = added.map(guessPlatform)
  // One new binary can replace several of its platform, as when builds for each Node version give way to one for all.
  const canReplace = (replacement: GuessedPlatform, one: GuessedPlatform): boolean =>
    hasOperatingSystem(one) && hasOperatingSystem(replacement) && canBeSamePlatform(replacement, one)
  const spare = replacements.filter((replacement) => !gone.some((one) => canReplace(replacement, one)))
  return gone.flatMap((one) => {
    if (replacements.some((replacement) => canReplace(replacement, one))) return []
    const index = spare.findIndex((replacement) => canBeSamePlatform(replacement, one))
    if (index >= 0) spare.splice(index, 1)
    return index >= 0 ? [] : one.name
  })
}
