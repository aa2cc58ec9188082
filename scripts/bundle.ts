import { execFileSync } from 'node:child_process'
import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { computeOnce } from '../src/primitives/concurrency-and-lazy-values.ts'
import { PLACEHOLDER_VERSION } from '../src/public/placeholder-and-own-version.ts'

export const ROOT = fileURLToPath(new URL('..', import.meta.url))

/** The placeholder in a checkout, and the real version while dripip packs itself. */
export const VERSION: string = JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8')).version

/** These scripts run on Bun, so that is the program that runs them. */
export function bun(...args: string[]): void {
  execFileSync(process.execPath, args, { cwd: ROOT, stdio: ['ignore', 'ignore', 'inherit'] })
}

/** Splitting keeps each `import()` in a chunk of its own, which a command that does not need it never loads. */
export const BUNDLE_FLAGS = ['--format=esm', '--splitting']
if (VERSION !== PLACEHOLDER_VERSION) BUNDLE_FLAGS.push(`--define=BUILT_VERSION=${JSON.stringify(VERSION)}`)

/** A release tool must not run a checkout's preload scripts, or take variables from its .env. */
const SEALED = ['--no-compile-autoload-dotenv', '--no-compile-autoload-bunfig']
const COMPILE_FLAGS = ['--compile', '--bytecode', '--minify', ...BUNDLE_FLAGS, ...SEALED]

/** Makes a native binary for a platform such as `linux-x64`, or else for this machine. */
export function compile(outfile: string, platform?: string): void {
  // Trimming is experimental, so it is kept to the system that the end-to-end tests run on.
  const trim = (platform ?? process.platform).startsWith('linux') ? ['--trim'] : []
  const target = platform ? [`--target=bun-${platform}`] : []
  const flags = [...COMPILE_FLAGS, ...trim, ...target]
  bun('build', 'src/cli/main.ts', ...flags, `--bytecode-order=${startUpOrder()}`, `--outfile=${outfile}`)
}

/** Records which code a quick command runs. Laid out together, that code loads sooner. */
const startUpOrder = computeOnce((): string => {
  const folder = join(ROOT, 'dist/profile')
  const [binary, order] = [join(folder, 'dripip.exe'), join(folder, 'order')]
  bun('build', 'src/cli/main.ts', ...COMPILE_FLAGS, `--outfile=${binary}`)
  execFileSync(binary, ['get-next-version', '--optional'], {
    cwd: ROOT,
    env: { ...process.env, BUN_BYTECODE_ORDER_OUT: order },
    stdio: 'ignore',
  })
  rmSync(binary)
  return order
})
