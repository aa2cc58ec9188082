import { existsSync, mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { locate } from './environment.ts'
import type { Files } from './files.ts'
import type { Checkout, World } from './world.ts'

/** A pushed repository that has these files, and no package.json at its root. */
export async function bareProject(world: World, files: Files): Promise<Checkout> {
  const project = await world.project(files)
  await project.git('rm', '--quiet', 'package.json', 'index.js')
  await project.commit('chore: leave npm')
  await project.push()
  return project
}

/** A PATH with no npm on it. It has Node, on which the packed package runs. */
export function withoutNpm(world: World): { PATH: string } {
  const PATH = join(world.dir, 'without-npm')
  if (existsSync(PATH)) return { PATH }
  mkdirSync(PATH)
  for (const tool of ['git', 'node']) symlinkSync(locate(tool), join(PATH, tool))
  return { PATH }
}
