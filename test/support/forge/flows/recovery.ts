// A sample of the fault matrix: each write to the forge, under the faults that differ most.

import { expect } from 'bun:test'
import { runUnderFault } from '../../matrix.ts'
import { recordsOn } from '../../records.ts'
import { expectType, land, readyProject } from '../../scenario.ts'
import { failPage, failUpload, nextPush, projectAt, statesIn } from '../../states.ts'
import type { Checkout, World } from '../../world.ts'
import type { ForgeKind } from '../forge.ts'
import {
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
import { propose } from './pull-requests.ts'

type Sample = [command: 'stable' | 'preview', write: string, fault: string]

const EVERYWHERE: Sample[] = [
  ['stable', 'tag push', 'killed after'],
  ['stable', 'pointer push', '503'],
  ['stable', 'GitHub create', '403'],
  ['stable', 'GitHub create', 'stored, then 504'],
  ['stable', 'GitHub create', 'killed after'],
  ['stable', 'asset', 'stored, then 504'],
  ['stable', 'asset', 'killed after'],
  ['preview', 'pointer push', 'killed after'],
]
const IN_PLACE: Sample[] = [
  ['stable', 'GitHub update', '503'],
  ['preview', 'GitHub update', 'killed before'],
]
const MADE_ANEW: Sample[] = [
  ['stable', 'GitHub delete', '503'],
  ['preview', 'GitHub create', 'killed after'],
  ['preview', 'GitHub delete', '503'],
  ['preview', 'GitHub delete', 'stored, then 504'],
]

export function recoveryFlows(flow: Flow, kind: ForgeKind): void {
  for (const [command, write, fault] of [...EVERYWHERE, ...(kind === 'gitlab' ? MADE_ANEW : IN_PLACE)]) {
    flow(`${command}, ${write.replace('GitHub', 'page')}: ${fault}; then again in a new checkout`, async (world) => {
      const project = await privateProject(world, { assets: ['out/*'] })
      await release(project, 'preview')
      await writeByHand(world, previewTag(world, '1.1.0-next.1'), 'By hand.')
      const head = await land(project, 'fix: mend')
      await recover(world, project, [command], write, fault, () => expectComplete(world, command, head))
    })
  }

  flow('pr, comment: stored, then 504; then again in a new checkout', async (world) => {
    const project = await readyProject(world)
    const number = await propose(world, project, 'topic', 'fix: try')
    await recover(world, project, ['pr'], 'comment', 'stored, then 504', async () =>
      expect(await world.forge.comments('pull request', number)).toEqual([expect.stringContaining(`-pr.${number}.1.`)]),
    )
  })

  flow('later runs finish a failed page and carry a failed upload, and only a yank leaves a record', async (world) => {
    const project = await projectAt(world)
    const subjectsOn = async (tag) => [
      ...new Set((await pageOn(world, tag))?.body.match(/add retries|drop callbacks|mend/g)),
    ]
    await failPage(world, project)
    expect(await recordsOn(world, project)).toEqual([expect.stringMatching(/^open\//)])
    await nextPush(await world.clone())
    expect([await subjectsOn('1.1.0'), await recordsOn(world, project)]).toEqual([['add retries'], []])

    const clone = await world.clone()
    await land(clone, 'feat!: drop callbacks')
    await failUpload(world, clone)
    expect(await statesIn(await world.clone())).toMatchObject({ '2.0.0': 'claimed' })
    await land(clone, 'fix: mend')
    await expectType(await world.clone(), ['stable'], 'did_publish')
    expect([await subjectsOn('2.0.1'), await world.forge.latest()]).toEqual([['drop callbacks', 'mend'], '2.0.1'])

    for (const version of ['2.0.0', '2.0.1']) await expectType(await world.clone(), ['yank', version], 'yank')
    const tags = await world.remoteTags()
    expect([await recordsOn(world, project), tags['2.0.0'], tags.latest]).toEqual([
      ['yanked/2.0.1'],
      undefined,
      tags['1.1.0'],
    ])
    expect(await statesIn(await world.clone())).toMatchObject({ '2.0.1': 'yanked' })
  })
}

async function recover(
  world: World,
  project: Checkout,
  args: string[],
  write: string,
  fault: string,
  check: () => Promise<void>,
) {
  const first = await runUnderFault(world, (env) => project.dripip(args, env), write, fault)
  // Exit code 0 must mean complete.
  if (first.code === 0) await check()
  const again = await world.clone({ ref: await project.git('branch', '--show-current') })
  const { code, stderr } = await again.dripip(args)
  expect(code, stderr).toBe(0)
  await check()
}

async function expectComplete(world: World, command: string, head: string): Promise<void> {
  const tags = await world.remoteTags()
  const byHand = (await world.forge.pages()).flatMap(({ tag, body }) => body.match(/By hand/g)?.map(() => tag) ?? [])
  if (command === 'preview') {
    const tag = previewTag(world, '1.1.0-next.2')
    expect([tags['1.1.0-next.2'], tags.next, await pagesOn(world), byHand]).toEqual([
      head,
      head,
      [`${tag}: 1.1.0-next.2`],
      [tag],
    ])
    return
  }
  expect([tags['1.1.0'], tags.latest, tags.next, await world.forge.latest(), byHand]).toEqual([
    head,
    head,
    head,
    '1.1.0',
    ['1.1.0'],
  ])
  expect(await pagesOn(world)).toEqual(afterStable(world, '1.1.0'))
  await expectAssets(world, '1.1.0')
}
