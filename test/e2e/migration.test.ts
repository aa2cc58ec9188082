import { expect } from 'bun:test'
import * as faults from '../support/faults.ts'
import { listOnRegistry, migrate, pushesIn, settingsIn, tag, tagsAfter } from '../support/migration.ts'
import { expectType, land, manifest, scenario } from '../support/scenario.ts'
import { touching, workspace } from '../support/workspace.ts'

const at = (version: string) => ({ version })

/** Makes the registry show this as every package's latest, with no upload. */
function showPublished(world, version: string) {
  const body = { 'dist-tags': { latest: version }, versions: { [version]: { version } } }
  world.registry.add({ when: faults.isPackumentRead, act: async () => ({ status: 200, body }) })
}

scenario('members at one plain tag become one product, and untyped history keeps releasing', async (world) => {
  const project = await world.project(workspace(world, { a: at('3.5.41'), b: at('3.5.41') }))
  for (const subject of ['Add a', 'Add b', 'Mend b']) await project.commit(subject)
  await project.push()
  await tag(project, 'v3.5.41')
  showPublished(world, '3.5.41')
  await migrate(project)
  expect(settingsIn(project)).toEqual({ groups: [['*']], tagFormat: 'v{version}', untyped: 'patch' })
  expect([await tagsAfter(project, 'Mend a', touching('a')), pushesIn(world)]).toEqual([['v3.5.42'], 0])
})

scenario('one member keeps the plain tags, and one at an older plain tag gets its own', async (world) => {
  const project = await world.project(workspace(world, { a: at('1.0.0'), b: at('1.0.0'), c: at('0.3.0') }))
  const first = await project.head()
  await tag(project, 'v1.0.0', 'c-v0.3.0')
  await land(project, 'feat!: a', workspace(world, { a: at('2.0.0') }))
  await tag(project, 'v2.0.0')
  listOnRegistry(world, { '@/a': ['1.0.0', '2.0.0'], '@/b': ['1.0.0'], '@/c': ['0.3.0'] })
  await migrate(project)
  const settings = ['.', 'packages/a', 'packages/b', 'packages/c'].map((folder) => settingsIn(project, folder))
  expect(settings).toEqual([undefined, { tagFormat: 'v{version}' }, undefined, undefined])
  expect((await world.remoteTags())[`${world.scope}/b@1.0.0`]).toBe(first)
})

scenario("Lerna's fixed version gets one tag, and a refused push changes no file", async (world) => {
  const project = await world.project(workspace(world, { a: at('1.0.0'), b: at('1.1.0') }))
  const bump = await land(project, 'v1.2.0', { ...workspace(world, { a: at('1.2.0') }), 'lerna.json': at('1.2.0') })
  await land(project, 'chore: tidy', { '.github/workflows/publish.yml': 'on:\n  push:\n    tags: [v*]' })
  listOnRegistry(world, { '@/a': ['1.0.0', '1.2.0'], '@/b': ['1.1.0'] })
  await project.git('remote', 'set-url', '--push', 'origin', `${world.dir}/missing.git`)
  expect([(await project.dripip(['init', '--yes'])).code, await project.git('status', '--porcelain')]).toEqual([1, ''])
  await project.git('config', '--unset', 'remote.origin.pushurl')

  const { actions, warnings } = await migrate(project)
  expect(await world.remoteTags()).toEqual({ 'v1.2.0': bump })
  expect(actions[0]).toContain('which starts .github/workflows/publish.yml')
  expect(warnings.map(({ summary }) => summary)).toContain("dripip's tags would start .github/workflows/publish.yml.")
  expect(await tagsAfter(project, 'feat: b', touching('b'))).toEqual(['v1.3.0'])
})

scenario("the user's settings stay, and tags beat a tool's stale settings", async (world) => {
  const root = {
    dripip: { groups: [['@/a', '@/b']], types: { docs: { bump: 'minor' } } },
    release: { branches: 'main' },
  }
  const project = await world.project(workspace(world, { a: at('2.0.0'), b: at('2.0.0'), c: at('0.1.0') }, root))
  await tag(project, 'v1.0.0', `${world.scope}/a@2.0.0`, `${world.scope}/b@2.0.0`)
  const before = settingsIn(project)
  await migrate(project)
  expect(settingsIn(project)).toEqual({
    ...before,
    chores: { types: ['build', 'ci', 'refactor', 'style', 'test'] },
    releasedComment: true,
  })
})

scenario("semantic-release's tags, branches and folder carry over", async (world) => {
  const branches = ['stable', { name: 'next', prerelease: true }, { name: 'try/*', prerelease: true }]
  const plugins = [['@semantic-release/npm', { pkgRoot: './dist' }]]
  const tagFormat = 'release/<%= version %>'
  const project = await world.project(manifest(world, { version: '0.0.0', release: { branches, plugins, tagFormat } }))
  await project.push('HEAD:refs/heads/stable')
  await tag(project, 'release/4.1.0')
  const { warnings } = await migrate(project)
  expect(JSON.parse(project.read('package.json'))).toMatchObject({
    publishConfig: { directory: 'dist' },
    dripip: { tagFormat: 'release/{version}', trunk: 'stable', branches: { next: 'next' }, previewTag: 'canary' },
  })
  expect(warnings.map(({ summary }) => summary)).toContain('Not carried over: the branch try/*.')
  await project.commit('fix: a leak')
  expect((await project.dripip(['get-next-version'])).stdout).toBe('4.1.1\n')
})

scenario('twelve members with the same trouble give one warning, and one line of the plan', async (world) => {
  const members = Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`m${index}`, at(`1.${index}.0`)]))
  const project = await world.project(workspace(world, members))
  const { actions, warnings } = await expectType(project, ['init', '-d'], 'init')
  const lists = warnings.filter(({ summary }) => summary.includes(world.scope))
  expect(lists.map(({ details }) => (details.versions ?? details.names).length)).toEqual([12, 12])
  expect(actions.filter((action) => action.includes('packages/'))).toEqual([expect.stringContaining('and 9 more')])
})

scenario("semantic-release's ESLint preset is carried over, so that Breaking: makes a major", async (world) => {
  const release = { preset: 'eslint', releaseRules: [{ tag: 'Update', release: 'patch' }], successComment: false }
  const project = await world.project(manifest(world, { version: '1.0.0', release }))
  await tag(project, 'v1.0.0')
  showPublished(world, '1.0.0')
  expect((await migrate(project)).obstacles).toEqual([])
  const chores = { types: ['build', 'docs', 'upgrade'] }
  expect(settingsIn(project)).toEqual({ preset: 'eslint', chores, types: { update: { bump: 'patch' } } })
  expect(await tagsAfter(project, 'Breaking: drop Node 18', {})).toEqual(['v2.0.0'])
})
