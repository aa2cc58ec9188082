// A released commit writes tags, notes and changelogs, and the new build goes on from them.

import { beforeAll, expect } from 'bun:test'
import { distTagsOf, expectType, land, manifest, pageAt, pagesOf, readyProject, writesIn } from '../support/scenario.ts'
import { buildReleased, FIRST } from '../support/upgrade/released.ts'
import { groupedMembers, handWritten, writeOnPage, writtenIn } from '../support/upgrade/stored.ts'
import { upgrading } from '../support/upgrade/worlds.ts'
import { installed, touching, versionsIn, workspace } from '../support/workspace.ts'

beforeAll(buildReleased)

for (const prefix of ['', 'v']) {
  upgrading(
    `previews tagged ${prefix}X.Y.Z go on, and their hand-written text reaches the stable`,
    async (world, upgrade) => {
      const project = await world.project(manifest(world, { dripip: prefix ? { tagPrefix: prefix } : {} }))
      await land(project, 'feat: start')
      await expectType(project, ['stable'], 'did_publish')
      await land(project, 'feat(api): add <retries> (#45)\n\nAsked for by @someone.')
      await expectType(project, ['preview'], 'did_publish')
      await land(project, 'fix: mend')
      await expectType(project, ['preview'], 'did_publish')
      const lines = writeOnPage(world, 'next')
      const [stable, tags] = [structuredClone(pageAt(world, `${prefix}0.1.0`).body), await world.remoteTags()]

      upgrade()
      const [clone, writes] = [await world.clone(), writesIn(world)]
      await expectType(clone, ['preview'], 'did_not_publish')
      expect(writesIn(world)).toEqual(writes)
      expect((await expectType(clone, ['get-current-commit-version'], 'get_current_commit_version')).value).toBe(
        '0.2.0-next.2',
      )

      const head = await land(clone, 'fix: mend more')
      const preview = await expectType(clone, ['preview'], 'did_publish')
      expect([preview.release.version, preview.warnings]).toEqual(['0.2.0-next.3', []])
      expect(handWritten(pageAt(world, 'next').body)).toEqual(lines)
      expect(pageAt(world, 'next').body).toMatch(/\[next\.1\].*retries/)

      expect((await expectType(clone, ['stable'], 'did_publish')).warnings).toEqual([])
      expect([`${prefix}0.2.0`, 'next'].map((tag) => handWritten(pageAt(world, tag).body))).toEqual([lines, []])
      expect(pageAt(world, `${prefix}0.1.0`).body).toBe(stable)
      const added = { [`${prefix}0.2.0-next.3`]: head, [`${prefix}0.2.0`]: head, latest: head, next: head }
      expect(await world.remoteTags()).toEqual({ ...tags, ...added })
      expect(await distTagsOf(world)).toEqual({ latest: '0.2.0', next: '0.2.0' })
    },
  )
}

upgrading(
  'a stable takes all that was written on the old previews’ page, outside the pairs too',
  async (world, upgrade) => {
    const project = await readyProject(world)
    await expectType(project, ['preview'], 'did_publish')
    const lines = writeOnPage(world, 'next')
    pageAt(world, 'next').body += '\nOutside every pair.\n'
    upgrade()
    await expectType(project, ['stable'], 'did_publish')
    expect(handWritten(pageAt(world, '1.1.0').body)).toEqual(lines)
    expect(pageAt(world, '1.1.0').body).toContain('Outside every pair.')
  },
)

upgrading(
  'the members of a monorepo go on from their tags and pages, and a group stays together',
  async (world, upgrade) => {
    const project = await world.project(groupedMembers(world))
    await land(project, 'feat: start', touching('a', 'b'))
    await expectType(project, ['stable'], 'did_publish')
    await land(project, 'feat: add to a', touching('a'))
    await expectType(project, ['preview'], 'did_publish')
    const names = ['a', 'b', 'c'].map((short) => `${world.scope}/${short}`)
    const lines = names.map((name) => writeOnPage(world, `${name}@next`))

    upgrade()
    await land(project, 'fix: mend c', touching('c'))
    const previews = versionsIn(await expectType(project, ['preview'], 'did_publish'))
    expect(previews).toEqual({ a: '0.2.0-next.2', b: '0.1.1-next.2', c: '0.2.0-next.2' })
    const { releases, warnings } = await expectType(project, ['stable'], 'did_publish')
    const tags = [`${names[0]}@0.2.0`, `${names[1]}@0.1.1`, `${names[2]}@0.2.0`]
    expect([releases.map(({ gitTag }) => gitTag).sort(), warnings]).toEqual([tags, []])
    expect(tags.map((tag) => handWritten(pageAt(world, tag).body))).toEqual(lines)
    expect(await installed(world, 'b')).toEqual({ version: '0.1.1', a: '0.2.0' })
  },
)

