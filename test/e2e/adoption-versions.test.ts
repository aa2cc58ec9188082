// The first versions after init, in repositories that other tools have released.

import { expect } from 'bun:test'
import { followAdvice, listOnRegistry, migrate, obstaclesIn, tag, tagsAfter } from '../support/migration.ts'
import { codesOf, expectType, land, manifest, scenario } from '../support/scenario.ts'
import { touching, versionsIn, workspace } from '../support/workspace.ts'

const at = (version: string, fields = {}) => ({ version, ...fields })
const dryRun = (project, command) => expectType(project, [command, '-d'], 'dry_run')

async function releasedAt(world, version) {
  const project = await world.project(manifest(world, at(version)))
  await tag(project, `v${version}`)
  return project
}

scenario('a fix after an untyped commit that is tagged v2.0.0-rc.1 gives 2.0.0', async (world) => {
  const project = await releasedAt(world, '1.0.0')
  await land(project, 'Rewrite it all', manifest(world, at('2.0.0-rc.1')))
  await tag(project, 'v2.0.0-rc.1')
  listOnRegistry(world, { [world.name]: ['2.0.0-rc.1', '1.0.0'] })
  expect(obstaclesIn(await migrate(project))).toEqual([])
  expect(await tagsAfter(project, 'fix: mend', {})).toEqual(['v2.0.0'])
})

scenario('with 1.3.0 released from a side branch, a push gives 2.0.0-next.1', async (world) => {
  const project = await releasedAt(world, '1.0.0')
  await project.git('switch', '-c', 'side')
  await project.commit('feat: backport', manifest(world, at('1.3.0')))
  await tag(project, 'v1.3.0')
  await project.git('switch', 'main')
  await land(project, 'Rewrite it all', manifest(world, at('2.0.0-rc.1')))
  await project.git('tag', '-m', '2.0.0-rc.1', 'v2.0.0-rc.1')
  await project.push('v2.0.0-rc.1')
  listOnRegistry(world, { [world.name]: ['1.0.0', '2.0.0-rc.1', '1.3.0'] })
  expect(obstaclesIn(await migrate(project))).toEqual([])
  await land(project, 'fix: mend')
  expect((await dryRun(project, 'preview')).releases).toMatchObject([{ version: '2.0.0-next.1' }])
})

scenario(
  'init plans 2.0.0 after v1.5.1 and v2.0.0-alpha.3, and so does a shallow clone with no tags',
  async (world) => {
    const project = await releasedAt(world, '1.5.1')
    await land(project, '2.0.0-alpha.3', manifest(world, at('2.0.0-alpha.3')))
    await project.git('tag', '-m', 'v2.0.0-alpha.3', 'v2.0.0-alpha.3')
    await project.push('v2.0.0-alpha.3')
    await land(project, 'fix: mend')
    listOnRegistry(world, { [world.name]: ['2.0.0-alpha.3', '1.5.1'] })
    expect(await migrate(project)).toMatchObject({ isReady: true, firstRelease: [{ version: '2.0.0' }] })
    expect((await dryRun(await world.clone(), 'stable')).releases).toMatchObject([{ version: '2.0.0' }])
  },
)

scenario('a pre-release that only the registry lists is warned of, and the footer from init works', async (world) => {
  const project = await releasedAt(world, '1.0.0')
  listOnRegistry(world, { [world.name]: ['2.0.0-rc.1', '1.0.0'] })
  const [obstacle, ...others] = obstaclesIn(await migrate(project))
  expect(others).toEqual([])
  await land(project, 'fix: mend')
  const { releases, warnings } = await dryRun(project, 'stable')
  expect([releases[0].version, codesOf(warnings)]).toEqual(['1.0.1', expect.arrayContaining(['version_goes_back'])])

  await followAdvice(project, obstacle)
  const after = await dryRun(project, 'stable')
  expect([after.releases[0].version, codesOf(after.warnings).includes('version_goes_back')]).toEqual(['2.0.0', false])
})

