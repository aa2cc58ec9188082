import { expect } from 'bun:test'
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { codesOf, expectType, land, manifest, readyProject, scenario, versionsOf } from '../support/scenario.ts'
import { touching, workspace } from '../support/workspace.ts'

scenario('check says what each commit or title would release, and fails on one with no type', async (world) => {
  const project = await readyProject(world)
  await project.commit('chore: tidy')
  expect((await project.dripip(['check'])).stdout).toMatch(/chore: tidy +no bump\n.*feat: add retries +minor/)
  await project.commit('Update things')
  const { code, stderr } = await project.dripip(['check'])
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/commit_without_type.*Update things +no type.*add retries +minor/s),
  ])

  expect((await expectType(project, ['check', '--title', 'fix!: x'], 'check')).messages).toEqual([
    { sha: null, subject: 'fix!: x', effect: 'major' },
  ])
  const event = (title) => world.actionsEnv('pull_request', { pull_request: { number: 4, title } })
  await expectType(project, ['check'], 'check', event('fix: x'))
  await expectType(project, ['check'], 'commit_without_type', event('Mend x'))
})

scenario('a breaking change fails check and a guarded stable, until it is declared', async (world) => {
  const api = (parameters) => ({
    'index.js': "require('fs').writeFileSync(process.env.HOME + '/ran', '')\nexports.connect = () => {}",
    'index.d.ts': `export function connect(${parameters}): void`,
  })
  const project = await world.project({
    ...manifest(world, { dripip: { apiCheck: true } }),
    ...api(''),
    '.gitignore': 'node_modules',
  })
  symlinkSync(join(import.meta.dir, '../../node_modules'), join(project.dir, 'node_modules'))
  await expectType(project, ['stable', '--release-as', '1.0.0', '--skip-github'], 'did_publish')

  await land(project, 'feat: take a port', api('port: number'))
  const { code, stderr } = await project.dripip(['check'])
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/"connect".*new required parameter.*undeclared_breaking_change.*feat!/s),
  ])
  expect(codesOf((await expectType(project, ['stable', '-d'], 'dry_run')).warnings)).toEqual(['api_not_compared'])
  await expectType(project, ['stable'], 'undeclared_breaking_change')
  expect([await versionsOf(world), '1.1.0' in (await world.remoteTags())]).toEqual([['1.0.0'], false])

  await land(project, 'docs!: connect needs a port')
  expect((await expectType(project, ['check'], 'check')).apis).toMatchObject([
    { baseline: '1.0.0', findings: [expect.any(String)], notCompared: [] },
  ])
  expect([await project.git('status', '--porcelain'), await Bun.file(join(world.home, 'ran')).exists()]).toEqual([
    '',
    false,
  ])
})

scenario('each member of a monorepo is compared with its own stable', async (world) => {
  const project = await world.project(workspace(world, { a: {}, b: {} }))
  await land(project, 'feat: start', touching('a', 'b'))
  await expectType(project, ['stable', '--skip-github'], 'did_publish')
  await project.commit('feat!: rename in a', { 'packages/a/index.js': 'exports.other = 1' })
  await project.commit('chore: rename in b', { 'packages/b/index.js': 'exports.other = 1' })
  const { failures } = (await expectType(project, ['check'], 'undeclared_breaking_change')).context
  expect(failures).toMatchObject([{ details: { name: `${world.scope}/b`, baseline: '0.1.0' } }])
})

scenario('a commit is shown with the most that it would release in any member', async (world) => {
  const project = await world.project(workspace(world, { a: {}, b: {} }))
  for (const tag of ['a@1.0.0', 'b@0.1.0']) await project.git('tag', `${world.scope}/${tag}`)
  await project.commit('feat!: both', touching('a', 'b'))
  expect((await expectType(project, ['check', '--skip-npm'], 'check')).messages).toMatchObject([{ effect: 'major' }])
})
