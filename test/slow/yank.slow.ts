import { expect } from 'bun:test'
import * as faults from '../support/faults.ts'
import { FAULTS, runUnderFault } from '../support/matrix.ts'
import { onNpm, trustedJob } from '../support/npm/scenarios.ts'
import { outputOf } from '../support/run.ts'
import {
  codesOf,
  distTagsOf,
  expectType,
  land,
  manifest,
  pageAt,
  pagesOf,
  readyProject,
  scenario,
} from '../support/scenario.ts'
import { productProject, touching, workspace } from '../support/workspace.ts'
import { expectYanked, releasedTwice, YANK } from '../support/yank.ts'

const REJECT = ['yank', '1.1.0', '--otp', '123456']

for (const fault of Object.keys(FAULTS)) {
  for (const write of ['deprecation', 'dist-tag', 'pointer push', 'GitHub update']) {
    scenario(`yank, ${write}: ${fault}; then again in a new checkout`, async (world) => {
      const { project, good } = await releasedTwice(world)
      const { code } = await runUnderFault(world, (env) => project.dripip(YANK, env), write, fault)
      if (code !== 0) await expectType(await world.clone(), YANK, 'yank')
      await expectYanked(world, good)
    })
  }
  for (const write of ['rejection', 'tag push', 'GitHub delete']) {
    onNpm(`yank of a staged version, ${write}: ${fault}; then again in a new checkout`, async (world) => {
      const project = await readyProject(world)
      await expectType(project, ['stable', '--stage'], 'did_stage')
      await runUnderFault(world, (env) => project.dripip(REJECT, env), write, fault)
      if (pagesOf(world).length > 0) await expectType(await world.clone(), REJECT, 'yank')
      expect([world.npm.state.staged, Object.keys(await world.remoteTags()), pagesOf(world)]).toEqual([
        [],
        ['1.0.0'],
        [],
      ])
    })
  }
}

scenario('an older stable, a preview and the only version left', async (world) => {
  const { project } = await releasedTwice(world)
  await land(project, 'fix: try')
  await expectType(project, ['preview'], 'did_publish')
  expect((await expectType(project, ['yank', 'v1.0.0'], 'yank')).actions).toHaveLength(2)
  await expectType(project, ['yank', '1.1.1-next.1'], 'yank')
  expect([await distTagsOf(world), pageAt(world, 'next').body]).toEqual([
    { latest: '1.1.0', next: '1.1.0' },
    expect.stringMatching(/^> .*yanked/),
  ])
  await expectType(project, ['preview'], 'did_not_publish')

  expect(codesOf((await expectType(project, ['yank', '1.1.0'], 'yank')).warnings)).toEqual(['pointer_not_moved'])
  await land(project, 'fix: try again')
  expect((await expectType(project, ['preview'], 'did_publish')).warnings).toEqual([])
  expect(pageAt(world, 'next').body).not.toContain('yanked')
})

scenario("a line's stable gives its pointers to the one before it in the line", async (world) => {
  const { project, good } = await releasedTwice(world)
  await expectType(project, ['version-branch', '1.0'], 'version_branch')
  await project.git('switch', 'v1.0')
  await land(project, 'fix: backport')
  await expectType(project, ['stable'], 'did_publish')
  await expectType(project, ['yank', '1.0.1'], 'yank')
  expect(await distTagsOf(world)).toEqual({
    latest: '1.1.0',
    next: '1.1.0',
    'latest-v1.0': '1.0.0',
    'next-v1.0': '1.0.0',
  })
  expect([(await world.remoteTags())['latest-v1.0'], world.github.state.latestId]).toEqual([
    good,
    pageAt(world, '1.1.0').id,
  ])
})

scenario('a member is yanked alone, and the dependents that pin it are named', async (world) => {
  const project = await world.project(workspace(world, { a: {}, b: { dependencies: { '@/a': 'workspace:*' } } }))
  for (const message of ['feat: start', 'fix: break']) {
    await land(project, message, touching('a'))
    await expectType(project, ['stable'], 'did_publish')
  }
  const { dependents } = await expectType(project, ['yank', '0.1.1', '--package', `${world.scope}/a`], 'yank')
  const latest = await Promise.all(
    ['a', 'b'].map(async (short) => (await distTagsOf(world, `${world.scope}/${short}`)).latest),
  )
  expect([dependents, latest]).toEqual([[`${world.scope}/b@0.0.2`], ['0.1.0', '0.0.2']])
})

