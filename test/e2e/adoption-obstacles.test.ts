// Set-ups whose first release would do harm, though no check of its plan fails.

import { expect } from 'bun:test'
import { followAdvice, listOnRegistry, migrate, obstaclesIn, tag, tagsAfter } from '../support/migration.ts'
import { expectType, land, manifest, scenario } from '../support/scenario.ts'
import { touching, workspace } from '../support/workspace.ts'

const obstaclesOf = async (project) => obstaclesIn(await expectType(project, ['init', '-d'], 'init'))

scenario("a stable's tag that was put on the next major's code is named, and the footer works", async (world) => {
  const project = await world.project(manifest(world, { version: '2.0.0-alpha.3' }))
  await tag(project, 'v2.0.0-alpha.3')
  await land(project, 'chore: update')
  await tag(project, 'v1.5.1')
  listOnRegistry(world, { [world.name]: ['2.0.0-alpha.3', '1.5.1'] })
  const obstacles = obstaclesIn(await migrate(project))
  expect(obstacles).toEqual([expect.stringContaining('says 2.0.0-alpha.3, but a fix would release that code as 1.5.2')])
  await followAdvice(project, obstacles[0])
  expect(await tagsAfter(project, 'fix: mend', {})).toEqual(['v2.0.0'])
})

scenario('a checked-in version that was never released is named only if a fix would stay below it', async (world) => {
  const project = await world.project(manifest(world, { version: '0.4.0' }))
  await tag(project, 'v0.4.0')
  listOnRegistry(world, { [world.name]: ['0.4.0'] })
  const named = []
  for (const version of ['0.4.1-dev', '1.0.0-semantically-released', '1.0.0']) {
    await land(project, 'chore: set the version', manifest(world, { version }))
    if ((await obstaclesOf(project)).length > 0) named.push(version)
  }
  expect(named).toEqual(['1.0.0'])
})

scenario('a root that was tagged and never published is named', async (world) => {
  const project = await world.project(manifest(world, { version: '1.0.0' }))
  await tag(project, 'v1.0.0')
  await land(project, 'fix: mend')
  const data = await expectType(project, ['init', '-d'], 'init')
  expect(obstaclesIn(data)).toEqual([expect.stringMatching(/for the first time.*"private": true/s)])
  expect(JSON.stringify(data.warnings)).not.toContain('finish it')
})

scenario(
  'nothing changes while the only published package is no member, and a retired one is passed over',
  async (world) => {
    const lib = `${world.scope}/lib`
    const version = '0.0.0-development'
    const project = await world.project({
      ...manifest(world, { version }),
      'packages/lib/package.json': { name: lib, version },
      'old/package.json': { name: `${world.scope}/old`, version: '0.1.0', dripip: { release: false } },
    })
    await tag(project, 'v1.0.0')
    listOnRegistry(world, { '@/lib': ['1.0.0'], '@/old': ['0.1.0'] })
    const data = await expectType(project, ['init', '--yes'], 'init')
    expect(obstaclesIn(data)).toEqual([expect.stringContaining('"packages": ["packages/lib"]')])
    expect(await project.git('status', '--porcelain')).toBe('')

    await land(project, 'chore: follow init', manifest(world, { version, dripip: { packages: ['packages/lib'] } }))
    expect(obstaclesIn(await migrate(project))).toEqual([])
    await land(project, 'fix: mend', { ...touching('lib'), 'root.js': '' })
    expect((await expectType(project, ['stable', '-d'], 'dry_run')).releases).toMatchObject([
      { name: lib, gitTag: 'v1.0.1' },
    ])
  },
)

for (const [kind, isPrivate] of Object.entries({ private: true, unpublished: false })) {
  scenario(`a private root that publishes a folder is released, and its ${kind} website is not`, async (world) => {
    const members = { website: { version: '0.1.0', private: isPrivate } }
    const root = { name: world.name, version: '1.0.0', private: true }
    const project = await world.project(workspace(world, members, root))
    await tag(project, 'v1.0.0')
    listOnRegistry(world, { [world.name]: ['1.0.0'] })
    const data = await expectType(project, ['init', '--yes'], 'init')
    expect([data.actions, obstaclesIn(data)]).toEqual([[], [expect.stringMatching(/is private.*"directory"/s)]])

    await land(
      project,
      'chore: follow init',
      workspace(world, members, { ...root, publishConfig: { directory: 'out' } }),
    )
    expect(obstaclesIn(await migrate(project))).toEqual([])
    expect(await tagsAfter(project, 'fix: mend', { ...touching('website'), 'root.js': '' })).toEqual(['v1.0.1'])
  })
}

scenario('an Action whose build is not on trunk is named', async (world) => {
  const project = await world.project({
    ...manifest(world, { version: '1.0.0', private: true }),
    'action.yml': 'runs:\n  using: node24\n  main: ./lib/main.js\n  post: clean.js',
    'clean.js': '',
  })
  await tag(project, 'v1.0.0')
  expect(await obstaclesOf(project)).toEqual([expect.stringContaining('runs lib/main.js, which is not committed')])
})

scenario('a pending changeset is named if it asks for more than a patch', async (world) => {
  const changeset = (bump) => `---\n"${world.scope}/a": ${bump}\n---\n\nImportance: major\n`
  const project = await world.project({
    ...workspace(world, { a: { version: '1.0.0' } }),
    '.changeset/config.json': {},
    '.changeset/big.md': changeset('major'),
    '.changeset/small.md': changeset('patch'),
  })
  listOnRegistry(world, { '@/a': ['1.0.0'] })
  expect(await obstaclesOf(project)).toEqual([expect.stringContaining('waiting in .changeset/big.md, and')])
})
