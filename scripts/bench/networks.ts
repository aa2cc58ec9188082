// The ways in which a company's machine differs from a plain one.

import { appendFileSync, cpSync, readFileSync, realpathSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { rootCertificates } from 'node:tls'
import { makeIdentity } from '../../test/support/certificates.ts'
import { isUpload } from '../../test/support/faults.ts'
import { type Listener, startDeadEnd, startForwardProxy } from '../../test/support/forward-proxy.ts'
import { outputOf } from '../../test/support/run.ts'
import { provide } from '../../test/support/tools.ts'
import type { World } from '../../test/support/world.ts'

export type Network = (world: World) => Promise<void>

function stopWith(world: World, server: Listener): void {
  const { stop } = world
  world.stop = () => stop().finally(server.stop)
}

/** The usual roots, and one of the company's own. */
export const withCertificate: Network = async (world) => {
  const { caFile } = await makeIdentity(world.dir)
  appendFileSync(caFile, rootCertificates.join('\n'))
  appendFileSync(join(world.home, '.npmrc'), `cafile=${caFile}\n`)
}

export const behindProxy: Network = async (world) => {
  const proxy = await startForwardProxy()
  stopWith(world, proxy)
  appendFileSync(join(world.home, '.npmrc'), `proxy=${proxy.url}\n`)
}

/** Every request to the registry, the forge and the remote. */
export const delayed: Network = async (world) => {
  for (const proxy of [world.registry, world.githubProxy])
    proxy.add({ when: () => true, act: (_, forward) => sleep(40).then(() => forward()) })
}

/** Each request to the registry takes 40 ms more, and each upload another 500 ms. */
export const slowRegistry: Network = async ({ registry }) => {
  registry.add({
    when: () => true,
    act: (request, forward) => sleep(isUpload(request) ? 540 : 40).then(() => forward()),
  })
}

/** With a copy of npm whose own default is the loopback registry. Any call over HTTPS meets a dead end. */
export const withoutRegistry: Network = async (world) => {
  const [copy, url] = [join(world.dir, 'npm'), `${world.registry.url}/`]
  cpSync(join(realpathSync(join(world.dir, 'bin/npm')), '../..'), copy, { recursive: true })
  const edit = (path: string, pattern: RegExp, text: string): void =>
    writeFileSync(path, readFileSync(path, 'utf8').replace(pattern, text))
  const definitions = join(copy, 'node_modules/@npmcli/config/lib/definitions/definitions.js')
  edit(definitions, /(Definition\('registry', \{\s*default: ')[^']+/, `$1${url}`)
  for (const file of [join(world.home, '.npmrc'), join(world.dir, 'global-npmrc')]) edit(file, /^registry=.*/m, '')
  provide(world, 'npm', join(copy, 'bin/npm-cli.js'))
  const deadEnd = await startDeadEnd()
  stopWith(world, deadEnd)
  Object.assign(world.env, { HTTPS_PROXY: `http://127.0.0.1:${deadEnd.port}`, NO_PROXY: '127.0.0.1' })
  const used = await outputOf('npm', ['config', 'get', 'registry'], { cwd: world.dir, env: world.env })
  if (used.trim() !== url) throw new Error('This npm keeps its default registry elsewhere, so the job is not run.')
}
