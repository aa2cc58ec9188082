import { expect } from 'bun:test'
import { cpSync, realpathSync } from 'node:fs'
import { dirname, join } from 'node:path'
import * as faults from '../support/faults.ts'
import { writeFiles } from '../support/files.ts'
import { serve } from '../support/http.ts'
import { onNpm, trustedJob } from '../support/npm/scenarios.ts'
import { codesOf, distTagsOf, expectType, land, readyProject, scenario, versionsOf } from '../support/scenario.ts'
import { provide, useTools } from '../support/tools.ts'

onNpm('with npm 11.21, a token moves the dist-tag that the trusted publisher may not', async (world) => {
  await useTools(world, 'npm@11.21.3')
  world.npm.state.publisher = ['publish']
  await expectType(await readyProject(world), ['stable'], 'did_publish', {
    ...trustedJob(world),
    NPM_TOKEN: world.npmToken,
  })
  expect(await distTagsOf(world)).toEqual({ latest: '1.1.0', next: '1.1.0' })
})

onNpm('with a token beside it, a fault of the identity service still ends in provenance', async (world) => {
  world.npm.state.publisher = ['publish']
  const env = { ...trustedJob(world, { visibility: 'public' }), NPM_TOKEN: world.npmToken }
  world.registry.add({ when: ({ path }) => path.includes('/oidc/'), times: 1, act: faults.refuse(503) })
  world.registry.add({
    when: ({ path, headers }) => path.includes('/oidc/') && 'npm-command' in headers,
    act: faults.refuse(503),
  })
  await expectType(await readyProject(world), ['preview'], 'did_publish', env)
  expect([...world.npm.state.signed]).toEqual([`${world.name}@1.1.0-next.1`])
})

onNpm('a version that is being scanned is said not to be visible, and is not taken for a staged one', async (world) => {
  world.npm.state.scans = true
  const project = await readyProject(world)
  expect(codesOf((await expectType(project, ['stable'], 'did_publish')).warnings)).toContain('not_visible_yet')
  await expectType(project, ['stable'], 'did_publish')
  await expectType(project, ['stable', '--wait', '0'], 'wait_timed_out')
})

scenario("an error of npm's own, before it sends anything, withdraws the claim", async (world) => {
  await expectType(await readyProject(world), ['stable', '--access', 'restricted'], 'registry_refused')
  expect(Object.keys(await world.remoteTags())).toEqual(['1.0.0'])
})

scenario("Yarn's publish registry is used when npm's settings name none", async (world) => {
  const asked = []
  const fallback = await serve(async ({ method }) => {
    asked.push(method)
    return { status: 404 }
  })
  // An npm whose default registry is on loopback.
  const own = join(world.dir, 'npm')
  cpSync(dirname(dirname(realpathSync(join(world.dir, 'bin/npm')))), own, { recursive: true })
  const definitions = join(own, 'node_modules/@npmcli/config/lib/definitions/definitions.js')
  const text = await Bun.file(definitions).text()
  const changed = text.replace(/(new Definition\('registry', \{\s+default: )'[^']+'/, `$1'${fallback.url}/'`)
  expect(changed).not.toBe(text)
  writeFiles(world.dir, { 'global-npmrc': '', 'home/.npmrc': '', 'npm/npmrc': '' })
  await Bun.write(definitions, changed)
  provide(world, 'npm', join(own, 'bin/npm-cli.js'))
  const project = await readyProject(world, { '.yarnrc.yml': `npmPublishRegistry: ${world.registry.url}` })
  await expectType(project, ['stable'], 'did_publish', { NPM_TOKEN: world.npmToken }).finally(fallback.stop)
  expect([await versionsOf(world), asked]).toEqual([['1.1.0'], ['GET']])
})

scenario("read through npm, a redirect to a stranger's package is no package either", async (world) => {
  const body = {
    name: world.name,
    'dist-tags': { latest: '9.0.0' },
    versions: { '9.0.0': { name: world.name, version: '9.0.0' } },
  }
  const stranger = await serve(async () => ({ status: 200, body }))
  world.registry.add({ when: faults.isPackumentRead, act: faults.refuse(302, 'Found', { location: stranger.url }) })
  const project = await world.project({ '.npmrc': 'strict-ssl=false' })
  await land(project, 'feat: start')
  expect((await expectType(project, ['stable', '-d'], 'dry_run').finally(stranger.stop)).report.errors).toEqual([])
})

for (const [what, act, codes] of [
  ['gets 400', faults.refuse(400), ['registry_refused']],
  ['is stored and gets 422', faults.storeThenFail(422), []],
]) {
  scenario(`cleanup removes the dist-tag when the deprecation ${what}, and takes --otp`, async (world) => {
    const project = await readyProject(world)
    await expectType(project, ['pr', '--number', '4', '--skip-github'], 'did_publish')
    world.registry.add({
      when: ({ method, headers }) => method !== 'GET' && !headers['npm-otp'],
      act: faults.refuse(401, 'OTP', { 'www-authenticate': 'OTP' }),
    })
    world.registry.add({ when: ({ method }) => method === 'PUT', act })
    const { warnings } = await expectType(project, ['cleanup', '--number', '4', '--otp', '123456'], 'cleanup')
    expect(warnings.map(({ code }) => code)).toEqual(codes)
    expect(await distTagsOf(world)).not.toHaveProperty(['pr.4'])
  })
}
