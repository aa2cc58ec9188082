// Anyone who can push can write a record, so a run believes none of it unchecked.

import { expect } from 'bun:test'
import { forgedRecord, openRecords, rewriteRecord, writeRecord } from '../support/records.ts'
import { codesOf, distTagsOf, expectType, land, pagesOf, scenario, versionsOf } from '../support/scenario.ts'
import { failPage, failUpload, nextPush, notesAt, privateAt, projectAt, succeed } from '../support/states.ts'

/** All that users can see. */
async function seenIn(world) {
  const [distTags, versions, tags] = [await distTagsOf(world), await versionsOf(world), await world.remoteTags()]
  return { distTags, versions, tags, pages: pagesOf(world), latest: await world.forge.latest() }
}

const RECORDS = {
  'is no JSON': () => 'Hello',
  'is null': () => 'null',
  'is of a later format': (world) => ({ ...forgedRecord(world, { tag: '1.0.0' }), formatVersion: 99 }),
  'has no list of releases': (world) => ({ ...forgedRecord(world), releases: 'all' }),
  'has fields of other types': (world) => forgedRecord(world, { tag: 1, left: 'point', since: {} }),
  'names a version with no tag': (world) => forgedRecord(world, { tag: '9.0.0' }),
  'names a pointer for a tag': (world) => forgedRecord(world, { tag: 'latest' }),
  'names a flag for a tag': (world) => forgedRecord(world, { tag: '--all' }),
  'names an older version': (world) => forgedRecord(world, { tag: '1.0.0' }),
  'says that an older version was staged': (world) => forgedRecord(world, { tag: '1.0.0', upload: 'staged' }),
  'says that the last stable failed': (world) => forgedRecord(world, { tag: '1.1.0', upload: 'failed' }),
}

for (const [what, make] of Object.entries(RECORDS)) {
  scenario(`a record that ${what} gives a warning, and changes nothing`, async (world) => {
    const project = await projectAt(world)
    await expectType(project, ['stable'], 'did_publish')
    const before = await seenIn(world)
    await writeRecord(world, 'open/stray', make(world))
    expect(codesOf((await expectType(project, ['status'], 'status')).warnings)).toEqual(['git_failed'])
    expect(codesOf((await nextPush(project)).warnings)).toEqual(['git_failed'])
    expect(await seenIn(world)).toEqual(before)
  })
}

scenario('a record that is no commit gives a warning, and stops no release', async (world) => {
  const project = await privateAt(world)
  await project.push('HEAD:index.js:refs/dripip/open/blob')
  const { warnings } = await expectType(await world.clone(), ['stable'], 'did_publish')
  expect([codesOf(warnings), pagesOf(world)]).toEqual([['git_failed'], ['1.1.0: 1.1.0']])
})

scenario('the commits of a failed stable reach the next notes, though its record is damaged', async (world) => {
  const project = await projectAt(world, 'feat!: drop callbacks')
  await failUpload(world, project)
  await rewriteRecord(world, project, () => 'Hello')
  await land(project, 'fix: mend')
  expect(codesOf((await expectType(project, ['stable'], 'did_publish')).warnings)).toContain('git_failed')
  expect([await versionsOf(world), pagesOf(world)]).toEqual([['1.0.0', '2.0.1'], ['2.0.1: 2.0.1']])
  expect(notesAt(world, '2.0.1')).toMatch(/drop callbacks.*mend/s)
})

scenario('a record that calls a failed upload done gets nothing published under that number', async (world) => {
  const project = await projectAt(world)
  await failUpload(world, project)
  await rewriteRecord(world, project, () => forgedRecord(world, { tag: '1.1.0' }))
  await nextPush(project)
  expect([await versionsOf(world), (await distTagsOf(world)).latest]).toEqual([
    expect.not.arrayContaining(['1.1.0']),
    '1.0.0',
  ])
})

scenario("what is added to a release's own record reaches no page, pointer or other package", async (world) => {
  const project = await projectAt(world)
  await failPage(world, project)
  const before = await seenIn(world)
  const text = { notes: 'Planted', body: 'Planted', title: 'Planted', message: 'Planted' }
  await rewriteRecord(world, project, () => ({
    ...forgedRecord(
      world,
      { tag: '1.1.0', distTag: 'Planted', ...text },
      { tag: '1.0.0' },
      { tag: '9.0.0' },
      { tag: '1.1.0', name: `${world.name}-other` },
    ),
    ...text,
    branch: 'Planted',
  }))
  await nextPush(project)
  const { distTags, versions, tags } = await seenIn(world)
  expect([distTags, versions, tags]).toEqual([before.distTags, before.versions, before.tags])
  expect(JSON.stringify(world.github.state.releases)).not.toMatch(/Planted|"tag_name":"(1\.0|9\.0)\.0"/)
  expect(world.registry.requests.filter(({ path }) => path.includes('-other'))).toEqual([])
})

for (const [kind, start] of Object.entries({ public: projectAt, private: privateAt })) {
  scenario(`a forged yank and a record that is opened again lower no pointer of a ${kind} package`, async (world) => {
    const project = await start(world)
    await failPage(world, project)
    const [record] = await openRecords(world, project)
    await land(project, 'feat: add hooks')
    await expectType(project, ['stable'], 'did_publish')
    await land(project, 'chore: tidy')
    const before = await seenIn(world)
    expect([before.latest, await openRecords(world, project)]).toEqual(['1.2.0', []])

    await writeRecord(world, 'yanked/1.2.0', { formatVersion: 1 })
    await writeRecord(
      world,
      record,
      forgedRecord(world, { tag: '1.1.0', upload: kind === 'public' ? 'staged' : 'skipped' }),
    )
    await succeed(await world.clone(), ['preview'])
    expect(await seenIn(world)).toEqual(before)
  })
}
