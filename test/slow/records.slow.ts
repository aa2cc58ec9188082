// When a record closes, and what a later run does with one that is open.

import { expect } from 'bun:test'
import { join } from 'node:path'
import { isAssetUpload, isDistTagWrite, isReleaseCreate, refuse } from '../support/faults.ts'
import { APPROVE, onNpm } from '../support/npm/scenarios.ts'
import { openRecords, recordsOn } from '../support/records.ts'
import { codesOf, distTagsOf, expectType, land, pageAt, pagesOf, scenario, versionsOf } from '../support/scenario.ts'
import {
  failPage,
  killStable,
  nextPush,
  notesAt,
  privateAt,
  projectAt,
  setDistTag,
  statesIn,
  succeed,
} from '../support/states.ts'

scenario('the push that claims a version makes its record, which the tag names', async (world) => {
  const project = await projectAt(world)
  await killStable(world, project, 'tag push', 'after')
  const records = await openRecords(world, project)
  expect(records).toHaveLength(1)
  expect(await world.github.git('cat-file', 'tag', '1.1.0')).toContain(`refs/dripip/${records[0]}`)

  await expectType(await world.clone(), ['stable'], 'did_publish')
  expect([await versionsOf(world), await recordsOn(world, project)]).toEqual([['1.0.0', '1.1.0'], []])
})

for (const write of ['upload', 'dist-tag', 'pointer push']) {
  scenario(`a stable that was killed after its ${write} is finished by the next push`, async (world) => {
    const project = await projectAt(world)
    const head = await project.head()
    await killStable(world, project, write, 'after')
    await nextPush(await world.clone())
    expect([await distTagsOf(world), await openRecords(world, project)]).toEqual([
      { latest: '1.1.0', next: '1.1.0' },
      [],
    ])
    expect(await world.remoteTags()).toMatchObject({ latest: head, next: head })
    expect(notesAt(world, '1.1.0')).toContain('add retries')
  })
}

onNpm('a record stays open during the scan, and the first run after it closes it', async (world) => {
  const project = await projectAt(world)
  world.npm.state.scans = true
  await expectType(project, ['stable'], 'did_publish')
  await nextPush(project)
  expect([await statesIn(project), (await openRecords(world, project)).length]).toEqual([{ '1.1.0': 'scanning' }, 1])

  world.npm.state.scanning.clear()
  expect((await nextPush(project)).warnings).toEqual([])
  expect([await statesIn(project), await openRecords(world, project)]).toEqual([{ '1.1.0': 'published' }, []])
  expect([await versionsOf(world), pagesOf(world)]).toEqual([['1.0.0', '1.1.0'], ['1.1.0: 1.1.0']])
})

onNpm('a dist-tag that is refused during the scan moves after it', async (world) => {
  const project = await projectAt(world)
  world.npm.state.scans = true
  world.registry.add({ when: isDistTagWrite, act: refuse(403) })
  await project.dripip(['stable'])
  world.registry.clear()
  world.npm.state.scanning.clear()
  expect(await distTagsOf(world)).toEqual({ latest: '1.1.0', next: '1.0.0' })
  await nextPush(project)
  expect([await distTagsOf(world), await openRecords(world, project)]).toEqual([{ latest: '1.1.0', next: '1.1.0' }, []])
})

scenario("a rule's refusal warns once, and leaves nothing open", async (world) => {
  const project = await privateAt(world)
  world.github.state.rules.noTagUpdates = true
  expect(codesOf((await expectType(project, ['stable'], 'did_publish')).warnings)).toEqual(['pointer_not_moved'])
  expect([await openRecords(world, project), (await nextPush(project)).warnings]).toEqual([[], []])
})

scenario('a rollback by hand stays while the record is open, and the page is still posted', async (world) => {
  const project = await projectAt(world)
  await killStable(world, project, 'upload', 'after')
  await setDistTag(world, 'latest', '1.0.0')
  const tags = await world.remoteTags()
  await nextPush(await world.clone())
  expect([await distTagsOf(world), await world.remoteTags()]).toEqual([{ latest: '1.0.0', next: '1.0.0' }, tags])
  expect([pagesOf(world), await openRecords(world, project)]).toEqual([['1.1.0: 1.1.0'], []])
})

onNpm('a rollback by hand after the scan stays, though no run has closed the record', async (world) => {
  const project = await projectAt(world)
  world.npm.state.scans = true
  await expectType(project, ['stable'], 'did_publish')
  world.npm.state.scanning.clear()
  for (const distTag of ['latest', 'next']) await setDistTag(world, distTag, '1.0.0')
  await nextPush(project)
  expect([await distTagsOf(world), await openRecords(world, project)]).toEqual([{ latest: '1.0.0', next: '1.0.0' }, []])
})

scenario('a tag that names a record which is gone is closed, and its own commit can still finish it', async (world) => {
  const project = await privateAt(world)
  const head = await project.head()
  await failPage(world, project)
  const [record] = await openRecords(world, project)
  expect(record).toBeString()
  await project.push(`:refs/dripip/${record}`)
  expect([(await nextPush(project)).warnings, pagesOf(world)]).toEqual([[], []])
  await expectType(await world.clone({ ref: head }), ['stable'], 'did_publish')
  expect(pagesOf(world)).toEqual(['1.1.0: 1.1.0'])
})

