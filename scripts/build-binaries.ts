// Makes dist/release: an archive for each platform, their checksums, and install.sh.
// With --if-stable it does nothing unless package.json is stamped with a stable, since only those have assets.

import { createHash } from 'node:crypto'
import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { zipSync } from 'fflate'
import { pack } from 'tar-stream'
import { createContext } from '../src/context/context.ts'
import { detectGitHubRepository, toGitHubWebUrl } from '../src/forge/github/server-and-token.ts'
import { findRemote } from '../src/git/query-checkout.ts'
import { Git } from '../src/git/run-git.ts'
import { quoteForShell } from '../src/primitives/text.ts'
import { withScratchFolder, writeFileAndFolders } from '../src/system/files.ts'
import { compile, ROOT, VERSION } from './bundle.ts'

const PLATFORMS = [
  'linux-x64',
  'linux-arm64',
  'linux-x64-musl',
  'linux-arm64-musl',
  'darwin-x64',
  'darwin-arm64',
  'windows-x64',
]
const OUT = join(ROOT, 'dist/release')

async function archiveFor(platform: string, scratch: string): Promise<[name: string, bytes: Uint8Array]> {
  const isWindows = platform.startsWith('windows')
  const name = isWindows ? 'dripip.exe' : 'dripip'
  compile(join(scratch, name), platform)
  const binary = readFileSync(join(scratch, name))
  if (isWindows) return [`dripip-${platform}.zip`, zipSync({ [name]: binary })]
  const tar = pack()
  tar.entry({ name, mode: 0o755 }, binary)
  tar.finalize()
  return [`dripip-${platform}.tar.gz`, gzipSync(await buffer(tar))]
}

/** install.sh, set to download from the repository that this is built in. */
async function installScript(): Promise<Uint8Array> {
  const remote = await findRemote(new Git(createContext({}), ROOT)).catch(() => undefined)
  const location = detectGitHubRepository(process.env, remote?.url)
  if (!location) console.error('The remote is not on GitHub, so install.sh will need DRIPIP_BASE_URL.')
  const base = quoteForShell(location ? `${toGitHubWebUrl(location)}/releases` : '')
  const script = readFileSync(join(ROOT, 'install.sh'), 'utf8')
  return Buffer.from(script.replace("default_base_url=''", () => `default_base_url=${base}`))
}

if (!process.argv.includes('--if-stable') || !VERSION.includes('-')) {
  rmSync(OUT, { recursive: true, force: true })
  const sums: string[] = []
  const add = (name: string, bytes: Uint8Array): void => {
    writeFileAndFolders(join(OUT, name), bytes)
    sums.push(`${createHash('sha256').update(bytes).digest('hex')}  ${name}\n`)
    console.error(`Built dist/release/${name} (${(bytes.length / 1e6).toFixed(1)} MB)`)
  }
  for (const platform of PLATFORMS) add(...(await withScratchFolder((scratch) => archiveFor(platform, scratch))))
  add('install.sh', await installScript())
  writeFileAndFolders(join(OUT, 'SHA256SUMS'), sums.join(''))
}
