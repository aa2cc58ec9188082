import { expect } from 'bun:test'
import * as faults from '../support/faults.ts'
import { WORKFLOW } from '../support/generated-workflow.ts'
import { codesOf, expectType, land, manifest, scenario, writesIn } from '../support/scenario.ts'
import { onTerminal } from '../support/terminal.ts'
import { readWorkflow } from '../support/workflows.ts'

/** Makes the registry show this as the package's latest, with no upload. */
function showPublished(world, version, gitHead) {
  const body = { name: world.name, 'dist-tags': { latest: version }, versions: { [version]: { version, gitHead } } }
  world.registry.add({ when: faults.isPackumentRead, act: async () => ({ status: 200, body }) })
}

/** Runs init twice, commits, and gives the first run's document with the tag that a stable would then get. */
async function adopt(project) {
  const data = await expectType(project, ['init', '--yes'], 'init')
  expect((await expectType(project, ['init'], 'init')).actions).toEqual([])
  await land(project, 'feat: first with dripip')
  const { releases, report } = await expectType(project, ['stable', '-d'], 'dry_run')
  expect(report.errors).toEqual([])
  return { ...data, next: releases[0].gitTag }
}

scenario('a new package keeps its formatting, and nothing changes without a yes', async (world) => {
  const text = `{\r\n\t"name": "${world.name}",\r\n\t"version": "1.0.0",\r\n\t"devDependencies": { "dripip": "^1.0.0" },\r\n\t"scripts": {\r\n\t\t"release:pr": "mine"\r\n\t},\r\n\t"files": ["a", "b"]\r\n}`
  const project = await world.project({ 'package.json': text })
  expect((await expectType(project, ['init', '-d'], 'init')).files).toEqual(['package.json', WORKFLOW])
  await expectType(project, ['init'], 'not_confirmed')
  expect(await project.git('status', '--porcelain')).toBe('')

  const { next: steps } = await expectType(project, ['init', '-d'], 'init')
  expect(steps.flatMap(({ commands }) => commands)).toContain('dripip stable --release-as 1.0.0')
  const { next, warnings } = await adopt(project)
  expect([next, warnings.at(-1).fix]).toEqual(['0.1.0', expect.stringContaining('--release-as 1.0.0')])
  const scripts = '"mine",\r\n\t\t"release:stable": "dripip stable",\r\n\t\t"release:preview": "dripip preview"'
  expect(project.read('package.json')).toBe(text.replace('1.0.0', '0.0.0-dripip').replace('"mine"', scripts))
  const { on, jobs, permissions, concurrency } = await readWorkflow(project.read(WORKFLOW))
  expect(concurrency).toEqual({ group: expect.stringContaining('github.ref'), 'cancel-in-progress': false })
  expect([on.push.branches[0], permissions, jobs.pack.permissions, jobs.deliver.permissions.contents]).toEqual([
    'main',
    {},
    { contents: 'read' },
    'write',
  ])
  expect(writesIn(world)).toEqual([])
})

scenario('a project that does not depend on dripip gets no scripts, since they could not run', async (world) => {
  const project = await world.project(manifest(world, { version: '1.0.0' }))
  await expectType(project, ['init', '--yes'], 'init')
  expect(JSON.parse(project.read('package.json'))).toEqual(manifest(world)['package.json'])
})

scenario('on a terminal it asks about a new scoped package, and shows its plan first', async (world) => {
  const project = await world.project(manifest(world, { name: `${world.scope}/widget` }))
  const { code, screen } = await onTerminal(
    world,
    project,
    ['init'],
    [
      ['npm recommends', 'n'],
      ['Should anyone', 'y'],
      ['Go ahead?', '\r'],
    ],
  )
  expect([code, JSON.parse(project.read('package.json')).publishConfig], screen).toEqual([0, { access: 'public' }])
  expect(screen).toMatch(/dripip will:.*Set publishConfig.access.*Go ahead.*dripip is set up/s)
})

for (const how of ['gitHead', 'history']) {
  scenario(`a package that was published with no tag is tagged by its ${how}`, async (world) => {
    const project = await world.project(manifest(world, { version: '2.2.0' }))
    const bump = await land(project, '2.3.0', manifest(world, { version: '2.3.0' }))
    const later = await land(project, 'Describe it', manifest(world, { version: '2.3.0', description: 'A widget' }))
    showPublished(world, '2.3.0', how === 'gitHead' ? later : 'e'.repeat(40))
    expect((await adopt(project)).next).toBe('2.4.0')
    expect(await world.remoteTags()).toEqual({ '2.3.0': how === 'gitHead' ? later : bump })
  })
}

scenario('a project from semantic-release keeps its v tags and its workflow', async (world) => {
  const fields = { version: '0.0.0-development', devDependencies: { 'semantic-release': '^25' } }
  const project = await world.project({ ...manifest(world, fields), [WORKFLOW]: 'run: npx semantic-release' })
  await project.git('tag', 'v3.1.0')
  await project.push('v3.1.0')
  showPublished(world, '3.1.0')
  const { next, files, warnings } = await adopt(project)
  expect([next, files.at(-1), project.read(WORKFLOW)]).toEqual([
    'v3.2.0',
    '.github/workflows/dripip.yml',
    'run: npx semantic-release',
  ])
  expect(warnings[0].summary).toContain('still has semantic-release')
})

