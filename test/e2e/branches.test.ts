import { expect } from 'bun:test'
import * as faults from '../support/faults.ts'
import {
  codesOf,
  distTagsOf,
  expectType,
  land,
  manifest,
  pageAt,
  pagesOf,
  readyProject,
  scenario,
  writesIn,
} from '../support/scenario.ts'

scenario('a version branch releases in its line, and leaves latest to trunk', async (world) => {
  const project = await readyProject(world)
  const start = await project.git('rev-parse', '1.0.0')
  await expectType(project, ['version-branch', 'one'], 'invalid_usage')
  await expectType(project, ['version-branch', '4'], 'invalid_version_branch')
  await expectType(project, ['version-branch', '1', '-d'], 'version_branch')
  expect(writesIn(world)).toEqual([])
  expect((await expectType(project, ['version-branch', '1.x'], 'version_branch')).created).toEqual([
    'refs/heads/v1',
    'refs/tags/vb1',
  ])
  expect((await expectType(project, ['version-branch', '1'], 'version_branch')).created).toEqual([])
  expect(await world.github.git('rev-parse', 'v1', 'vb1^{commit}')).toBe(`${start}\n${start}`)
  expect((await expectType(project, ['stable'], 'did_publish')).releases[0]).toMatchObject({
    version: '2.0.0',
    why: expect.stringContaining('vb1'),
  })

  await project.git('switch', 'v1')
  expect(await project.git('rev-parse', '--abbrev-ref', '@{upstream}')).toBe('origin/v1')
  const backport = await land(project, 'fix: backport')
  expect((await project.dripip(['status'])).stdout).toMatch(/on the line v1.*Next stable +1\.0\.1/s)
  await expectType(await world.clone({ ref: backport }), ['stable'], 'did_publish')
  expect(await distTagsOf(world)).toEqual({ latest: '2.0.0', next: '2.0.0', 'latest-v1': '1.0.1', 'next-v1': '1.0.1' })
  expect(await world.remoteTags()).toMatchObject({
    'latest-v1': backport,
    'next-v1': backport,
    latest: await project.git('rev-parse', 'main'),
  })
  expect(world.github.state.latestId).toBe(pageAt(world, '2.0.0').id)
  await land(project, 'feat!: too much')
  await expectType(project, ['preview'], 'bump_exceeds_limit')
})

scenario('a line does not start where trunk would go on releasing in it', async (world) => {
  const project = await readyProject(world, manifest(world, { private: true }))
  await expectType(project, ['version-branch', '1.0'], 'version_branch')
  await project.git('switch', 'v1.0')
  await land(project, 'fix: backport')
  await expectType(project, ['stable'], 'did_publish')
  expect(
    (await expectType(project, ['version-branch', '1'], 'invalid_version_branch')).context.failures[0].fix,
  ).toEndWith('--from 1.0.0')
  await expectType(project, ['version-branch', '1', '--from', '1.0.0'], 'version_branch')
})

scenario('a channel has its own pre-release, and previewTag renames the shared one', async (world) => {
  const settings = (dripip) => manifest(world, { private: true, dripip: { branches: { develop: 'beta' }, ...dripip } })
  const project = await readyProject(world, settings())
  await expectType(project, ['preview'], 'did_publish')
  const { id } = pageAt(world, 'next')
  await project.git('switch', '--create', 'develop')
  await land(project, 'feat!: bold')
  await expectType(project, ['preview'], 'did_publish')
  await project.git('switch', 'main')
  const head = await land(project, 'fix: rename the channel', settings({ previewTag: 'canary' }))
  await expectType(project, ['preview'], 'did_publish')
  expect([pagesOf(world), pageAt(world, 'canary').id]).toEqual([['canary: 1.1.0-next.2', 'beta: 2.0.0-beta.1'], id])
  expect((await world.remoteTags()).canary).toBe(head)
})

scenario('status stays a screenful, and shows the commit that decides', async (world) => {
  const project = await readyProject(world)
  const messages = Array.from({ length: 5000 }, (_, index) =>
    index === 2500 ? 'fix!: the big one' : index % 2 ? `fix: ${index}` : `chore: ${index}`,
  )
  await project.commitMany(messages.map((message) => ({ message })))
  const { stdout } = await project.dripip(['status'])
  expect(stdout.split('\n').length).toBeLessThan(24)
  expect(stdout).toMatch(
    /5,001 commits since 1\.0\.0: 1 major, 1 minor, 2500 patch, 2499 no bump.*no bump.*more commits.*the big one +major ◀.*chore: start +1\.0\.0.*Next stable +2\.0\.0/s,
  )
  const gitCalls = (await project.dripip(['status', '--verbose'])).stderr.match(/^\$ git/gm)
  expect(gitCalls).toHaveLength(5)
})

scenario("one comment is kept among many, and cleanup retires exactly its pull request's versions", async (world) => {
  const project = await readyProject(world)
  const { state } = world.github
  await project.git('switch', '--create', 'topic')
  for (const number of [4, 45]) await world.openPullRequest(project, { number })
  const chatter = (body) =>
    state.comments.push(...Array.from({ length: 110 }, (_, id) => ({ id, issue: 4, body, user: state.viewer })))
  const release = async (number) =>
    (await expectType(project, ['pr', '--number', number], 'did_publish')).release.version
  chatter('> <!-- dripip:pull-request --> quoted')
  const first = await release('4')
  await project.commit('fix: more')
  const second = await release('4')
  expect(state.comments.slice(110)).toMatchObject([
    { body: expect.stringContaining(`npm install ${world.name}@${second}`) },
  ])
  world.githubProxy.add({ when: faults.isCommentWrite, act: faults.refuse(403) })
  const { release: other, warnings } = await expectType(project, ['pr', '--number', '45'], 'did_publish')
  expect(codesOf(warnings)).toEqual(['comment_not_posted'])

  const deprecated = async () =>
    Object.values((await world.packument()).versions).flatMap((one) => (one.deprecated ? one.version : []))
  const trusted = { NPM_CONFIG_USERCONFIG: '/dev/null', NPM_ID_TOKEN: 'identity' }
  const closedEvent = world.actionsEnv(
    'pull_request',
    { action: 'closed', pull_request: { number: 4 } },
    { GITHUB_REF: 'refs/heads/main' },
  )
  expect((await expectType(project, ['cleanup', '--number', '4'], 'npm_auth_not_setup', trusted)).summary).toContain(
    'trusted publishing cannot',
  )
  expect(
    codesOf((await expectType(project, ['preview-or-pr'], 'did_not_publish', { ...closedEvent, ...trusted })).warnings),
  ).toEqual(['npm_auth_not_setup'])
  expect((await expectType(project, ['cleanup', '--number', '4', '-d'], 'cleanup')).retired).toEqual([
    { name: world.name, number: 4, versions: [second, first], distTag: 'pr.4' },
  ])
  expect(await deprecated()).toEqual([])

  expect(codesOf((await expectType(project, ['preview-or-pr'], 'did_not_publish', closedEvent)).reasons)).toEqual([
    'pr_closed',
  ])
  expect([await deprecated(), Object.keys(await distTagsOf(world)).filter((tag) => tag !== 'latest')]).toEqual([
    [first, second],
    ['pr.45'],
  ])
  expect((await expectType(project, ['cleanup', '--closed'], 'cleanup')).retired).toEqual([])
  state.pulls.find(({ number }) => number === 45).state = 'closed'
  await expectType(project, ['cleanup', '--closed'], 'cleanup')
  expect(await deprecated()).toEqual([first, second, other.version])
})
