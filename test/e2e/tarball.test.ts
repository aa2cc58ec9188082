import { expect } from 'bun:test'
import { createHash } from 'node:crypto'
import { mkdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { writeFiles } from '../support/files.ts'
import { codesOf, expectType, land, manifest, readyProject, scenario, writesIn } from '../support/scenario.ts'
import { tarballOf } from '../support/tarballs.ts'
import { touching, workspace } from '../support/workspace.ts'

const summariesOf = (problems) => problems.map(({ summary }) => summary).join('\n')

scenario('secrets are refused before the claim, by name and never by value', async (world) => {
  const project = await readyProject(world, { 'fixtures/.env': 'MODE=test' })
  project.write({
    '.env': `NPM_TOKEN=${world.npmToken}`,
    'dist/config.js': `exports.token = '${world.github.token}'`,
    'dist/.env': 'MODE=test',
  })
  const { code, stdout, stderr } = await project.dripip(['stable', '--json', '--verbose'])
  expect([
    code,
    JSON.parse(stdout).data.context.failures.map(({ code, details }) => [code, details.found.sort()]),
  ]).toEqual([
    1,
    [
      ['invalid_tarball', ['GITHUB_TOKEN in dist/config.js', "a credential from npm's settings in .env"]],
      ['invalid_tarball', ['.env']],
    ],
  ])
  for (const token of [world.npmToken, world.github.token]) expect(stdout + stderr).not.toContain(token)
  expect(writesIn(world)).toEqual([])
})

scenario(
  'check shows what differs from the last stable, and a lost entry point needs a declared break',
  async (world) => {
    const project = await world.project()
    await expectType(project, ['stable', '--release-as', '1.0.0', '--skip-github'], 'did_publish')
    const fields = { dependencies: { pad: '^1.0.0' }, scripts: { postinstall: 'node setup.js' } }
    await land(project, 'feat: set up', { ...manifest(world, fields), 'setup.js': '' })
    expect((await project.dripip(['check'])).stdout).toMatch(
      /packs to 3 files, \d+ B. Since 1.0.0:\n +Size +\d+ B → \d+ B\n +Added +setup.js\n +Dependencies +\+ pad \^1.0.0\n +Install scripts +\+ postinstall node setup.js/,
    )

    await project.git('rm', 'index.js')
    await land(project, 'build: write the package to pkg', manifest(world, { main: undefined }))
    expect((await expectType(project, ['stable'], 'invalid_tarball')).summary).toContain('the last stable had index.js')
    await land(project, 'feat!: ship data alone')
    await expectType(project, ['stable', '--pack', join(world.dir, 'out')], 'did_pack')
  },
)

scenario("every member's faults are reported together, and check finds them before a first release", async (world) => {
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${'a'.repeat(64)}\nsize 12\n`
  const members = { a: { dependencies: { pad: '1.0.0' }, bundleDependencies: ['pad'] }, b: {} }
  const project = await world.project({ ...workspace(world, members), 'packages/b/model.bin': pointer })
  project.write({ 'node_modules/pad/package.json': { name: 'pad', version: '1.0.0' } })
  const { failures } = (await expectType(project, ['check'], 'invalid_tarball')).context
  expect(summariesOf(failures)).toMatch(
    /\/a lacks pad, which "bundleDep.*\n.*\/b has a Git LFS pointer in place of model.bin/,
  )
})

scenario('an empty submodule, publishConfig.tag and an unshipped source condition are warnings', async (world) => {
  const exports = { '@acme/source': './src/index.ts', default: './index.js' }
  const modules = ['vendor/lib', 'docs/theme']
  const project = await readyProject(world, {
    ...manifest(world, { exports, files: ['*.js', 'vendor'], publishConfig: { tag: 'beta' } }),
    '.gitmodules': modules.map((path) => `[submodule "${path}"]\n\tpath = ${path}\n\turl = ../x\n`).join(''),
  })
  for (const path of modules) mkdirSync(join(project.dir, path), { recursive: true })
  const { warnings, releases } = await expectType(project, ['stable', '--skip-github'], 'did_publish')
  expect(codesOf(warnings)).toEqual(['setting_ignored', 'suspect_tarball', 'suspect_tarball'])
  expect(summariesOf(warnings)).toMatch(/publishConfig.tag.*src\/index.ts.*the submodule vendor\/lib, which/s)
  expect(releases).toMatchObject([{ registry: `${world.registry.url}/`, tarball: { files: 2 }, distTag: 'latest' }])
})

scenario("deliver refuses a tarball that holds the delivering job's credential", async (world) => {
  const project = await readyProject(world)
  const folder = join(world.dir, 'out')
  await expectType(project, ['preview', '--pack', folder], 'did_pack')
  const record = JSON.parse(readFileSync(join(folder, 'release.json'), 'utf8'))
  const [{ tarball, name, version }] = record.packages
  const bytes = await tarballOf([
    [{ name: 'package/package.json' }, JSON.stringify({ name, version, gitHead: record.commit })],
    [{ name: 'package/index.js' }, world.github.token],
  ])
  tarball.sha256 = createHash('sha256').update(bytes).digest('hex')
  writeFiles(folder, { [tarball.path]: bytes, 'release.json': record })
  expect((await expectType(project, ['deliver', folder], 'invalid_parcel')).summary).toContain(
    'GITHUB_TOKEN in index.js',
  )
})

scenario('a plan names the registry, and says which packages get tags and notes alone', async (world) => {
  const project = await world.project(workspace(world, { a: {}, app: { private: true, dripip: { release: true } } }))
  await land(project, 'feat: start', touching('a', 'app'))
  expect((await project.dripip(['stable', '-d'])).stdout).toContain(
    `For the registry ${world.registry.url}/\n  ${world.scope}/app is private, so it gets tags and notes alone.`,
  )
})
