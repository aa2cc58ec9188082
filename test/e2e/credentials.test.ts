import { expect } from 'bun:test'
import { chmodSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { anonymousNpmrc } from '../support/environment.ts'
import * as faults from '../support/faults.ts'
import { writeFiles } from '../support/files.ts'
import {
  codesOf,
  distTagsOf,
  expectType,
  manifest,
  pagesOf,
  readyProject,
  scenario,
  versionsOf,
  writesIn,
} from '../support/scenario.ts'
import { onTerminal } from '../support/terminal.ts'

const hostOf = (world) => new URL(world.registry.url).host
const withoutNpmLogin = (project, world, extra = '') =>
  project.write({ '../home/.npmrc': `registry=${world.registry.url}\n${extra}` })

function executable(project, path, script) {
  project.write({ [path]: `#!/bin/sh\n${script}\n` })
  chmodSync(join(project.dir, path), 0o755)
}

scenario('NPM_TOKEN and GITHUB_TOKEN alone are enough, and show nowhere', async (world) => {
  const leak = 'echo $NPM_TOKEN; printf "x-access-token:$GITHUB_TOKEN" | base64'
  const project = await readyProject(world, manifest(world, { scripts: { prepack: leak } }))
  world.github.state.private = true
  withoutNpmLogin(project, world, `//${hostOf(world)}/:_authToken=\${NODE_AUTH_TOKEN}\nlogs-max=10`)
  project.write({ '../home/.gitconfig': '[credential]\nhelper=store\n' })
  // Shims that record every argument. Being sh, they also drop variables with odd names.
  for (const name of ['git', 'npm'])
    executable(
      project,
      `../shims/${name}`,
      `echo "$@" >> ${world.dir}/arguments; PATH=${world.env.PATH} exec ${name} "$@"`,
    )

  const { code, stdout, stderr } = await project.dripip(['stable', '--verbose', '--json'], {
    NPM_TOKEN: `${world.npmToken}\n`,
    PATH: `${world.dir}/shims:${world.env.PATH}`,
  })
  expect(code, stderr).toBe(0)
  expect(await distTagsOf(world)).toEqual({ latest: '1.1.0', next: '1.1.0' })
  expect(stderr).toMatch(/\$ git .*push.*\$ npm publish.*\$ POST http/s)
  expect(project.read('../arguments')).toMatch(/push.*publish/s)

  const files = readdirSync(world.dir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
  const everything = [
    stdout,
    stderr,
    ...files.map((file) => readFileSync(join(file.parentPath, file.name), 'latin1')),
  ].join('\n')
  for (const secret of [world.npmToken, world.github.token, btoa(`x-access-token:${world.github.token}`)])
    expect(everything.includes(secret)).toBe(false)
})

scenario("setup-node's file works, and its dummy token counts for none", async (world) => {
  const project = await readyProject(world)
  project.write({
    '../setup-node.npmrc': `//${hostOf(world)}/:_authToken=\${NODE_AUTH_TOKEN}\nregistry=${world.registry.url}\n`,
  })
  const env = { NPM_CONFIG_USERCONFIG: join(world.dir, 'setup-node.npmrc'), NODE_AUTH_TOKEN: 'XXXXX-XXXXX-XXXXX-XXXXX' }
  await expectType(project, ['preview'], 'npm_auth_not_setup', env)
  await expectType(project, ['preview'], 'did_publish', { ...env, NODE_AUTH_TOKEN: world.npmToken })
})

scenario('the GitHub token may come from gh, and one that is refused fails before any write', async (world) => {
  const project = await readyProject(world, manifest(world, { private: true }))
  await expectType(project, ['stable'], 'github_auth_not_setup', { GITHUB_TOKEN: 'expired-token' })
  expect(writesIn(world)).toEqual([])
  executable(project, '../shims/gh', `[ "$1 $2" = "auth token" ] && echo ${world.github.token}`)
  await expectType(project, ['stable'], 'did_publish', {
    GITHUB_TOKEN: undefined,
    PATH: `${world.dir}/shims:${world.env.PATH}`,
  })
  expect(pagesOf(world)).toEqual(['1.1.0: 1.1.0'])
})

scenario('trusted publishing uploads, and a dist-tag that it may not move is a warning', async (world) => {
  const project = await readyProject(world)
  withoutNpmLogin(project, world)
  const idToken = `e30.${btoa('{"repository_visibility":"private"}')}.signature`
  const answer = (path, body) =>
    world.registry.add({ when: (request) => request.path.startsWith(path), act: async () => ({ status: 200, body }) })
  answer('/id-token', { value: idToken })
  const exchange = answer('/-/npm/v1/oidc/token/exchange/', { token: world.npmToken })
  world.registry.add({ when: faults.isDistTagWrite, act: faults.refuse(401) })
  const env = world.actionsEnv(
    'push',
    {},
    {
      ACTIONS_ID_TOKEN_REQUEST_URL: `${world.registry.url.replace(/\/$/, '')}/id-token?a=1`,
      ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'request-token',
    },
  )

  const { warnings, releases } = await expectType(project, ['stable'], 'did_publish', env)
  expect(exchange.hits).toBeGreaterThan(0)
  expect([warnings.at(-1).fix, releases[0].steps[3].status]).toEqual([
    expect.stringContaining(`npm dist-tag add ${world.name}@1.1.0 next`),
    'deferred',
  ])
  expect([await distTagsOf(world), pagesOf(world)]).toEqual([{ latest: '1.1.0' }, ['1.1.0: 1.1.0']])
  await expectType(project, ['stable'], 'did_not_publish', env)
})

function requireOtp(world) {
  const isWrite = (request) => faults.isUpload(request) || faults.isDistTagWrite(request)
  world.registry.add({
    when: (request) => isWrite(request) && request.headers['npm-otp'] !== '123456',
    act: faults.refuse(401, 'You must provide a one-time pass.', { 'www-authenticate': 'OTP' }),
  })
}

scenario('a one-time password is taken from --otp, and never waited for without a terminal', async (world) => {
  const project = await readyProject(world)
  requireOtp(world)
  expect((await expectType(project, ['stable'], 'registry_refused')).context.failures[0].fix).toContain('--otp')
  await expectType(project, ['stable', '--otp', '123456'], 'did_publish')
  expect(await distTagsOf(world)).toEqual({ latest: '1.1.0', next: '1.1.0' })
})

scenario('on a terminal there is a spinner, and npm asks for the one-time password', async (world) => {
  const project = await readyProject(world)
  requireOtp(world)
  const { code, screen } = await onTerminal(world, project, ['preview'], [['Enter OTP', '123456\r']])
  expect([code, await versionsOf(world)], screen).toEqual([0, ['1.1.0-next.1']])
  expect(screen).toMatch(/[⠋⠙⠹] Pack.*✔ Pack 1\.1\.0-next\.1/s)
})

scenario('a scoped first publish that is refused with 402 says to pass --access', async (world) => {
  const name = `${world.scope}/widget`
  const project = await readyProject(world, manifest(world, { name }))
  world.registry.add({
    when: (request) => faults.isUpload(request) && JSON.parse(request.body).access !== 'public',
    act: faults.refuse(402),
  })
  expect((await expectType(project, ['preview'], 'registry_refused')).context.failures[0].fix).toContain(
    '--access public',
  )
  expect(Object.keys(await world.remoteTags())).toEqual(['1.0.0'])
  await expectType(project, ['preview', '--access', 'public'], 'did_publish')
})

scenario('one registry serves every call, though npm itself would send some elsewhere', async (world) => {
  const name = `${world.scope}/widget`
  const elsewhere = `${world.githubProxy.url}/wrong/`
  const fields = {
    name,
    publishConfig: { [`${world.scope}:registry`]: world.registry.url },
    devEngines: { packageManager: { name: 'npm' } },
  }
  const project = await readyProject(world, {
    ...manifest(world, fields),
    '.npmrc': `registry=${elsewhere}\n${world.scope}:registry=${elsewhere}\n`,
  })
  const { warnings } = await expectType(project, ['stable'], 'did_publish')
  expect([await distTagsOf(world, name), codesOf(warnings)]).toEqual([{ latest: '1.1.0', next: '1.1.0' }, []])
  expect(world.githubProxy.requests.filter(({ path }) => path.startsWith('/wrong'))).toEqual([])
})

scenario('a registry that needs a token even to read is a failed check, and a stop for a fork', async (world) => {
  const project = await readyProject(world)
  writeFiles(world.home, { '.npmrc': anonymousNpmrc(world.registry.url) })
  world.registry.add({ when: () => true, act: faults.refuse(401) })
  const { report } = await expectType(project, ['stable', '-d'], 'dry_run')
  const head = { sha: await project.head(), repo: { full_name: 'stranger/widget' } }
  const env = world.actionsEnv('pull_request', { pull_request: { number: 4, head } })
  const { reasons } = await expectType(project, ['pr'], 'did_not_publish', env)
  expect(codesOf([...report.errors, ...reasons])).toEqual(['npm_auth_not_setup', 'fork_without_credentials'])
})

scenario('GH_TOKEN serves when there is no GITHUB_TOKEN', async (world) => {
  const project = await readyProject(world, manifest(world, { private: true }))
  await expectType(project, ['stable'], 'did_publish', { GITHUB_TOKEN: undefined, GH_TOKEN: world.github.token })
  expect(pagesOf(world)).toEqual(['1.1.0: 1.1.0'])
})