for (const tagPrefix of [undefined, 'release-']) {
  upgrading(
    `a root and a member with no version in package.json go on from ${tagPrefix ?? 'plain'} tags`,
    async (world, upgrade) => {
      const members = { a: { version: undefined }, b: {} }
      const project = await world.project(workspace(world, members, { private: undefined, dripip: { tagPrefix } }))
      await land(project, 'feat: start', { ...touching('a', 'b'), 'index.js': '' })
      await expectType(project, ['stable'], 'did_publish')
      upgrade()
      await land(project, 'fix: mend', { ...touching('a', 'b'), 'index.js': '\n' })
      const released = await expectType(
        await world.actionsCheckout(),
        ['stable'],
        'did_publish',
        world.actionsEnv('push'),
      )
      expect(versionsIn(released)).toEqual({ [world.name]: '0.1.1', a: '0.1.1', b: '0.1.1' })
    },
    // Later builds give such packages no first release.
    { from: [FIRST] },
  )
}

for (const [file, files] of [
  ['CHANGELOG.md', {}],
  ['README.md', { 'README.md': '# Widget\n\n## Changelog\n\n## Licence\n\nMIT\n' }],
]) {
  upgrading(`${file} keeps its versions and its hand-written text`, async (world, upgrade) => {
    const project = await readyProject(world, files)
    await project.git('tag', '1.1.0')
    await land(project, 'fix: mend')
    await expectType(project, ['log', '--write', file], 'log')
    const { text, lines } = writtenIn(project.read(file).replace('add retries', 'add retries, reworded'))
    await land(project, 'fix: mend more', { [file]: text })
    const past = text.slice(text.search(/^#+ \[?1\.1\.0/m))
    expect(past).toContain('reworded')

    upgrade()
    expect((await expectType(project, ['log', '--write', file], 'log')).warnings).toEqual([])
    expect([handWritten(project.read(file)), project.read(file)]).toEqual([lines, expect.stringContaining('mend more')])
    await project.git('tag', '1.1.1')
    await expectType(project, ['log', '--write', file], 'log')
    const written = project.read(file)
    expect([handWritten(written), written.match(/^#+ \[?1\.1\.1/gm).length]).toEqual([lines, 1])
    expect(written).toEndWith(past)
  })
}

upgrading('a version branch keeps its line, and trunk stays above it', async (world, upgrade) => {
  const project = await readyProject(world)
  await expectType(project, ['stable'], 'did_publish')
  await expectType(project, ['version-branch', '1'], 'version_branch')
  const line = await world.clone({ ref: 'v1' })
  await land(line, 'fix: mend the line')
  await expectType(line, ['preview'], 'did_publish')
  const lines = writeOnPage(world, 'next-v1')

  upgrade()
  await land(project, 'fix: mend trunk')
  expect((await expectType(project, ['stable'], 'did_publish')).release.version).toBe('2.0.0')
  await expectType(line, ['stable'], 'did_publish')
  expect(await distTagsOf(world)).toEqual({ latest: '2.0.0', next: '2.0.0', 'latest-v1': '1.1.1', 'next-v1': '1.1.1' })
  expect(handWritten(pageAt(world, '1.1.1').body)).toEqual(lines)
  await land(line, 'feat!: break the line')
  await expectType(line, ['stable'], 'bump_exceeds_limit')
})

upgrading('a channel goes on with its own numbers', async (world, upgrade) => {
  const project = await readyProject(world, manifest(world, { dripip: { branches: { develop: 'beta' } } }))
  await project.git('switch', '--create', 'develop')
  await land(project, 'fix: mend')
  await expectType(project, ['preview'], 'did_publish')
  const lines = writeOnPage(world, 'beta')
  upgrade()
  await land(project, 'fix: mend more')
  await expectType(project, ['preview'], 'did_publish')
  expect([pagesOf(world), handWritten(pageAt(world, 'beta').body)]).toEqual([['beta: 1.1.0-beta.2'], lines])
})

upgrading(
  'a pull request keeps its numbers and its one comment, and cleanup retires the old versions',
  async (world, upgrade) => {
    const project = await readyProject(world)
    await project.git('switch', '--create', 'topic')
    const release = async (): Promise<string> => {
      await project.commit('fix: mend')
      await world.openPullRequest(project, { number: 4 })
      return (await expectType(project, ['pr'], 'did_publish')).release.version
    }
    const first = await release()
    const [{ id }] = world.github.state.comments

    upgrade()
    await expectType(project, ['pr'], 'did_not_publish')
    const second = await release()
    expect(second).toStartWith('0.0.0-pr.4.2.')
    expect(world.github.state.comments).toMatchObject([{ id, body: expect.stringContaining(second) }])
    await expectType(project, ['cleanup', '--number', '4'], 'cleanup')
    const { versions, 'dist-tags': distTags } = await world.packument()
    expect([first, second].map((version) => versions[version].deprecated)).toEqual([
      expect.any(String),
      expect.any(String),
    ])
    expect(Object.keys(distTags)).not.toContain('pr.4')
  },
)
