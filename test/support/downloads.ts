import { createHash } from 'node:crypto'
import { serve } from './http.ts'
import { tarballOf } from './tarballs.ts'

const PLATFORMS = ['linux-x64', 'linux-arm64', 'linux-x64-musl', 'linux-arm64-musl', 'darwin-x64', 'darwin-arm64']

/** A releases page on which every binary is the shell script that `scriptFor` gives. */
export async function serveReleases(scriptFor: (platform: string, release: string) => string) {
  const requests: string[] = []
  const tamper = { archive: (bytes: Buffer): Buffer => bytes }
  const archiveOf = (platform: string, release: string): Promise<Buffer> =>
    tarballOf([[{ name: 'dripip', mtime: new Date(0) }, `#!/bin/sh\n${scriptFor(platform, release)}\n`]])

  const server = await serve(async ({ target }) => {
    requests.push(target)
    const [, release = 'latest', file] = /^\/(?:latest\/download|download\/([\d.]+))\/(.+)/.exec(target) ?? []
    const platform = PLATFORMS.find((one) => file === `dripip-${one}.tar.gz`)
    if (platform) return { status: 200, body: tamper.archive(await archiveOf(platform, release)) }
    if (file !== 'SHA256SUMS') return { status: 404 }
    const lineOf = async (one: string): Promise<string> =>
      `${createHash('sha256')
        .update(await archiveOf(one, release))
        .digest('hex')}  dripip-${one}.tar.gz\n`
    return { status: 200, body: Buffer.from((await Promise.all(PLATFORMS.map(lineOf))).join('')) }
  })
  return { ...server, requests, tamper }
}
