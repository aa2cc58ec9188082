import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

export const ROOT = fileURLToPath(new URL('..', import.meta.url))

/** The placeholder in a checkout, and the real version while dripip packs itself. */
export const VERSION: string = JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8')).version

/** These scripts run on Bun, so that is the program that runs them. */
export function bun(...args: string[]): void {
  execFileSync(process.execPath, args, { cwd: ROOT, stdio: ['ignore', 'ignore', 'inherit'] })
}

/** Splitting keeps each `import()` in a chunk of its own, which a command that does not need it never loads. */
export const BUNDLE_FLAGS = ['--format=esm', '--splitting', `--define=BUILT_VERSION=${JSON.stringify(VERSION)}`]

/** Makes a native binary for a platform such as `linux-x64`, or else for this machine. */
export function compile(outfile: string, platform?: string): void {
  // A release tool must not run a checkout's preload scripts, or take variables from its .env.
  const sealed = ['--no-compile-autoload-dotenv', '--no-compile-autoload-bunfig']
  // Trimming is experimental, so it is kept to the system that the end-to-end tests run on.
  const trim = (platform ?? process.platform).startsWith('linux') ? ['--trim'] : []
  const target = platform ? [`--target=bun-${platform}`] : []
  const flags = ['--compile', '--bytecode', '--minify', ...BUNDLE_FLAGS, ...sealed, ...trim, ...target]
  bun('build', 'src/cli/main.ts', ...flags, `--outfile=${outfile}`)
}
