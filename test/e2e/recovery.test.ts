import { describe, expect } from 'bun:test'
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import fc from 'fast-check'
import * as faults from '../support/faults.ts'
import { MATRIX, recovers } from '../support/matrix.ts'
import { SEED } from '../support/property.ts'
import {
  codesOf,
  distTagsOf,
  expectType,
  land,
  manifest,
  pagesOf,
  readyProject,
  scenario,
  versionsOf,
  writesIn,
} from '../support/scenario.ts'

describe('the eight ordinary faults', () => {
  for (const [write, fault] of [
    ['upload', '503'],
    ['upload', '403'],
    ['upload', 'stored, then 504'],
    ['tag push', '403'],
    ['GitHub create', '404'],
    ['upload', 'killed before'],
    ['upload', 'killed after'],
    ['GitHub create', 'killed before'],
  ]) {
    recovers(['stable', write, fault, 'new'])
  }
})

describe('a sample of the whole matrix', () => {
  const [sample] = fc.sample(fc.shuffledSubarray(MATRIX, { minLength: 6, maxLength: 6 }), { seed: SEED, numRuns: 1 })
  for (const one of sample) recovers(one)
})

scenario('an expired token strands no tag, and the commit that mends it gets the version', async (world) => {
  const project = await readyProject(world)
  world.registry.add({ when: faults.isUpload, times: 1, act: faults.refuse(404) })
  const { context } = await expectType(project, ['stable'], 'registry_refused')
  expect(context.releases[0].steps.map(({ status }) => status)).toEqual([
    'done',
    'withdrawn',
    'failed',
    'pending',
    'pending',
  ])
  expect([Object.keys(await world.remoteTags()), await project.git('tag')]).toEqual([['1.0.0'], '1.0.0'])

  const mend = await land(project, 'ci: renew the token')
  await expectType(project, ['stable'], 'did_publish')
  expect([(await world.remoteTags())['1.1.0'], await versionsOf(world)]).toEqual([mend, ['1.1.0']])
})

scenario(
  'a refusal after an attempt that may have been stored keeps the tag, and trunk moving on does not block it',
  async (world) => {
    const project = await readyProject(world)
    const head = await project.head()
    world.registry.add({ when: faults.isUpload, times: 1, act: faults.drop() })
    world.registry.add({ when: faults.isUpload, times: 1, act: faults.refuse(403) })
    await expectType(project, ['stable'], 'registry_refused')
    expect((await world.remoteTags())['1.1.0']).toBe(head)

    await land(project, 'fix: later')
    const { warnings } = await expectType(project, ['preview', '-d'], 'dry_run')
    expect(warnings[0].fix).toEndWith('git checkout 1.1.0 && dripip stable')
    await project.git('checkout', '1.1.0')
    expect((await expectType(project, ['stable', '--release-as', 'major'], 'did_publish')).release.version).toBe(
      '1.1.0',
    )
  },
)

scenario(
  'a registry that hides the new version is not waited for, and "previously staged" is success',
  async (world) => {
    const project = await readyProject(world)
    world.registry.add({ when: faults.isPackumentRead, act: faults.refuse(404) })
    world.registry.add({ when: faults.isDistTagWrite, act: faults.refuse(404) })
    expect(codesOf((await expectType(project, ['stable'], 'did_publish')).warnings)).toContain('pointer_not_moved')

    world.registry.add({
      when: faults.isUpload,
      act: faults.refuse(409, 'Cannot publish over previously staged version "1.1.0"'),
    })
    expect((await (await world.clone()).dripip(['stable'])).code).toBe(0)
    expect(pagesOf(world)).toEqual(['1.1.0: 1.1.0'])
    world.registry.clear()
    await expectType(project, ['stable'], 'did_publish')
    expect(await distTagsOf(world)).toEqual({ latest: '1.1.0', next: '1.1.0' })
  },
)

scenario("a passing 409 for another version's write is retried, and Retry-After is honoured", async (world) => {
  const project = await readyProject(world)
  world.registry.add({ when: faults.isUpload, times: 1, act: faults.refuse(409, 'Failed to save packument') })
  world.registry.add({
    when: faults.isPackumentRead,
    times: 1,
    act: faults.refuse(429, 'Slow down', { 'retry-after': '2' }),
  })
  // As on GitHub, asking again too soon is refused again.
  let openAt: number | undefined
  const isLimited = (request) => faults.isReleaseCreate(request) && Date.now() < (openAt ?? Number.POSITIVE_INFINITY)
  const limit = world.githubProxy.add({
    when: isLimited,
    act: (request, forward) => {
      openAt ??= Date.now() + 1000
      return faults.refuse(403, 'You have exceeded a secondary rate limit', { 'retry-after': '1' })(request, forward)
    },
  })
  const { code, stderr } = await project.dripip(['preview'])
  expect([code, limit.hits, await versionsOf(world), pagesOf(world)]).toEqual([
    0,
    1,
    ['1.1.0-next.1'],
    ['next: 1.1.0-next.1'],
  ])
  expect(stderr).toContain('Trying again in 2 s.')
})

