// The npm package as users get it: packed, and installed where no node_modules of ours can lend it a file.

import { cpSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { computeOnce } from '../../src/primitives/concurrency-and-lazy-values.ts'
import { locate } from './environment.ts'
import { makeTempDir, writeFiles } from './files.ts'
import { type Env, outputOf } from './run.ts'
import { installTools } from './tools.ts'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))
export const DENO = 'deno@2.9.6'

export type Runtime = 'node' | 'bun' | 'deno'

/** Packs the build that is there, with `fields` over its package.json, and gives the tarball. */
export async function packBuild(cwd: string, env: Env, fields: object = {}): Promise<string> {
  const json = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
  for (const path of [...json.files, 'README.md']) cpSync(join(ROOT, path), join(cwd, path), { recursive: true })
  writeFiles(cwd, { 'package.json': { ...json, ...fields, scripts: undefined } })
  return join(cwd, await outputOf('npm', ['pack', '--silent'], { cwd, env }))
}

/** The folder of a project that has the package installed. */
export const projectWithPackage = computeOnce(async (): Promise<string> => {
  const dir = makeTempDir('dripip-installed')
  process.on('exit', () => rmSync(dir, { recursive: true, force: true }))
  const env = { PATH: process.env.PATH, HOME: dir, npm_config_offline: 'true' }
  const tarball = await packBuild(makeTempDir('source', dir), env)
  writeFiles(dir, { 'project/package.json': { private: true } })
  await outputOf('npm', ['install', '--no-audit', tarball], { cwd: join(dir, 'project'), env })
  return join(dir, 'project')
})

/** The command that starts the installed package. */
export async function packageOn(runtime: Runtime): Promise<string[]> {
  const main = join(await projectWithPackage(), 'node_modules/dripip/dist/package/main.js')
  if (runtime === 'node') return [locate('node'), main]
  if (runtime === 'bun') return [process.execPath, '--no-install', main]
  return [join(await installTools(DENO), 'node_modules/.bin/deno'), 'run', '-A', '--no-config', '--cached-only', main]
}
