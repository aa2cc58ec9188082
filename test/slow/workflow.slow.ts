// The workflow that init writes, on projects of every shape.

import { expect } from 'bun:test'
import { adoptWorkflow, BUILD_FILES, BUILT, BY_HAND, expectGreen, PUSH } from '../support/generated-workflow.ts'
import { installedWith, MANAGERS } from '../support/managers.ts'
import { onNpm } from '../support/npm/scenarios.ts'
import { distTagsOf, expectType, land, manifest, scenario, versionsOf } from '../support/scenario.ts'
import { NEWER_NODE, useTools } from '../support/tools.ts'
import { imported, installed, workspace } from '../support/workspace.ts'

const scripts = { build: 'node build.js', test: 'node --version' }
const PNPM_9 = { tools: ['pnpm@9'], command: 'pnpm' }

for (const [label, manager, packageManager] of [
  ['npm', MANAGERS['npm 11']],
  ['a pinned npm', MANAGERS['npm 10'], 'npm@10.9.11'],
  ['pnpm 9, known by its lockfile', PNPM_9],
  ['pnpm', MANAGERS['pnpm 10'], 'pnpm@10.34.10'],
  ['Yarn 1', MANAGERS['Yarn 1']],
  ['Yarn 4', MANAGERS['Yarn 4'], 'yarn@4.18.1'],
  ['Bun', MANAGERS.Bun],
]) {
  scenario(`the workflow installs, builds and releases with ${label}`, async (world) => {
    const fields = { ...BUILT, scripts, packageManager, devDependencies: { helper: 'file:./helper' } }
    const helper = { 'helper/package.json': { name: 'helper', version: '1.0.0' } }
    const project = await installedWith(world, manager, { ...manifest(world, fields), ...BUILD_FILES, ...helper })
    const play = await adoptWorkflow(world, project)
    expectGreen(await play(BY_HAND), 'pack', 'deliver')
    expect(await imported(world, world.name)).toEqual({ version: '0.1.0' })
  })
}

scenario('the workflow installs a project that pins npm and has no lockfile', async (world) => {
  const project = await world.project({ ...manifest(world, { packageManager: 'npm@11.21.3' }), ...BUILD_FILES })
  expectGreen(await (await adoptWorkflow(world, project))(PUSH), 'pack', 'deliver')
  expect(await versionsOf(world)).toEqual(['0.1.0-next.1'])
})

scenario('the delivering job may have a Node that devEngines does not allow', async (world) => {
  const devEngines = { runtime: { name: 'node', version: '<26' } }
  const project = await world.project({ ...manifest(world, { devEngines }), ...BUILD_FILES })
  const beforeJob = (id: string) => (id === 'deliver' ? useTools(world, NEWER_NODE) : undefined)
  expectGreen(await (await adoptWorkflow(world, project))(BY_HAND, { beforeJob }), 'pack', 'deliver')
  expect(await distTagsOf(world)).toEqual({ latest: '0.1.0', next: '0.1.0' })
})

scenario('the workflow releases a monorepo in which only members have a build', async (world) => {
  const member = { ...BUILT, scripts: { build: 'node ../../build.js' } }
  const members = { a: member, b: { dependencies: { '@/a': '*' } } }
  const project = await installedWith(world, MANAGERS['npm 11'], { ...workspace(world, members), ...BUILD_FILES })
  await land(project, 'feat: start', { 'packages/a/new.txt': '', 'packages/b/new.txt': '' })
  expectGreen(await (await adoptWorkflow(world, project))(BY_HAND), 'pack', 'deliver')
  expect(await installed(world, 'b')).toEqual({ version: '0.1.0', a: '0.1.0' })
})

scenario('the workflow releases a package in a sub-folder', async (world) => {
  const own = { ...manifest(world, { ...BUILT, scripts }), ...BUILD_FILES }
  const project = await world.project(
    Object.fromEntries(Object.entries(own).map(([file, text]) => [`js/${file}`, text])),
  )
  await project.git('rm', '--quiet', 'package.json', 'index.js')
  await land(project, 'chore: keep the package in js')
  expectGreen(await (await adoptWorkflow(world, project, ['--cwd', 'js']))(BY_HAND), 'pack', 'deliver')
  expect(await imported(world, world.name)).toEqual({ version: '0.1.0' })
})

onNpm('the workflow reads a private package with the read token, which its tests never see', async (world) => {
  const name = `${world.scope}/widget`
  const fields = { name, scripts: { test: 'env', postinstall: 'env' }, publishConfig: { access: 'restricted' } }
  const project = await world.project({ ...manifest(world, fields), ...BUILD_FILES })
  await land(project, 'feat: start')
  await expectType(project, ['stable'], 'did_publish')
  Object.assign(world.npm.state, { isPrivate: true, token: [], publisher: ['publish', 'dist-tag'] })

  const run = await (await adoptWorkflow(world, project, [], { NPM_READ_TOKEN: world.npmToken }))(BY_HAND)
  expectGreen(run, 'pack', 'deliver')
  expect(run.jobs.pack.log).not.toContain(world.npmToken)
  expect(await versionsOf(world, name)).toEqual(['0.1.0', '0.2.0'])
})
