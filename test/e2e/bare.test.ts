// Packages with no package.json. test/slow/bare.slow.ts has the longer flows.

import { expect } from 'bun:test'
import { bareProject, withoutNpm } from '../support/bare.ts'
import { isReleaseCreate, refuse } from '../support/faults.ts'
import { expectType, land, pageAt, pagesOf, scenario } from '../support/scenario.ts'

scenario('with no npm, a Go module is set up, and another clone finishes its failed release', async (world) => {
  const [project, env] = [await bareProject(world, { 'go.mod': 'module example.com/gear\n' }), withoutNpm(world)]
  const { files, isReady } = await expectType(project, ['init', '--yes'], 'init', env)
  expect([files, isReady]).toEqual([['dripip.json', '.github/workflows/release.yml'], true])
  expect(project.read(files[0])).toBe('{\n  "tagFormat": "v{version}"\n}\n')
  expect(project.read(files[1])).not.toMatch(/id-token|NPM_TOKEN|publisher|npm (ci|install)$/m)
  await land(project, 'feat: turn')
  world.forgeProxy.add({ when: isReleaseCreate, act: refuse(503) })
  await expectType(project, ['stable'], 'github_failed', env)
  world.forgeProxy.clear()
  await land(project, 'chore: tidy')
  await expectType(await world.clone(), ['preview'], 'did_publish', env)
  expect([pagesOf(world), world.registry.requests]).toEqual([['v0.1.0: 0.1.0'], []])
})

scenario('with no npm, a crate gets its assets, and pointers in the shape of its tags', async (world) => {
  const settings = {
    packages: ['crates/*'],
    tagFormat: '{short}/v{version}',
    pointerTags: ['major'],
    assets: ['*.bin'],
  }
  const crates = { 'crates/gear/gear.bin': 'built', 'crates/cog/lib.rs': '' }
  const [project, env] = [await bareProject(world, { 'dripip.json': settings, ...crates }), withoutNpm(world)]
  for (const text of ['1', '2']) {
    await land(project, 'fix: mend', { 'crates/gear/lib.rs': text })
    await expectType(project, ['stable'], 'did_publish', env)
  }
  expect(pageAt(world, 'gear/v0.0.2').assets).toMatchObject([{ name: 'gear.bin' }])
  await expectType(project, ['yank', 'gear/v0.0.2'], 'yank', env)
  const tags = await world.remoteTags()
  expect([Object.keys(tags), tags['gear/v0']]).toEqual([['gear/v0', 'gear/v0.0.1', 'gear/v0.0.2'], tags['gear/v0.0.1']])
})
