import { expect } from 'bun:test'
import * as faults from '../support/faults.ts'
import { runUnderFault } from '../support/matrix.ts'
import { codesOf, distTagsOf, expectType, land, pageAt, scenario, versionsOf } from '../support/scenario.ts'
import { installed, touching, versionsIn, workspace } from '../support/workspace.ts'

const needs = (...shorts) => ({ dependencies: Object.fromEntries(shorts.map((short) => [`@/${short}`, '*'])) })
const CHAIN = { a: {}, b: needs('a'), c: needs('b') }

/** A workspace whose members are all tagged 1.0.0, and of which none is on the registry. */
async function tagged(world, members, root?, files?) {
  const project = await world.project({ ...workspace(world, members, root), ...files })
  for (const short of Object.keys(members)) await project.git('tag', `${world.scope}/${short}@1.0.0`)
  await project.push('--tags')
  return project
}

async function nextVersions(project, ...flags) {
  const { packages } = await expectType(project, ['get-next-version', '--optional', ...flags], 'get_next_version')
  return versionsIn({ releases: packages.map(({ name, value }) => ({ name, version: value })) })
}

scenario('a pull request, a preview and a stable each install with their own siblings', async (world) => {
  const project = await world.project(workspace(world, { a: {}, b: needs('a'), tool: { private: true } }))
  await land(project, 'feat: start both', touching('a', 'b', 'tool'))
  const { stdout } = await project.dripip(['stable'])
  expect(stdout).toMatch(/Released 2 packages.*Package +Old +New +Why.*\/a +- +0\.1\.0 +\w+ feat: start both/s)

  await project.git('switch', '--create', 'topic')
  await project.commit('fix: mend a', touching('a'))
  await world.openPullRequest(project, { number: 7 })
  const { a, b } = versionsIn(await expectType(project, ['pr'], 'did_publish'))
  expect(await installed(world, 'b@pr.7')).toEqual({ version: b, a })
  expect(world.github.state.comments).toMatchObject([
    { body: expect.stringMatching(/\/a@0\.0\.0-pr.*\/b@0\.0\.0-pr/s) },
  ])
  expect((await expectType(project, ['cleanup', '-d'], 'cleanup')).retired).toHaveLength(2)

  await project.git('switch', 'main')
  await project.git('merge', 'topic')
  await project.push()
  await expectType(project, ['preview'], 'did_publish')
  expect(await installed(world, 'b@next')).toEqual({ version: '0.1.1-next.1', a: '0.1.1-next.1' })
  expect(pageAt(world, `${world.scope}/b@next`).body).toMatch(/\/a.* 0\.1\.1-next\.1/)
  expect((await project.dripip(['get-current-commit-version', '--cwd', 'packages/b'])).stdout).toBe('0.1.1-next.1\n')

  const published = (await world.packument(`${world.scope}/b`)).versions
  expect([published['0.1.0'].dependencies, published['0.1.1-next.1'].dependencies].flatMap(Object.values)).toEqual([
    '^0.1.0',
    '0.1.1-next.1',
  ])
  expect([await world.packument(`${world.scope}/tool`), await project.git('status', '--porcelain')]).toEqual([
    undefined,
    '',
  ])
})

scenario('a cycle is published and can be installed', async (world) => {
  const project = await world.project(workspace(world, { a: needs('b'), b: needs('a') }))
  await land(project, 'feat: start', touching('a'))
  await expectType(project, ['stable', '--skip-github'], 'did_publish')
  expect(await installed(world, 'a')).toEqual({ version: '0.1.0', b: '0.0.1' })
})

