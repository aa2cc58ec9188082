// The record that a yank leaves, and yanks of versions that were never uploaded.

import { expect } from 'bun:test'
import { isDeprecation, refuse } from '../support/faults.ts'
import { onNpm } from '../support/npm/scenarios.ts'
import { recordsOn } from '../support/records.ts'
import { outputOf } from '../support/run.ts'
import { codesOf, distTagsOf, expectType, land, pageAt, scenario, versionsOf } from '../support/scenario.ts'
import {
  commandsIn,
  failPage,
  failUpload,
  killStable,
  nextPush,
  paste,
  privateAt,
  projectAt,
  releaseByHand,
  statesIn,
} from '../support/states.ts'

scenario("a yank's record lasts through later releases, and goes when its tag does", async (world) => {
  const project = await privateAt(world)
  await expectType(project, ['stable'], 'did_publish')
  await expectType(project, ['yank', '1.1.0'], 'yank')
  await land(project, 'fix: mend')
  await expectType(project, ['preview'], 'did_publish')
  expect([await recordsOn(world, project), await statesIn(await world.clone())]).toEqual([
    ['yanked/1.1.0'],
    { '1.1.0': 'yanked', '1.1.1-next.1': 'published' },
  ])

  await project.push(':refs/tags/1.1.0')
  world.github.state.releases = world.github.state.releases.filter(({ tag_name }) => tag_name !== '1.1.0')
  const clone = await world.clone()
  await expectType(clone, ['stable', '--release-as', '1.1.0'], 'did_publish')
  expect([
    await recordsOn(world, project),
    (await statesIn(clone))['1.1.0'],
    (await world.remoteTags()).latest,
  ]).toEqual([[], 'published', await project.head()])
})

scenario('deleting the tag of a mistaken major that was yanked allows the lower version', async (world) => {
  const project = await projectAt(world)
  await expectType(project, ['stable', '--release-as', '5.0.0'], 'did_publish')
  await expectType(project, ['yank', '5.0.0'], 'yank')
  await land(project, 'chore: tidy')
  const { failures } = (await expectType(project, ['stable', '--release-as', '1.5.0'], 'version_taken')).context
  await paste(world, project, commandsIn(failures[0].fix)[0])
  await expectType(project, ['stable', '--release-as', '1.5.0'], 'did_publish')
  expect([await distTagsOf(world), await recordsOn(world, project)]).toEqual([{ latest: '1.5.0', next: '1.5.0' }, []])
})

scenario('a yank that is undone as the manual says leaves no record', async (world) => {
  const project = await projectAt(world)
  await expectType(project, ['stable'], 'did_publish')
  await expectType(project, ['yank', '1.1.0'], 'yank')
  await outputOf('npm', ['deprecate', `${world.name}@1.1.0`, ''], { cwd: project.dir, env: world.env })
  const page = pageAt(world, '1.1.0')
  page.body = page.body.replace(/^> .*\n/gm, '')
  await expectType(project, ['stable'], 'did_publish')
  expect([await distTagsOf(world), await statesIn(project), await recordsOn(world, project)]).toEqual([
    { latest: '1.1.0', next: '1.1.0' },
    { '1.1.0': 'published' },
    [],
  ])
})

scenario('a release that is yanked while its record is open gets no pointer from a later run', async (world) => {
  const project = await privateAt(world)
  await failPage(world, project)
  await expectType(project, ['yank', '1.1.0'], 'yank')
  await nextPush(project)
  const tags = await world.remoteTags()
  expect([tags.latest, tags.next]).toEqual([tags['1.0.0'], tags['1.0.0']])
  expect(await world.forge.latest()).not.toBe('1.1.0')

  // It never had a page, so the next stable's has its commits.
  await land(project, 'fix: mend')
  const { release } = await expectType(project, ['stable'], 'did_publish')
  expect([release.notes, await recordsOn(world, project)]).toEqual([
    expect.stringContaining('add retries'),
    ['yanked/1.1.0'],
  ])
})

