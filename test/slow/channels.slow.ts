// --channel and promote on each forge, in a monorepo, and under faults.

import { afterAll, expect } from 'bun:test'
import { join } from 'node:path'
import { isDistTagWrite, isPush, isReleaseUpdate, isUpload, refuse } from '../support/faults.ts'
import {
  expectAssets,
  flowsOn,
  pageOn,
  previewTag,
  privateProject,
  release,
  writeByHand,
} from '../support/forge/flows/flow.ts'
import { GITEA_BINARY, stopRealGitea } from '../support/gitea/real.ts'
import { APPROVE, onNpm } from '../support/npm/scenarios.ts'
import { recordsOn } from '../support/records.ts'
import { codesOf, distTagsOf, expectType, land, pageAt, scenario, writesIn } from '../support/scenario.ts'
import { failUpload, kitAndApp, nextPush, projectAt, statesIn } from '../support/states.ts'
import { installed, productProject, touching } from '../support/workspace.ts'
import { releasedTwice, YANK } from '../support/yank.ts'

const EDGE = ['stable', '--channel', 'edge']
const ON_EDGE = { latest: '1.0.0', next: '1.0.0', edge: '1.1.0' }
const PROMOTED = { latest: '1.1.0', next: '1.1.0', edge: '1.1.0' }

afterAll(stopRealGitea)
for (const forge of ['github', 'gitlab', 'gitea', ...(GITEA_BINARY ? (['real gitea'] as const) : [])] as const)
  flowsOn(forge)(
    "a held stable's page has the series' text and its assets, and is the latest once promoted",
    async (world) => {
      const project = await privateProject(world, { assets: ['out/*'] })
      await release(project, 'stable')
      await land(project, 'feat: add more')
      await release(project, 'preview')
      await writeByHand(world, previewTag(world, '1.2.0-next.1'), 'By hand.')
      await expectType(project, EDGE, 'did_publish')
      expect([await world.forge.latest(), (await pageOn(world, '1.2.0')).body]).toEqual([
        '1.1.0',
        expect.stringContaining('By hand.'),
      ])
      expect((await expectType(await world.clone(), ['promote', '1.2.0'], 'promote')).warnings).toEqual([])
      expect(await world.forge.latest()).toBe('1.2.0')
      await expectAssets(world, '1.2.0')
      await expectType(project, ['yank', '1.2.0'], 'yank')
      await expectType(project, ['promote', '1.2.0'], 'promote')
      expect([await world.forge.latest(), (await pageOn(world, '1.2.0')).body]).toEqual([
        '1.2.0',
        expect.not.stringContaining('yanked'),
      ])
      expect((await expectType(project, ['promote', '1.2.0'], 'promote')).actions).toEqual([])
    },
  )

scenario('promote undoes all of a yank, and then has nothing to write', async (world) => {
  const { project } = await releasedTwice(world)
  const { body } = pageAt(world, '1.1.0')
  await expectType(project, YANK, 'yank')
  await expectType(await world.clone(), ['promote', 'v1.1.0'], 'promote')
  const head = await project.head()
  expect(await world.remoteTags()).toMatchObject({ latest: head, next: head })
  expect([await distTagsOf(world), await statesIn(project)]).toEqual([
    { latest: '1.1.0', next: '1.1.0' },
    { '1.1.0': 'published' },
  ])
  expect([pageAt(world, '1.1.0').body.trim(), await world.forge.latest()]).toEqual([body.trim(), '1.1.0'])
  const writes = writesIn(world).length
  expect((await expectType(project, ['promote', '1.1.0'], 'promote')).actions).toEqual([])
  expect([writesIn(world).length, await recordsOn(world, project)]).toEqual([writes, []])
})

scenario('the yank of a lower stable is lifted, and latest stays', async (world) => {
  const { project } = await releasedTwice(world)
  await expectType(project, ['yank', '1.0.0'], 'yank')
  const { warnings } = await expectType(project, ['promote', '1.0.0'], 'promote')
  const { versions, 'dist-tags': distTags } = await world.packument()
  expect([codesOf(warnings), distTags.latest, await world.forge.latest()]).toEqual([
    ['not_highest_stable'],
    '1.1.0',
    '1.1.0',
  ])
  expect([!!versions['1.0.0'].deprecated, pageAt(world, '1.0.0').body.includes('yanked')]).toEqual([false, false])
})

