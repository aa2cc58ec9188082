// A release fails, and nobody runs it again. Whatever runs next carries its commits, or finishes it.

import { expect } from 'bun:test'
import { isDistTagWrite, isUpload, refuse } from '../support/faults.ts'
import { onNpm } from '../support/npm/scenarios.ts'
import { codesOf, distTagsOf, expectType, land, pagesOf, scenario, versionsOf } from '../support/scenario.ts'
import {
  appOn,
  failPage,
  failUpload,
  kitAndApp,
  nextPush,
  notesAt,
  privateAt,
  projectAt,
  statesIn,
} from '../support/states.ts'
import { onTerminal } from '../support/terminal.ts'
import { touching } from '../support/workspace.ts'

scenario('the break in a stable whose upload failed is in the notes of the next one', async (world) => {
  const project = await projectAt(world, 'feat!: drop callbacks')
  await failUpload(world, project)
  await land(project, 'fix: mend')
  await expectType(project, ['stable'], 'did_publish')
  expect([await versionsOf(world), pagesOf(world)]).toEqual([['1.0.0', '2.0.1'], ['2.0.1: 2.0.1']])
  expect(notesAt(world, '2.0.1')).toMatch(/BREAKING.*drop callbacks.*mend/s)
})

scenario('after a preview whose upload failed, a chore is enough for another', async (world) => {
  const project = await projectAt(world)
  await failUpload(world, project, ['preview'])
  await land(project, 'chore: tidy')
  await expectType(project, ['preview'], 'did_publish')
  expect(await distTagsOf(world)).toEqual({ latest: '1.0.0', next: '1.1.0-next.2' })
  expect(notesAt(world, 'next')).toContain('add retries')
})

scenario('a higher stable that failed too does not keep the first from latest', async (world) => {
  const project = await projectAt(world)
  const first = await project.head()
  await failUpload(world, project)
  await land(project, 'fix: mend')
  await failUpload(world, project)
  await expectType(await world.actionsCheckout({ sha: first }), ['stable'], 'did_publish', world.actionsEnv('push'))
  expect([await distTagsOf(world), (await world.remoteTags()).latest]).toEqual([
    { latest: '1.1.0', next: '1.1.0' },
    first,
  ])
})

scenario('status shows a stable whose upload failed as claimed, and yank deletes its tag', async (world) => {
  const project = await projectAt(world)
  world.registry.add({ when: isUpload, act: refuse(503) })
  await expectType(project, ['stable'], 'registry_failed')

  const clone = await world.clone()
  expect((await clone.dripip(['status'])).stdout).toMatch(/1\.1\.0.*not published/)
  const { packages, warnings } = await expectType(clone, ['status'], 'status')
  expect([packages[0].versions, codesOf(warnings)]).toEqual([
    expect.arrayContaining([expect.objectContaining({ version: '1.1.0', state: 'claimed' })]),
    ['last_stable_not_published'],
  ])

  await expectType(clone, ['yank', '1.1.0'], 'yank')
  expect([Object.keys(await world.remoteTags()), await statesIn(clone)]).toEqual([
    ['1.0.0', 'latest', 'next'],
    { '1.0.0': 'published' },
  ])
})

scenario("a fix in a member releases its dependency again, if that one's preview failed", async (world) => {
  const project = await kitAndApp(world)
  await land(project, 'feat: add to kit', touching('kit'))
  await failUpload(world, project, ['preview'])
  await land(project, 'fix: mend app', touching('app'))
  await expectType(project, ['preview'], 'did_publish')
  expect(await appOn(world, 'next')).toEqual({ app: '1.0.1-next.2', kit: '1.1.0-next.2' })
})

scenario('a stable whose page failed gets it from the next stable', async (world) => {
  const project = await privateAt(world)
  await failPage(world, project)
  await land(project, 'fix: mend')
  await expectType(project, ['stable'], 'did_publish')
  const subjectsAt = (tag) => notesAt(world, tag).match(/add retries|mend/g)
  expect(['1.1.0', '1.1.1'].map(subjectsAt)).toEqual([['add retries'], ['mend']])
  expect(await world.forge.latest()).toBe('1.1.1')
})

scenario('next, which a stable could not move, is moved by a preview that releases nothing', async (world) => {
  const project = await projectAt(world)
  world.registry.add({ when: isDistTagWrite, act: refuse(503) })
  await project.dripip(['stable'])
  world.registry.clear()
  expect(await distTagsOf(world)).toEqual({ latest: '1.1.0', next: '1.0.0' })
  await nextPush(project)
  expect(await distTagsOf(world)).toEqual({ latest: '1.1.0', next: '1.1.0' })
})

onNpm('Ctrl-C at the prompt for a one-time password is an interruption, and no refusal', async (world) => {
  const project = await projectAt(world)
  world.npm.state.needsOtp = true
  const { code, screen } = await onTerminal(world, project, ['preview'], [['Enter OTP', '\x03']])
  expect(screen).toContain('interrupted')
  expect(screen).not.toContain('registry_refused')
  expect([code, await versionsOf(world)]).toEqual([130, ['1.0.0']])
})
