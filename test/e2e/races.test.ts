import { expect } from 'bun:test'
import * as faults from '../support/faults.ts'
import { expectOrderlyPreviews, racePreviews } from '../support/race.ts'
import {
  codesOf,
  distTagsOf,
  expectType,
  land,
  manifest,
  pagesOf,
  readyProject,
  scenario,
} from '../support/scenario.ts'

const once = (proxy, when, rival) => proxy.add({ when, times: 1, act: faults.before(rival) })

/** A checkout of one commit, and the project one commit further on. */
async function twoCommits(world) {
  const newer = await readyProject(world)
  const older = await world.clone()
  await land(newer, 'feat: add streams')
  return { older, newer }
}

scenario('previews of several commits, and of one, all exit 0 and leave next on the newest', async (world) => {
  await expectOrderlyPreviews(world, await racePreviews(world, [0, 1, 2, 2]))
})

scenario('the older run loses the claim, and stops', async (world) => {
  const { older, newer } = await twoCommits(world)
  once(world.githubProxy, faults.isPush(), () => expectType(newer, ['preview'], 'did_publish'))
  expect(codesOf((await expectType(older, ['preview'], 'did_not_publish')).reasons)).toEqual(['superseded'])
  expect(await older.git('rev-parse', '1.1.0-next.1^{commit}')).toBe(await newer.head())
})

scenario('the newer run loses the claim, and takes the next number', async (world) => {
  const { older, newer } = await twoCommits(world)
  once(world.githubProxy, faults.isPush(), () => expectType(older, ['preview'], 'did_publish'))
  expect((await expectType(newer, ['preview'], 'did_publish')).release.version).toBe('1.1.0-next.2')
  await expectOrderlyPreviews(world, await newer.head())
})

scenario('a later preview lands during the upload, and next is mended', async (world) => {
  const { older, newer } = await twoCommits(world)
  once(world.registry, faults.isUpload, () => expectType(newer, ['preview'], 'did_publish'))
  await expectType(older, ['preview'], 'did_publish')
  await expectOrderlyPreviews(world, await newer.head())
})

scenario('a preview that was overtaken before its upload goes to superseded', async (world) => {
  const { older, newer } = await twoCommits(world)
  await older.git('tag', '1.1.0-next.1')
  await older.push('1.1.0-next.1')
  await expectType(newer, ['preview'], 'did_publish')
  expect((await expectType(older, ['preview'], 'did_publish')).release.distTag).toBe('superseded')
  await expectOrderlyPreviews(world, await newer.head())
  await expectType(older, ['preview'], 'did_not_publish')
})

scenario('a preview lands while a stable moves next, and next ends on the preview', async (world) => {
  const project = await readyProject(world)
  const other = await world.clone()
  const isNextToStable = (request) => faults.isDistTagWrite(request) && request.body.includes('"1.1.0"')
  once(world.registry, isNextToStable, async () => {
    await land(other, 'fix: right after')
    await expectType(other, ['preview'], 'did_publish')
  })
  await expectType(project, ['stable'], 'did_publish')
  expect(await distTagsOf(world)).toEqual({ latest: '1.1.0', next: '1.1.1-next.1' })
  expect([(await world.remoteTags()).next, pagesOf(world).sort()]).toEqual([
    await other.head(),
    ['1.1.0: 1.1.0', 'next: 1.1.1-next.1'],
  ])
})

scenario('a stable that is finished late never takes latest', async (world) => {
  const { older, newer } = await twoCommits(world)
  await older.git('tag', '1.1.0')
  await older.push('1.1.0')
  await expectType(newer, ['stable'], 'did_publish')
  await expectType(older, ['stable'], 'did_publish')
  expect(await distTagsOf(world)).toEqual({ latest: '1.2.0', next: '1.2.0', 'latest-v1.1': '1.1.0' })
  expect([(await world.remoteTags()).latest, world.github.state.latestId]).toEqual([
    await newer.head(),
    world.github.state.releases[0].id,
  ])
})

scenario('a run that uploaded pushes its tag again if it is gone', async (world) => {
  const project = await readyProject(world)
  once(world.registry, faults.isUpload, () => project.push(':refs/tags/1.1.0-next.1'))
  await expectType(project, ['preview'], 'did_publish')
  await expectOrderlyPreviews(world, await project.head())
})

scenario(
  "a late run for a pull request's older commit moves neither its dist-tag nor its comment back",
  async (world) => {
    const project = await world.project()
    await project.git('switch', '--create', 'topic')
    await project.commit('feat: one')
    await world.openPullRequest(project, { number: 4 })
    const older = await world.clone({ ref: 'topic' })
    let newest = ''
    once(world.registry, faults.isUpload, async () => {
      await project.commit('feat: two')
      await world.openPullRequest(project, { number: 4 })
      newest = (await expectType(project, ['pr'], 'did_publish')).release.version
    })
    await expectType(older, ['pr'], 'did_publish')
    expect((await distTagsOf(world))['pr.4']).toBe(newest)
    expect(world.github.state.comments).toMatchObject([{ body: expect.stringContaining(newest) }])
  },
)

scenario('a run that loses every claim gives up, with nothing released', async (world) => {
  const project = await readyProject(world, manifest(world, { private: true }))
  let taken = 0
  const rival = () => world.github.git('tag', `1.1.0-next.${++taken}`, '1.0.0')
  world.githubProxy.add({ when: faults.isPush(), act: faults.before(rival) })
  await expectType(project, ['preview'], 'claim_contested')
  expect([(await world.remoteTags()).next, pagesOf(world)]).toEqual([undefined, []])
})
