import { expect } from 'bun:test'
import { writeFileSync } from 'node:fs'
import * as faults from '../support/faults.ts'
import { serve } from '../support/http.ts'
import { npmSaying, onNpm, trustedJob } from '../support/npm/scenarios.ts'
import { codesOf, expectType, land, manifest, readyProject, scenario, writesIn } from '../support/scenario.ts'

const PREVIEW = ['preview', '--skip-github']
const errorsOf = async (project, env?, ...flags) =>
  (await expectType(project, ['stable', '-d', ...flags], 'dry_run', env)).report.errors

scenario('a 422, or a version that someone else got to first, strands no tag', async (world) => {
  const project = await readyProject(world)
  for (const [act, code] of [
    [faults.refuse(422, 'Failed to validate repository information'), 'registry_refused'],
    [faults.refuse(403, "The feed already contains the package 'widget 1.1.0'"), 'version_taken'],
  ]) {
    world.registry.add({ when: faults.isUpload, times: 1, act })
    await expectType(project, ['stable'], code)
    expect(Object.keys(await world.remoteTags())).toEqual(['1.0.0'])
  }
  await land(project, 'chore: mend the repository field')
  expect((await expectType(project, ['stable'], 'did_publish')).release.version).toBe('1.1.0')
})

for (const route of ['the worker', 'npm publish'])
  onNpm(
    `through ${route}, no passing failure of the identity service, the registry or Sigstore costs the provenance`,
    async (world) => {
      world.npm.state.publisher = ['publish']
      const [project, env] = [await readyProject(world), trustedJob(world, { visibility: 'public' })]
      const isByNpm = ({ headers }) => headers['user-agent']?.match(/^npm|fetch/)
      const rules = ['/id-token', '/visibility'].flatMap((path) =>
        [isByNpm, (request) => !isByNpm(request)].map((isBy) =>
          world.registry.add({
            when: (request) => request.path.includes(path) && isBy(request),
            times: 1,
            act: faults.refuse(503),
          }),
        ),
      )
      writeFileSync(env.SIGSTORE_FAULT, '')
      await expectType(project, PREVIEW, 'did_publish', {
        ...env,
        ...(route === 'npm publish' && npmSaying(world, '11.19.1')),
      })
      expect([rules.map(({ hits }) => hits), [...world.npm.state.signed]]).toEqual([
        [route === 'npm publish' ? 1 : 0, 1, 1, 1],
        [`${world.name}@1.1.0-next.1`],
      ])
    },
  )

onNpm('provenance that the registry would refuse, or that cannot be made, fails before the claim', async (world) => {
  world.npm.state.publisher = ['publish']
  const project = await readyProject(world)
  const [open, closed] = ['public', 'private'].map((visibility) => trustedJob(world, { visibility }))
  for (const [fields, env, codes] of [
    [{ repository: 'acme/Widget' }, open, ['invalid_package_json']],
    [{ repository: { url: 'git+https://example.com/fork/widget.git' } }, open, ['invalid_package_json']],
    [{ repository: 'github:acme/widget' }, open, []],
    [{ repository: { url: 'git@example.com:acme/widget.git' } }, open, []],
    [{ repository: 'fork/widget', publishConfig: { provenance: false } }, open, []],
    [{ repository: 'fork/widget' }, closed, []],
    [{}, open, []],
    [{ publishConfig: { provenance: true, access: 'public' } }, open, []],
    [{ publishConfig: { provenance: true } }, open, ['invalid_config']],
    [{ publishConfig: { provenance: true, access: 'public' } }, closed, ['invalid_config']],
    [{ publishConfig: { provenance: true, access: 'public' } }, {}, ['invalid_config']],
  ]) {
    project.write(manifest(world, fields))
    expect([fields, codesOf(await errorsOf(project, env, '--allow-dirty'))]).toEqual([fields, codes])
  }
  expect([await errorsOf(project, {}, '--allow-dirty', '--pack', 'out'), writesIn(world)]).toEqual([[], []])
})