scenario('a version on the registry is adopted if it is of this commit, and refused if not', async (world) => {
  const project = await readyProject(world)
  const head = await project.head()
  await expectType(project, ['stable', '--skip-github', '--release-as', '1.4.0'], 'did_publish')
  await project.push(':refs/tags/1.4.0')
  await land(project, 'fix: later')

  const { stderr } = await project.dripip(['stable'])
  expect(stderr).not.toContain('not_highest_stable')
  expect(stderr).toMatch(
    new RegExp(
      `registry_ahead_of_tags.*fix: later +HEAD\n.*feat: add retries +published as 1.4.0\n.*chore: start +1.0.0\n.*git tag 1.4.0 ${head.slice(0, 7)}`,
      's',
    ),
  )
  const { releases } = await expectType(await world.clone({ ref: head }), ['stable'], 'did_publish')
  expect(releases[0].steps.slice(0, 3).map(({ status }) => status)).toEqual(['already_done', 'done', 'already_done'])
  expect([(await world.remoteTags())['1.4.0'], pagesOf(world)]).toEqual([head, ['1.4.0: 1.4.0']])
})

scenario('a tag that was rebased away keeps its version, and stale local tags do not count', async (world) => {
  const project = await readyProject(world)
  await project.git('tag', '1.1.0')
  await project.push('1.1.0')
  await project.git('commit', '--amend', '--allow-empty', '-m', 'feat: add retries, reworded')
  await project.push('+HEAD')
  await project.git('tag', '--force', '1.1.0')
  await project.git('tag', '7.0.0')
  const { context } = await expectType(project, ['stable'], 'version_taken')
  expect(context.failures[0].fix).toContain('If that commit was rebased')
  expect(writesIn(world)).toEqual([])
})

/** A `stable` in the middle of its build, which ends when `../built` exists, or else after a minute. */
async function stableInBuild(world, ...flags) {
  const prepack = 'touch ../building; for i in $(seq 600); do [ -e ../built ] && break; sleep 0.1; done'
  const project = await readyProject(world, manifest(world, { scripts: { prepack } }))
  const original = project.read('package.json')
  const running = project.dripip(['stable', ...flags])
  while (!existsSync(join(world.dir, 'building'))) await delay(20)
  return { project, original, running }
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGKILL']) {
  scenario(`package.json is restored after ${signal} in the middle of a build`, async (world) => {
    const { project, original, running } = await stableInBuild(world, '--json')
    expect(project.read('package.json')).toContain('"1.1.0"')
    expect((await project.dripip(['get-next-version'])).stdout).toBe('1.1.0\n')
    expect(project.read('package.json')).toContain('"1.1.0"')
    running.kill(signal)
    const { code, stdout } = await running
    expect(code).toBe({ SIGINT: 130, SIGTERM: 143, SIGKILL: null }[signal])

    if (signal === 'SIGKILL') {
      project.write({ 'package.json': project.read('package.json').replace('{', '{ "edited": true,') })
      const { report, warnings } = await expectType(project, ['stable', '-d'], 'dry_run')
      expect([report.errors, warnings[0].code]).toEqual([[], 'files_restored'])
      const [copy] = readdirSync(join(project.dir, '.git/dripip'))
      expect(project.read(`.git/dripip/${copy}`)).toContain('"edited"')
    } else {
      expect(JSON.parse(stdout).type).toBe('interrupted')
    }
    expect([project.read('package.json'), writesIn(world)]).toEqual([original, []])
  })
}

scenario('a second run in one checkout leaves the build of the first alone', async (world) => {
  const { project, running: first } = await stableInBuild(world)
  await expectType(project, ['preview'], 'checkout_busy')
  expect([project.read('package.json'), writesIn(world)]).toEqual([expect.stringContaining('"1.1.0"'), []])
  project.write({ '../built': '' })
  expect((await first).code).toBe(0)
  expect((await world.packument())['dist-tags'].latest).toBe('1.1.0')
})

scenario(
  "a killed run's backup does not overwrite a newer package.json that only mentions its version",
  async (world) => {
    const { project, running } = await stableInBuild(world)
    running.kill('SIGKILL')
    await running
    await project.commit('fix: pad', manifest(world, { dependencies: { pad: '^1.1.0' } }))
    await expectType(project, ['stable', '-d'], 'dry_run')
    expect(await project.git('status', '--porcelain')).toBe('')
  },
)

scenario("while GitHub's API is down, a claimed version is still uploaded", async (world) => {
  const project = await readyProject(world)
  await project.push('HEAD:refs/tags/1.1.0')
  world.githubProxy.add({ when: ({ path }) => path.startsWith('/api/'), act: faults.refuse(503) })
  const { context } = await expectType(project, ['stable'], 'github_failed')
  expect([await versionsOf(world), context.releases[0].steps.at(-1).status]).toEqual([['1.1.0'], 'failed'])
})
