// What init does, or names, in repositories that other tools have released.

import { expect } from 'bun:test'
import { WORKFLOW } from '../support/generated-workflow.ts'
import { listOnRegistry, migrate, obstaclesIn, settingsIn, tag, tagsAfter } from '../support/migration.ts'
import { expectType, land, manifest, scenario, versionsOf } from '../support/scenario.ts'
import { touching, workspace } from '../support/workspace.ts'

const at = (version: string) => ({ version })
const dryInit = (project) => expectType(project, ['init', '-d'], 'init')

scenario(
  'a sound project is ready, with its first version, a reason for each setting, and a word on moving tags',
  async (world) => {
    const project = await world.project(manifest(world, { version: '1.0.0', release: {}, scripts: { build: 'tsc' } }))
    await tag(project, 'v1.0.0')
    listOnRegistry(world, { [world.name]: ['1.0.0'] })
    await land(project, 'feat: grow')
    const { stdout, stderr } = await project.dripip(['init', '--yes'])
    expect(stdout).toContain(`dripip is set up, and ready. The commits so far give ${world.name}@1.1.0.`)
    expect(stdout).toMatch(/git pull --tags.*"pointerTags"/)
    const settings = stderr.split('\n').filter((line) => line.startsWith('› Set '))
    expect([settings.length, settings.filter((line) => !/package\.json\. \w.*\.$/.test(line))]).toEqual([4, []])
  },
)

scenario('each habit that dripip does not take over is an obstacle, printed once', async (world) => {
  const fields = {
    version: '1.0.0',
    scripts: { version: 'node write-version.js', test: 'prettier --check .' },
    devDependencies: { prettier: '3' },
    release: { preset: 'ember' },
    napi: { targets: [] },
  }
  const project = await world.project({
    ...manifest(world, fields),
    'about.js': "exports.VERSION = '1.0.0'\n",
    'uses.js': "// Needs left-pad@1.0.0, or version ^1.0.0\nexports.ip = '1.0.0.1'\n",
    '.github/workflows/ship.yml': 'jobs:\n  a:\n    steps:\n      - run: npm publish',
    '.github/workflows/nx.yml': 'jobs:\n  a:\n    steps:\n      - run: npx nx release',
    '.github/workflows/shared.yml': 'jobs:\n  a:\n    uses: org/ci/.github/workflows/publish.yml@main',
    '.github/workflows/lint.yml': 'jobs:\n  a:\n    uses: org/ci/.github/workflows/lint.yml@main',
    '.github/workflows/try.yml': 'jobs:\n  a:\n    steps:\n      - run: npm publish --dry-run',
    '.circleci/config.yml': 'jobs:\n  a:\n    steps:\n      - run: ./release.sh',
    'release.sh': 'pnpm -r publish',
  })
  const data = await dryInit(project)
  expect([data.isReady, obstaclesIn(data)]).toEqual([
    false,
    [
      '.github/workflows/nx.yml still has Nx',
      '.github/workflows/shared.yml, .github/workflows/ship.yml, .circleci/config.yml still have a step that publishes',
      'reads commits by ember',
      'the "version" script of package.json',
      'is written in about.js:1, where',
      'has a native build',
    ].map((words) => expect.stringContaining(words)),
  ])
  expect(data.next.flatMap(({ commands }) => commands)).toContain(`npx prettier --write package.json ${WORKFLOW}`)
  const { stdout, stderr } = await project.dripip(['init', '--yes'])
  expect([/\bready/.test(stdout), (stdout + stderr).match(/native build/g).length]).toEqual([false, 1])
})

scenario("a file with the old tool's placeholder is named", async (world) => {
  const files = { ...manifest(world, at('0.0.0-development')), 'about.js': "module.exports = '0.0.0-development'" }
  expect(obstaclesIn(await dryInit(await world.project(files)))).toEqual([expect.stringContaining('about.js:1')])
})

