// Native binaries and optional dependencies, which serve one platform each.

import { stringsOf } from '../system/json.ts'
import type { Tarball, TarballFile } from './read.ts'

const SYSTEMS = {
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
const PROCESSORS = {
  x64: /x64|x86[_-]64|amd64|universal/,
  ia32: /ia32|i[36]86|x86(?![_-]64)/,
  arm64: /arm64|aarch64|universal/,
  arm: /arm(v[67]l?|hf)?/,
  ppc64: /ppc64(le)?/,
  riscv64: /riscv64/,
  s390x: /s390x/,
  loong64: /loong(arch)?64/,
}
const BINARY_NAME = /\.(node|dll|dylib|exe|so(\.\d+)*)$/i
/** How ELF and Mach-O files start. */
const MACHINE_CODE = ['\x7fELF', '\xcf\xfa\xed\xfe', '\xca\xfe\xba\xbe']

/** No user runs what is in these folders as a part of this package. */
const ASIDE = /(^|\/)(node_modules|tests?|__tests__|(__)?fixtures(__)?|examples?)\//

/** What a path or a name says of its platform. */
interface Platform {
  name: string
  systems: string[]
  processors: string[]
}

function platformOf(name: string): Platform {
  const named = (table: Record<string, RegExp>): string[] =>
    Object.entries(table).flatMap(([key, { source }]) =>
      new RegExp(`(?<![a-z0-9])(${source})(?![a-z0-9])`, 'i').test(name) ? key : [],
    )
  return { name, systems: named(SYSTEMS), processors: named(PROCESSORS) }
}

/** A name that is silent about the system or the processor may be for any. */
function mayServe(one: Platform, other: Platform): boolean {
  const meet = (a: string[], b: string[]): boolean => !a[0] || !b[0] || a.some((word) => b.includes(word))
  return meet(one.systems, other.systems) && meet(one.processors, other.processors)
}

const namesSystem = ({ systems }: Platform): boolean => systems.length > 0

export function isProgram({ path, head }: TarballFile): boolean {
  return !/\.[a-z]+$/i.test(path) && MACHINE_CODE.some((start) => head.startsWith(start))
}

function binariesOf({ files, paths }: Tarball): TarballFile[] {
  // An install builds over what node-gyp has left in its folder.
  const isLeftOver = (path: string): boolean => paths.has('binding.gyp') && /^build\/(Release|Debug)\//.test(path)
  return files.filter(
    (file) => (BINARY_NAME.test(file.path) || isProgram(file)) && !ASIDE.test(file.path) && !isLeftOver(file.path),
  )
}

/** The optional dependencies for a platform that `one` has and `other` does not install. */
export function platformPackagesOnlyIn(one: Tarball, other: Tarball): string[] {
  const installed = { ...stringsOf(other.manifest.dependencies), ...stringsOf(other.manifest.optionalDependencies) }
  return Object.keys(stringsOf(one.manifest.optionalDependencies)).filter(
    (name) => !Object.hasOwn(installed, name) && namesSystem(platformOf(name)),
  )
}

/** The binaries that are gone, with no new binary or optional dependency in their place. */
export function lostBinaries(old: Tarball, current: Tarball): string[] {
  const onlyIn = (one: Tarball, other: Tarball): string[] =>
    binariesOf(one).flatMap(({ path }) => (other.paths.has(path) ? [] : path))
  const gone = onlyIn(old, current).map(platformOf)
  const heirs = [...onlyIn(current, old), ...platformPackagesOnlyIn(current, old)].map(platformOf)
  // One heir can take over from several binaries of its platform, as when a build for each Node gives way to one for all.
  const takesOver = (heir: Platform, one: Platform): boolean =>
    namesSystem(one) && namesSystem(heir) && mayServe(heir, one)
  const spare = heirs.filter((heir) => !gone.some((one) => takesOver(heir, one)))
  return gone.flatMap((one) => {
    if (heirs.some((heir) => takesOver(heir, one))) return []
    const index = spare.findIndex((heir) => mayServe(heir, one))
    if (index >= 0) spare.splice(index, 1)
    return index >= 0 ? [] : one.name
  })
}
