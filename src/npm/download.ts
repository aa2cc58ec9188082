import { createHash } from 'node:crypto'
import { readdirSync, rmSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { join } from 'node:path'
import { stopIfInterrupted } from '../context/context.ts'
import { Failure, fail } from '../problems/problem.ts'
import type { Ran } from '../system/process.ts'
import { failIfBusy, npmErrorOf, npmFailure } from './errors.ts'
import type { Dist } from './metadata.ts'
import type { Npm, Registry } from './npm.ts'

/** dripip refuses to unpack more than this, so a larger download would be useless. */
const MAX_DOWNLOAD_BYTES = 2 * 1024 ** 3

/**
 * Downloads into an empty folder, checks the registry's hash, and returns the path. Passing `dist` saves starting npm.
 */
export async function download(
  npm: Npm,
  registry: Registry,
  version: string,
  folder: string,
  dist?: Dist,
): Promise<string> {
  const { name, flags } = registry
  const file = join(folder, 'package.tgz')
  if (dist && !npm.needsOwnClient && (await tryDownloadingOverHttp(npm, registry, dist, file))) return file
  rmSync(file, { force: true })
  const args = ['pack', `${name}@${version}`, `--pack-destination=${folder}`, ...flags]
  return downloaded(`${name}@${version}`, await npm.call(args, { isTransfer: true }), folder)
}

/** Returns false if the download failed in a way that npm might not. */
async function tryDownloadingOverHttp(
  npm: Npm,
  registry: Registry,
  { url, algorithm, digest }: Dist,
  file: string,
): Promise<boolean> {
  // Only npm knows whether its settings rewrite a tarball URL on another host, and which credentials belong there.
  if (!URL.canParse(url) || new URL(url).origin !== new URL(registry.url).origin) return false
  const hash = createHash(algorithm)
  const sink = async (chunks: AsyncIterable<Uint8Array>): Promise<void> => {
    const handle = await open(file, 'w')
    let size = 0
    try {
      for await (const chunk of chunks) {
        size += chunk.length
        if (size > MAX_DOWNLOAD_BYTES)
          fail('invalid_tarball', `A tarball of ${registry.name} is over the limit of 2 GiB.`)
        hash.update(chunk)
        await handle.appendFile(chunk)
      }
    } finally {
      await handle.close()
    }
  }
  const { authorization } = registry
  const headers = { 'accept-encoding': 'identity', ...(authorization && { authorization }) }
  const response = await npm.fetch(url, { headers, sink }).catch((error: unknown) => {
    if (error instanceof Failure) throw error
    stopIfInterrupted(npm.context)
  })
  if (!response) return false
  failIfBusy(npm.context, response, `for a tarball of ${registry.name}`)
  return response.status === 200 && hash.digest('hex') === digest
}

/** Returns the path of the file that npm downloaded into an empty folder. */
export function downloaded(what: string, ran: Ran, folder: string): string {
  const [file] = readdirSync(folder)
  if (!ran.ok || !file) throw npmFailure(`download ${what}`, npmErrorOf(ran))
  return join(folder, file)
}
