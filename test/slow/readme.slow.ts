// A newcomer does just what the README says.

import { expect } from 'bun:test'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { makeTempDir } from '../support/files.ts'
import { BY_HAND, expectGreen, PUSH, WORKFLOW } from '../support/generated-workflow.ts'
import { ROOT } from '../support/installed-package.ts'
import { readShellBlocks } from '../support/manual.ts'
import { onNpm } from '../support/npm/scenarios.ts'
import { outputOf } from '../support/run.ts'
import { runWorkflow } from '../support/runner/index.ts'
import { distTagsOf, land, manifest, scenario } from '../support/scenario.ts'
import { paste } from '../support/states.ts'
import { onTerminal } from '../support/terminal.ts'

const {
  '': [getting],
  'Your first release': [setUp, look, ofPublished, ofNew],
} = readShellBlocks('README.md')

scenario('a fresh clone builds, and runs the demo', async (world) => {
  const cwd = makeTempDir('fresh', world.dir)
  await outputOf('git', ['clone', '--quiet', ROOT, '.'], { cwd, env: world.env })
  // CI runs npm test in a fresh clone. The build's own dependencies come from the developer's registry.
  const script = `${getting.replace(/^npm test.*/m, '')}\ncommand -v dripip`
  const output = await outputOf('sh', ['-ec', script], { cwd, env: { ...process.env, PATH: world.env.PATH } })
  expect([output.includes('Released'), output.endsWith(join(cwd, 'dist/dripip'))]).toEqual([true, true])
})

for (const isPublished of [true, false]) {
  onNpm(`the first release of a ${isPublished ? 'published' : 'new'} package, through to CI`, async (world) => {
    const project = await world.project({
      ...manifest(world, { version: '1.0.0' }),
      '.gitignore': 'package-lock.json\n',
    })
    if (isPublished) await paste(world, project, 'npm publish')
    const [init, commit] = setUp.split('\n')
    const { screen } = await onTerminal(world, project, init.split(' ').slice(1), [
      ['npm recommends', 'n'],
      ['Go ahead?', '\r'],
    ])
    expect(screen).toMatch(/and ready.*npm trust|npm trust.*and ready/s)
    for (const block of [commit, look, isPublished ? ofPublished : ofNew])
      await paste(world, project, `set -e\n${block}`)
    expect((await distTagsOf(world)).latest).toBe(isPublished ? '1.0.1' : '1.0.0')

    world.npm.state.publisher = ['publish', 'dist-tag']
    const play = async (event) =>
      expectGreen(await runWorkflow(world, project.read(WORKFLOW), event), 'pack', 'deliver')
    await project.git('switch', '--create', 'topic')
    await project.commit('feat: add retries')
    await world.openPullRequest(project, { number: 45 })
    await play({ name: 'pull_request', number: 45 })
    await project.git('switch', 'main')
    await land(project, 'feat: add retries')
    await play(PUSH)
    const specs = readFileSync(join(ROOT, 'README.md'), 'utf8').match(/(?<=npm install )widget\S*/g)
    const install = async (spec) => {
      const folder = await world.install(spec.replace('widget', world.name))
      return JSON.parse(readFileSync(join(folder, 'node_modules', world.name, 'package.json'), 'utf8')).version
    }
    expect([await install(specs[0]), await install(specs[1])]).toEqual([
      expect.stringContaining('pr.45.1'),
      '1.1.0-next.1',
    ])
    await play(BY_HAND)
    expect(await install(specs[2])).toBe('1.1.0')
  })
}
