// Versions that the registry has and does not show: staged, rejected, being scanned or blocked.

import { expect } from 'bun:test'
import { isApproval } from '../support/faults.ts'
import { APPROVE, onNpm } from '../support/npm/scenarios.ts'
import { distTagsOf, expectType, land, pagesOf, versionsOf } from '../support/scenario.ts'
import { appOn, kitAndApp, notesAt, projectAt } from '../support/states.ts'
import { touching } from '../support/workspace.ts'

onNpm("a member is released alone while its dependency's preview is being scanned", async (world) => {
  const project = await kitAndApp(world)
  world.npm.state.scans = true
  await land(project, 'feat: add to kit', touching('kit'))
  await expectType(project, ['preview'], 'did_publish')
  await land(project, 'fix: mend app', touching('app'))
  await expectType(project, ['preview'], 'did_publish')
  expect(await appOn(world, 'next')).toEqual({ app: '1.0.1-next.2', kit: '1.1.0-next.1' })
  expect(await versionsOf(world, `${world.scope}/kit`)).toEqual(['1.0.0', '1.1.0-next.1'])
})

onNpm("previews that can be installed go out while a dependency's stable is staged", async (world) => {
  const project = await kitAndApp(world)
  await land(project, 'feat: add to kit', touching('kit'))
  await expectType(project, ['stable', '--stage'], 'did_stage')
  await land(project, 'fix: mend app', touching('app'))
  await expectType(project, ['preview'], 'did_publish')
  expect(await appOn(world, 'next')).toEqual({ app: '1.0.2-next.1', kit: '1.1.1-next.1' })
  expect(world.npm.state.staged.map(({ version }) => version)).toEqual(['1.1.0', '1.0.1'])
})

onNpm('the break in a rejected stable is in the notes of the next one, and stays after a yank', async (world) => {
  const project = await projectAt(world, 'feat!: drop callbacks')
  await expectType(project, ['stable', '--stage'], 'did_stage')
  world.npm.reject('2.0.0')
  await land(project, 'fix: mend')
  await expectType(project, ['stable'], 'did_publish')
  await expectType(project, ['yank', '2.0.0'], 'yank')
  expect([pagesOf(world), '2.0.0' in (await world.remoteTags())]).toEqual([['2.0.1: 2.0.1'], false])
  expect(notesAt(world, '2.0.1')).toMatch(/BREAKING.*drop callbacks.*mend/s)
})

onNpm('approve finishes a stable with no draft that was approved on the website, and posts no page', async (world) => {
  const project = await projectAt(world)
  await expectType(project, ['stable', '--stage', '--skip-github'], 'did_stage')
  await world.npm.approve()
  const { releases } = await expectType(await world.clone(), APPROVE, 'approve')
  expect(releases).toMatchObject([{ version: '1.1.0' }])
  expect([await distTagsOf(world), (await world.remoteTags()).latest, pagesOf(world)]).toEqual([
    { latest: '1.1.0', next: '1.1.0' },
    await project.head(),
    [],
  ])
})

onNpm('approve says that a scan is running, and does not try again', async (world) => {
  const project = await projectAt(world)
  await expectType(project, ['stable', '--stage'], 'did_stage')
  world.npm.state.validating.add(`${world.name}@1.1.0`)
  const [{ summary, fix }] = (await expectType(project, APPROVE, 'not_visible_yet')).context.failures
  expect(summary).toContain('scan')
  expect(fix).not.toContain('is back')
  expect(world.registry.requests.filter(isApproval).length).toBeLessThan(2)
  expect(pagesOf(world)).toEqual(['1.1.0: 1.1.0 (draft)'])
})

onNpm('running a stable again that the scan blocked fails, and says so', async (world) => {
  const project = await projectAt(world)
  world.npm.state.scans = true
  await expectType(project, ['stable'], 'did_publish')
  world.npm.state.blocked.add(`${world.name}@1.1.0`)
  expect((await expectType(project, ['stable'], 'registry_refused')).summary).toMatch(
    /1\.1\.0.*blocked|blocked.*1\.1\.0/,
  )
})