scenario('a failed dependency holds its dependents back, and a new checkout finishes all', async (world) => {
  const project = await world.project(workspace(world, CHAIN))
  const head = await land(project, 'feat: start', touching('a', 'b', 'c'))
  const start = (env) => project.dripip(['stable'], env)
  const { stderr } = await runUnderFault(world, start, 'upload', '503', ({ path }) => path.endsWith('/b'))
  expect(stderr).toMatch(/\/a@0\.1\.0 +complete.*\/c@0\.1\.0 .*held back/s)
  expect(await versionsOf(world, `${world.scope}/c`)).toEqual([])

  const narrowed = await expectType(await world.clone(), ['stable', '--package', `${world.scope}/b`], 'did_publish')
  expect(Object.keys(versionsIn(narrowed))).toEqual(['a', 'b'])
  await expectType(await world.clone(), ['stable'], 'did_publish')
  expect(await installed(world, 'c')).toEqual({ version: '0.1.0', b: '0.1.0' })
  expect(Object.values(await world.remoteTags())).toEqual(Array(9).fill(head))
  expect(world.github.state.releases).toHaveLength(3)
})

scenario('a refusal withdraws the tags of a package and its dependents, and of no other', async (world) => {
  const project = await world.project(workspace(world, CHAIN))
  await land(project, 'feat: start', touching('a', 'b', 'c'))
  world.registry.add({
    when: (request) => faults.isUpload(request) && request.path.endsWith('/b'),
    act: faults.refuse(403),
  })
  await expectType(project, ['preview', '--skip-github'], 'registry_refused')
  expect(Object.keys(await world.remoteTags())).toEqual([`${world.scope}/a@0.1.0-next.1`, `${world.scope}/a@next`])
})

scenario('every manifest is restored after a kill in the middle of a build', async (world) => {
  const project = await world.project(
    workspace(world, { a: {}, b: { ...needs('a'), scripts: { prepack: 'kill -KILL 0' } } }),
  )
  await land(project, 'feat: start', touching('a'))
  expect((await project.dripip(['stable'])).signal).toBe('SIGKILL')
  expect((await project.git('diff', '--name-only')).split('\n')).toHaveLength(2)
  expect(codesOf((await expectType(project, ['stable', '-d'], 'dry_run')).warnings)).toEqual(['files_restored'])
  expect(await project.git('status', '--porcelain')).toBe('')
})

scenario('a commit belongs to the deepest folder that it touches, and to those that share it', async (world) => {
  const members = {
    a: { dripip: { paths: ['../../common'] } },
    inner: { folder: 'packages/a/inner' },
    odd: { folder: 'packages/déjà vu' },
    hidden: { folder: 'packages/a/hidden', private: true },
    app: { private: true, dripip: { release: true } },
  }
  const project = await tagged(world, members, { workspaces: ['packages/**'], private: false, version: '0.0.0-dripip' })
  const after = async (message, file) => {
    await project.commit(message, { [file]: message })
    return nextVersions(project)
  }
  expect(await after('feat: unreleased member', 'packages/a/hidden/x.js')).toEqual({})
  expect(await after('fix: nested', 'packages/a/inner/x.js')).toEqual({ inner: '1.0.1' })
  expect(await after('feat: accents', 'packages/déjà vu/crème "brûlée".js')).toEqual({ inner: '1.0.1', odd: '1.1.0' })
  expect(await after('feat!: private', 'packages/app/x.js')).toMatchObject({ app: '2.0.0' })
  expect(await after('feat: common', 'common/x.js')).toMatchObject({ a: '1.1.0', [world.name]: '0.1.0' })

  await project.push()
  const { releases } = await expectType(project, ['stable', '-d'], 'dry_run')
  const planOf = (end) => releases.find(({ name }) => name.endsWith(end))
  expect([planOf(world.name).gitTag, planOf('/app').gitTag]).toEqual(['0.1.0', `${world.scope}/app@2.0.0`])
  expect(planOf('/app').steps).toContainEqual({ step: 'publish', status: 'skipped' })
})

scenario('a member that has moved keeps its commits, and a new one starts at 0', async (world) => {
  const project = await tagged(world, { a: {}, b: {} })
  await project.commit('feat: before the move', touching('a'))
  await project.git('mv', 'packages/a', 'packages/moved')
  await project.commit('chore: move it')
  await project.commit('fix: add c', workspace(world, { c: {} }))
  expect(await nextVersions(project)).toEqual({ a: '1.1.0', c: '0.0.1' })
  const { stdout } = await project.dripip(['log', '--markdown', '--package', `${world.scope}/a`])
  expect([stdout.includes('before the move'), stdout.includes('add c')]).toEqual([true, false])
  expect((await project.dripip(['status'])).stdout).toStartWith('2 of 3 packages would get a stable.')
})

