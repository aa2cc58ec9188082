// What a package's users see. Both functions go straight to the registry, so no proxy rule colours the result.

import { join } from 'node:path'
import { anonymousNpmrc } from './environment.ts'
import { makeTempDir, writeFiles } from './files.ts'
import { send } from './http.ts'
import { type Env, outputOf } from './run.ts'

export interface Packument {
  name: string
  'dist-tags': Record<string, string>
  versions: Record<string, PublishedVersion>
}

export interface PublishedVersion {
  version: string
  gitHead?: string
  deprecated?: string
  dist: { tarball: string; integrity: string }
  [field: string]: unknown
}

export async function readPackument(registryUrl: string, name: string): Promise<Packument | undefined> {
  const target = `/${name.replace('/', '%2f')}`
  const { status, body } = await send(registryUrl, { method: 'GET', target, headers: {}, body: Buffer.alloc(0) })
  if (status === 404) return undefined
  if (status !== 200) throw new Error(`The registry answered ${status} for ${name}: ${body}`)
  return JSON.parse(body.toString())
}

/** Runs `npm install` in a new project, and returns its folder. A new home gives it an empty cache. */
export async function install(registryUrl: string, specs: string[], world: { dir: string; env: Env }): Promise<string> {
  const home = makeTempDir('consumer', world.dir)
  const project = join(home, 'project')
  writeFiles(home, { '.npmrc': anonymousNpmrc(registryUrl), 'project/package.json': { private: true } })
  await outputOf('npm', ['install', ...specs], { cwd: project, env: { ...world.env, HOME: home } })
  return project
}
