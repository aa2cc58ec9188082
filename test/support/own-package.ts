import { expect } from 'bun:test'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { makeTempDir, writeFiles } from './files.ts'
import { outputOf, run } from './run.ts'
import { distTagsOf, readyProject } from './scenario.ts'
import type { World } from './world.ts'

export const ROOT = join(import.meta.dir, '../..')

/** Packs the build that is there, under a name of the world's own, and gives the tarball. */
export async function packOwn(world: World): Promise<{ name: string; tarball: string }> {
  const cwd = makeTempDir('own', world.dir)
  const json = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
  for (const path of json.files) cpSync(join(ROOT, path), join(cwd, path), { recursive: true })
  const name = `${world.name}-tool`
  writeFiles(cwd, { 'package.json': { ...json, name, version: '1.0.0', scripts: undefined } })
  return { name, tarball: join(cwd, await outputOf('npm', ['pack', '--silent'], { cwd, env: world.env })) }
}

export async function publishOwn(world: World): Promise<string> {
  const { name, tarball } = await packOwn(world)
  await outputOf('npm', ['publish', tarball], { cwd: world.dir, env: world.env })
  return name
}

/** Makes a stable of a new project with this command in place of the binary. */
export async function expectReleaseBy(world: World, [command, ...args]: string[], env = {}): Promise<void> {
  const project = await readyProject(world)
  const { code, stderr } = await run(command, [...args, 'stable'], { cwd: project.dir, env: { ...world.env, ...env } })
  expect([code, await distTagsOf(world), world.github.state.releases.at(-1)?.name], stderr).toEqual([
    0,
    { latest: '1.1.0', next: '1.1.0' },
    '1.1.0',
  ])
}