scenario(
  'a promotion that npm refuses changes nothing, and one that fails later is finished by the next push',
  async (world) => {
    const project = await projectAt(world)
    await expectType(project, EDGE, 'did_publish')
    world.registry.add({ when: isDistTagWrite, act: refuse(403) })
    await expectType(project, ['promote', '1.1.0'], 'registry_refused')
    world.registry.clear()
    await nextPush(project)
    expect([await distTagsOf(world), await recordsOn(world, project)]).toEqual([ON_EDGE, ['held/edge/1.1.0']])

    await land(project, 'chore: make another page the latest')
    world.github.state.releases.push({ ...pageAt(world, '1.1.0'), id: 999, tag_name: '1.0.0', name: '1.0.0' })
    world.github.state.latestId = 999
    world.forgeProxy.add({ when: isReleaseUpdate, act: refuse(503) })
    world.forgeProxy.add({ when: isPush(/refs\/tags\/latest/), act: refuse(503) })
    expect((await project.json(['promote', '1.1.0'])).code).toBe(1)
    world.forgeProxy.clear()
    await nextPush(project)
    const tags = await world.remoteTags()
    expect([await distTagsOf(world), tags.latest, await world.forge.latest()]).toEqual([
      PROMOTED,
      tags['1.1.0'],
      '1.1.0',
    ])
    expect(await recordsOn(world, project)).toEqual([])
  },
)

scenario('a held stable whose upload failed is finished on its channel without the flag', async (world) => {
  const project = await projectAt(world)
  await failUpload(world, project, EDGE)
  await expectType(project, ['promote', '1.1.0'], 'last_stable_not_published')
  await expectType(await world.clone(), ['stable'], 'did_publish')
  expect(await distTagsOf(world)).toEqual(ON_EDGE)
})

scenario('a hold goes with a tag that is withdrawn or given up', async (world) => {
  const project = await projectAt(world)
  world.registry.add({ when: isUpload, act: refuse(403) })
  await expectType(project, EDGE, 'registry_refused')
  world.registry.clear()
  expect(await recordsOn(world, project)).toEqual([])
  await failUpload(world, project, EDGE)
  await expectType(project, ['yank', '1.1.0'], 'yank')
  expect(await recordsOn(world, project)).toEqual([])
})

onNpm('a staged stable is approved onto its channel', async (world) => {
  const project = await projectAt(world)
  await expectType(project, [...EDGE, '--stage'], 'did_stage')
  await expectType(project, ['promote', '1.1.0'], 'awaiting_approval')
  await expectType(project, APPROVE, 'approve')
  expect(await distTagsOf(world)).toEqual(ON_EDGE)
})

scenario('members are delivered on a channel, and promoted one at a time', async (world) => {
  const [project, parcel] = [await kitAndApp(world), join(world.dir, 'parcel')]
  const [kit, app] = ['kit', 'app'].map((short) => `${world.scope}/${short}`)
  await land(project, 'feat: add to kit', touching('kit'))
  await expectType(project, ['preview'], 'did_publish')
  await expectType(project, ['preview', '--channel', 'rc'], 'did_publish')
  expect(await installed(world, 'app@rc')).toEqual({ version: '1.0.1-rc.1', kit: '1.1.0-rc.1' })
  await expectType(project, [...EDGE, '--pack', parcel], 'did_pack')
  await expectType(await world.clone(), ['deliver', parcel], 'did_publish')
  await expectType(project, ['promote', `${kit}@1.1.0`], 'promote')
  expect([await distTagsOf(world, kit), await distTagsOf(world, app)]).toEqual([
    { ...PROMOTED, rc: '1.1.0-rc.1' },
    { latest: '1.0.0', next: '1.0.1-next.1', edge: '1.0.1', rc: '1.0.1-rc.1' },
  ])
})

scenario('a product is promoted whole', async (world) => {
  const project = await productProject(world)
  await expectType(project, ['stable', '--release-as', '1.0.0'], 'did_publish')
  await land(project, 'feat: add to a', touching('a'))
  await expectType(project, EDGE, 'did_publish')
  await expectType(project, ['yank', '1.1.0', '--package', `${world.scope}/b`], 'yank')
  await expectType(project, ['promote', '1.1.0', '--package', `${world.scope}/a`], 'invalid_usage')
  await expectType(project, ['promote', '1.1.0'], 'promote')
  for (const short of ['a', 'b'])
    expect(await distTagsOf(world, `${world.scope}/${short}`)).toMatchObject({ latest: '1.1.0', next: '1.1.0' })
  expect([(await world.remoteTags()).latest, await recordsOn(world, project)]).toEqual([await project.head(), []])
})
