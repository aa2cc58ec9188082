import { createReadStream } from 'node:fs'
import { posix } from 'node:path'
import { createGunzip } from 'node:zlib'
import { extract } from 'tar-stream'
import { JSON_LIMIT, type JsonObject, objectIn } from '../base/json.ts'
import { Failure, fail, messageOf } from '../base/problem.ts'

const UNPACKED_LIMIT = 2 * 1024 ** 3

export interface Tarball {
  manifest: JsonObject
  /** Every regular file, from the package's root. */
  paths: Set<string>
  /** The contents of the files that were asked for. */
  contents: Map<string, Buffer>
}

/** Reads a package tarball in memory, as outside data. Links are ignored, as npm ignores them, and nothing is written. */
export async function readTarball(
  file: string,
  label: string,
  isWanted?: (path: string, size: number) => boolean,
): Promise<Tarball> {
  const refuse = (why: string): never =>
    fail('invalid_tarball', `The tarball of ${label} ${why}.`, 'Check "files" in package.json, then pack again.', {
      name: label,
    })
  const tooLarge = (): never => refuse('unpacks to more than the limit of 2 GiB')
  const entries = extract()
  const source = createReadStream(file)
  const bytes = source.pipe(createGunzip())
  let unpacked = 0
  for (const stream of [source, bytes]) stream.on('error', (error: Error) => entries.destroy(error))
  // Headers give the size at once. Counting as well stops endless padding, which no header declares.
  bytes.on('data', (chunk: Buffer) => {
    unpacked += chunk.length
    if (unpacked > UNPACKED_LIMIT) entries.destroy(new RangeError('too large'))
  })
  bytes.pipe(entries)

  const paths = new Set<string>()
  const contents = new Map<string, Buffer>()
  let declared = 0
  let manifests = 0
  try {
    for await (const entry of entries) {
      const { name, size = 0, type } = entry.header
      declared += size
      if (declared > UNPACKED_LIMIT) tooLarge()
      if (/^[/\\]|^[a-z]:|(^|[/\\])\.\.([/\\]|$)/i.test(name)) refuse(`has a path that leaves the package: ${name}`)
      // npm drops the first folder, whatever its name.
      const path = posix.normalize(`./${name.replaceAll('\\', '/').replace(/^[^/]*\/?/, '')}`)
      const isFile = type === 'file' || type === 'contiguous-file'
      // With two, npm could go by another manifest than the one that we checked.
      if (/^package\.json$/i.test(path) && ++manifests > 1) refuse('has more than one package.json')
      if (path === 'package.json' && size > JSON_LIMIT) refuse('has a package.json over the limit of 5 MiB')
      const isKept = isFile && (path === 'package.json' || isWanted?.(path, size))
      const chunks: Buffer[] = []
      for await (const chunk of entry) if (isKept) chunks.push(chunk as Buffer)
      if (isFile) paths.add(path)
      if (isKept) contents.set(path, Buffer.concat(chunks))
    }
  } catch (error) {
    if (error instanceof Failure) throw error
    if (unpacked > UNPACKED_LIMIT) tooLarge()
    refuse(`cannot be read: ${messageOf(error)}`)
  } finally {
    for (const stream of [source, bytes]) stream.destroy()
  }
  const manifest = objectIn(contents.get('package.json')?.toString() ?? '') ?? refuse('has no readable package.json')
  return { manifest, paths, contents }
}