scenario('a yank passes over a claimed version on the way down', async (world) => {
  const project = await projectAt(world)
  await failUpload(world, project)
  await land(project, 'fix: mend')
  await expectType(project, ['stable'], 'did_publish')
  await expectType(project, ['yank', '1.1.1'], 'yank')
  const tags = await world.remoteTags()
  expect([await distTagsOf(world), tags.latest]).toEqual([{ latest: '1.0.0', next: '1.0.0' }, tags['1.0.0']])
})

scenario('on a registry that cannot deprecate, yank warns, and the version still counts as yanked', async (world) => {
  const project = await projectAt(world)
  world.registry.add({ when: isDeprecation, act: refuse(400) })
  await releaseByHand(world, project, '1.1.0')
  await project.commit('fix: mend')
  await releaseByHand(world, project, '1.1.1')
  for (const version of ['1.1.0', '1.1.1'])
    expect(codesOf((await expectType(project, ['yank', version], 'yank')).warnings)).toEqual(['registry_refused'])
  await nextPush(project)
  expect(await distTagsOf(world)).toEqual({ latest: '1.0.0', next: '1.0.0' })
  await project.commit('fix: mend more')
  expect((await expectType(project, ['check'], 'check')).tarballs).toMatchObject([{ baseline: '1.0.0' }])
})

scenario('on a registry that cannot deprecate, cleanup warns, and removes the dist-tag', async (world) => {
  const project = await projectAt(world)
  await project.git('switch', '--create', 'topic')
  await project.commit('fix: try')
  await world.openPullRequest(project, { number: 4 })
  await expectType(project, ['pr'], 'did_publish')
  world.registry.add({ when: isDeprecation, act: refuse(400) })
  const { warnings } = await expectType(project, ['cleanup', '--number', '4'], 'cleanup')
  expect([codesOf(warnings), await distTagsOf(world)]).toEqual([
    ['registry_refused'],
    { latest: '1.0.0', next: '1.0.0' },
  ])
})

scenario('check passes over a stable that someone deprecated', async (world) => {
  const project = await projectAt(world)
  await releaseByHand(world, project, '1.1.0')
  await outputOf('npm', ['deprecate', `${world.name}@1.1.0`, 'Broken.'], { cwd: project.dir, env: world.env })
  await project.commit('fix: mend')
  expect((await expectType(project, ['check'], 'check')).tarballs).toMatchObject([{ baseline: '1.0.0' }])
})

onNpm('yank refuses while an upload may be under way, and its command to go ahead frees the number', async (world) => {
  const project = await projectAt(world)
  await killStable(world, project, 'upload', 'before')
  const clone = await world.clone()
  const { failures } = (await expectType(clone, ['yank', '1.1.0'], 'not_visible_yet')).context
  expect(await world.remoteTags()).toHaveProperty(['1.1.0'])

  await paste(world, clone, commandsIn(failures[0].fix).at(-1))
  expect(await world.remoteTags()).not.toHaveProperty(['1.1.0'])
  const head = await land(clone, 'fix: mend')
  const { warnings } = await expectType(clone, ['stable'], 'did_publish')
  expect([warnings, await versionsOf(world), await recordsOn(world, clone)]).toEqual([[], ['1.0.0', '1.1.0'], []])
  expect((await world.remoteTags())['1.1.0']).toBe(head)
})

onNpm('yank keeps the tag of an upload that seemed to fail, and that the registry is scanning', async (world) => {
  const project = await projectAt(world)
  await failUpload(world, project)
  // The attempt that got no clear answer was stored after all.
  world.npm.state.scans = true
  const { body } = world.registry.requests.findLast(({ method }) => method === 'PUT')
  const headers = { authorization: `Bearer ${world.npmToken}`, 'content-type': 'application/json' }
  expect((await fetch(`${world.npm.url}/${world.name}`, { method: 'PUT', headers, body })).ok).toBe(true)

  await expectType(project, ['yank', '1.1.0'], 'not_visible_yet')
  expect(await world.remoteTags()).toHaveProperty(['1.1.0'])
})