scenario('a private root that the registry has is named, and is published once it names its folder', async (world) => {
  const build = `require('fs').mkdirSync('out', { recursive: true })
    const { name, version } = require('./package.json')
    require('fs').writeFileSync('out/package.json', JSON.stringify({ name, version }))
    require('fs').writeFileSync('out/index.js', '')`
  const fields = { version: '1.0.0', private: true, scripts: { build: 'node build.js' } }
  const project = await world.project({ ...manifest(world, fields), 'build.js': build, '.gitignore': 'out' })
  await tag(project, 'v1.0.0')
  listOnRegistry(world, { [world.name]: ['1.0.0'] })
  expect(obstaclesIn(await dryInit(project))).toEqual([expect.stringMatching(/is private.*"directory"/s)])

  await land(project, 'fix: name the folder', manifest(world, { ...fields, publishConfig: { directory: 'out' } }))
  expect(obstaclesIn(await migrate(project))).toEqual([])
  world.registry.clear()
  await expectType(project, ['stable'], 'did_publish')
  expect(await versionsOf(world)).toEqual(['1.0.1'])
})

scenario('a published package below a private root is named, and a stranger’s namesake is not', async (world) => {
  const project = await world.project({
    'package.json': { name: world.name, private: true },
    'lib/package.json': { name: `${world.scope}/lib`, version: '1.0.0' },
    'docs/package.json': { name: `${world.scope}/docs`, version: '1.0.0' },
  })
  listOnRegistry(world, { '@/lib': ['1.0.0'] })
  listOnRegistry(world, { '@/docs': ['1.0.0'] }, { repository: 'github:someone/else' })
  expect(obstaclesIn(await dryInit(project))).toEqual([expect.stringContaining('"packages": ["lib"]')])
})

scenario("an Action's tag v1 keeps moving", async (world) => {
  const project = await world.project({
    ...manifest(world, { version: '1.0.0', private: true }),
    'action.yml': 'name: a',
  })
  await tag(project, 'v1.0.0', 'v1')
  await migrate(project)
  const fix = await land(project, 'fix: mend')
  await expectType(project, ['stable'], 'did_publish')
  expect(await world.remoteTags()).toMatchObject({ v1: fix, 'v1.0.1': fix })
})

scenario('a plain tag from before a member existed is not taken for its release', async (world) => {
  const project = await world.project(workspace(world, { a: at('2.0.1') }))
  await tag(project, 'v2.0.1')
  await land(project, 'feat!: add b', workspace(world, { a: at('3.0.0'), b: at('2.0.0') }))
  await tag(project, 'v3.0.0')
  const bump = await land(project, 'chore: release b', workspace(world, { b: at('2.0.1') }))
  listOnRegistry(world, { '@/a': ['2.0.1', '3.0.0'], '@/b': ['2.0.1'] })
  await migrate(project)
  expect((await world.remoteTags())[`${world.scope}/b@2.0.1`]).toBe(bump)
  expect(await tagsAfter(project, 'fix: b', touching('b'))).toEqual([`${world.scope}/b@2.0.2`])
})

scenario('a version that was never published gets no tag', async (world) => {
  const project = await world.project({
    ...workspace(world, { a: at('1.2.0'), b: at('1.2.0') }),
    'lerna.json': at('1.2.0'),
  })
  expect(obstaclesIn(await migrate(project))).toEqual([expect.stringContaining('the registry does not show that')])
  expect(await world.remoteTags()).toEqual({})
})

const LISTS = {
  Lerna: { 'lerna.json': { version: 'independent', packages: ['packages/*'] } },
  'release-please': { 'release-please-config.json': { packages: { 'packages/a': {}, 'packages/b': {} } } },
  Nx: {
    'nx.json': { release: { projectsRelationship: 'independent' } },
    'packages/a/project.json': { name: 'a' },
    'packages/b/project.json': { name: 'b' },
  },
}

