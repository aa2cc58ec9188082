import { createHash } from 'node:crypto'
import { readdirSync, rmSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { join } from 'node:path'
import { stopIfInterrupted } from '../context/context.ts'
import { Failure, fail } from '../problems/problem.ts'
import type { ProcessResult } from '../system/run-child-process.ts'
import { failIfRateLimitedOrServerError, parseNpmError, toNpmFailure } from './classify-errors.ts'
import type { TarballUrlAndHash } from './fetch-packument.ts'
import type { Npm, PackageRegistry } from './run-npm-and-resolve-registry.ts'

/** dripip refuses to unpack more than this, so a larger download would be useless. */
const MAX_DOWNLOAD_BYTES = 2 * 1024 ** 3

/**
 * Downloads a tarball into an empty folder, verifies its hash, and returns its path. If the caller passes the tarball's
 * URL and hash as `dist`, we need not start npm.
 */
export async function downloadPublishedTarball(
  npm: Npm,
  registry: PackageRegistry,
  version: string,
  folder: string,
  dist?: TarballUrlAndHash,
): Promise<string> {
  const { name, flags } = registry
  const file = join(folder, 'package.tgz')
  if (dist && !npm.needsOwnClient && (await tryDownloadingOverHttp(npm, registry, dist, file))) return file
  rmSync(file, { force: true })
  const args = ['pack', `${name}@${version}`, `--pack-destination=${folder}`, ...flags]
  return requireDownloadedFile(`${name}@${version}`, await npm.call(args, { isTransfer: true }), folder)
}

/** Downloads a tarball without starting npm. Returns false after a failure that npm itself might get past. */
async function tryDownloadingOverHttp(
  npm: Npm,
  registry: PackageRegistry,
  { url, algorithm, digest }: TarballUrlAndHash,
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
  failIfRateLimitedOrServerError(npm.context, response, `for a tarball of ${registry.name}`)
  return response.status === 200 && hash.digest('hex') === digest
}

/** Returns the path of the file that npm downloaded into an empty folder. */
export function requireDownloadedFile(what: string, ran: ProcessResult, folder: string): string {
  const [file] = readdirSync(folder)
  if (!ran.ok || !file) throw toNpmFailure(`download ${what}`, parseNpmError(ran))
  return join(folder, file)
}
