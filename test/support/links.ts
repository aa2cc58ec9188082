// A workspace as another tool left it, whose members say which copy of core they load.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { type Files, writeFiles } from './files.ts'
import { outputOf } from './run.ts'
import type { Checkout, World } from './world.ts'

/** Puts a version of core on the registry, as a copy that can be told from the folder. */
export async function publishCore(world: World, version: string): Promise<void> {
  const cwd = join(world.dir, `core-${version}`)
  writeFiles(cwd, { 'package.json': { name: `${world.scope}/core`, version }, 'index.js': "exports.from = 'registry'" })
  await outputOf('npm', ['publish'], { cwd, env: world.env })
}

export const CORE_FOLDER: Files = { 'packages/core/index.js': "exports.from = 'folder'\n" }

/** Which copy each of these members loads under this name. */
export async function copiesLoaded(
  world: World,
  project: Checkout,
  names: Record<string, string>,
): Promise<Record<string, string>> {
  const script = `JSON.stringify(Object.fromEntries(Object.entries(${JSON.stringify(names)}).map(([short, name]) =>
    [short, require('module').createRequire(process.cwd() + '/packages/' + short + '/index.js')(name).from])))`
  const hook = existsSync(join(project.dir, '.pnp.cjs'))
  const args = [...(hook ? ['--require', './.pnp.cjs'] : []), '--print', script]
  return JSON.parse(await outputOf('node', args, { cwd: project.dir, env: world.env }))
}
