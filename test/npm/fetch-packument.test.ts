import { expect } from 'bun:test'
import { createContext } from '../../src/context/context.ts'
import { readRegistryMetadata } from '../../src/npm/fetch-packument.ts'
import { Npm } from '../../src/npm/run-npm-and-resolve-registry.ts'
import * as faults from '../support/faults.ts'
import { scenario } from '../support/scenario.ts'

const [A, B] = ['a', 'b'].map((digit) => digit.repeat(40))
const manifests = {
  '1.0.0': { gitHead: A },
  '1.1.0-next.1': { gitHead: B },
  '0.0.0-pr.4.1.abcdef0': { deprecated: 'Closed' },
}

for (const [way, env] of [
  ['directly', {}],
  ['through npm', { npm_config_local_address: '127.0.0.1' }],
]) {
  scenario(`a listing read ${way}`, async (world) => {
    const calls = []
    const context = createContext({ env: { ...world.env, ...env }, onProgress: ({ text }) => calls.push(text) })
    const npm = new Npm(context, { dir: world.dir, json: {} })
    const name = `${world.scope}/widget`
    const read = async (act) => {
      world.registry.clear()
      if (act) world.registry.add({ when: ({ path }) => path.includes(name), act })
      return readRegistryMetadata(npm, await npm.resolveRegistry({ name, file: 'package.json', publishConfig: {} }))
    }
    const serving =
      (distTags) =>
      async ({ path }) => {
        const versions = Object.entries(manifests).map(([version, fields]) => [version, { name, version, ...fields }])
        const time = Object.fromEntries(
          ['created', '0.9.0', ...Object.keys(manifests)].map((key) => [key, '2026-01-01T00:00:00.000Z']),
        )
        return {
          status: 200,
          body: path.endsWith('dist-tags')
            ? distTags
            : { name, 'dist-tags': distTags, versions: Object.fromEntries(versions), time },
        }
      }

    expect((await read()).versions.size).toBe(0)
    for (const distTags of [{ latest: '1.0.0', next: '1.1.0-next.1' }, { next: '1.1.0-next.1' }]) {
      const metadata = await read(serving(distTags))
      expect([Object.fromEntries(metadata.distTags), [...metadata.unpublished]]).toEqual([distTags, ['0.9.0']])
      expect(Object.fromEntries(metadata.versions)).toEqual({
        '1.0.0': { gitHead: A },
        '1.1.0-next.1': { gitHead: B },
        '0.0.0-pr.4.1.abcdef0': { gitHead: undefined, deprecation: 'Closed' },
      })
    }
    expect(calls.some((call) => call.startsWith('npm view'))).toBe(way === 'through npm')
    // Only a 404 may be taken for a package with no versions.
    await expect(read(faults.refuse(503))).rejects.toMatchObject({ code: 'registry_failed', retryAfterMs: 0 })
    await expect(read(faults.refuse(403))).rejects.toMatchObject({ code: 'registry_refused' })
  })
}
