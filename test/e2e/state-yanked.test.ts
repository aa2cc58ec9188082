// What a person took back, with yank or by hand, stays taken back.

import { expect } from 'bun:test'
import { onNpm } from '../support/npm/scenarios.ts'
import { distTagsOf, expectType, land, manifest, readyProject, scenario } from '../support/scenario.ts'
import { appOn, kitAndApp, nextPush, projectAt, releaseByHand, setDistTag } from '../support/states.ts'
import { touching } from '../support/workspace.ts'

scenario('latest stays on the backport that a person put it on', async (world) => {
  const project = await projectAt(world, 'feat!: drop callbacks')
  await expectType(project, ['version-branch', '1'], 'version_branch')
  await expectType(project, ['stable'], 'did_publish')
  const line = await world.clone({ ref: 'v1' })
  await land(line, 'fix: backport')
  await expectType(line, ['stable'], 'did_publish')
  await setDistTag(world, 'latest', '1.0.1')
  await nextPush(project)
  expect((await distTagsOf(world)).latest).toBe('1.0.1')
})

scenario("a private Action's major tag passes over a version that was yanked before", async (world) => {
  const project = await readyProject(world, manifest(world, { private: true, dripip: { pointerTags: ['major'] } }))
  await expectType(project, ['stable'], 'did_publish')
  await land(project, 'fix: mend')
  await expectType(project, ['stable'], 'did_publish')
  for (const version of ['1.1.1', '1.1.0']) await expectType(await world.clone(), ['yank', version], 'yank')
  const tags = await world.remoteTags()
  expect(tags.v1).toBe(tags['1.0.0'])
})

onNpm('latest does not go back to a version with no page that was yanked during its scan', async (world) => {
  const project = await projectAt(world)
  world.npm.state.scans = true
  await expectType(project, ['stable', '--skip-github'], 'did_publish')
  await expectType(project, ['yank', '1.1.0'], 'not_visible_yet')
  world.npm.state.scanning.clear()
  await nextPush(project)
  const tags = await world.remoteTags()
  expect([await distTagsOf(world), tags.latest]).toEqual([{ latest: '1.0.0', next: '1.0.0' }, tags['1.0.0']])
})

scenario('check compares with the stable before a yanked one', async (world) => {
  const project = await world.project({ 'index.js': 'exports.open = 1\nexports.close = 1\n' })
  await releaseByHand(world, project, '1.0.0')
  await project.commit('feat: slim down', { 'index.js': 'exports.open = 1\n' })
  await releaseByHand(world, project, '1.1.0')
  await expectType(project, ['yank', '1.1.0'], 'yank')
  await project.commit('fix: mend', { 'index.js': 'exports.open = 2\n' })
  const { failures } = (await expectType(project, ['check'], 'undeclared_breaking_change')).context
  expect(failures).toMatchObject([{ details: { baseline: '1.0.0' } }])
  expect(JSON.stringify(failures)).toContain('close')
})

scenario('a release that can only install with a yanked sibling gets a warning', async (world) => {
  const [project, kit] = [await kitAndApp(world), `${world.scope}/kit`]
  await project.commit('feat: add to kit', touching('kit'))
  await releaseByHand(world, project, '1.1.0', 'kit')
  await releaseByHand(world, project, '1.0.1', 'app')
  await expectType(project, ['yank', `${kit}@1.1.0`], 'yank')
  await land(project, 'fix: mend app', touching('app'))
  const { warnings } = await expectType(project, ['stable'], 'did_publish')
  expect(warnings).toMatchObject([{ code: 'dependent_pinned', summary: expect.stringContaining(`${kit}@1.1.0`) }])
  expect(await appOn(world, 'latest')).toEqual({ app: '1.0.2', kit: '1.1.0' })
})

scenario('after a mistaken major is yanked, the refusal of a lower version names deleting the tag', async (world) => {
  const project = await world.project(manifest(world, { private: true }))
  await releaseByHand(world, project, '0.4.0')
  await land(project, 'feat: add retries')
  await expectType(project, ['stable', '--release-as', '5.0.0'], 'did_publish')
  await expectType(project, ['yank', '5.0.0'], 'yank')
  await land(project, 'chore: tidy')
  const { failures } = (await expectType(project, ['stable', '--release-as', '0.5.0'], 'version_taken')).context
  expect(failures[0].fix).toMatch(/delet.*5\.0\.0/is)
})
