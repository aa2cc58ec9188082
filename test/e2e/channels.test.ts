// --channel and promote. test/slow/channels.slow.ts has their faults.

import { expect } from 'bun:test'
import { join } from 'node:path'
import { recordsOn } from '../support/records.ts'
import { distTagsOf, expectType, land, manifest, pageAt, scenario, writesIn } from '../support/scenario.ts'
import { failPage, nextPush, privateAt, projectAt, releaseByHand } from '../support/states.ts'

scenario(
  'a stable on a channel stays off latest through a failure and later runs, until it is promoted',
  async (world) => {
    const project = await projectAt(world)
    await failPage(world, project, ['stable', '--channel', 'edge'])
    await nextPush(project)
    const before = await world.remoteTags()
    expect([await distTagsOf(world), before.latest]).toEqual([
      { latest: '1.0.0', next: '1.0.0', edge: '1.1.0' },
      before['1.0.0'],
    ])
    expect([await recordsOn(world, project), pageAt(world, '1.1.0').draft]).toEqual([['held/edge/1.1.0'], false])

    const writes = writesIn(world).length
    const planned = await expectType(project, ['promote', '1.1.0', '-d'], 'promote')
    expect(writesIn(world)).toHaveLength(writes)
    expect((await expectType(project, ['promote', '1.1.0'], 'promote')).actions).toEqual(planned.actions)
    const after = await world.remoteTags()
    expect([await distTagsOf(world), after.latest]).toEqual([
      { latest: '1.1.0', next: '1.1.0', edge: '1.1.0' },
      after['1.1.0'],
    ])
    expect(await recordsOn(world, project)).toEqual([])
    await expectType(project, ['promote', '1.0.0'], 'version_goes_back')
  },
)

scenario('a later run finishes a release candidate, which only a job with no --expect delivers', async (world) => {
  const [project, parcel] = [await privateAt(world), join(world.dir, 'parcel')]
  await expectType(project, ['preview', '--channel', 'rc', '--pack', parcel], 'did_pack')
  await expectType(project, ['deliver', parcel, '--expect', 'preview'], 'invalid_parcel')
  await failPage(world, project, ['deliver', parcel])
  await nextPush(project)
  expect(pageAt(world, 'rc').name).toBe('1.1.0-rc.1')
  await expectType(project, ['promote', '1.1.0-rc.1'], 'invalid_usage')
})

scenario('yank gives latest to no held stable, and promote lifts a yank', async (world) => {
  const project = await world.project(manifest(world, { private: true }))
  await releaseByHand(world, project, '1.0.0')
  await land(project, 'feat: add retries')
  await expectType(project, ['stable', '--channel', 'edge'], 'did_publish')
  await land(project, 'fix: mend')
  await expectType(project, ['stable'], 'did_publish')
  await expectType(project, ['yank', '1.1.1'], 'yank')
  const tags = await world.remoteTags()
  expect(tags.latest).toBe(tags['1.0.0'])
  await expectType(project, ['promote', '1.1.1'], 'promote')
  expect([(await world.remoteTags()).latest, await recordsOn(world, project)]).toEqual([
    tags['1.1.1'],
    ['held/edge/1.1.0'],
  ])
  expect(pageAt(world, '1.1.1').body).not.toContain('yanked')
})

scenario('a remote that refuses records gets no held stable, and keeps one from being promoted', async (world) => {
  const { rules } = world.github.state
  const project = await privateAt(world)
  rules.noRecords = true
  await expectType(project, ['stable', '--channel', 'edge'], 'push_refused')
  expect((await world.remoteTags())['1.1.0']).toBeUndefined()
  rules.noRecords = false
  await expectType(project, ['stable', '--channel', 'edge'], 'did_publish')
  rules.noRecords = true
  await expectType(project, ['promote', '1.1.0'], 'push_refused')
})

scenario('a hold whose tag was deleted by hand does not hold the next tag of that name', async (world) => {
  const project = await privateAt(world)
  await expectType(project, ['stable', '--channel', 'edge', '--skip-github'], 'did_publish')
  const [{ tree }] = (await expectType(project, ['status'], 'status')).packages
  expect(tree[0].labels).toContain('held on edge')
  await project.push(':refs/tags/1.1.0')
  await expectType(await world.clone(), ['stable'], 'did_publish')
  expect([(await world.remoteTags()).latest, await recordsOn(world, project)]).toEqual([await project.head(), []])
})
