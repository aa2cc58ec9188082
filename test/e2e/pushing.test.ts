import { expect } from 'bun:test'
import * as faults from '../support/faults.ts'
import { codesOf, expectType, land, manifest, pageAt, pagesOf, readyProject, scenario } from '../support/scenario.ts'
import { touching, workspace } from '../support/workspace.ts'

/** Tags and notes alone, which saves starting npm. */
const tagsOnly = (world, dripip = {}) => readyProject(world, manifest(world, { private: true, dripip }))
const editWorkflow = () => ({ '.github/workflows/ci.yml': crypto.randomUUID() })

scenario('a rule against moving tags costs a warning that quotes it, and never the notes', async (world) => {
  const project = await tagsOnly(world)
  world.github.state.rules.noTagUpdates = true
  await expectType(project, ['preview'], 'did_publish')
  const first = await project.head()
  pageAt(world, 'next').body = pageAt(world, 'next').body.replace('"start" } -->', '$&\nBy hand.')
  await land(project, 'fix: more')
  const { warnings } = await expectType(project, ['preview'], 'did_publish')
  expect([warnings, pagesOf(world)]).toMatchObject([
    [{ code: 'pointer_not_moved', summary: expect.stringContaining('Cannot update this protected ref') }],
    ['1.1.0-next.2: 1.1.0-next.2'],
  ])
  await expectType(project, ['stable'], 'did_publish')
  await expectType(project, ['stable'], 'did_not_publish')
  expect([await world.remoteTags(), pagesOf(world), pageAt(world, '1.1.0').body]).toMatchObject([
    { next: first, latest: await project.head() },
    ['1.1.0: 1.1.0'],
    expect.stringContaining('By hand.'),
  ])
})

scenario('with "pointerTags": [] no tag ever moves, so git pull --tags works', async (world) => {
  const project = await tagsOnly(world, { pointerTags: [] })
  await expectType(project, ['preview'], 'did_publish')
  const contributor = await world.clone()
  const head = await land(project, 'fix: more')
  await expectType(project, ['preview'], 'did_publish')
  await contributor.git('pull', '--tags')
  expect([await contributor.head(), pagesOf(world)]).toEqual([head, ['1.1.0-next.2: 1.1.0-next.2']])
  await expectType(project, ['preview'], 'did_not_publish')
  await expectType(project, ['stable'], 'did_publish')
  expect(Object.keys(await world.remoteTags())).toEqual(['1.0.0', '1.1.0', '1.1.0-next.1', '1.1.0-next.2'])
})

scenario('v1 and v1.1 follow their highest stables, and the branch of that line is 1.x', async (world) => {
  const project = await tagsOnly(world, { pointerTags: ['major', 'minor'] })
  await expectType(project, ['stable'], 'did_publish')
  expect((await expectType(project, ['version-branch', '1.1'], 'version_branch')).branch).toBe('1.1.x')
  const feature = await land(project, 'feat: more')
  await expectType(project, ['stable'], 'did_publish')
  await project.git('switch', '1.1.x')
  const backport = await land(project, 'fix: backport')
  await expectType(project, ['stable'], 'did_publish')
  const tags = await world.remoteTags()
  expect([tags.v1, tags['v1.2'], tags['v1.1'], tags.latest]).toEqual([feature, feature, backport, undefined])
})

scenario("a stable's pointer tags wait for its assets", async (world) => {
  const project = await tagsOnly(world, { assets: ['index.js'] })
  world.githubProxy.add({ when: faults.isAssetUpload, times: 1, act: faults.refuse(403) })
  await expectType(project, ['stable'], 'github_failed')
  expect(Object.keys(await world.remoteTags())).toEqual(['1.0.0', '1.1.0'])
  await expectType(project, ['stable'], 'did_publish')
  expect((await world.remoteTags()).latest).toBe(await project.head())
})