onNpm(
  'an identity alone needs a new enough npm, and cannot vouch for a scoped package that it cannot see',
  async (world) => {
    Object.assign(world.npm.state, { publisher: ['publish'], isPrivate: true })
    const project = await world.project(manifest(world, { name: `${world.scope}/widget` }))
    await land(project, 'feat: start')
    const env = trustedJob(world)
    expect(await errorsOf(project, { ...env, ...npmSaying(world, '10.9.0') })).toMatchObject([
      { code: 'npm_auth_not_setup', summary: expect.stringMatching(/^npm 10.9.0 is too old/) },
    ])
    expect(codesOf(await errorsOf(project, env))).toEqual(['npm_auth_not_setup'])
    await project.push('HEAD~:refs/tags/5.0.0')
    const { report, warnings } = await expectType(project, ['stable', '-d'], 'dry_run', env)
    expect([report.errors, codesOf(warnings)]).toEqual([[], expect.arrayContaining(['npm_auth_not_setup'])])
  },
)

onNpm("a bot's pull request whose identity is refused stops quietly", async (world) => {
  const project = await readyProject(world)
  const pull_request = { number: 4, head: { sha: await project.head() }, user: { login: 'dependabot[bot]' } }
  const env = trustedJob(world, { event: 'pull_request', payload: { pull_request } })
  expect(codesOf((await expectType(project, ['pr'], 'did_not_publish', env)).reasons)).toEqual([
    'fork_without_credentials',
  ])
})

scenario("a manager's own registry conflicts with npm's, unless npm's has the last stable", async (world) => {
  const project = await readyProject(world)
  const other = `${world.githubProxy.url}/other/`
  const settings = {
    '.yarnrc.yml': `npmPublishRegistry: "${other}"`,
    'bunfig.toml': `[install]\nregistry = { url = "${other}", token = "$TOKEN" }`,
    'pnpm-workspace.yaml': `registries:\n  default: ${other}`,
  }
  for (const [file, text] of Object.entries(settings)) {
    project.write({ [file]: text })
    expect((await expectType(project, ['stable', '-d'], 'invalid_config')).summary).toContain(
      `${file} names the registry ${other}`,
    )
    project.write({ [file]: '' })
  }
  project.write(settings)
  const body = {
    'dist-tags': { latest: '1.0.0' },
    versions: Object.fromEntries(Array.from({ length: 2501 }, (_, n) => [n ? `0.0.${n}` : '1.0.0', {}])),
  }
  world.registry.add({ when: faults.isPackumentRead, act: async () => ({ status: 200, body }) })
  const { releases, warnings } = await expectType(project, ['stable', '-d'], 'dry_run')
  expect([releases[0].registry, codesOf(warnings)]).toEqual([
    `${world.registry.url}/`,
    ['setting_ignored', 'registry_nearly_full'],
  ])
})

scenario(
  "settings for installs do not steer a first release, nor does a redirect to a stranger's package",
  async (world) => {
    const versions = { '0.1.0': { version: '0.1.0' }, '9.0.0': { version: '9.0.0' } }
    const stranger = await serve(async () => ({
      status: 200,
      body: { name: world.name, 'dist-tags': { latest: '9.0.0' }, versions },
    }))
    world.registry.add({
      when: faults.isPackumentRead,
      act: async (_, forward) =>
        forward().then((answer) =>
          answer.status === 404 ? { status: 302, headers: { location: stranger.url } } : answer,
        ),
    })
    const npmrc = `allow-file=none\nallow-directory=none\nmin-release-age=7\nscope=@other\n@other:registry=${stranger.url}`
    const project = await world.project({ '.npmrc': npmrc })
    await land(project, 'feat: start')
    await expectType(project, ['stable', '--skip-github'], 'did_publish').finally(stranger.stop)
    expect((await world.packument())['dist-tags']).toEqual({ latest: '0.1.0', next: '0.1.0' })
    await land(project, 'fix: compare with a stable that is too young to install')
    expect((await expectType(project, ['check'], 'check')).apis).toMatchObject([{ baseline: '0.1.0' }])
  },
)
