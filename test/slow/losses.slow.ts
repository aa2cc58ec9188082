import { expect } from 'bun:test'
import { createHash } from 'node:crypto'
import { join } from 'node:path'
import { hang, refuse } from '../support/faults.ts'
import { adopted, isTarballRead } from '../support/other-tool.ts'
import { startProxy } from '../support/proxy.ts'
import { codesOf, expectType, land, scenario } from '../support/scenario.ts'
import { tarballOf } from '../support/tarballs.ts'
import { touching, workspace } from '../support/workspace.ts'

const packing = (world, command) => [command, '--pack', join(world.dir, crypto.randomUUID()), '--verbose']
const withoutBinary = (world) => adopted(world, { 'a.node': 'code' }, ['a.node'])

scenario("a preview warns after another tool's stable, and after dripip's only a stable does", async (world) => {
  const project = await adopted(world, { 'a.node': 'a', 'b.node': 'b' }, ['a.node'])
  const warningsOf = async (args, type) => codesOf((await expectType(project, args, type)).warnings)
  expect(await warningsOf(packing(world, 'preview'), 'did_pack')).toContain('suspect_tarball')
  expect(await warningsOf(['stable', '--release-as', '1.1.0'], 'did_publish')).toContain('suspect_tarball')

  await project.git('rm', 'b.node')
  await land(project, 'fix: need no binary')
  const reads = world.registry.add({ when: isTarballRead, act: (_, forward) => forward() })
  expect(await warningsOf(packing(world, 'preview'), 'did_pack')).not.toContain('suspect_tarball')
  expect(reads.hits).toBe(0)
  expect(await warningsOf(packing(world, 'stable'), 'did_pack')).toContain('suspect_tarball')
})

scenario('a peer range that follows a sibling is no loss, and no npm is started to download', async (world) => {
  const project = await world.project(workspace(world, { a: {}, b: { peerDependencies: { '@/a': 'workspace:^' } } }))
  await land(project, 'feat: start', touching('a', 'b'))
  await expectType(project, ['stable', '--release-as', '1.0.0'], 'did_publish')
  await land(project, 'feat: go on', touching('a', 'b'))
  const { document, stderr } = await project.json(packing(world, 'stable'))
  expect([document.type, document.data.warnings]).toEqual(['did_pack', []])
  expect(stderr.match(/GET \S+\.tgz/g)).toHaveLength(2)
  expect(stderr).not.toMatch(/npm pack \S+@1\.0\.0|Skipped/)
})

scenario('a download follows a redirect without the token, also by the transport for proxies', async (world) => {
  const project = await withoutBinary(world)
  const storage = await startProxy(world.registry.url)
  try {
    const act = async ({ path }) => ({ status: 302, headers: { location: storage.url + path }, body: '' })
    for (const env of [{}, { npm_config_strict_ssl: 'false' }]) {
      world.registry.add({ when: isTarballRead, times: 1, act })
      await expectType(project, packing(world, 'stable'), 'invalid_tarball', env)
    }
    expect(world.registry.requests.find(isTarballRead).headers.authorization).toBe(`Bearer ${world.npmToken}`)
    expect(storage.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined])
  } finally {
    await storage.stop()
  }
})

scenario('a last stable that is over the limits is skipped, with a note and no warning', async (world) => {
  const project = await withoutBinary(world)
  const body = await tarballOf([[{ name: 'package/package.json' }, ' '.repeat(6 * 1024 ** 2)]])
  const integrity = `sha512-${createHash('sha512').update(body).digest('base64')}`
  const vouch = async (_, forward) => {
    const text = String((await forward()).body)
    return { status: 200, body: text.replace(/sha512-[^"]+/g, integrity) }
  }
  world.registry.add({ when: isTarballRead, act: async () => ({ status: 200, body }) })
  world.registry.add({ when: ({ method, path }) => method === 'GET' && !path.includes('/-/'), act: vouch })
  const { document, stderr } = await project.json(packing(world, 'stable'))
  expect([document.type, codesOf(document.data.warnings)]).toEqual(['did_pack', []])
  expect(stderr).toMatch(/Skipped the comparison .* over the limit of 5 MiB/)
})

scenario('npm takes over after an unexpected answer, and a download that hangs is given up', async (world) => {
  const project = await withoutBinary(world)
  for (const act of [refuse(403), async () => ({ status: 200, body: 'other bytes' })]) {
    world.registry.add({ when: isTarballRead, times: 1, act })
    const { document, stderr } = await project.json(packing(world, 'stable'))
    expect([document.type, stderr]).toEqual([
      'invalid_tarball',
      expect.stringContaining(`npm pack ${world.name}@1.0.0`),
    ])
  }
  world.registry.add({ when: isTarballRead, act: hang() })
  const { document, stderr } = await project.json(packing(world, 'stable'), { DRIPIP_TIMEOUT_MS: '5000' })
  expect([document.type, stderr]).toEqual(['did_pack', expect.stringContaining('It did not come in time.')])
})
