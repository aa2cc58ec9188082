// Each repository is released by another tool, then set up by init, released by dripip, and installed.

import { expect } from 'bun:test'
import { join } from 'node:path'
import { ROOT } from '../../scripts/bundle.ts'
import { listOnRegistry, migrate, pushesIn, settingsIn, tagsAfter } from '../support/migration.ts'
import { outputOf } from '../support/run.ts'
import { expectType, land, manifest, scenario } from '../support/scenario.ts'
import { installTools, NEWER_NODE } from '../support/tools.ts'
import { imported, installed, touching, workspace } from '../support/workspace.ts'
import type { Checkout, World } from '../support/world.ts'

const TOOLS = {
  lerna: ['lerna@8.2.4'],
  changeset: ['@changesets/cli@2.29.7'],
  'release-it': ['release-it@21.2.0', '@release-it/conventional-changelog@12.0.2'],
  'semantic-release': ['semantic-release@25.0.9'],
}
const NEWER_NODE_TOOLS = ['release-it', 'semantic-release']
const VERSION_OF_ITSELF = { 'index.js': "exports.version = require('./package.json').version\n" }
const IGNORED = { '.gitignore': 'node_modules\n' }

/** Runs a program in the project, with an identity for git, and with the remote as a folder. */
async function runIn(world: World, project: Checkout, command: string, ...args: string[]): Promise<void> {
  const config = {
    'user.name': 'Ada Example',
    'user.email': 'ada@example.com',
    [`url.file://${world.github.gitDir}.insteadOf`]: await project.git('config', 'remote.origin.url'),
  }
  const variables = Object.entries(config).flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${index}`, key],
    [`GIT_CONFIG_VALUE_${index}`, value],
  ])
  const env = {
    ...world.env,
    ...Object.fromEntries(variables),
    GIT_CONFIG_COUNT: '3',
    NX_DAEMON: 'false',
    // changesets reads no .npmrc, and would ask the public registry.
    npm_config_registry: world.registry.url,
    // In the environment, so that it also keeps the npm that a tool starts on loopback.
    NODE_OPTIONS: `--require ${JSON.stringify(join(ROOT, 'scripts/bench/loopback.cjs'))}`,
  }
  await outputOf(command, args, { cwd: project.dir, env })
}

async function runTool(world: World, project: Checkout, name: keyof typeof TOOLS, ...args: string[]): Promise<void> {
  const script = join(await installTools(...TOOLS[name]), 'node_modules/.bin', name)
  const node = NEWER_NODE_TOOLS.includes(name) ? join(await installTools(NEWER_NODE), 'node_modules/.bin/node') : 'node'
  await runIn(world, project, node, script, ...args)
}

async function release(project: Checkout): Promise<void> {
  await expectType(project, ['stable'], 'did_publish')
}

function pair(version: string) {
  return { core: { version }, app: { version, dependencies: { '@/core': `^${version}` } } }
}

for (const mode of ['fixed', 'independent']) {
  scenario(`from Lerna in ${mode} mode`, async (world) => {
    const lerna = { version: mode === 'fixed' ? '1.0.0' : mode }
    const project = await world.project({ ...workspace(world, pair('1.0.0')), ...IGNORED, 'lerna.json': lerna })
    await project.git('branch', '--set-upstream-to=origin/main')
    await runTool(world, project, 'lerna', 'publish', 'minor', '--yes', '--registry', world.registry.url)
    await migrate(project)
    expect(settingsIn(project)).toEqual(mode === 'fixed' ? { groups: [['*']], tagFormat: 'v{version}' } : undefined)
    const tags = await tagsAfter(project, 'feat: more', touching('app'))
    expect(tags).toEqual([mode === 'fixed' ? 'v1.2.0' : `${world.scope}/app@1.2.0`])
    await release(project)
    expect(await installed(world, 'app')).toEqual({ version: '1.2.0', core: mode === 'fixed' ? '1.2.0' : '1.1.0' })
  })
}

scenario('from changesets, whose tags were never pushed', async (world) => {
  const [core, app, site] = ['core', 'app', 'site'].map((short) => `${world.scope}/${short}`)
  const project = await world.project({
    ...workspace(world, { ...pair('1.0.0'), site: { version: '1.0.0' } }),
    '.changeset/config.json': {
      baseBranch: 'main',
      access: 'public',
      changelog: false,
      fixed: [[core, app]],
      ignore: [site],
    },
    '.changeset/first.md': `---\n"${core}": minor\n---\n\nMore.\n`,
  })
  await runTool(world, project, 'changeset', 'version')
  const released = await land(project, 'Version Packages')
  await runTool(world, project, 'changeset', 'publish')
  await migrate(project)
  expect([settingsIn(project), settingsIn(project, 'packages/site')]).toEqual([{ groups: [['*']] }, { release: false }])
  expect([await world.remoteTags(), pushesIn(world)]).toEqual([
    { [`${app}@1.1.0`]: released, [`${core}@1.1.0`]: released },
    1,
  ])
  expect(await tagsAfter(project, 'fix: a leak', touching('core'))).toEqual([`${app}@1.1.1`, `${core}@1.1.1`])
  await release(project)
  expect(await installed(world, 'app')).toEqual({ version: '1.1.1', core: '1.1.1' })
})

scenario('from release-it, with tags of its own shape', async (world) => {
  const config = { git: { tagName: `release/\${version}` }, npm: { skipChecks: true } }
  const project = await world.project({
    ...manifest(world, { version: '2.0.0' }),
    ...VERSION_OF_ITSELF,
    '.release-it.json': config,
  })
  await project.git('branch', '--set-upstream-to=origin/main')
  await runTool(world, project, 'release-it', 'minor', '--ci')
  await migrate(project)
  expect(await tagsAfter(project, 'fix: a leak', {})).toEqual(['release/2.1.1'])
  await release(project)
  expect(await imported(world, world.name)).toEqual({ version: '2.1.1' })
})

scenario('from semantic-release, where docs release nothing', async (world) => {
  const plugins = ['@semantic-release/commit-analyzer', '@semantic-release/npm']
  const project = await world.project({
    ...manifest(world, { version: '0.0.0-development' }),
    ...VERSION_OF_ITSELF,
    '.releaserc.json': { branches: ['main'], plugins },
  })
  await land(project, 'feat: begin')
  await runTool(world, project, 'semantic-release', '--no-ci', '--repository-url', `file://${world.github.gitDir}`)
  await project.git('checkout', '--', '.')
  await migrate(project)
  expect(Object.keys(settingsIn(project))).toEqual(['chores'])
  expect(await tagsAfter(project, 'docs: a word', {})).toEqual([])
  expect(await tagsAfter(project, 'feat: more', {})).toEqual(['v1.1.0'])
  await release(project)
  expect(await imported(world, world.name)).toEqual({ version: '1.1.0' })
})

