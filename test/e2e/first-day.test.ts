// What today's npm asks of a release in CI, and of those who install it.

import { expect } from 'bun:test'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { drop, isPackumentRead, isUpload, refuse } from '../support/faults.ts'
import { onNpm, trustedJob } from '../support/npm/scenarios.ts'
import { outputOf } from '../support/run.ts'
import { codesOf, expectType, land, manifest, scenario } from '../support/scenario.ts'
import { commandsIn, kitAndApp, projectAt } from '../support/states.ts'
import { touching } from '../support/workspace.ts'

const isExchange = ({ path }) => path.includes('/oidc/token/exchange/')
const isIdentityRequest = ({ path }) => path.startsWith('/id-token')

onNpm('a member with no trusted publisher stops the whole release, and a dry run names it', async (world) => {
  const project = await kitAndApp(world)
  await land(project, 'fix: mend', touching('kit', 'app'))
  world.npm.state.publisher = ['publish', 'dist-tag']
  world.npm.state.untrusted.add(`${world.scope}/app`)
  const tags = await world.remoteTags()
  world.registry.requests.length = 0

  const { report } = await expectType(project, ['stable', '--dry-run'], 'dry_run', trustedJob(world))
  expect(report.errors.map(({ code, fix }) => [code, commandsIn(fix)])).toEqual([
    ['npm_auth_not_setup', [expect.stringContaining(`npm trust github ${world.scope}/app --file ship.yml --repo `)]],
  ])
  await expectType(project, ['stable'], 'npm_auth_not_setup', trustedJob(world))
  expect([await world.remoteTags(), world.registry.requests.filter(isUpload)]).toEqual([tags, []])

  const withToken = { ...trustedJob(world), NPM_TOKEN: world.npmToken }
  expect((await expectType(project, ['stable', '--dry-run'], 'dry_run', withToken)).report.errors).toEqual([])
})

onNpm('an outage during the early exchange is tried again, and is never called a missing publisher', async (world) => {
  const project = await projectAt(world)
  world.npm.state.publisher = ['publish']
  const dryRun = async () => (await project.json(['stable', '--dry-run'], trustedJob(world))).document
  for (const when of [isIdentityRequest, isExchange]) {
    for (const act of [refuse(503), drop(), async () => ({ status: 429, body: {} })]) {
      const passing = world.registry.add({ when, act, times: 2 })
      expect([(await dryRun()).data.report.errors, passing.hits]).toEqual([[], 2])
    }
    world.registry.add({ when, act: refuse(503) })
    const failed = await dryRun()
    expect([failed.type, JSON.stringify(failed)]).toEqual(['registry_failed', expect.not.stringContaining('npm trust')])
    world.registry.clear()

    world.registry.add({ when, act: refuse(403) })
    const { errors } = (await dryRun()).data.report
    expect(errors).toMatchObject([{ code: 'npm_auth_not_setup', fix: expect.not.stringContaining('npm trust') }])
    world.registry.clear()
  }
})

onNpm('a version with less proof of its origin than an earlier one is warned of', async (world) => {
  const project = await projectAt(world)
  world.npm.state.publisher = ['publish', 'stage']
  const signed = { dist: { attestations: { provenance: {} } } }
  const trusted = { ...signed, _npmUser: { trustedPublisher: { id: 'github' } } }
  const approved = { _npmUser: { approver: { name: 'ada' } } }
  const inPublicJob = trustedJob(world, { visibility: 'public' })
  for (const [earlier, args, env, isWarned] of [
    [{ '1.0.0': signed }, ['stable'], {}, true],
    [{ '0.9.0': signed }, ['stable'], {}, true],
    [{ '1.0.0-next.1': signed }, ['stable'], {}, false],
    [{ '1.0.0-next.1': signed }, ['preview'], {}, true],
    [{ '1.0.0': trusted }, ['stable'], inPublicJob, false],
    [{ '1.0.0': trusted }, ['stable'], trustedJob(world), true],
    [{ '1.0.0': approved }, ['stable'], inPublicJob, true],
    [{ '1.0.0': approved }, ['stable', '--stage'], inPublicJob, false],
  ]) {
    const body = { 'dist-tags': { latest: '1.0.0' }, versions: { '1.0.0': {}, ...earlier } }
    world.registry.add({
      when: (one) => isPackumentRead(one) && !isIdentityRequest(one),
      act: async () => ({ status: 200, body }),
    })
    const { warnings } = await expectType(project, [...args, '--dry-run'], 'dry_run', env)
    expect([earlier, args, codesOf(warnings)]).toEqual([earlier, args, isWarned ? ['npm_auth_not_setup'] : []])
    world.registry.clear()
  }
})

scenario("the command in a pull request's comment keeps that build when another one appears", async (world) => {
  const project = await projectAt(world)
  const build = async (number) => {
    await project.git('switch', '--create', `topic-${number}`, 'main')
    await project.commit(`feat: try ${number}`)
    await world.openPullRequest(project, { number })
    return (await project.dripip(['pr'])).stdout
  }
  const printed = await build(44)
  const [command] = commandsIn(world.github.state.comments[0].body)
  expect(commandsIn(printed)).toEqual([command])
  const cwd = await world.install(`${world.name}@1.0.0`)
  await outputOf('sh', ['-c', command], { cwd, env: world.env })
  await build(45)
  await outputOf('npm', ['update', '--prefer-online'], { cwd, env: world.env })
  const { version } = JSON.parse(readFileSync(join(cwd, 'node_modules', world.name, 'package.json'), 'utf8'))
  expect(version).toStartWith('0.0.0-pr.44.')
})

scenario("pnpm's registries count when they are keyed by address", async (world) => {
  const other = `${world.githubProxy.url}/other/`
  const project = await world.project(manifest(world, { name: `${world.scope}/widget` }))
  await land(project, 'feat: start')
  for (const [scope, type] of [
    [world.scope, 'invalid_config'],
    ['@', 'invalid_config'],
    ['@others', 'dry_run'],
  ]) {
    project.write({ 'pnpm-workspace.yaml': `registries:\n  ${other}:\n    scopes: ['${scope}']\n` })
    await expectType(project, ['stable', '--dry-run'], type)
  }
})
