// Packages with no package.json, through every command, beside npm's, and in the workflow that init writes.

import { expect } from 'bun:test'
import { join } from 'node:path'
import { bareProject, withoutNpm } from '../support/bare.ts'
import { adoptWorkflow, BY_HAND, expectGreen, PUSH } from '../support/generated-workflow.ts'
import { distTagsOf, expectType, land, pageAt, scenario } from '../support/scenario.ts'
import { touching, versionsIn, workspace } from '../support/workspace.ts'

scenario('every command runs with no npm and no settings', async (world) => {
  const [project, parcel] = [await bareProject(world, { 'pyproject.toml': '' }), join(world.dir, 'parcel')]
  const dripip = (line, type = line.split(' ')[0].replaceAll('-', '_')) =>
    expectType(project, line.split(' '), type, withoutNpm(world))
  await land(project, 'feat: start')
  for (const line of ['status', 'log', 'check', 'get-next-version', 'approve', 'cleanup --closed']) await dripip(line)
  await dripip('preview', 'did_publish')
  await dripip(`stable --channel edge --wait 1 --pack ${parcel}`, 'did_pack')
  await dripip(`deliver ${parcel}`, 'did_publish')
  for (const line of ['promote 0.1.0', 'yank 0.1.0', 'promote 0.1.0', 'log --post 0.1.0', 'version-branch 0.1'])
    await dripip(line)
  await project.git('switch', '--create', 'topic')
  await project.commit('fix: mend')
  await world.openPullRequest(project, { number: 4 })
  await dripip('pr', 'did_not_publish')
  expect([(await world.remoteTags()).latest, world.registry.requests]).toEqual([
    await project.git('rev-parse', 'main'),
    [],
  ])
})

const ROOTS = {
  'a workspace': async (world, files) =>
    world.project({ ...workspace(world, { a: {}, b: {} }, { dripip: { packages: ['crates/*'] } }), ...files }),
  'a bare root': (world, files) =>
    bareProject(world, {
      ...workspace(world, { a: {}, b: {} }),
      'dripip.json': { packages: ['packages/*', 'crates/*'] },
      ...files,
    }),
}
for (const [kind, make] of Object.entries(ROOTS))
  scenario(`in ${kind}, a crate goes out beside npm's members`, async (world) => {
    const project = await make(world, { 'crates/gear/dripip.json': { assets: ['*.bin'] } })
    const parcel = join(world.dir, 'parcel')
    await land(project, 'feat: start', { ...touching('a', 'b'), 'crates/gear/gear.bin': 'built' })
    await expectType(project, ['stable', '--pack', parcel], 'did_pack')
    const delivered = await expectType(await world.clone(), ['deliver', parcel], 'did_publish')
    expect(versionsIn(delivered)).toEqual({ a: '0.1.0', b: '0.1.0', gear: '0.1.0' })
    expect(pageAt(world, 'gear@0.1.0').assets).toMatchObject([{ name: 'gear.bin' }])
    expect([(await distTagsOf(world, `${world.scope}/a`)).latest, await project.git('status', '--porcelain')]).toEqual([
      '0.1.0',
      '',
    ])
    expect(world.registry.requests.filter(({ path }) => path.includes('gear'))).toEqual([])
  })

scenario('the workflow that init writes releases a crate', async (world) => {
  const play = await adoptWorkflow(world, await bareProject(world, { 'Cargo.toml': '' }))
  expectGreen(await play(PUSH), 'pack', 'deliver')
  const run = await play(BY_HAND)
  expectGreen(run, 'pack', 'deliver')
  expect(run.jobs.deliver.outputs).toMatchObject({ released: 'true', version: '0.1.0' })
})
