// A build that kept no record leaves a version in each state, and the new build finishes it or respects it.

import { beforeAll, expect } from 'bun:test'
import { APPROVE } from '../support/npm/scenarios.ts'
import { recordsOn } from '../support/records.ts'
import { codesOf, distTagsOf, expectType, land, pageAt, pagesOf, versionsOf } from '../support/scenario.ts'
import {
  appOn,
  failUpload,
  killStable,
  kitAndApp,
  nextPush,
  notesAt,
  privateAt,
  projectAt,
  setDistTag,
} from '../support/states.ts'
import { buildReleased, WITHOUT_RECORDS } from '../support/upgrade/released.ts'
import { handWritten, writeOnPage } from '../support/upgrade/stored.ts'
import { upgrading } from '../support/upgrade/worlds.ts'
import { touching } from '../support/workspace.ts'

beforeAll(buildReleased)

const leftBehind = (name, body) => upgrading(name, body, { from: [WITHOUT_RECORDS], playsNpm: true })

/** The git tags `latest` and `next` are on this version, and so are the dist-tags of a package that has any. */
async function expectPointersOn(world, version: string): Promise<void> {
  const [tags, distTags] = [await world.remoteTags(), await distTagsOf(world)]
  expect([tags.latest, tags.next]).toEqual([tags[version], tags[version]])
  if (distTags) expect(distTags).toEqual({ latest: version, next: version })
}

const APPROVALS = {
  'by approve': (_, project) => expectType(project, APPROVE, 'approve'),
  'on the website': async (world, project) => {
    await world.npm.approve()
    await nextPush(project)
  },
}

for (const [how, approve] of Object.entries(APPROVALS)) {
  leftBehind(`a staged stable waits, and is finished when it is approved ${how}`, async (world, upgrade) => {
    const project = await projectAt(world, undefined, { dripip: { assets: ['index.js'] } })
    await expectType(project, ['stable', '--stage'], 'did_stage')
    const lines = writeOnPage(world, '1.1.0')

    upgrade()
    expect(codesOf((await nextPush(project)).warnings)).toEqual(['awaiting_approval'])
    await expectType(project, ['stable', '--stage'], 'did_not_publish')
    await expectPointersOn(world, '1.0.0')
    await approve(world, await world.clone())
    await expectPointersOn(world, '1.1.0')
    expect([handWritten(notesAt(world, '1.1.0')), pageAt(world, '1.1.0').assets.length]).toEqual([lines, 1])
  })
}

leftBehind('a staged stable can be yanked, which frees its number', async (world, upgrade) => {
  const project = await projectAt(world)
  await expectType(project, ['stable', '--stage'], 'did_stage')
  upgrade()
  await expectType(project, ['yank', '1.1.0', '--otp', '123456'], 'yank')
  expect([world.npm.state.staged, pagesOf(world), '1.1.0' in (await world.remoteTags())]).toEqual([[], [], false])
})

leftBehind("previews go out while a dependency's stable is staged", async (world, upgrade) => {
  const project = await kitAndApp(world)
  await land(project, 'feat: add to kit', touching('kit'))
  await expectType(project, ['stable', '--stage'], 'did_stage')
  upgrade()
  await land(project, 'fix: mend app', touching('app'))
  await expectType(project, ['preview'], 'did_publish')
  expect(await appOn(world, 'next')).toEqual({ app: '1.0.2-next.1', kit: '1.1.1-next.1' })
})

const LOSSES = {
  'whose upload failed': failUpload,
  'that was rejected': async (world, project) => {
    await expectType(project, ['stable', '--stage'], 'did_stage')
    world.npm.reject('2.0.0')
  },
}

for (const [how, lose] of Object.entries(LOSSES)) {
  leftBehind(`the break in a stable ${how} is in the notes of the next one`, async (world, upgrade) => {
    const project = await projectAt(world, 'feat!: drop callbacks')
    await lose(world, project)
    upgrade()
    await land(project, 'fix: mend')
    await expectType(project, ['stable'], 'did_publish')
    expect(await versionsOf(world)).toEqual(['1.0.0', '2.0.1'])
    expect(notesAt(world, '2.0.1')).toMatch(/drop callbacks.*mend/s)
  })
}

leftBehind('a claimed stable is warned of, and its own commit finishes it', async (world, upgrade) => {
  const project = await projectAt(world)
  await failUpload(world, project)
  upgrade()
  await land(project, 'fix: mend')
  const { warnings } = await expectType(project, ['preview', '--dry-run'], 'dry_run')
  expect(codesOf(warnings)).toEqual(['last_stable_not_published'])
  await expectType(await world.clone({ ref: '1.1.0' }), ['stable'], 'did_publish')
  await expectPointersOn(world, '1.1.0')
  expect([pagesOf(world), await recordsOn(world, project)]).toEqual([['1.1.0: 1.1.0'], []])
})

leftBehind('a stable that was uploaded and not pointed is finished by the next push', async (world, upgrade) => {
  const project = await projectAt(world)
  await killStable(world, project, 'upload', 'after')
  upgrade()
  await nextPush(await world.clone())
  await expectPointersOn(world, '1.1.0')
  expect(notesAt(world, '1.1.0')).toContain('add retries')
})

leftBehind('a private stable that was tagged and not pointed is finished on its own commit', async (world, upgrade) => {
  const project = await privateAt(world)
  await killStable(world, project, 'tag push', 'after')
  upgrade()
  await expectType(await world.clone(), ['stable'], 'did_publish')
  await expectPointersOn(world, '1.1.0')
  expect(notesAt(world, '1.1.0')).toContain('add retries')
})

leftBehind('a rollback that a person made by hand stays', async (world, upgrade) => {
  const project = await projectAt(world)
  await expectType(project, ['stable'], 'did_publish')
  await setDistTag(world, 'latest', '1.0.0')
  upgrade()
  await nextPush(project)
  expect(await distTagsOf(world)).toEqual({ latest: '1.0.0', next: '1.1.0' })
})

for (const [kind, start] of Object.entries({ public: projectAt, private: privateAt })) {
  leftBehind(`a yanked version of a ${kind} package gets no pointer again`, async (world, upgrade) => {
    const project = await start(world)
    await expectType(project, ['stable'], 'did_publish')
    await expectType(project, ['yank', '1.1.0'], 'yank')

    upgrade()
    await expectType(project, ['stable'], 'did_not_publish')
    await nextPush(project)
    await expectPointersOn(world, '1.0.0')
    await land(project, 'fix: mend')
    await expectType(project, ['stable'], 'did_publish')
    await expectPointersOn(world, '1.1.1')
    await expectType(project, ['yank', '1.1.1'], 'yank')
    await expectPointersOn(world, '1.0.0')
  })
}
