// The preset `changelog`, through git.

import { expect } from 'bun:test'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { codesOf, expectType, land, pagesOf, scenario } from '../support/scenario.ts'
import { failPage, failUpload, notesAt, projectAt, releaseByHand } from '../support/states.ts'
import { versionsIn, workspace } from '../support/workspace.ts'

const dripip = { preset: 'changelog' }
const log = (...lines: string[]): string => `# Changelog\n\n## Unreleased\n\n${lines.join('\n')}\n`
const kept = (...lines: string[]) => ({ 'CHANGELOG.md': log(...lines) })
const FIRST = ['### Removed', '- Callbacks']
const linesAt = (world, tag: string): string[] => notesAt(world, tag).match(/^\* .*/gm)

scenario('new lines make the previews, the stable and its notes, even when a later run posts those', async (world) => {
  const project = await projectAt(world, 'feat!: no line', { dripip, private: true }, kept(...FIRST))
  const { reasons, warnings } = await expectType(project, ['preview'], 'did_not_publish')
  expect([reasons[0].fix, codesOf(warnings)]).toEqual([expect.stringContaining('CHANGELOG.md'), ['footer_ignored']])

  await land(project, 'Work', kept(...FIRST, '### WIP', '- Retries'))
  expect((await expectType(project, ['preview'], 'did_publish')).release.version).toBe('1.0.1-next.1')
  expect((await expectType(project, ['stable'], 'invalid_config')).summary).toContain('CHANGELOG.md:7 marks work')
  await land(project, 'fix: no line')
  await expectType(project, ['preview'], 'did_not_publish')

  await land(project, 'Finish', kept(...FIRST, '### Added', '- Retries'))
  await failPage(world, project)
  await land(project, 'More', kept('### Fixed', '- A crash'))
  await expectType(project, ['preview'], 'did_publish')
  expect([linesAt(world, '1.1.0'), linesAt(world, 'next')]).toEqual([['* Retries'], ['* [next.1] A crash']])
  const { releases } = await expectType(project, ['log', '--all'], 'log')
  expect(releases.map(({ version, notes }) => [version, ...notes.match(/^\* .*/gm)])).toEqual([
    ['1.1.1', '* A crash'],
    ['1.1.0', '* Retries'],
    ['1.0.0', '* removed: Callbacks'],
  ])
  await expectType(project, ['log', '--write', 'CHANGELOG.md'], 'invalid_usage')
})

scenario(
  "a failed stable's lines are in the next one's notes, though they have moved under its version",
  async (world) => {
    const project = await projectAt(world, 'Start', { dripip }, kept(...FIRST))
    await land(project, 'Work', kept(...FIRST, '### Added', '- Retries'))
    await failUpload(world, project)
    await land(
      project,
      'Mend',
      kept('### Fixed', '- A crash', '## 1.1.0', '### Added', '- Retries', '## 1.0.0', ...FIRST),
    )
    await expectType(project, ['stable'], 'did_publish')
    expect([pagesOf(world), linesAt(world, '1.1.1')]).toEqual([['1.1.1: 1.1.1'], ['* Retries', '* A crash']])
  },
)

scenario('a missing or unclear file stops a release, and Windows may save it as it likes', async (world) => {
  const project = await projectAt(world, 'Start', { dripip, private: true })
  expect((await expectType(project, ['status'], 'invalid_config')).summary).toContain('CHANGELOG.md is not committed')
  await land(project, 'Work', kept('- Café'))
  for (const command of ['preview', 'check'])
    expect((await expectType(project, [command], 'invalid_config')).summary).toContain('CHANGELOG.md:5 has no heading')
  const text = log('### Added', '- Café').replace('Unreleased', '2.0.0')
  for (const bytes of [Buffer.from(`\ufeff${text}`, 'utf16le'), Buffer.from(text, 'latin1')]) {
    writeFileSync(join(project.dir, 'CHANGELOG.md'), bytes)
    await project.commit('Save')
    const { packages, warnings } = await expectType(project, ['status'], 'status')
    expect([packages[0].nextStable, packages[0].why.slice(8), codesOf(warnings)]).toEqual([
      '1.1.0',
      'Café',
      ['version_goes_back'],
    ])
  }
})

scenario('each member has its own changelog, which may move with it', async (world) => {
  const members = { kit: {}, app: { dependencies: { '@/kit': 'workspace:*' } }, cli: { dripip: { preset: 'eslint' } } }
  const project = await world.project({
    ...workspace(world, members, { dripip }),
    'packages/kit/changelog.md': log(...FIRST),
  })
  for (const member of Object.keys(members)) await releaseByHand(world, project, '1.0.0', member)
  await project.git('mv', 'packages/kit', 'packages/tools')
  await project.commit('Move')
  await land(project, 'Breaking: work', {
    'packages/tools/changelog.md': log(...FIRST, '### Added', '- Retries'),
    'packages/cli/new.js': '',
  })
  expect(versionsIn(await expectType(project, ['stable', '-d'], 'dry_run'))).toEqual({
    kit: '1.1.0',
    app: '1.0.1',
    cli: '2.0.0',
  })
})

scenario("members that share their tags share the root's changelog", async (world) => {
  const settings = { ...dripip, groups: [['*']], tagFormat: 'v{version}' }
  const project = await world.project(workspace(world, { a: {}, b: {} }, { dripip: settings }))
  await project.git('tag', 'v1.0.0')
  await project.commit('Work', kept('### Added', '- Retries', '- Limits'))
  await project.push('HEAD', 'v1.0.0')
  expect(versionsIn(await expectType(project, ['preview', '--skip-npm'], 'did_publish'))).toEqual({
    a: '1.1.0-next.1',
    b: '1.1.0-next.1',
  })
  expect(linesAt(world, 'next')).toEqual(['* [next.1] Retries', '* [next.1] Limits'])
})

scenario("a line belongs to the commit that wrote it, and another branch's release is not news", async (world) => {
  const project = await projectAt(world, 'Start', { dripip, private: true }, kept())
  await project.git('tag', '1.0.1', await project.git('commit-tree', 'HEAD^{tree}', '-p', '1.0.0', '-m', 'Backport'))
  await project.git('switch', '--create', 'topic')
  const sha = await project.commit('Work', kept('### Added', '- Retries', '## 1.0.1', ...FIRST))
  await project.git('switch', 'main')
  await project.git('merge', '--no-ff', '--no-edit', 'topic')
  expect((await expectType(project, ['status'], 'status')).packages[0]).toMatchObject({
    nextStable: '1.1.0',
    decidedBy: sha,
  })
})

scenario(
  "below 1.0.0, a peer's released minor may have been a break, and so is one for its dependent",
  async (world) => {
    const members = { kit: {}, app: { peerDependencies: { '@/kit': 'workspace:^' } } }
    const project = await world.project(workspace(world, members, { dripip }))
    for (const member of ['kit', 'app']) await project.git('tag', `${world.scope}/${member}@0.1.0`)
    await project.commit('Work', { 'packages/kit/CHANGELOG.md': log(...FIRST) })
    await project.git('tag', `${world.scope}/kit@0.2.0`)
    await project.commit('Mend', { 'packages/app/CHANGELOG.md': log('### Fixed', '- A crash') })
    expect((await expectType(project, ['get-next-version'], 'get_next_version')).value).toBe(`${world.scope}/app@0.2.0`)
  },
)