onNpm('a product is yanked whole, and its tag stays while any member is published', async (world) => {
  const project = await productProject(world)
  const good = await project.head()
  await expectType(project, ['stable'], 'did_publish')
  await land(project, 'fix: break', touching('a'))
  await expectType(project, ['stable'], 'did_publish')
  expect((await expectType(project, ['yank', '0.1.1'], 'yank')).dependents).toEqual([])
  expect([(await distTagsOf(world, `${world.scope}/b`)).latest, (await world.remoteTags()).latest]).toEqual([
    '0.1.0',
    good,
  ])

  await land(project, 'fix: break again', touching('a'))
  await expectType(project, ['stable', '--stage'], 'did_stage')
  await world.npm.approve('0.1.2', `${world.scope}/a`)
  await expectType(project, ['yank', '0.1.2', '--otp', '123456'], 'yank')
  expect([
    world.npm.state.staged,
    (await distTagsOf(world, `${world.scope}/a`)).latest,
    pageAt(world, 'v0.1.2'),
  ]).toEqual([[], '0.1.0', undefined])
  expect(await world.remoteTags()).toHaveProperty(['v0.1.2'])
})

onNpm('a version that is being scanned loses its pointers now, and is deprecated by the next run', async (world) => {
  const { project, good } = await releasedTwice(world)
  world.npm.state.scanning.add(`${world.name}@1.1.0`)
  await expectType(project, YANK, 'not_visible_yet')
  expect((await distTagsOf(world)).latest).toBe('1.0.0')
  world.npm.state.scanning.clear()
  await expectType(project, YANK, 'yank')
  await expectYanked(world, good)
})

onNpm('credentials that cannot deprecate still move the pointers, and stable leaves those there', async (world) => {
  const { project } = await releasedTwice(world)
  world.npm.state.publisher = ['publish', 'dist-tag']
  world.registry.add({ when: faults.isDeprecation, act: faults.refuse(400) })
  await expectType(project, YANK, 'npm_auth_not_setup', trustedJob(world))
  expect(codesOf((await expectType(project, YANK, 'yank')).warnings)).toEqual(['registry_refused'])
  await expectType(project, ['stable'], 'did_not_publish')
  expect((await distTagsOf(world)).latest).toBe('1.0.0')
})

scenario('a private package has only its pointers and its page', async (world) => {
  const project = await readyProject(world, manifest(world, { private: true }))
  await expectType(project, ['stable'], 'did_publish')
  await expectType(project, YANK, 'yank')
  await expectType(project, ['stable'], 'did_not_publish')
  const tags = await world.remoteTags()
  expect(tags.latest).toBe(tags['1.0.0'])
})

onNpm('a staged version keeps its tag and draft when the list of staged versions answers 404', async (world) => {
  const project = await readyProject(world)
  await expectType(project, ['stable', '--stage'], 'did_stage')
  world.registry.add({ when: ({ path }) => path.startsWith('/-/stage?'), act: faults.refuse(404) })
  expect((await project.dripip(['yank', '1.1.0', '--otp', '123456'])).code).toBe(1)
  expect([Object.keys(await world.remoteTags()), pagesOf(world)]).toEqual([
    ['1.0.0', '1.1.0'],
    ['1.1.0: 1.1.0 (draft)'],
  ])
})

scenario('a version can be named with its package, and a yank can be undone as the manual says', async (world) => {
  const { project } = await releasedTwice(world)
  await expectType(project, ['yank', `${world.name}@1.1.0`], 'yank')
  expect((await expectType(project, ['stable'], 'did_not_publish')).reasons[0].fix).toContain('deprecated')
  await outputOf('npm', ['deprecate', `${world.name}@1.1.0`, ''], { cwd: project.dir, env: world.env })
  const page = pageAt(world, '1.1.0')
  page.body = page.body.replace(/^> .*\n/gm, '')
  await expectType(project, ['stable'], 'did_publish')
  expect([await distTagsOf(world), (await world.remoteTags()).latest]).toEqual([
    { latest: '1.1.0', next: '1.1.0' },
    await project.head(),
  ])
})
