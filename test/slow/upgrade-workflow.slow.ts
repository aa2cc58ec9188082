// A released init writes a workflow, which then runs the new build.

import { beforeAll, describe, expect } from 'bun:test'
import type { Files } from '../support/files.ts'
import { BUILD_FILES, BUILT, BY_HAND, expectGreen, PUSH, WORKFLOW } from '../support/generated-workflow.ts'
import { RSYNC, runPipeline } from '../support/gitlab-runner.ts'
import { runWorkflow } from '../support/runner/index.ts'
import { distTagsOf, expectType, land, manifest, versionsOf } from '../support/scenario.ts'
import { onTerminal } from '../support/terminal.ts'
import { buildReleased, FIRST, WITHOUT_RECORDS } from '../support/upgrade/released.ts'
import { upgrading } from '../support/upgrade/worlds.ts'
import { imported } from '../support/workspace.ts'
import type { Checkout, World } from '../support/world.ts'

beforeAll(buildReleased)

/** The jobs that each commit's workflow runs. */
const JOBS = {
  [FIRST]: { branch: ['branch'], opened: ['pull-request'], closed: ['pull-request'] },
  [WITHOUT_RECORDS]: { branch: ['pack', 'deliver'], opened: ['pack', 'deliver'], closed: ['clean-up'] },
}

/** Lets the released init set a project up, and its workflow release a preview. */
async function withOldWorkflow(world: World, commit: string, files: Files) {
  const fields = { ...BUILT, version: '0.0.0', scripts: { build: 'node build.js' } }
  const project = await world.project({ ...manifest(world, fields), ...files })
  await expectType(project, ['init', '--yes'], 'init')
  await land(project, 'feat: release with dripip')
  const text = project.read(WORKFLOW)
  const play = (event) => runWorkflow(world, text, event, { secrets: { NPM_TOKEN: world.npmToken } })
  expectGreen(await play(PUSH), ...JOBS[commit].branch)
  return { project, text, play }
}

upgrading('the workflow that init wrote plays every event with the new build', async (world, upgrade, commit) => {
  const build = BUILD_FILES['build.js'].replace(').version', ').name').replace('exports.version', 'exports.name')
  const { project, play } = await withOldWorkflow(world, commit, { ...BUILD_FILES, 'build.js': build })

  upgrade()
  await land(project, 'fix: mend')
  expectGreen(await play(PUSH), ...JOBS[commit].branch)
  expectGreen(await play(BY_HAND), ...JOBS[commit].branch)
  expect(await versionsOf(world)).toEqual(['0.1.0-next.1', '0.1.0-next.2', '0.1.0'])
  expect(await imported(world, world.name)).toEqual({ name: world.name })

  await project.git('switch', '--create', 'topic')
  await project.commit('fix: mend more')
  await world.openPullRequest(project, { number: 4 })
  expectGreen(await play({ name: 'pull_request', number: 4 }), ...JOBS[commit].opened)
  expect(world.github.state.comments).toMatchObject([
    { body: expect.stringContaining((await distTagsOf(world))['pr.4']) },
  ])
  expectGreen(await play({ name: 'pull_request', number: 4, action: 'closed' }), ...JOBS[commit].closed)
  expect(await distTagsOf(world)).toEqual({ latest: '0.1.0', next: '0.1.0' })
})

upgrading(
  'where that workflow shipped the placeholder it is refused, and init mends it without touching it',
  async (world, upgrade, commit) => {
    const { project, text, play } = await withOldWorkflow(world, commit, BUILD_FILES)
    expect(await imported(world, `${world.name}@next`)).toEqual({ version: '0.0.0-dripip' })

    upgrade()
    const { result, log } = (await play(BY_HAND)).jobs.branch
    expect([result, log]).toEqual(['failure', expect.stringContaining('built before the version was stamped')])
    expect((await expectType(project, ['init', '--yes'], 'init')).files).toEqual(['package.json'])
    expect(project.read(WORKFLOW)).toBe(text)
    await land(project, 'chore: run init again')
    expectGreen(await play(BY_HAND), ...JOBS[commit].branch)
    expect(await imported(world, world.name)).toEqual({ version: '0.1.0' })
  },
  { from: [FIRST] },
)

/** init leaves the file until a person says so, and has nothing to offer after that. */
async function expectOffer(world: World, project: Checkout, file: string): Promise<void> {
  const text = project.read(file)
  const said = async (): Promise<string> =>
    JSON.stringify((await expectType(project, ['init', '--yes'], 'init')).warnings)
  expect([await said(), project.read(file)]).toEqual([expect.stringContaining(`${file} still works`), text])
  const dialogue = [
    ['Replace it', 'y'],
    ['Go ahead?', '\r'],
  ]
  const { code, screen } = await onTerminal(world, project, ['init'], dialogue)
  expect([code, project.read(file)], screen).toEqual([0, expect.stringContaining('--allow-git')])
  expect(await said()).not.toContain('still works')
  await land(project, 'fix: replace the workflow')
}

upgrading(
  'init offers to replace that workflow, and the new one goes on from its preview',
  async (world, upgrade, commit) => {
    const { project } = await withOldWorkflow(world, commit, BUILD_FILES)
    upgrade()
    await expectOffer(world, project, WORKFLOW)
    const secrets = { NPM_TOKEN: world.npmToken }
    expectGreen(await runWorkflow(world, project.read(WORKFLOW), PUSH, { secrets }), 'pack', 'deliver')
    expect(await imported(world, `${world.name}@next`)).toEqual({ version: '0.1.0-next.2' })
  },
)

describe.skipIf(!RSYNC)('on GitLab', () => {
  upgrading(
    'the pipeline that init wrote releases with the new build, and so does the one that replaces it',
    async (world, upgrade) => {
      const project = await world.project({ '.gitignore': 'package-lock.json\n' })
      await expectType(project, ['init', '--yes'], 'init')
      await land(project, 'feat: release with dripip')
      upgrade()
      const old = await runPipeline(world)
      await expectOffer(world, project, '.gitlab-ci.yml')
      const replaced = await runPipeline(world)
      expect(await versionsOf(world), old.log + replaced.log).toEqual(['0.1.0-next.1', '0.1.0-next.2'])
    },
    { from: [WITHOUT_RECORDS], forge: 'gitlab' },
  )
})
