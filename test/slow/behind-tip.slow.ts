// A stable of a commit that is no longer its branch's tip.

import { expect } from 'bun:test'
import { join } from 'node:path'
import { codesOf, distTagsOf, expectType, land, scenario } from '../support/scenario.ts'
import { notesAt, privateAt, projectAt } from '../support/states.ts'

const NOT_SYNCED = 'branch_not_synced_with_remote'

async function expectRefused(world, checkout, codes = [NOT_SYNCED]): Promise<void> {
  const tags = await world.remoteTags()
  const { code, document } = await checkout.json(['stable'])
  expect([code, await world.remoteTags()]).toEqual([1, tags])
  expect(codes).toContain(document.type)
}

scenario('a tested preview becomes the stable, and the commits after it get a new base', async (world) => {
  const project = await projectAt(world)
  const tested = await project.head()
  await expectType(project, ['preview'], 'did_publish')
  const tip = await land(project, 'fix: mend')
  await expectType(project, ['preview'], 'did_publish')

  await expectType(await world.clone({ ref: tested }), ['stable'], 'did_publish')
  expect([(await distTagsOf(world)).latest, (await world.remoteTags()).latest]).toEqual(['1.1.0', tested])
  expect(notesAt(world, '1.1.0').match(/add retries|mend/g)).toEqual(['add retries'])

  await expectType(await world.clone(), ['preview'], 'did_publish')
  expect([(await distTagsOf(world)).next, (await world.remoteTags()).next]).toEqual(['1.1.1-next.1', tip])
  expect(notesAt(world, 'next').match(/add retries|mend/g)).toEqual(['mend'])
  await expectType(project, ['preview'], 'did_not_publish')
})

scenario('a parcel is delivered though its branch has moved on', async (world) => {
  const [project, parcel] = [await projectAt(world), join(world.dir, 'parcel')]
  const sha = await project.head()
  await expectType(project, ['stable', '--pack', parcel], 'did_pack')
  await land(project, 'fix: mend')
  const env = world.actionsEnv('workflow_dispatch')
  await expectType(await world.actionsCheckout({ sha }), ['deliver', parcel], 'did_publish', env)
  expect([(await distTagsOf(world)).latest, (await world.remoteTags())['1.1.0']]).toEqual(['1.1.0', sha])
})

scenario('a commit behind the tip of a version branch is released in that line', async (world) => {
  const project = await privateAt(world)
  await expectType(project, ['version-branch', '1'], 'version_branch')
  await expectType(project, ['stable'], 'did_publish')
  const line = await world.clone({ ref: 'v1' })
  const backport = await land(line, 'fix: backport')
  await land(line, 'fix: backport more')
  await expectType(await world.clone({ ref: backport }), ['stable'], 'did_publish')
  expect(await world.remoteTags()).toMatchObject({
    '1.0.1': backport,
    'latest-v1': backport,
    latest: await project.head(),
  })
})

scenario('a local branch that is behind its remote is still refused', async (world) => {
  const project = await privateAt(world)
  await land(await world.clone(), 'fix: mend')
  await expectRefused(world, project)
})

scenario('a commit that trunk reaches only through a merge is refused', async (world) => {
  const project = await privateAt(world)
  await project.git('switch', '--create', 'topic')
  const side = await project.commit('fix: on the side')
  await project.git('switch', 'main')
  await project.git('merge', '--no-ff', '--no-edit', 'topic')
  await project.push()
  await expectRefused(world, await world.clone({ ref: side }), [NOT_SYNCED, 'must_be_on_trunk'])
})

scenario("a commit that lacks its line's highest stable gets no stable", async (world) => {
  const project = await privateAt(world, 'fix: mend')
  const earlier = await project.head()
  await land(project, 'feat: add hooks')
  await expectType(project, ['stable'], 'did_publish')
  const tags = await world.remoteTags()
  const { reasons } = await expectType(await world.clone({ ref: earlier }), ['stable'], 'did_not_publish')
  expect([codesOf(reasons), await world.remoteTags()]).toEqual([['superseded'], tags])
})
