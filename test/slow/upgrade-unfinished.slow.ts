// A released commit leaves a parcel or half a release, and the new build finishes it.

import { beforeAll, expect } from 'bun:test'
import { join } from 'node:path'
import { runUnderFault } from '../support/matrix.ts'
import {
  distTagsOf,
  expectType,
  land,
  manifest,
  pageAt,
  pagesOf,
  readyProject,
  versionsOf,
} from '../support/scenario.ts'
import { buildReleased } from '../support/upgrade/released.ts'
import { assetsAt, groupedMembers, handWritten, withAssets, writeOnPage } from '../support/upgrade/stored.ts'
import { upgrading } from '../support/upgrade/worlds.ts'
import { installed, touching, versionsIn, workspace } from '../support/workspace.ts'
import type { Checkout } from '../support/world.ts'

beforeAll(buildReleased)

/** The last steps overlap, so the write that a run was killed after may have been its last. */
async function finish(checkout: Checkout, command: string): Promise<void> {
  const { code, stderr } = await checkout.dripip([command])
  expect(code, stderr).toBe(0)
}

for (const [command, version, assets] of [
  ['stable', '1.1.0', ['a.txt: A', 'b.txt: B']],
  ['preview', '1.1.0-next.1', []],
]) {
  upgrading(`the parcel of a ${command} is delivered`, async (world, upgrade) => {
    const parcel = join(world.dir, 'parcel')
    await expectType(await readyProject(world, withAssets(world)), [command, '--pack', parcel], 'did_pack')
    upgrade()
    await expectType(await world.actionsCheckout(), ['deliver', parcel], 'did_publish', world.actionsEnv('push'))
    expect([await versionsOf(world), assetsAt(world, command === 'stable' ? version : 'next')]).toEqual([
      [version],
      assets,
    ])
  })
}

upgrading(
  'the parcels of a monorepo are delivered: a pull request’s, a stable’s and an empty one',
  async (world, upgrade) => {
    const [pr, stable, empty] = ['pr', 'stable', 'empty'].map((name) => join(world.dir, name))
    const project = await world.project(groupedMembers(world))
    const start = await world.clone()
    await expectType(start, ['preview', '--pack', empty], 'did_not_publish')
    await land(project, 'feat: start', touching('a', 'b'))
    await expectType(project, ['stable', '--release-as', '2.0.0', '--pack', stable], 'did_pack')
    const topic = await world.clone()
    await topic.git('switch', '--create', 'topic')
    await topic.commit('fix: mend b', touching('b'))
    await world.openPullRequest(topic, { number: 4 })
    await expectType(topic, ['pr', '--pack', pr], 'did_pack')

    upgrade()
    await expectType(start, ['deliver', empty], 'did_not_publish')
    await expectType(topic, ['deliver', pr], 'did_publish')
    expect((await installed(world, 'b@pr.4')).version).toStartWith('0.0.0-pr.4.1.')
    await expectType(await world.clone(), ['deliver', stable], 'did_publish')
    expect(await installed(world, 'b')).toEqual({ version: '2.0.0', a: '2.0.0' })
  },
)

upgrading('the first parcel of a group is delivered, though a member has no version', async (world, upgrade) => {
  const parcel = join(world.dir, 'parcel')
  const members = { a: { version: undefined }, b: {} }
  const project = await world.project(workspace(world, members, { dripip: { groups: [['@/a', '@/b']] } }))
  await land(project, 'feat: start', touching('b'))
  await expectType(project, ['stable', '--pack', parcel], 'did_pack')
  upgrade()
  expect(versionsIn(await expectType(project, ['deliver', parcel], 'did_publish'))).toEqual({ a: '0.1.0', b: '0.1.0' })
})

upgrading('a release that was killed while it packed is restored, and made', async (world, upgrade) => {
  const scripts = { prepublishOnly: 'if [ -n "$STOP" ]; then touch "$STOP"; sleep 60; fi' }
  const project = await readyProject(world, manifest(world, { scripts }))
  const [text, STOP] = [project.read('package.json'), join(world.dir, 'packing')]
  const running = project.dripip(['stable'], { STOP })
  let hasEnded = false
  running.then(() => {
    hasEnded = true
  })
  while (!hasEnded && !(await Bun.file(STOP).exists())) await Bun.sleep(50)
  running.kill('SIGKILL')
  await running
  expect(project.read('package.json')).toContain('1.1.0')

  upgrade()
  await expectType(project, ['stable'], 'did_publish')
  expect([project.read('package.json'), await versionsOf(world)]).toEqual([text, ['1.1.0']])
})

for (const write of ['tag push', 'upload', 'pointer push', 'dist-tag', 'GitHub create', 'asset', 'GitHub update']) {
  upgrading(`a stable that was killed after its ${write} is finished`, async (world, upgrade) => {
    const project = await readyProject(world, withAssets(world))
    await expectType(project, ['preview'], 'did_publish')
    const [lines, head] = [writeOnPage(world, 'next'), await project.head()]
    await runUnderFault(world, (env) => project.dripip(['stable'], env), write, 'killed after')

    upgrade()
    await finish(await world.clone(), 'stable')
    expect(await versionsOf(world)).toEqual(['1.1.0-next.1', '1.1.0'])
    expect(await distTagsOf(world)).toEqual({ latest: '1.1.0', next: '1.1.0' })
    expect(await world.remoteTags()).toMatchObject({ '1.1.0': head, latest: head, next: head })
    expect(pagesOf(world)).toEqual(['next: 1.1.0', '1.1.0: 1.1.0'])
    expect(assetsAt(world, '1.1.0').sort()).toEqual(['a.txt: A', 'b.txt: B'])
    expect(['1.1.0', 'next'].map((tag) => handWritten(pageAt(world, tag).body))).toEqual([lines, []])
  })
}

for (const write of ['tag push', 'upload', 'pointer push', 'GitHub create']) {
  upgrading(`a preview that was killed after its ${write} is finished`, async (world, upgrade) => {
    const project = await readyProject(world)
    await runUnderFault(world, (env) => project.dripip(['preview'], env), write, 'killed after')
    upgrade()
    await finish(project, 'preview')
    expect([await versionsOf(world), pagesOf(world)]).toEqual([['1.1.0-next.1'], ['next: 1.1.0-next.1']])
    expect([(await distTagsOf(world)).next, (await world.remoteTags()).next]).toEqual([
      '1.1.0-next.1',
      await project.head(),
    ])
  })
}

for (const write of ['tag push', 'upload', 'GitHub create']) {
  upgrading(`a monorepo’s stable that was killed after its first ${write} is finished`, async (world, upgrade) => {
    const project = await world.project(groupedMembers(world))
    await land(project, 'feat: start', touching('a', 'b'))
    await runUnderFault(world, (env) => project.dripip(['stable'], env), write, 'killed after')
    upgrade()
    await expectType(await world.clone(), ['stable'], 'did_publish')
    for (const name of ['a', 'b', 'c'].map((short) => `${world.scope}/${short}`)) {
      expect(await distTagsOf(world, name)).toEqual({ latest: '0.1.0', next: '0.1.0' })
      expect(world.github.state.releases.filter(({ tag_name }) => tag_name === `${name}@0.1.0`)).toMatchObject([
        { draft: false },
      ])
    }
  })
}
