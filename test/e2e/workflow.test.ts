// The workflow that init writes, run as GitHub would run it.

import { expect } from 'bun:test'
import { refuse } from '../support/faults.ts'
import {
  adoptWorkflow,
  BUILD_FILES,
  BUILT,
  BY_HAND,
  expectGreen,
  PUSH,
  WORKFLOW,
} from '../support/generated-workflow.ts'
import { releasedWorkflow } from '../support/runner/released-workflow.ts'
import { distTagsOf, expectType, land, manifest, pagesOf, scenario, versionsOf } from '../support/scenario.ts'
import { onTerminal } from '../support/terminal.ts'
import { imported } from '../support/workspace.ts'

scenario('a push and a manual stable ship the built version, and no script sees a way to write', async (world) => {
  const showing = (hook) => [hook, `echo "ran ${hook}"; env; git config --list; cat ~/.npmrc || true`]
  const watching = Object.fromEntries(['postinstall', 'test', 'prebuild', 'prepack'].map(showing))
  const scripts = { ...watching, build: 'node build.js', postpublish: 'echo ran postpublish' }
  const project = await world.project({ ...manifest(world, { ...BUILT, scripts }), ...BUILD_FILES })
  const play = await adoptWorkflow(world, project)

  const run = await play(PUSH)
  expectGreen(run, 'pack', 'deliver')
  const { pack, deliver } = run.jobs
  expect(pack.log.match(/^ran \w+/gm)).toEqual(
    ['postinstall', 'prebuild', 'test', 'prebuild', 'prepack'].map((hook) => `ran ${hook}`),
  )
  expect(pack.log).not.toMatch(new RegExp(`${world.npmToken}|_TOKEN=.|ACTIONS_ID_TOKEN|extraheader`))
  expect(deliver.log).not.toMatch(/^ran /m)
  expect(deliver.log).toContain('postpublish script')
  expect(deliver.installs).toContain('npm@^11.21.0')
  expect(deliver.outputs).toMatchObject({
    released: 'true',
    staged: 'false',
    version: '0.1.0-next.1',
    'dist-tag': 'next',
  })
  expect(await imported(world, `${world.name}@next`)).toEqual({ version: '0.1.0-next.1' })

  expectGreen(await play(BY_HAND), 'pack', 'deliver')
  expect([await imported(world, world.name), pagesOf(world).at(-1)]).toEqual([{ version: '0.1.0' }, '0.1.0: 0.1.0'])
})

scenario("a pull request is published and cleaned up; a fork's and a bot's publish nothing", async (world) => {
  const project = await world.project({ '.gitignore': 'package-lock.json\n' })
  const play = await adoptWorkflow(world, project)
  await project.git('switch', '-c', 'topic')
  await project.commit('fix: mend', { 'index.js': 'exports.isMended = true' })
  await world.openPullRequest(project, { number: 5, owner: 'stranger' })
  await world.openPullRequest(project, { number: 6 })
  for (const action of ['opened', 'closed']) {
    expectGreen(await play({ name: 'pull_request', number: 5, action }))
    expectGreen(await play({ name: 'pull_request', number: 6, action, actor: 'renovate[bot]' }))
  }
  expect(await versionsOf(world)).toEqual([])

  await world.openPullRequest(project, { number: 7 })
  expectGreen(await play({ name: 'pull_request', number: 7 }), 'pack', 'deliver')
  const version = (await distTagsOf(world))['pr.7']
  expect([await versionsOf(world), world.github.state.comments.length]).toEqual([[version], 1])

  expectGreen(await play({ name: 'pull_request', number: 7, action: 'closed' }), 'clean-up')
  const { versions, 'dist-tags': distTags } = await world.packument()
  expect([distTags['pr.7'], versions[version].deprecated]).toEqual([undefined, expect.stringContaining('7')])
})

scenario('either job can run again, and a preview that another run overtook ends green', async (world) => {
  const project = await world.project({ '.gitignore': 'package-lock.json\n' })
  const play = await adoptWorkflow(world, project)
  const run = await play(PUSH)
  expectGreen(await run.rerun('deliver'), 'pack', 'deliver')
  expectGreen(await run.rerun('pack'), 'pack', 'deliver')
  expect(await versionsOf(world)).toEqual(['0.1.0-next.1'])

  await land(project, 'fix: first')
  const beforeJob = async (id) => {
    if (id !== 'deliver') return
    await land(project, 'fix: second')
    await expectType(project, ['preview'], 'did_publish')
  }
  expectGreen(await play(PUSH, { beforeJob }), 'pack', 'deliver')
  const { versions } = await world.packument()
  expect([Object.keys(versions).length, versions['0.1.0-next.2'].gitHead]).toEqual([2, await project.head()])
})

scenario('a new package is released on a registry that needs a token to read', async (world) => {
  world.registry.add({ when: ({ headers }) => !headers.authorization?.includes(world.npmToken), act: refuse(401) })
  const project = await world.project({ '.gitignore': 'package-lock.json\n' })
  const play = await adoptWorkflow(world, project, [], { NPM_TOKEN: world.npmToken, NPM_READ_TOKEN: world.npmToken })
  expectGreen(await play(PUSH), 'pack', 'deliver')
  expect(await versionsOf(world)).toEqual(['0.1.0-next.1'])
})

scenario('the workflow of an earlier init is replaced only when a person says so', async (world) => {
  const project = await world.project({ [WORKFLOW]: releasedWorkflow() })
  const { warnings } = await expectType(project, ['init', '--yes'], 'init')
  expect(project.read(WORKFLOW)).toBe(releasedWorkflow())
  expect(warnings.map(({ summary }) => summary)).toContainEqual(expect.stringContaining('It is left as it is'))

  const dialogue = [
    ['Replace it', 'y'],
    ['Go ahead?', '\r'],
  ]
  const { code, screen } = await onTerminal(world, project, ['init'], dialogue)
  expect([code, project.read(WORKFLOW)], screen).toEqual([0, expect.stringContaining('dripip deliver')])
})