scenario('a project from dripip 0.10 is told to upgrade, and keeps its workflow', async (world) => {
  const project = await world.project({
    ...manifest(world, { devDependencies: { dripip: '^0.10.0' } }),
    '.github/workflows/trunk.yml': 'run: yarn dripip preview',
  })
  for (const tag of ['1.0.0', 'latest', 'next']) await project.git('tag', tag)
  await project.push('--tags')
  showPublished(world, '1.0.0')
  const { next, files, warnings } = await adopt(project)
  expect([next, files, codesOf(warnings)]).toEqual(['1.1.0', ['package.json'], ['setup_incomplete']])
})

scenario("the workflow follows the project's manager, its version, and its own dripip", async (world) => {
  const project = await world.project()
  const pnpm = (version, more = {}) => ({ 'pnpm-lock.yaml': `lockfileVersion: '${version}'\n`, ...more })
  const FROZEN = 'pnpm install --frozen-lockfile'
  for (const [files, fields, steps, dripip = 'dripip@1.0.0'] of [
    [
      { 'package-lock.json': '{}' },
      { scripts: { build: 'tsc', test: 'tap' } },
      ['npm ci', 'npm run build', 'npm run test'],
    ],
    [
      {},
      { packageManager: 'npm@10.9.0+sha512.abc', scripts: { test: 'echo "Error: no test specified"' } },
      ['npm install --global npm@10.9.0', 'npm install'],
    ],
    [
      {},
      { devEngines: { packageManager: { name: 'npm', version: '>=9 <11' } } },
      ['npm install --global npm@10', 'npm install'],
    ],
    [pnpm('6.0'), {}, ['npm install --global pnpm@8', FROZEN]],
    [pnpm('9.0'), {}, ['npm install --global pnpm@9', FROZEN]],
    [pnpm('9.0', { 'pnpm-workspace.yaml': 'onlyBuiltDependencies: []' }), {}, ['npm install --global pnpm@10', FROZEN]],
    [
      pnpm('9.0', { '.nvmrc': '26' }),
      { packageManager: 'pnpm@12.0.0' },
      ['npm install --global --force corepack', 'corepack enable', FROZEN],
    ],
    [
      { 'yarn.lock': '# yarn lockfile v1' },
      {},
      ['npm install --global --force yarn@1', 'yarn install --frozen-lockfile'],
    ],
    [{ 'yarn.lock': '' }, { packageManager: 'yarn@4.1.0' }, ['corepack enable', 'yarn install --immutable']],
    [{ 'bun.lock': '' }, {}, [expect.stringContaining('oven-sh/setup-bun@'), 'bun install --frozen-lockfile']],
    [{ 'node_modules/dripip/package.json': { version: '1.4.2' } }, {}, ['npm install'], 'dripip@1.4.2'],
    [
      {},
      { devDependencies: { dripip: 'github:acme/dripip#abc1234' } },
      ['npm install'],
      'dripip@github:acme/dripip#abc1234',
    ],
  ]) {
    await project.git('clean', '-dfx')
    project.write({ ...manifest(world, { devDependencies: { dripip: '^1.0.0' }, ...fields }), ...files })
    await expectType(project, ['init', '-y'], 'init')
    const text = project.read(WORKFLOW)
    const { jobs, env } = await readWorkflow(text)
    expect([jobs.pack.steps.slice(3, -2).map(({ run, uses }) => run ?? uses), env.DRIPIP]).toEqual([steps, dripip])
    expect(text.split(dripip)).toHaveLength(2)
  }
})

scenario(
  'the workflow follows submodules, LFS and a Node version file, and init says what is left to do',
  async (world) => {
    const project = await world.project({
      '.gitmodules': '',
      '.gitattributes': '*.bin filter=lfs',
      '.tool-versions': 'nodejs 22.1.0',
    })
    const { stdout } = await project.dripip(['init', '-y'])
    const [checkout, node] = (await readWorkflow(project.read(WORKFLOW))).jobs.pack.steps
    expect([checkout.with, node.with['node-version-file']]).toEqual([
      { 'persist-credentials': false, submodules: 'recursive', lfs: true },
      '.tool-versions',
    ])
    expect(stdout).toMatch(
      new RegExp(
        `1\\. Commit.*first version.*npm trust github ${world.name} --file release.yml --repo acme/widget --allow-publish`,
        's',
      ),
    )
    expect((await project.dripip(['init'])).stdout).toContain('release.yml already runs dripip')
  },
)

scenario('init says so when the remote is on no forge that it can write a workflow for', async (world) => {
  const project = await world.project()
  await project.git('remote', 'set-url', 'origin', world.github.gitDir)
  const { warnings, workflow } = await expectType(project, ['init', '-y'], 'init')
  expect([workflow, warnings[0].summary]).toEqual([null, expect.stringContaining('No workflow is written')])
})
