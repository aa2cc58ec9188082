// Uploads that share a process keep every promise of those that go alone.

import { expect } from 'bun:test'
import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { anonymousNpmrc } from '../support/environment.ts'
import * as faults from '../support/faults.ts'
import { installedWith, MANAGERS } from '../support/managers.ts'
import { npmStarts, sixMembers, uploadsTo } from '../support/many-members.ts'
import { FAULTS, runUnderFault } from '../support/matrix.ts'
import { onNpm, trustedJob } from '../support/npm/scenarios.ts'
import { startProxy } from '../support/proxy.ts'
import { distTagsOf, expectType, land, scenario, versionsOf } from '../support/scenario.ts'
import { useTools } from '../support/tools.ts'
import { installed, touching, workspace } from '../support/workspace.ts'

const ALL = [...'abcdef']
const isOf = (short) => (request) => faults.isUpload(request) && request.path.endsWith(`/${short}`)

async function ready(world, changes?, files?) {
  const project = await world.project({ ...sixMembers(world, changes), ...files })
  await land(project, 'feat: start', touching(...ALL))
  return project
}

async function published(world) {
  const versions = await Promise.all(ALL.map((short) => versionsOf(world, `${world.scope}/${short}`)))
  return ALL.filter((_, index) => versions[index].length > 0).join('')
}

for (const [label, manager] of Object.entries(MANAGERS)) {
  scenario(`${label}: npm is started for no upload`, async (world) => {
    const needing = (short) => ({ dependencies: { [`@/${short}`]: manager.sibling } })
    const files = sixMembers(world, {
      b: needing('a'),
      c: needing('b'),
      d: { files: ['*.js', '!x.js'] },
    })
    const project = await installedWith(world, manager, { ...files, ...manager.catalog?.('unused')[0] })
    const head = await land(project, 'feat: start', touching(...ALL))
    const { code, stderr } = await project.dripip(['stable', '--verbose'])
    expect([code, npmStarts(stderr).publish, await published(world)], stderr).toEqual([0, undefined, 'abcdef'])
    expect(await installed(world, 'c')).toEqual({ version: '0.1.0', b: '0.1.0' })
    expect((await world.packument(`${world.scope}/d`)).versions['0.1.0'].gitHead).toBe(head)
  })
}

for (const [fault, route] of Object.keys(FAULTS).flatMap((one) => [
  [one, 'token'],
  [one, 'identity'],
])) {
  onNpm(`one upload among many, by ${route}: ${fault}; then again in a new checkout`, async (world) => {
    const project = await ready(world)
    world.npm.state.publisher = ['publish', 'dist-tag']
    // The token is there since a package must exist before it can go without one.
    const job = route === 'identity' ? { ...trustedJob(world), NPM_TOKEN: world.npmToken } : {}
    await runUnderFault(world, (env) => project.dripip(['stable'], { ...job, ...env }), 'upload', fault, isOf('b'))
    const tags = await world.remoteTags()
    expect(await published(world)).not.toMatch(/^a?c/)
    for (const short of await published(world)) expect(tags).toHaveProperty([`${world.scope}/${short}@0.1.0`])
    const { code, stderr } = await (await world.clone()).dripip(['stable'])
    expect(code, stderr).toBe(0)
    for (const short of ALL)
      expect(await distTagsOf(world, `${world.scope}/${short}`)).toEqual({ latest: '0.1.0', next: '0.1.0' })
  })
}

for (const label of ['npm 10', 'npm 11', 'npm 12']) {
  scenario(`${label}: a refusal holds back only the member and its dependents`, async (world) => {
    await useTools(world, ...MANAGERS[label].tools)
    const project = await ready(world)
    world.registry.add({ when: isOf('b'), act: faults.refuse(403) })
    await expectType(project, ['stable'], 'registry_refused')
    const claimed = Object.keys(await world.remoteTags()).filter((tag) => tag.endsWith('@0.1.0'))
    expect([await published(world), claimed.map((tag) => tag.at(-7)).join('')]).toEqual(['adef', 'adef'])
  })
}

scenario("no member gets another's access, registry or token, and the project's .npmrc counts", async (world) => {
  const other = await startProxy(world.registry.url)
  try {
    const changes = { a: { publishConfig: { access: 'restricted' } }, e: { publishConfig: { registry: other.url } } }
    const login = (url, token) => `${url.replace('http:', '')}/:_authToken=${token}\n`
    const npmrc = login(world.registry.url, world.npmToken) + login(other.url, 'the-other-token')
    const project = await ready(world, changes, { '.gitignore': '.npmrc\n' })
    writeFileSync(join(world.home, '.npmrc'), anonymousNpmrc(world.registry.url))
    project.write({ '.npmrc': npmrc })
    other.add({
      when: () => true,
      act: (_, forward) => forward({ headers: { authorization: `Bearer ${world.npmToken}` } }),
    })
    const { code, stderr } = await project.dripip(['stable', '--verbose'])
    expect([code, npmStarts(stderr).publish], stderr).toEqual([0, undefined])
    expect(uploadsTo(other).map(({ short, headers }) => [short, headers.authorization])).toEqual([
      ['e', 'Bearer the-other-token'],
    ])
    expect(uploadsTo(world.registry).flatMap(({ short, access }) => (access === 'restricted' ? short : []))).toEqual([
      'a',
    ])
  } finally {
    await other.stop()
  }
})

scenario('deliver runs no prepare script, also under an npm that would in a folder', async (world) => {
  await useTools(world, ...MANAGERS['npm 10'].tools)
  const mark = join(world.dir, 'prepared')
  const project = await ready(world, { d: { scripts: { prepare: `test -z "$DELIVERING" || touch ${mark}` } } })
  const parcel = join(world.dir, 'parcel')
  await expectType(project, ['stable', '--pack', parcel], 'did_pack')
  const { code, stderr } = await project.dripip(['deliver', parcel, '--verbose'], { DELIVERING: '1' })
  expect([code, npmStarts(stderr).publish, existsSync(mark)], stderr).toEqual([0, undefined, false])
})

scenario(
  'a long release says how many members are done, and costs three calls to the forge for each',
  async (world) => {
    const shorts = [...'abcdefghijkl']
    const project = await world.project(workspace(world, Object.fromEntries(shorts.map((short) => [short, {}]))))
    await land(project, 'feat: start', touching(...shorts))
    await expectType(project, ['preview'], 'did_publish')
    world.githubProxy.requests.length = 0
    expect((await project.dripip(['stable'])).stderr).toMatch(/Announce .* \(11 of 12 done\)/)
    const calls = world.githubProxy.requests.filter(({ path }) => path.startsWith('/api/'))
    expect(calls.length).toBeLessThanOrEqual(3 * 12 + 5)
  },
)
