// Commits release what their authors meant, and the notes say no more than they did.

import { expect } from 'bun:test'
import { codesOf, expectType, land, scenario } from '../support/scenario.ts'
import { kitAndApp, notesAt, privateAt } from '../support/states.ts'
import { touching, versionsIn, workspace } from '../support/workspace.ts'

const released = async (project, ...flags) =>
  (await expectType(project, ['stable', ...flags], 'did_publish')).releases[0].version

async function mergePullRequest(project, title, commits) {
  await project.git('switch', '--force-create', 'topic')
  for (const [message, files] of commits) await project.commit(message, files)
  await project.git('switch', 'main')
  await project.git('merge', '--no-ff', 'topic', '--message', `Merge pull request #4 from ada/topic\n\n${title}`)
  await project.push()
}

scenario("a type counts behind a forge's or a tracker's prefix, and in a merge's body", async (world) => {
  const project = await privateAt(world, 'Merged PR 31: feat: grow')
  expect(await released(project)).toBe('1.1.0')
  await land(project, '[SHOP-7] feat!: drop the callbacks')
  expect(await released(project)).toBe('2.0.0')
  await mergePullRequest(project, 'feat!: drop the events', [['fix: mend']])
  expect(await released(project)).toBe('3.0.0')
  expect(notesAt(world, '3.0.0')).toMatch(/BREAKING CHANGES[^#]*drop the events/)
})

scenario("a merge's title counts for the members that its commits touch", async (world) => {
  const project = await kitAndApp(world)
  await mergePullRequest(project, 'feat: grow', [['wip', touching('app')]])
  expect(versionsIn(await expectType(project, ['stable', '--skip-npm'], 'did_publish'))).toEqual({ app: '1.1.0' })
})

scenario('a version that is forced below a break names it', async (world) => {
  const project = await privateAt(world, 'feat!: drop the callbacks')
  const { warnings } = await expectType(project, ['stable', '--release-as', 'patch'], 'did_publish')
  expect(codesOf(warnings)).toEqual(['bump_exceeds_limit'])
  expect(warnings[0].summary).toMatch(/1\.0\.1 is forced below 2\.0\.0.*drop the callbacks/)
})

scenario('a fix in a private member leads to the setting that releases its user', async (world) => {
  const members = { inner: { private: true }, app: { devDependencies: { '@/inner': '*' } } }
  const project = await world.project(workspace(world, members))
  await land(project, 'feat: start', touching('app'))
  await released(project, '--skip-npm')
  await land(project, 'fix: mend the parser', touching('inner'))
  const { stdout, stderr } = await project.dripip(['stable', '--skip-npm'])
  const [, setting] = /fix: mend the parser.*?("dripip": [^\n]*)/s.exec(stdout + stderr)

  const file = 'packages/app/package.json'
  await land(project, 'chore: follow it', {
    [file]: { ...JSON.parse(project.read(file)), ...JSON.parse(`{${setting}}`) },
  })
  expect(await released(project, '--skip-npm')).toBe('0.1.1')
})

scenario(
  'notes keep paragraphs with their headings, leave out announcements, and survive a formatter',
  async (world) => {
    const project = await privateAt(
      world,
      'feat: grow (#4)\n\n* feat: grow\n\nWhy it grew.\n\n* fix: mend\n\nWhy it broke.',
    )
    await land(project, 'Bumped v1.0.1')
    const write = () => project.dripip(['log', '--write', 'CHANGELOG.md']).then(() => project.read('CHANGELOG.md'))
    const written = await write()
    expect(written).toMatch(/feat: grow\s+Why it grew\..*fix: mend\s+Why it broke\./s)
    expect(written).not.toContain('Bumped')

    project.write({ 'CHANGELOG.md': written.replace(/^( *)\* /gm, '$1- ').replace(/^ {2}Why/gm, '    Why') })
    expect(await write()).toBe(written)
  },
)
