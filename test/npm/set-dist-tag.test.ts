import { expect } from 'bun:test'
import { createContext } from '../../src/context/context.ts'
import { Npm } from '../../src/npm/run-npm-and-resolve-registry.ts'
import { setDistTag } from '../../src/npm/set-dist-tag.ts'
import * as faults from '../support/faults.ts'
import { outputOf } from '../support/run.ts'
import { distTagsOf, scenario } from '../support/scenario.ts'

for (const [way, env] of [
  ['directly', {}],
  ['through npm', { npm_config_local_address: '127.0.0.1' }],
]) {
  scenario(`a dist-tag set ${way}`, async (world) => {
    const { dir } = await world.project()
    await outputOf('npm', ['publish', '--tag=latest'], { cwd: dir, env: world.env })
    const calls = []
    const context = createContext({ env: { ...world.env, ...env }, onProgress: ({ text }) => calls.push(text) })
    const npm = new Npm(context, { dir, json: {} })
    const registry = await npm.resolveRegistry({ name: world.name, file: 'package.json', publishConfig: {} })
    const set = (version, act) => {
      world.registry.clear()
      if (act) world.registry.add({ when: faults.isDistTagWrite, act })
      return setDistTag(npm, registry, 'pr.4', version)
    }
    await set('0.0.0-dripip')
    expect(await distTagsOf(world)).toHaveProperty(['pr.4'], '0.0.0-dripip')
    await set(undefined)
    expect(Object.keys(await distTagsOf(world))).toEqual(['latest'])
    expect(calls.some((call) => call.startsWith('npm dist-tag'))).toBe(way === 'through npm')
    await expect(set('0.0.0-dripip', faults.refuse(503))).rejects.toMatchObject({
      code: 'registry_failed',
      retryAfterMs: 0,
    })
    await expect(set('0.0.0-dripip', faults.refuse(403))).rejects.toMatchObject({ code: 'registry_refused' })
  })
}

scenario("npm's default registry is read without starting npm", async (world) => {
  const env = { ...world.env, HOME: world.dir, npm_config_globalconfig: `${world.dir}/none` }
  const calls = []
  const npm = new Npm(createContext({ env, onProgress: ({ text }) => calls.push(text) }), { dir: world.dir, json: {} })
  const { url } = await npm.resolveRegistry({ name: world.name, file: 'package.json', publishConfig: {} })
  const said = await outputOf('npm', ['config', 'get', 'registry', '--update-notifier=false'], { cwd: world.dir, env })
  expect([url, calls]).toEqual([said.trim(), []])
})
