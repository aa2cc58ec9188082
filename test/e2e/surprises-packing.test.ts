// What users install is what package.json asked for.

import { expect } from 'bun:test'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { startProxy } from '../support/proxy.ts'
import { codesOf, expectType, land, manifest, scenario } from '../support/scenario.ts'
import { provide } from '../support/tools.ts'
import { expectEvenRelease, unevenPackage } from '../support/uneven-package.ts'
import { touching, workspace } from '../support/workspace.ts'

scenario('under npm, publishConfig overrides apply, and a link that is dropped is named', async (world) => {
  await expectEvenRelease(world, await world.project({ ...unevenPackage(world), '.gitignore': 'dist\n' }))
})

scenario('a packer that drops the executable bit does not lose it', async (world) => {
  // pnpm does so. The real one is in the slow tests.
  const packer = join(world.dir, 'packer')
  const script =
    '#!/bin/sh\nchmod -x tools/install.sh && npm pack --pack-destination "$3" && chmod +x tools/install.sh\n'
  writeFileSync(packer, script, { mode: 0o755 })
  provide(world, 'pnpm', packer)
  const files = { ...unevenPackage(world), '.gitignore': 'dist\n', 'pnpm-lock.yaml': '' }
  await expectEvenRelease(world, await world.project(files))
})

scenario(
  'an override whose file is not shipped is left out, and a development dependency is never judged',
  async (world) => {
    const devDependencies = { dripip: 'file:dripip-0.0.0-dripip.tgz', a: 'workspace:*', b: 'catalog:' }
    const fields = { files: ['index.js', '.npmrc'], publishConfig: { main: 'dist/index.js' }, devDependencies }
    const project = await world.project({ ...manifest(world, fields), '.npmrc': 'fund=false\n' })
    await land(project, 'feat: start')
    const { warnings } = await expectType(project, ['stable', '--skip-github'], 'did_publish')
    expect(warnings.map(({ details }) => details.found)).toEqual([['publishConfig.main'], ['.npmrc']])
    expect((await world.packument()).versions['0.1.0'].main).toBe('index.js')
  },
)

scenario('a dependency that only one manager can install is refused before the tag', async (world) => {
  const project = await world.project(manifest(world, { dependencies: { a: 'patch:a@npm%3A1.0.0#./a.patch' } }))
  await land(project, 'feat: start')
  await expectType(project, ['stable'], 'invalid_tarball')
  expect(await world.remoteTags()).toEqual({})
})

scenario('a sibling on another registry is warned of', async (world) => {
  const other = await startProxy(world.registry.url)
  const members = { kit: { publishConfig: { registry: other.url } }, app: { dependencies: { '@/kit': '*' } } }
  const project = await world.project(workspace(world, members))
  await land(project, 'feat: start', touching('kit', 'app'))
  const { warnings } = await expectType(project, ['stable', '--dry-run'], 'dry_run').finally(other.stop)
  expect(codesOf(warnings)).toEqual(['sibling_not_published'])
  expect(warnings[0].summary).toContain(other.url)
})

scenario('check passes on the files that init has just written', async (world) => {
  const project = await world.project(manifest(world, { devDependencies: { dripip: 'file:dripip-0.0.0-dripip.tgz' } }))
  await land(project, 'feat: start')
  await expectType(project, ['init', '--yes'], 'init')
  expect(project.read('.github/workflows/release.yml')).toContain('0.0.0-dripip')
  const { code, document } = await project.json(['check'])
  expect([code, document.data.warnings]).toEqual([0, []])
})
