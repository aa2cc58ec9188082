import { expect, test } from 'bun:test'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { serveReleases } from '../support/downloads.ts'
import { anonymousNpmrc } from '../support/environment.ts'
import { makeTempDir, writeFiles } from '../support/files.ts'
import { npmSaying } from '../support/npm/scenarios.ts'
import { outputOf, run } from '../support/run.ts'
import { distTagsOf, manifest, readyProject, scenario } from '../support/scenario.ts'
import { lintWorkflow, readAction, readWorkflow } from '../support/workflows.ts'

const ROOT = join(import.meta.dir, '../..')
const action = readAction(readFileSync(join(ROOT, 'action.yml'), 'utf8'))

/** Runs the Action's own `run` steps as a runner would, until one fails. */
async function runAction(world, cwd, inputs, ref = '1.2.0', { env = {}, archive = (bytes: Buffer) => bytes } = {}) {
  const releases = await serveReleases(() => `exec ${world.cli.join(' ')} "$@"`)
  releases.tamper.archive = archive
  const values = {
    'github.action_repository': 'acme/widget',
    'github.action_ref': ref,
    'inputs.githubToken': world.github.token,
  }
  for (const [name, value] of Object.entries(inputs)) values[`inputs.${name}`] = value
  const job = {
    RUNNER_TEMP: makeTempDir('temp', world.dir),
    GITHUB_ACTION_PATH: ROOT,
    GITHUB_REF: 'refs/heads/main',
    GITHUB_TOKEN: undefined,
    DRIPIP_BASE_URL: releases.url,
    ...env,
  }
  const shared = { ...world.env, ...world.actionsEnv('push', {}, job) }
  let last = { code: 0, stdout: '', stderr: '' }
  for (const step of action.runs.steps.filter((one) => one.run)) {
    const own = Object.entries(step.env ?? {}).map(([name, text]) => [
      name,
      values[text.replace(/^\$\{\{ | \}\}$/g, '')] ?? '',
    ])
    if (last.code === 0)
      last = await run('bash', ['-eo', 'pipefail', '-c', step.run], {
        cwd,
        env: { ...shared, ...Object.fromEntries(own) },
      })
  }
  await releases.stop()
  return { ...last, outputs: readFileSync(shared.GITHUB_OUTPUT, 'utf8'), downloaded: releases.requests[0] }
}

test('no expression goes into shell text, and the outputs are those that dripip sets', () => {
  expect(action.runs.steps.filter(({ run }) => run?.includes('${{'))).toEqual([])
  expect([Object.keys(action.inputs), Object.keys(action.outputs)]).toEqual([
    ['isStable', 'extraFlags', 'npmToken', 'githubToken'],
    ['released', 'version', 'dist-tag', 'releases', 'staged'],
  ])
})

test("dripip's own workflow is valid, and a misspelt one is not", async () => {
  const text = readFileSync(join(ROOT, '.github/workflows/release.yml'), 'utf8')
  expect(Object.keys((await readWorkflow(text)).on)).toEqual(['pull_request', 'push', 'workflow_dispatch'])
  expect(await lintWorkflow(text)).toEqual([])
  await expect(readWorkflow(text.replace('runs-on', 'run-on'))).rejects.toThrow()
})

scenario('the Action installs, with no token in sight, and releases', async (world) => {
  await readyProject(world, manifest(world, { scripts: { postinstall: 'env > "$HOME/seen"' } }))
  writeFiles(world.home, { '.npmrc': anonymousNpmrc(world.registry.url) })
  const inputs = { isStable: 'true', extraFlags: '--release-as "2.0.0"\n--verbose', npmToken: world.npmToken }
  const { code, stdout, stderr, outputs, downloaded } = await runAction(
    world,
    (await world.actionsCheckout()).dir,
    inputs,
  )
  expect([code, downloaded, JSON.parse(stdout).type], stderr).toEqual([0, '/download/1.2.0/SHA256SUMS', 'did_publish'])
  expect([outputs, await distTagsOf(world)]).toEqual([
    expect.stringMatching(/^released=true\nversion=2\.0\.0\n/),
    { latest: '2.0.0', next: '2.0.0' },
  ])
  expect(readFileSync(join(world.home, 'seen'), 'utf8')).not.toMatch(new RegExp(`${world.github.token}|INPUT_NPM`))
})

scenario('flags stay text, a pinned sha finds its release, and what is installed stays so', async (world) => {
  const project = await readyProject(world, manifest(world, { scripts: { postinstall: 'exit 1' } }))
  project.write({ 'node_modules/.keep': '' })
  const pinned = await runAction(
    world,
    project.dir,
    { extraFlags: '-d; touch $(touch a) `touch b` c' },
    await project.git('rev-parse', '1.0.0'),
  )
  expect([pinned.code, pinned.downloaded]).toEqual([2, '/download/1.0.0/SHA256SUMS'])
  const unbalanced = await runAction(world, project.dir, { extraFlags: '"--dry-run' })
  expect([unbalanced.code, unbalanced.stderr]).toEqual([1, expect.stringContaining('quote')])
  expect([['a', 'b', 'c'].some((file) => existsSync(join(project.dir, file))), await distTagsOf(world)]).toEqual([
    false,
    undefined,
  ])
  expect((await runAction(world, makeTempDir('empty', world.dir), {})).outputs).toStartWith('empty=true\n')
})

scenario('the Action runs no binary that it cannot tie to its own ref and server', async (world) => {
  const project = await readyProject(world)
  const atBranch = await runAction(world, project.dir, {}, 'main')
  expect([atBranch.code, atBranch.downloaded]).toEqual([1, undefined])
  expect(atBranch.stderr).toContain('No stable of dripip was found at "main"')

  const before = world.githubProxy.requests.length
  const elsewhere = await runAction(world, project.dir, {}, '1.0.0', { env: { DRIPIP_BASE_URL: undefined } })
  expect([elsewhere.code, world.githubProxy.requests.length]).toEqual([1, before])
  expect(elsewhere.stderr).toContain('Set DRIPIP_BASE_URL')

  const archive = (bytes: Buffer): Buffer => Buffer.concat([bytes, Buffer.alloc(1)])
  const changed = await runAction(world, project.dir, {}, '1.0.0', { archive })
  expect([changed.code, changed.stderr]).toEqual([1, expect.stringContaining('does not match its checksum')])
  expect(await distTagsOf(world)).toBeUndefined()
})

scenario("the Action releases with a newer npm when the job's cannot move dist-tags by identity", async (world) => {
  const project = await readyProject(world, { '.gitignore': 'node_modules\n' })
  project.write({ 'node_modules/.keep': '' })
  const cwd = makeTempDir('npm', world.dir)
  writeFiles(cwd, {
    'package.json': { name: 'npm', version: '11.99.0', bin: 'npm.sh' },
    'npm.sh': `#!/bin/sh\necho "$1" >> "$HOME/newer-npm"\nPATH=${world.env.PATH} exec npm "$@"\n`,
  })
  await outputOf('npm', ['publish'], { cwd, env: world.env })
  const old = { ...world, env: { ...world.env, ...npmSaying(world, '11.19.1') } }
  const { code, stderr } = await runAction(old, project.dir, {})
  expect([code, readFileSync(join(world.home, 'newer-npm'), 'utf8')], stderr).toEqual([
    0,
    expect.stringContaining('publish'),
  ])
})
