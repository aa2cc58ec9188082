import type { Files } from './files.ts'
import type { Matcher } from './proxy.ts'
import { outputOf } from './run.ts'
import { land } from './scenario.ts'
import type { Checkout, World } from './world.ts'

export const isTarballRead: Matcher = ({ method, path }) => method === 'GET' && path.endsWith('.tgz')

/** A project whose 1.0.0 a bare npm published with these files, and whose next commit is a fix that removes `lost`. */
export async function adopted(world: World, files: Files, lost: string[]): Promise<Checkout> {
  const fields = { name: world.name, main: 'index.js' }
  const project = await world.project({ ...files, 'package.json': { ...fields, version: '1.0.0' } })
  await outputOf('npm', ['publish'], { cwd: project.dir, env: world.env })
  await project.git('tag', '1.0.0')
  await project.push('1.0.0')
  await project.git('rm', ...lost)
  await land(project, 'fix: build in one job', { 'package.json': { ...fields, version: '0.0.0-dripip' } })
  return project
}