for (const [tool, files] of Object.entries(LISTS)) {
  scenario(
    `the packages that ${tool} lists are set up, and not the root, though there are no workspaces`,
    async (world) => {
      const members = workspace(world, { a: at('1.0.0'), b: at('1.0.0') })
      const project = await world.project({ ...members, 'package.json': { private: true, version: '9.0.0' }, ...files })
      listOnRegistry(world, { '@/a': ['1.0.0'], '@/b': ['1.0.0'] })
      expect(obstaclesIn(await migrate(project))).toEqual([])
      expect(JSON.parse(project.read('package.json')).version).toBe('9.0.0')
      expect(await tagsAfter(project, 'fix: a', touching('a'))).toEqual([expect.stringMatching(/a(@|-v)1\.0\.1$/)])
    },
  )
}

scenario('a root that semantic-release did not publish is left out', async (world) => {
  const plugins = ['a', 'b'].map((short) => ['@semantic-release/npm', { pkgRoot: `packages/${short}` }])
  const root = { private: false, version: '1.0.0', release: { plugins } }
  const project = await world.project(workspace(world, { a: at('1.0.0'), b: at('1.0.0') }, root))
  await tag(project, 'v1.0.0')
  await migrate(project)
  await land(project, 'fix: all', { ...touching('a'), 'root.js': '' })
  const { releases } = await expectType(project, ['stable', '-d'], 'dry_run')
  expect(releases.map(({ name }) => name)).toEqual([`${world.scope}/a`, `${world.scope}/b`])
})

scenario(
  'what never had a stable is left out, and a member that has gone back to a pre-release is named',
  async (world) => {
    const members = { a: at('4.2.0'), alpha: at('4.2.0-alpha'), example: at('1.0.0'), back: at('5.0.0-beta.1') }
    const project = await world.project({ ...workspace(world, members), 'lerna.json': at('4.2.0') })
    await tag(project, 'v4.2.0')
    listOnRegistry(world, { '@/a': ['4.2.0'], '@/alpha': ['4.2.0-alpha'], '@/back': ['4.2.0'] })
    expect(obstaclesIn(await migrate(project))).toEqual([
      expect.stringContaining('Release-As: 5.0.0'),
      expect.stringContaining('back, now at 5.0.0-beta.1'),
    ])
    const left = Object.keys(members).filter((short) => settingsIn(project, `packages/${short}`)?.release === false)
    expect(left).toEqual(['alpha', 'example'])
  },
)

scenario('a last tag that trunk does not reach is named, and the printed fix works', async (world) => {
  const project = await world.project(workspace(world, { a: at('1.0.0'), b: at('1.0.0') }))
  await tag(project, `${world.scope}/a@1.0.0`, `${world.scope}/b@1.0.0`)
  await project.git('switch', '-c', 'release')
  await project.commit('chore: release', workspace(world, { a: at('1.0.1') }))
  await tag(project, `${world.scope}/a@1.0.1`)
  await project.git('switch', 'main')
  await land(project, 'chore: release (#2)', workspace(world, { a: at('1.0.1') }))
  listOnRegistry(world, { '@/a': ['1.0.0', '1.0.1'], '@/b': ['1.0.0'] })
  const [obstacle, ...others] = obstaclesIn(await migrate(project))
  expect(others).toEqual([])
  await project.git(...obstacle.match(/ {2}git (merge .*)/)[1].split(' '), '--no-edit')
  expect(await tagsAfter(project, 'fix: a', touching('a'))).toEqual([`${world.scope}/a@1.0.2`])
})

scenario("nothing changes while the old tool's settings cannot be read", async (world) => {
  const project = await world.project({ ...workspace(world, { a: at('1.0.0') }), 'lerna.json': '{ "version": ' })
  listOnRegistry(world, { '@/a': ['1.0.0'] })
  const data = await expectType(project, ['init', '--yes'], 'init')
  expect(obstaclesIn(data)).toEqual([expect.stringContaining('lerna.json is malformed')])
  expect([await project.git('status', '--porcelain'), await world.remoteTags()]).toEqual(['', {}])
})
