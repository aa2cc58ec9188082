// The record of a release, on remotes that resist it and where it is damaged, and what it costs.

import { expect } from 'bun:test'
import { drop } from '../support/faults.ts'
import { costOf, forgedRecord, recordsOn, writeRecord } from '../support/records.ts'
import { codesOf, expectType, land, pagesOf, scenario } from '../support/scenario.ts'
import { privateAt, projectAt } from '../support/states.ts'

/** The requests of the last build that kept no record. A push or a fetch is several of git's. */
const WITHOUT_RECORDS = {
  stable: { pushes: 2, api: 6 },
  idle: { pushes: 0, git: 2, api: 2, registry: 1 },
  idleAndPrivate: { pushes: 0, git: 2, api: 1, registry: 0 },
}

function expectAtMost(cost, limits): void {
  const over = Object.keys(limits).filter((kind) => cost[kind] > limits[kind])
  expect(over, JSON.stringify({ cost, limits })).toEqual([])
}

async function idleCost(world, project) {
  await land(project, 'chore: tidy')
  const clone = await world.clone()
  return costOf(world, async () =>
    expect((await expectType(clone, ['preview'], 'did_not_publish')).warnings).toEqual([]),
  )
}

scenario('the record costs a release one more push, and a run with nothing open no request', async (world) => {
  const project = await projectAt(world)
  const stable = await costOf(world, () => expectType(project, ['stable'], 'did_publish'))
  const idle = await idleCost(world, project)
  expectAtMost(stable, { pushes: WITHOUT_RECORDS.stable.pushes + 1, api: WITHOUT_RECORDS.stable.api })
  expectAtMost(idle, WITHOUT_RECORDS.idle)
  expect(await recordsOn(world, project)).toEqual([])
})

scenario('a remote that refuses records costs one warning, and the release goes out', async (world) => {
  const project = await privateAt(world)
  world.github.state.rules.noRecords = true
  const { warnings } = await expectType(project, ['stable'], 'did_publish')
  expect(warnings).toMatchObject([{ code: 'push_refused', summary: expect.stringContaining('record') }])
  const head = await project.head()
  expect(await world.remoteTags()).toMatchObject({ '1.1.0': head, latest: head, next: head })
  expect([pagesOf(world), await recordsOn(world, project)]).toEqual([['1.1.0: 1.1.0'], []])
  expect(await world.github.git('cat-file', 'tag', '1.1.0')).not.toContain('Record:')
})

scenario('where records cannot be deleted, later runs neither fetch nor touch a closed release', async (world) => {
  const project = await privateAt(world)
  world.github.state.rules.noRecordDeletions = true
  await expectType(project, ['stable'], 'did_publish')
  expect([pagesOf(world), (await world.remoteTags()).latest]).toEqual([['1.1.0: 1.1.0'], await project.head()])

  await project.push('+1.0.0:refs/tags/latest')
  world.github.state.releases.length = 0
  const tags = await world.remoteTags()
  expectAtMost(await idleCost(world, project), WITHOUT_RECORDS.idleAndPrivate)
  expect([await world.remoteTags(), pagesOf(world), (await recordsOn(world, project)).length]).toEqual([tags, [], 2])
})

scenario('a damaged record and a forged one each give a warning, and stop no release', async (world) => {
  const project = await privateAt(world)
  await writeRecord(world, 'open/damaged', '{"formatVersion":')
  await writeRecord(world, 'open/forged', forgedRecord(world, { tag: '9.0.0' }))
  const { releases, warnings } = await expectType(project, ['stable'], 'did_publish')
  expect(new Set(codesOf(warnings))).toEqual(new Set(['git_failed']))
  for (const name of ['open/damaged', 'open/forged']) expect(JSON.stringify(warnings)).toContain(name)
  expect([releases.map(({ version }) => version), pagesOf(world), (await world.remoteTags()).latest]).toEqual([
    ['1.1.0'],
    ['1.1.0: 1.1.0'],
    await project.head(),
  ])
})

scenario('offline, status says that it could not ask, and the get- commands never ask', async (world) => {
  const project = await projectAt(world)
  const released = await world.clone({ ref: '1.0.0' })
  for (const proxy of [world.forgeProxy, world.registry]) proxy.add({ when: () => true, act: drop() })
  const cost = await costOf(world, async () => {
    expect((await project.dripip(['get-next-version'])).stdout).toBe('1.1.0\n')
    expect((await project.dripip(['get-next-version', '--preview'])).stdout).toBe('1.1.0-next.1\n')
    expect((await released.dripip(['get-current-commit-version'])).stdout).toBe('1.0.0\n')
  })
  expect(cost).toEqual({ pushes: 0, git: 0, api: 0, registry: 0 })
  const { packages, warnings } = await expectType(project, ['status'], 'status')
  expect([packages[0].nextStable, codesOf(warnings)]).toEqual(['1.1.0', ['git_failed']])
})
