import { expect } from 'bun:test'
import { APPROVE } from '../../npm/scenarios.ts'
import { distTagsOf, expectType, land, manifest, readyProject } from '../../scenario.ts'
import { touching, workspace } from '../../workspace.ts'
import type { World } from '../../world.ts'
import { releasedTwice, YANK } from '../../yank.ts'
import {
  ASSETS,
  afterStable,
  expectAssets,
  type Flow,
  pageOn,
  pagesOn,
  previewTag,
  privateProject,
  release,
  writeByHand,
} from './flow.ts'

/** The short one, for `npm test`. */
export async function previewThenStable(world: World): Promise<void> {
  const project = await privateProject(world, { assets: ['out/*'] })
  await release(project, 'preview')
  await writeByHand(world, previewTag(world, '1.1.0-next.1'), 'By hand.')
  await release(project, 'stable')
  expect((await pageOn(world, '1.1.0')).body).toMatch(/By hand\..*add retries/s)
  expect([await world.forge.latest(), (await world.remoteTags()).latest]).toEqual(['1.1.0', await project.head()])
  await expectAssets(world, '1.1.0')
}

export function pageFlows(flow: Flow): void {
  flow('a preview, then a stable with assets', previewThenStable)

  flow('previews share one page, which is never the latest beside a stable', async (world) => {
    const project = await privateProject(world)
    await release(project, 'stable')
    for (const preview of ['1.1.1-next.1', '1.1.1-next.2']) {
      await land(project, `fix: mend for ${preview}`)
      await release(project, 'preview')
      expect(await pagesOn(world)).toEqual(['1.1.0: 1.1.0', `${previewTag(world, preview)}: ${preview}`])
      expect(await world.forge.latest()).toBe('1.1.0')
    }
    const { body } = await pageOn(world, previewTag(world, '1.1.1-next.2'))
    // Gitea names its own address, whatever it is reached by.
    const server = world.forge.kind === 'gitea' ? world.forge.url : world.forgeProxy.url
    const commits = `${server}/${world.forge.path}${world.forge.kind === 'gitlab' ? '/-' : ''}/commit/`
    expect([body.match(/mend for/g).length, body]).toEqual([2, expect.stringContaining(commits)])
    await expectType(project, ['preview'], 'did_not_publish')
    await release(project, 'stable')
    expect(await world.forge.latest()).toBe('1.1.1')
  })

  flow('hand-written text goes from preview to preview, and into one stable', async (world) => {
    const project = await privateProject(world)
    await release(project, 'preview')
    await writeByHand(world, previewTag(world, '1.1.0-next.1'), 'By hand.')
    await land(project, 'fix: mend')
    await release(await world.clone(), 'preview')
    const holders = async () =>
      (await world.forge.pages()).flatMap(({ tag, body }) => (body.includes('By hand.') ? tag : []))
    expect(await holders()).toEqual([previewTag(world, '1.1.0-next.2')])
    await release(project, 'stable')
    expect(await holders()).toEqual(['1.1.0'])
    await land(project, 'fix: mend more')
    await release(project, 'preview')
    expect([await holders(), (await pagesOn(world)).length]).toEqual([['1.1.0'], 2])
  })

  flow("a member's tag, with its @ and /, has a page with assets", async (world) => {
    const name = `${world.scope}/a`
    const project = await world.project({
      ...manifest(world, { private: true, workspaces: ['a'] }),
      'a/package.json': { name, version: '0.0.0-dripip', dripip: { assets: ['out/*'] } },
      ...Object.fromEntries(Object.entries(ASSETS).map(([path, text]) => [`a/${path}`, text])),
    })
    await land(project, 'feat: start', { 'a/index.js': '' })
    await expectType(project, ['preview'], 'did_publish')
    await expectType(project, ['stable'], 'did_publish')
    await expectAssets(world, `${name}@0.1.0`)
    expect([await world.forge.latest(), await pagesOn(world)]).toEqual([
      `${name}@0.1.0`,
      afterStable(world, '0.1.0', `${name}@`),
    ])
    await expectType(project, ['stable'], 'did_not_publish')
  })

  const staged = async (world: World) => {
    const project = await readyProject(world, { ...manifest(world, { dripip: { assets: ['out/*'] } }), ...ASSETS })
    await expectType(project, ['stable', '--stage'], 'did_stage')
    // A real server takes a moment to act on the pushed tag.
    await Bun.sleep(1000)
    expect(await pagesOn(world)).toEqual(world.forge.kind === 'gitlab' ? [] : ['1.1.0: 1.1.0 (draft)'])
    return project
  }

  flow(
    'a staged stable shows no page until approve finishes it, from a later checkout',
    async (world) => {
      const project = await staged(world)
      const head = await project.head()
      await land(project, 'fix: later', { 'out/manual.txt': 'Too late.' })
      await expectType(await world.actionsCheckout(), APPROVE, 'approve')
      expect([await distTagsOf(world), (await world.remoteTags()).latest]).toEqual([
        { latest: '1.1.0', next: '1.1.0' },
        head,
      ])
      expect([await pagesOn(world), await world.forge.latest()]).toEqual([['1.1.0: 1.1.0'], '1.1.0'])
      await expectAssets(world, '1.1.0')
    },
    { playsNpm: true },
  )

  flow(
    'after an approval on the website, the next preview finishes the stable',
    async (world) => {
      const project = await staged(world)
      await land(project, 'chore: nothing to release')
      await world.npm.approve()
      expect((await expectType(project, ['preview'], 'did_publish')).release.version).toBe('1.1.0')
      expect(await pagesOn(world)).toEqual(['1.1.0: 1.1.0'])
      await expectAssets(world, '1.1.0')
      await expectType(project, ['preview'], 'did_not_publish')
    },
    { playsNpm: true },
  )

  flow(
    "a staged product's page has the assets of a member that is not its first",
    async (world) => {
      const members = { a: {}, b: { dripip: { assets: ['change.txt'] } } }
      const project = await world.project(
        workspace(world, members, { dripip: { groups: [['*']], tagFormat: 'v{version}' } }),
      )
      await land(project, 'feat: start', touching('a', 'b'))
      await expectType(project, ['stable', '--stage'], 'did_stage')
      await expectType(await world.clone(), APPROVE, 'approve')
      expect((await pageOn(world, 'v0.1.0')).assets.map(({ name }) => name)).toEqual(['change.txt'])
    },
    { playsNpm: true },
  )

  flow(
    'yanking a staged stable leaves no tag and no page',
    async (world) => {
      await expectType(await staged(world), ['yank', '1.1.0', '--otp', '123456'], 'yank')
      expect([world.npm.state.staged, Object.keys(await world.remoteTags()), await pagesOn(world)]).toEqual([
        [],
        ['1.0.0'],
        [],
      ])
    },
    { playsNpm: true },
  )

  flow('yank says so on the page, and the stable before is the latest until the next', async (world) => {
    const { project, good } = await releasedTwice(world)
    await expectType(project, YANK, 'yank')
    expect((await pageOn(world, '1.1.0')).body).toMatch(/^> .*is yanked/)
    expect([await world.forge.latest(), (await world.remoteTags()).latest]).toEqual(['1.0.0', good])
    await land(project, 'fix: mend things')
    await expectType(project, ['stable'], 'did_publish')
    expect(await world.forge.latest()).toBe('1.1.1')
  })
}
