import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { type Headers, pack } from 'tar-stream'

/** A tarball with exactly these entries, however odd. */
export async function tarballOf(entries: [header: Headers, content?: string][]): Promise<Buffer> {
  const archive = pack()
  for (const [header, content = ''] of entries) archive.entry(header, content)
  archive.finalize()
  return gzipSync(await buffer(archive))
}
