// Releases from a branch that has moved on, or that has left a line behind.

import { expect } from 'bun:test'
import { expectType, land, manifest, scenario } from '../support/scenario.ts'
import { notesAt, privateAt, releaseByHand } from '../support/states.ts'

scenario('a preview goes above a new line, though the fix of an earlier preview was reverted', async (world) => {
  const project = await world.project(manifest(world, { private: true }))
  await releaseByHand(world, project, '1.0.0')
  await land(project, 'fix: mend', { 'index.js': '' })
  await expectType(project, ['preview'], 'did_publish')
  await expectType(project, ['version-branch', '1'], 'version_branch')
  await project.git('revert', '--no-edit', 'HEAD')
  await project.push()
  expect((await expectType(project, ['preview'], 'did_publish')).release.version).toStartWith('2.0.0-next.')
})

scenario("a merge while a stable's tests run in CI does not fail it", async (world) => {
  const project = await privateAt(world)
  const [job, tested] = [await world.actionsCheckout(), await project.head()]
  await land(project, 'feat!: merged meanwhile')
  await expectType(job, ['stable'], 'did_publish', world.actionsEnv('workflow_dispatch'))
  expect(await world.remoteTags()).toMatchObject({ '1.1.0': tested, latest: tested })
  expect(notesAt(world, '1.1.0').match(/add retries|merged meanwhile/g)).toEqual(['add retries'])
})
