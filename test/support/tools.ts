// Programs that only the slow tests and the benchmark need, so that `npm install` does not fetch them.

import { existsSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { delimiter, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { writeFiles } from './files.ts'
import { outputOf } from './run.ts'
import type { World } from './world.ts'

const CACHE = fileURLToPath(new URL('../../node_modules/.cache/tools', import.meta.url))
const installs = new Map<string, Promise<string>>()

export const NEWER_NODE = 'node@26.10.0'

/** Installs packages side by side, once, and gives their folder. This alone reads the developer's own registry. */
export function installTools(...specs: string[]): Promise<string> {
  const cwd = join(CACHE, specs.join('+').replaceAll('/', '-').slice(0, 200))
  const install = async (): Promise<string> => {
    if (existsSync(join(cwd, 'installed'))) return cwd
    writeFiles(cwd, { 'package.json': { private: true, allowScripts: { deno: true, node: true, pnpm: true } } })
    await outputOf('npm', ['install', '--no-audit', '--no-fund', ...specs], { cwd, env: process.env })
    writeFileSync(join(cwd, 'installed'), '')
    return cwd
  }
  if (!installs.has(cwd)) installs.set(cwd, install())
  return installs.get(cwd) as Promise<string>
}

/** A program that npm does not have, from PATH. Without it, this says how to get it, and its tests are skipped. */
export function findProgram(
  name: 'act' | 'actionlint' | 'zizmor' | 'rsync' | 'jq' | 'zsh' | 'fish',
): string | undefined {
  const path = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => resolve(folder, name))
    .find(existsSync)
  const how = `micromamba create -p DIR -c conda-forge ${name}, and put DIR/bin on PATH`
  if (!path) console.warn(`The tests that need ${name} are skipped. To get it, run ${how}.`)
  return path
}

/** Puts a program on the world's PATH, in place of any of that name. */
export function provide(world: World, name: string, path: string): void {
  rmSync(join(world.dir, 'bin', name), { force: true })
  symlinkSync(path, join(world.dir, 'bin', name))
}

/** Puts the programs of these packages on the world's PATH. */
export async function useTools(world: World, ...specs: string[]): Promise<void> {
  for (const spec of specs) {
    const bin = join(await installTools(spec), 'node_modules/.bin')
    for (const name of readdirSync(bin)) provide(world, name, join(bin, name))
  }
}