for (const workflowFiles of ['differing', 'crossing']) {
  scenario(
    `under the rule on ${workflowFiles} workflow files, what is claimed is finished and a late preview stops`,
    async (world) => {
      const project = await tagsOnly(world)
      await expectType(project, ['preview'], 'did_publish')
      await land(project, 'fix: claimed')
      await project.push('HEAD:refs/tags/1.1.0')
      const claimed = await world.clone()
      await land(project, 'fix: late')
      const late = await world.clone()
      await land(project, 'ci: edit the workflow', editWorkflow())
      world.github.state.rules.workflowFiles = workflowFiles

      expect(codesOf((await expectType(claimed, ['stable'], 'did_publish')).warnings)).toEqual(['pointer_not_moved'])
      expect(codesOf((await expectType(late, ['preview'], 'did_not_publish')).reasons)).toEqual(['superseded'])
      const { warnings, releases } = await expectType(project, ['preview'], 'did_publish')
      expect([codesOf(warnings), releases[0].url, pagesOf(world)]).toEqual([
        workflowFiles === 'crossing' ? ['pointer_not_moved'] : [],
        expect.any(String),
        expect.arrayContaining(['1.1.0: 1.1.0']),
      ])
    },
  )
}

scenario(
  'on a branch whose workflow files differ, the advice works, also past a header that the checkout kept',
  async (world) => {
    const project = await tagsOnly(world, { branches: { develop: 'beta' } })
    await project.git('switch', '--create', 'develop')
    await land(project, 'ci: edit the workflow', editWorkflow())
    Object.assign(world.github.state.rules, { workflowFiles: 'differing', exempt: 'app-token' })
    world.github.state.tokens['app-token'] = 'write'
    const checkout = await world.actionsCheckout({ branch: 'develop', token: world.github.token })
    expect((await expectType(checkout, ['preview'], 'push_refused')).context.failures[0].fix).toContain(
      'set GITHUB_TOKEN to',
    )
    await expectType(checkout, ['preview'], 'did_publish', { GITHUB_TOKEN: 'app-token' })
  },
)

scenario("the forge's token is tried when the checkout's own can only read", async (world) => {
  const project = await tagsOnly(world)
  await expectType(await world.actionsCheckout({ token: world.github.readOnlyToken }), ['preview'], 'did_publish')
  const url = `${world.githubProxy.url}/acme/widget.git`.replace('//', `//reader:${world.github.readOnlyToken}@`)
  await project.git('remote', 'set-url', 'origin', url)
  await expectType(project, ['stable'], 'did_publish')
})

scenario('where a push may hold only two refs, three members go in several', async (world) => {
  const member = { private: true, dripip: { release: true } }
  const project = await world.project(workspace(world, { a: member, b: member, c: member }))
  const head = await land(project, 'feat: start', touching('a', 'b', 'c'))
  world.github.state.rules.mostRefs = 2
  expect((await expectType(project, ['stable'], 'did_publish')).warnings).toEqual([])
  expect([Object.values(await world.remoteTags()), pagesOf(world).length]).toEqual([Array(9).fill(head), 3])
})

scenario('a claim that may not be deleted stays, and dripip says what will work', async (world) => {
  const project = await readyProject(world)
  world.github.state.rules.noTagDeletions = true
  world.registry.add({ when: faults.isUpload, times: 1, act: faults.refuse(422) })
  const { warnings } = (await expectType(project, ['stable'], 'registry_refused')).context
  expect(warnings.at(-1)).toMatchObject({
    summary: expect.stringContaining('Cannot delete this tag'),
    fix: expect.stringContaining('A new commit gets the next number'),
  })
  await land(project, 'chore: mend it')
  const { report, releases } = await expectType(project, ['stable', '-d'], 'dry_run')
  expect([report.errors, releases[0].version, releases[0].notes]).toEqual([
    [],
    '1.1.1',
    expect.stringContaining('add retries'),
  ])
})
