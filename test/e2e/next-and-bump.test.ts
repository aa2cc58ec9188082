// What workflows read of the release to come.

import { expect } from 'bun:test'
import { readFileSync } from 'node:fs'
import { expectType, land, manifest, readyProject, scenario } from '../support/scenario.ts'

async function bumpOf(world, checkout, flags: string[] = [], env = world.actionsEnv('push')): Promise<string> {
  await checkout.dripip(['check', '--skip-npm', ...flags], env)
  return readFileSync(env.GITHUB_OUTPUT, 'utf8')
}

scenario('log --next names the next stable, and check sets its bump unless it fails', async (world) => {
  const project = await readyProject(world)
  const { stdout } = await project.dripip(['log', '--next', '--markdown'])
  expect(stdout).toMatch(/^## 1\.1\.0\n\n#### Features.*compare\/1\.0\.0\.\.\.1\.1\.0\)/s)
  await expectType(project, ['log', '--next', '--write', 'CHANGELOG.md'], 'log')
  expect(project.read('CHANGELOG.md')).toStartWith('# Changelog\n\n## 1.1.0\n')
  const titles = ['fix: a', 'chore: a', 'feat!: a', 'No type'].map((title) => ['--title', title])
  expect(await Promise.all([[], ...titles].map((flags) => bumpOf(world, project, flags)))).toEqual([
    ...['minor', 'patch', 'none', 'major'].map((bump) => `bump=${bump}\n`),
    '',
  ])
})

scenario("with a hand-kept changelog, a pull request's bump is that of its own lines", async (world) => {
  const log = '## Unreleased\n### Added\n- Retries\n'
  const project = await readyProject(world, manifest(world, { dripip: { preset: 'changelog' } }))
  await land(project, 'Work', { 'CHANGELOG.md': log })
  await project.git('switch', '--create', 'topic')
  const sha = await project.commit('Mend', { 'CHANGELOG.md': `${log}### Fixed\n- A crash\n` })
  await project.git('switch', '--detach', 'main')
  await project.git('merge', '--no-ff', '--no-edit', 'topic')
  const pull_request = { number: 4, title: 'No type', head: { sha, ref: 'topic' }, base: { ref: 'main' } }
  expect(await bumpOf(world, project, [], world.actionsEnv('pull_request', { pull_request }))).toBe('bump=patch\n')
})