scenario("the first dripip's preview raises nothing once its break is reverted, with no placeholder", async (world) => {
  const project = await releasedAt(world, '1.0.0')
  await land(project, 'feat!: break', { 'broken.js': '' })
  await project.git('tag', '-m', 'v2.0.0-next.1', 'v2.0.0-next.1')
  await project.git('revert', '--no-edit', 'HEAD')
  await project.push('v2.0.0-next.1')
  await land(project, 'fix: mend')
  listOnRegistry(world, { [world.name]: ['2.0.0-next.1', '0.0.0-pr.4.1.abcdef0', '1.0.0'] })
  const { releases, warnings } = await dryRun(project, 'stable')
  expect(releases).toMatchObject([{ version: '1.0.1' }])
  expect(codesOf(warnings).filter((code) => code.includes('version'))).toEqual([])
})

scenario("the old tool's release of utils releases no dependent, and dripip's does", async (world) => {
  const app = at('1.0.0', { dependencies: { '@/utils': '^1.0.0' } })
  const project = await world.project(workspace(world, { utils: at('1.0.0'), app, other: at('1.0.0') }))
  await tag(project, ...['utils', 'app', 'other'].map((short) => `${world.scope}/${short}@1.0.0`))
  await land(project, 'feat: grow utils', workspace(world, { utils: at('1.1.0') }))
  // Lerna and Changesets annotate a tag with its name.
  await project.git('tag', '-m', `${world.scope}/utils@1.1.0`, `${world.scope}/utils@1.1.0`)
  await project.push('--tags')
  listOnRegistry(world, { '@/utils': ['1.0.0', '1.1.0'], '@/app': ['1.0.0'], '@/other': ['1.0.0'] })
  await migrate(project)
  expect(await tagsAfter(project, 'fix: mend', touching('other'))).toEqual([`${world.scope}/other@1.0.1`])
  expect(versionsIn(await dryRun(project, 'preview'))).toEqual({ other: '1.0.1-next.1' })

  await land(project, 'fix: utils', touching('utils'))
  world.registry.clear()
  await expectType(project, ['stable', '--package', `${world.scope}/utils`], 'did_publish')
  await land(project, 'chore: wait')
  const { packages } = await expectType(project, ['status'], 'status')
  expect(packages.find(({ name }) => name.endsWith('/app'))).toMatchObject({ nextStable: '1.0.1' })
})

scenario("a member's break that also touches a workflow and the lockfile is not the root's", async (world) => {
  const project = await world.project(workspace(world, { tool: at('1.0.0') }, at('1.0.0', { private: false })))
  await tag(project, 'v1.0.0', `${world.scope}/tool@1.0.0`)
  listOnRegistry(world, { [world.name]: ['1.0.0'], '@/tool': ['1.0.0'] })
  await migrate(project)
  const files = { ...touching('tool'), '.github/workflows/ci.yml': 'on: push', 'package-lock.json': {} }
  expect(await tagsAfter(project, 'fix(tool)!: drop Node 18', files)).toEqual([`${world.scope}/tool@2.0.0`])
  expect(await tagsAfter(project, 'fix: root', { 'root.js': '' })).toEqual([`${world.scope}/tool@2.0.0`, 'v1.0.1'])
})

scenario("a product's status and plan show the member that changed, and count the others", async (world) => {
  const needing = (short) => at('1.0.0', { dependencies: { [`@/${short}`]: '^1.0.0' } })
  const members = { a: at('1.0.0'), b: needing('a'), c: needing('b'), d: needing('c') }
  const project = await world.project({ ...workspace(world, members), 'lerna.json': at('1.0.0') })
  await tag(project, 'v1.0.0')
  listOnRegistry(world, Object.fromEntries(Object.keys(members).map((short) => [`@/${short}`, ['1.0.0']])))
  await migrate(project)
  await land(project, 'fix: mend', touching('c'))
  for (const args of [['status'], ['stable', '-d'], ['preview', '-d']])
    expect((await project.dripip(args)).stdout).toMatch(/Why\n.*\/c .* fix: mend\n +and 3 more in its group\n\n/)
  const { packages } = await expectType(project, ['status'], 'status')
  const grouped = `grouped with ${world.scope}/c`
  expect(packages.map(({ why }) => why)).toEqual([grouped, grouped, expect.stringContaining('fix: mend'), grouped])
})