// np and release-please need the real GitHub and npm, so these two do by hand what they do.

scenario('from np, which published a folder', async (world) => {
  const fields = { name: world.name, version: '1.4.0', main: 'index.js' }
  const project = await world.project({
    'package.json': { ...fields, np: { contents: 'dist' } },
    'dist/package.json': fields,
    'dist/index.js': VERSION_OF_ITSELF['index.js'],
  })
  await runIn(world, project, 'npm', 'publish', './dist')
  await project.git('tag', '--annotate', '--message=1.4.0', 'v1.4.0')
  for (const subject of ['Add retries', 'Mend a leak', 'Tidy up']) await project.commit(subject)
  await project.push('HEAD', 'v1.4.0')
  await migrate(project)
  expect(settingsIn(project)).toEqual({ untyped: 'patch' })
  await release(project)
  expect([await imported(world, world.name), 'v1.4.1' in (await world.remoteTags())]).toEqual([
    { version: '1.4.1' },
    true,
  ])
})

scenario('from release-please, with a version in the source and a tag missing', async (world) => {
  const project = await world.project({
    ...workspace(world, pair('1.3.0')),
    'packages/core/index.js': "exports.version = '1.3.0' // x-release-please-version\n",
    'release-please-config.json': {
      packages: { 'packages/core': { 'extra-files': ['index.js'] }, 'packages/app': {} },
    },
    '.release-please-manifest.json': { 'packages/core': '1.3.0', 'packages/app': '1.3.0' },
    '.github/workflows/release.yml':
      'jobs:\n  release:\n    steps:\n      - uses: googleapis/release-please-action@v4\n',
  })
  await runIn(world, project, 'npm', 'publish', '--workspaces')
  await project.git('tag', 'core-v1.3.0')
  await project.push('core-v1.3.0')
  const { warnings } = await migrate(project)
  expect(warnings[0].summary).toContain('release.yml still has release-please')
  expect(await tagsAfter(project, 'feat: more', touching('core', 'app'))).toEqual(['app-v1.4.0', 'core-v1.4.0'])
  await release(project)
  expect(await installed(world, 'app')).toEqual({ version: '1.4.0', core: '1.4.0' })
})

scenario('35 members with no tags take one push, and as many git processes as 3', async (world) => {
  const files = (length: number) => {
    const shorts = Array.from({ length }, (_, index) => `m${index}`)
    const needs = { dependencies: { '@/m0': '^1.0.0' } }
    const byFolder = (value: (index: number) => unknown) =>
      Object.fromEntries(shorts.map((short, index) => [`packages/${short}`, value(index)]))
    const members = shorts.map((short, index) => [short, { version: `1.${index}.0`, ...(index > 0 && needs) }])
    return {
      ...workspace(world, Object.fromEntries(members)),
      'release-please-config.json': { packages: byFolder(() => ({})) },
      '.release-please-manifest.json': byFolder((index) => `1.${index}.0`),
    }
  }
  const project = await world.project(files(2))
  await land(project, 'feat: a third', files(3))
  listOnRegistry(world, Object.fromEntries(Array.from({ length: 35 }, (_, index) => [`@/m${index}`, [`1.${index}.0`]])))
  const gitRuns = async () => (await project.dripip(['init', '-d', '--verbose'])).stderr.match(/^\$ git /gm).length
  const few = await gitRuns()
  await land(project, 'feat: many', files(35))
  expect(await gitRuns()).toBe(few)
  const { actions } = await migrate(project)
  expect([Object.keys(await world.remoteTags()).length, pushesIn(world), actions.length]).toEqual([35, 1, 6])
  await land(project, 'fix: a leak', touching('m34'))
  expect((await project.dripip(['get-next-version', '--package', `${world.scope}/m34`])).stdout).toBe('1.34.1\n')
})