scenario('a catalog edit counts for its users alone', async (world) => {
  const catalog = (range) => ({
    'pnpm-workspace.yaml': `packages: [packages/*]\ncatalog:\n  left: ${range}\n  right: ^1.0.0\n`,
  })
  const members = { a: { dependencies: { left: 'catalog:' } }, b: { dependencies: { right: 'catalog:' } } }
  const project = await tagged(world, members, { workspaces: undefined }, catalog('^1.0.0'))
  await project.commit('fix: update left', catalog('^2.0.0'))
  expect(await nextVersions(project)).toEqual({ a: '1.0.1' })
})

scenario('a sibling that is tagged and not published is named, with the command that finishes it', async (world) => {
  const project = await tagged(world, CHAIN)
  await land(project, 'fix: mend c', touching('c'))
  const [{ fix }] = (await expectType(project, ['stable'], 'sibling_not_published')).context.failures
  expect(fix).toEndWith(`git checkout ${world.scope}/b@1.0.0 && dripip stable --package ${world.scope}/b`)
})

scenario('a version branch is for the marked member alone', async (world) => {
  const project = await tagged(world, { a: {}, b: {} })
  const a = `${world.scope}/a`
  await expectType(project, ['version-branch', '1'], 'invalid_usage')
  expect((await expectType(project, ['version-branch', '1', '--package', a], 'version_branch')).markers).toEqual([
    `${a}@vb1`,
  ])
  await land(project, 'fix: on trunk', touching('a', 'b'))
  expect(await nextVersions(project)).toEqual({ a: '2.0.0', b: '1.0.1' })
  await project.git('switch', 'v1')
  await land(project, 'fix: on the line', touching('a', 'b'))
  expect(versionsIn(await expectType(project, ['stable'], 'did_publish'))).toEqual({ a: '1.0.1' })
  expect(await distTagsOf(world, a)).toEqual({ latest: '1.0.1', 'latest-v1': '1.0.1', 'next-v1': '1.0.1' })
})

scenario('init sets every member up, and keeps the siblings linked', async (world) => {
  const members = { a: { version: '1.2.0' }, b: { version: '1.0.0', dependencies: { '@/a': '^1.2.0' } } }
  const project = await world.project(workspace(world, members))
  await expectType(project, ['init', '--yes'], 'init')
  expect(JSON.parse(project.read('packages/b/package.json'))).toMatchObject({
    version: '0.0.0-dripip',
    dependencies: { [`${world.scope}/a`]: '^0.0.0-dripip' },
  })
  await land(project, 'feat: adopt dripip')
  expect((await expectType(project, ['stable', '-d'], 'dry_run')).report.errors).toEqual([])
})

scenario('planning starts as many git processes for 30 members as for 3, and no npm', async (world) => {
  const many = (length) =>
    Object.fromEntries(Array.from({ length }, (_, index) => [`m${index}`, index ? needs('m0') : {}]))
  const project = await world.project(workspace(world, many(3)))
  const started = async () => {
    const { stderr } = await project.dripip(['stable', '-d', '--verbose'])
    return stderr.match(/^\$ (git|npm) /gm)
  }
  await land(project, 'feat: few', touching('m0'))
  const few = await started()
  await land(project, 'feat: many', workspace(world, many(30)))
  expect([await started(), few.includes('$ npm ')]).toEqual([few, false])
})

scenario('a misspelt --package is refused, with the nearest name', async (world) => {
  const project = await world.project(workspace(world, { core: {}, plugin: {} }))
  const { context } = await expectType(project, ['status', '--package', `${world.scope}/cor`], 'unknown_package')
  expect(context.failures[0].fix).toBe(`Did you mean ${world.scope}/core?`)
})
