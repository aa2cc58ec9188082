import { expect } from 'bun:test'
import { join } from 'node:path'
import { refuse } from '../support/faults.ts'
import { migrate } from '../support/migration.ts'
import { adopted, isTarballRead } from '../support/other-tool.ts'
import { outputOf } from '../support/run.ts'
import { expectType, land, scenario, versionsOf } from '../support/scenario.ts'
import { touching, workspace } from '../support/workspace.ts'

const OTHERS = ['prebuilds/darwin-arm64/a.node', 'prebuilds/win32-x64/a.node']
const BINARIES = Object.fromEntries([...OTHERS, 'prebuilds/linux-x64/a.node'].map((path) => [path, path]))
const lossesIn = ({ warnings }) =>
  warnings.filter(({ code }) => code === 'suspect_tarball').map(({ details }) => details.found.sort())

scenario("lost binaries fail the first stable after another tool's, until its version is chosen", async (world) => {
  const project = await adopted(world, BINARIES, OTHERS)
  const { summary } = await expectType(project, ['stable'], 'invalid_tarball')
  for (const path of OTHERS) expect(summary).toContain(path)
  expect([await versionsOf(world), Object.keys(await world.remoteTags())]).toEqual([['1.0.0'], ['1.0.0']])
  expect(lossesIn(await expectType(project, ['check'], 'check'))).toEqual([OTHERS])
  expect(world.registry.requests.filter(isTarballRead)).toHaveLength(2)

  await land(project, 'chore: keep to Linux\n\nRelease-As: 1.1.0')
  expect(lossesIn(await expectType(project, ['stable', '--skip-github'], 'did_publish'))).toEqual([OTHERS])
})

scenario(
  'a broken download is skipped, deliver compares again, and a declared break only lists losses',
  async (world) => {
    const project = await adopted(world, BINARIES, OTHERS)
    const pack = async (folder) => {
      const { document, stderr } = await project.json(['stable', '--pack', join(world.dir, folder)])
      expect([document.type, lossesIn(document.data)]).toEqual(['did_pack', []])
      return stderr
    }
    world.registry.add({ when: isTarballRead, act: refuse(503) })
    expect(await pack('first')).toContain(`Skipped the comparison with ${world.name}@1.0.0. The registry answered 503`)

    world.registry.clear()
    const { summary } = await expectType(project, ['deliver', join(world.dir, 'first')], 'invalid_parcel')
    for (const path of OTHERS) expect(summary).toContain(path)

    await land(project, 'feat!: keep to Linux')
    expect(await pack('second')).toMatch(/has lost the native binary .*win32-x64.* A break is declared/)
  },
)

scenario(
  'with a hand-written changelog, the advice for a loss names that file, and following it works',
  async (world) => {
    const project = await adopted(world, BINARIES, OTHERS)
    const fields = { name: world.name, main: 'index.js', version: '0.0.0-dripip', dripip: { preset: 'changelog' } }
    await land(project, 'Keep a changelog', {
      'package.json': fields,
      'CHANGELOG.md': '## Unreleased\n### Fixed\n- A crash\n',
    })
    const { context } = await expectType(project, ['stable'], 'invalid_tarball')
    expect(context.failures[0].fix).toContain('a line under "### Breaking" in the changelog')

    await land(project, 'Say so', { 'CHANGELOG.md': '## Unreleased\n### Breaking\n- Only Linux is supported\n' })
    await expectType(project, ['stable', '--skip-github'], 'did_publish')
    expect(await versionsOf(world)).toEqual(['1.0.0', '2.0.0'])
  },
)

scenario('the licence that Lerna used to copy into a member is named', async (world) => {
  const lerna = { version: 'independent', packages: ['packages/*'] }
  const project = await world.project({
    ...workspace(world, { a: { version: '1.0.0' } }),
    'lerna.json': lerna,
    LICENSE: 'MIT',
  })
  project.write({ 'packages/a/LICENSE': 'MIT' })
  await outputOf('npm', ['publish', '--workspaces'], { cwd: project.dir, env: world.env })
  await project.git('clean', '--force')
  const tag = `${world.scope}/a@1.0.0`
  await project.git('tag', '--annotate', tag, '--message', tag)
  await project.push(tag)
  await migrate(project)
  await land(project, 'fix: trim the input', touching('a'))
  expect(lossesIn(await expectType(project, ['stable', '--pack', join(world.dir, 'out')], 'did_pack'))).toEqual([
    ['LICENSE'],
  ])
})
