// What a person types, or left in package.json, never publishes more than they meant.

import { expect } from 'bun:test'
import { isUpload } from '../support/faults.ts'
import { codesOf, expectType, scenario, versionsOf, writesIn } from '../support/scenario.ts'
import { commandsIn, paste, projectAt, typeIn } from '../support/states.ts'

scenario('a flag that npm keeps for itself is followed or refused', async (world) => {
  const project = await projectAt(world, 'feat: add retries', { scripts: { 'release:stable': 'dripip stable' } })
  const before = writesIn(world)

  const dry = await typeIn(world, project, 'npm run release:stable --dry-run')
  expect([dry.code, dry.stdout + dry.stderr]).toEqual([0, expect.stringContaining('this is a dry run')])
  const refused = await typeIn(world, project, 'npm run release:stable --release-as major')
  expect([refused.code, writesIn(world)]).toEqual([2, before])

  await paste(world, project, commandsIn(refused.stderr).at(-1))
  expect(await versionsOf(world)).toEqual(['1.0.0', '2.0.0'])
})

scenario('a script that would publish again is named in the plan, and not run', async (world) => {
  const scripts = { publish: 'npm publish', postpublish: 'echo done > told.txt' }
  const project = await projectAt(world, 'feat: add retries', { scripts })
  world.registry.requests.length = 0
  const plan = await expectType(project, ['stable', '--dry-run'], 'dry_run')
  expect(plan.warnings).toMatchObject([{ code: 'script_not_run', summary: expect.stringContaining('npm publish') }])

  const { warnings } = await expectType(project, ['stable'], 'did_publish')
  expect([codesOf(warnings), project.read('told.txt')]).toEqual([['script_not_run'], 'done\n'])
  expect([world.registry.requests.filter(isUpload).length, await versionsOf(world)]).toEqual([1, ['1.0.0', '1.1.0']])
})

scenario('a dry run fails on a build that names no script', async (world) => {
  const project = await projectAt(world, 'feat: add retries', { dripip: { build: 'compile' } })
  const { report } = await expectType(project, ['stable', '--dry-run'], 'dry_run')
  expect(report.errors).toMatchObject([{ code: 'invalid_config', summary: expect.stringContaining('compile') }])
  await expectType(project, ['stable'], 'invalid_config')
  expect(await world.remoteTags()).not.toHaveProperty(['1.1.0'])
})
