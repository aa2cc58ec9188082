import { createReadStream, statSync } from 'node:fs'
import { posix } from 'node:path'
import { createGunzip } from 'node:zlib'
import { extract } from 'tar-stream'
import { type JsonObject, parseJsonObject } from '../primitives/objects.ts'
import { Failure, fail, getErrorMessage } from '../problems/problem.ts'
import { MAX_JSON_FILE_BYTES } from '../system/read-json-file.ts'
import { type NamedBytesToFind, type ScannedFile, StreamingFileScanner } from './hash-and-search-file.ts'

const UNPACKED_BYTES_LIMIT = 2 * 1024 ** 3

export interface TarballFile extends ScannedFile {
  /** The path is relative to the package's root. */
  path: string
  isExecutable: boolean
}

export interface Tarball {
  manifest: JsonObject
  /** The list has only regular files, and no folders or links. */
  files: TarballFile[]
  paths: Set<string>
  /** The map has package.json, and the files that the option `keeps` chose to keep in memory. */
  contents: Map<string, Buffer>
  /** The size is that of the compressed archive, in bytes. */
  size: number
}

export type TarballManifestAndPaths = Pick<Tarball, 'manifest' | 'paths'>

export interface ReadTarballOptions {
  keeps?: ((path: string, size: number) => boolean) | undefined
  searchTerms?: readonly NamedBytesToFind[]
}

/** npm drops the first folder of each path in a tarball (usually `package/`), whatever that folder is called. */
export function stripTarballTopFolder(name: string): string {
  return posix.normalize(`./${name.replaceAll('\\', '/').replace(/^[^/]*\/?/, '')}`)
}

/** The tarball is read once, as a stream, and is not trusted. Links are ignored, as npm ignores them. */
export async function readTarball(
  file: string,
  label: string,
  { keeps, searchTerms = [] }: ReadTarballOptions = {},
): Promise<Tarball> {
  const fix = 'Check "files" in package.json, then pack again.'
  const refuse = (why: string): never =>
    fail('invalid_tarball', `The tarball of ${label} ${why}.`, fix, { name: label })
  const tooLarge = (): never => refuse('unpacks to more than the limit of 2 GiB')
  const entries = extract()
  const source = createReadStream(file)
  const bytes = source.pipe(createGunzip())
  let unpacked = 0
  for (const stream of [source, bytes]) stream.on('error', (error: Error) => entries.destroy(error))
  // The sizes in the headers are checked below. Counting bytes also stops endless padding, which no header declares.
  bytes.on('data', (chunk: Buffer) => {
    unpacked += chunk.length
    if (unpacked > UNPACKED_BYTES_LIMIT) entries.destroy(new RangeError('too large'))
  })
  bytes.pipe(entries)

  const files: TarballFile[] = []
  const contents = new Map<string, Buffer>()
  let declared = 0
  let manifests = 0
  try {
    for await (const entry of entries) {
      const { name, size = 0, type, mode = 0 } = entry.header
      declared += size
      if (declared > UNPACKED_BYTES_LIMIT) tooLarge()
      if (/^[/\\]|^[a-z]:|(^|[/\\])\.\.([/\\]|$)/i.test(name)) refuse(`has a path that leaves the package: ${name}`)
      const path = stripTarballTopFolder(name)
      const isFile = type === 'file' || type === 'contiguous-file'
      // With two package.json files, npm might use the one that we did not check.
      if (/^package\.json$/i.test(path) && ++manifests > 1) refuse('has more than one package.json')
      if (path === 'package.json' && size > MAX_JSON_FILE_BYTES) refuse('has a package.json over the limit of 5 MiB')
      const isKept = isFile && (path === 'package.json' || keeps?.(path, size))
      const chunks: Buffer[] = []
      const scanner = new StreamingFileScanner(searchTerms)
      for await (const chunk of entry as AsyncIterable<Buffer>) {
        scanner.add(chunk)
        if (isKept) chunks.push(chunk)
      }
      if (isFile) files.push({ path, isExecutable: (mode & 0o100) !== 0, ...scanner.end() })
      if (isKept) contents.set(path, Buffer.concat(chunks))
    }
  } catch (error) {
    if (error instanceof Failure) throw error
    if (unpacked > UNPACKED_BYTES_LIMIT) tooLarge()
    refuse(`cannot be read: ${getErrorMessage(error)}`)
  } finally {
    for (const stream of [source, bytes]) stream.destroy()
  }
  const manifest =
    parseJsonObject(contents.get('package.json')?.toString() ?? '') ?? refuse('has no readable package.json')
  return { manifest, files, paths: new Set(files.map(({ path }) => path)), contents, size: statSync(file).size }
}