scenario('a page is posted however many releases have come since, and does not become the latest', async (world) => {
  const project = await privateAt(world)
  const isOfFirst = (request) => isReleaseCreate(request) && JSON.parse(request.body).tag_name === '1.1.0'
  world.forgeProxy.add({ when: isOfFirst, act: refuse(503) })
  await expectType(project, ['stable'], 'github_failed')
  for (const message of ['fix: mend', 'feat: add hooks']) {
    await land(project, message)
    await project.dripip(['stable'])
  }
  expect(pagesOf(world)).toEqual(['1.1.1: 1.1.1', '1.2.0: 1.2.0'])

  world.forgeProxy.clear()
  await nextPush(project)
  expect(notesAt(world, '1.1.0').match(/add retries|mend|add hooks/g)).toEqual(['add retries'])
  const tags = await world.remoteTags()
  expect([tags.latest, await world.forge.latest(), await openRecords(world, project)]).toEqual([
    tags['1.2.0'],
    '1.2.0',
    [],
  ])
})

onNpm('deliver and approve finish an earlier release too', async (world) => {
  const [project, parcel] = [await projectAt(world), join(world.dir, 'parcel')]
  await failPage(world, project)
  await land(project, 'fix: mend')
  await expectType(project, ['preview', '--pack', parcel], 'did_pack')
  expect(pagesOf(world)).toEqual([])
  await expectType(await world.actionsCheckout(), ['deliver', parcel], 'did_publish', world.actionsEnv('push'))
  expect(notesAt(world, '1.1.0')).toContain('add retries')

  await failPage(world, project)
  await expectType(await world.clone(), APPROVE, 'approve')
  expect([notesAt(world, '1.1.1'), await openRecords(world, project)]).toEqual([expect.stringContaining('mend'), []])
})

scenario('a dry run finishes nothing', async (world) => {
  const project = await privateAt(world)
  await failPage(world, project)
  await land(project, 'fix: mend')
  const refs = await world.github.git('for-each-ref')
  await expectType(project, ['stable', '--dry-run'], 'dry_run')
  expect([pagesOf(world), await world.github.git('for-each-ref')]).toEqual([[], refs])
})

scenario('a release with --skip-npm is published once tagged, and a later run keeps to that flag', async (world) => {
  const project = await projectAt(world)
  await failPage(world, project, ['stable', '--skip-npm'])
  expect(await statesIn(project)).toEqual({ '1.1.0': 'published' })
  const { warnings } = await nextPush(project)
  expect([codesOf(warnings), pagesOf(world), await openRecords(world, project)]).toEqual([[], ['1.1.0: 1.1.0'], []])
  expect([await versionsOf(world), await distTagsOf(world)]).toEqual([['1.0.0'], { latest: '1.0.0', next: '1.0.0' }])
})

scenario('a page whose assets were never attached is not posted, and its release stays open', async (world) => {
  const project = await projectAt(world, undefined, { private: true, dripip: { assets: ['index.js'] } })
  const head = await project.head()
  world.forgeProxy.add({ when: isAssetUpload, act: refuse(503) })
  await expectType(project, ['stable'], 'github_failed')
  world.forgeProxy.clear()
  for (const _ of ['first', 'second']) expect(JSON.stringify((await nextPush(project)).warnings)).toMatch(/1\.1\.0/)
  expect([pagesOf(world), (await openRecords(world, project)).length]).toEqual([['1.1.0: 1.1.0 (draft)'], 1])

  await expectType(await world.clone({ ref: head }), ['stable'], 'did_publish')
  expect([pageAt(world, '1.1.0'), await openRecords(world, project)]).toMatchObject([
    { draft: false, assets: [{ name: 'index.js' }] },
    [],
  ])
})

onNpm('where records are refused, a stable that was approved on the website is still finished', async (world) => {
  const project = await projectAt(world)
  world.github.state.rules.noRecords = true
  await expectType(project, ['stable', '--stage'], 'did_stage')
  await world.npm.approve()
  await nextPush(project)
  expect([await distTagsOf(world), pagesOf(world)]).toEqual([{ latest: '1.1.0', next: '1.1.0' }, ['1.1.0: 1.1.0']])
})

scenario('where records are refused, a yank still moves the pointers', async (world) => {
  const project = await privateAt(world)
  world.github.state.rules.noRecords = true
  await expectType(project, ['stable'], 'did_publish')
  expect(codesOf((await expectType(project, ['yank', '1.1.0'], 'yank')).warnings)).toEqual(['push_refused'])
  const tags = await world.remoteTags()
  expect(tags.latest).toBe(tags['1.0.0'])
})

scenario('where records cannot be deleted, a later run finishes a release once', async (world) => {
  const project = await privateAt(world)
  world.github.state.rules.noRecordDeletions = true
  await failPage(world, project)
  await nextPush(project)
  expect(pagesOf(world)).toEqual(['1.1.0: 1.1.0'])
  world.github.state.releases.length = 0
  expect([(await succeed(await world.clone(), ['preview'])).warnings, pagesOf(world)]).toEqual([[], []])
})
