// Each wish of docs/how-to.md comes true by the commands under it.

import { expect, test } from 'bun:test'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { WORKFLOW } from '../support/generated-workflow.ts'
import { serve } from '../support/http.ts'
import { readShellBlocks } from '../support/manual.ts'
import { outputOf } from '../support/run.ts'
import { distTagsOf, expectType, land, scenario } from '../support/scenario.ts'
import { paste, projectAt, typeIn } from '../support/states.ts'

const { '': _, ...BLOCKS } = readShellBlocks('docs/how-to.md')

const fixAfter = async (project) => land(project, 'fix: close sockets', { 'fix.js': '' })
const release = (project) => expectType(project, ['stable'], 'did_publish')

/** Each starts with 1.0.0 published, and a feature waiting. `follow` pastes the next block. */
const WISHES = {
  async 'Ship a beta'({ world, follow }) {
    await follow()
    expect(await distTagsOf(world)).toMatchObject({ latest: '1.0.0', beta: '1.1.0-beta.1' })
  },
  async 'Release only a fix'({ world, project, follow }) {
    await fixAfter(project)
    await follow()
    const installed = join(await world.install(world.name), 'node_modules', world.name)
    expect([(await distTagsOf(world)).latest, existsSync(join(installed, 'fix.js'))]).toEqual(['1.0.1', true])
    expect(await project.git('log', '--format=%s', '1.0.1')).not.toContain('retries')
  },
  async 'Undo a release'({ world, project, follow }) {
    await release(project)
    for (const latest of ['1.0.0', '1.1.0']) {
      await follow()
      expect((await distTagsOf(world)).latest).toBe(latest)
    }
  },
  async 'Find why a commit released nothing'({ world, project, blocks }) {
    await land(project, 'Close sockets')
    const { code, stdout, stderr } = await typeIn(world, project, blocks.shift())
    expect([code, stdout + stderr]).toEqual([
      1,
      expect.stringMatching(/Close sockets.*commit_without_type|commit_without_type.*Close sockets/s),
    ])
  },
  async 'Fix an old major'({ world, project, follow }) {
    await land(project, 'feat!: start anew')
    await release(project)
    await fixAfter(project)
    await follow()
    expect(await distTagsOf(world)).toMatchObject({ latest: '2.0.0', 'latest-v1': '1.0.1' })
  },
  async 'Put the version in the code'({ world, project, follow }) {
    await follow()
    await land(project, 'chore: stamp')
    await release(project)
    const cwd = await world.install(world.name)
    expect(await outputOf('node', ['-p', `require('${world.name}/version.js').version`], { cwd, env: world.env })).toBe(
      '1.1.0',
    )
  },
  async 'Keep a changelog'({ project, follow }) {
    await release(project)
    await follow()
    expect(project.read('CHANGELOG.md')).toMatch(/1\.1\.0.*add retries/s)
  },
  async 'Tell a chat'({ world, project, blocks }) {
    const messages = []
    const chat = await serve(async ({ body }) => ({ status: messages.push(JSON.parse(body)) && 200 }))
    const script = `set -e; CHAT_URL=${chat.url}; ${blocks.shift()}`
    // The second run has nothing to release, and so nothing to tell.
    await paste(world, project, `${script}\n${script}`).finally(chat.stop)
    expect(messages).toEqual([{ text: `Released ${world.name} 1.1.0` }])
  },
  async 'Stop using dripip'({ world, project, follow }) {
    await expectType(project, ['init', '--yes'], 'init')
    await land(project, 'chore: set up dripip')
    await release(project)
    await follow()
    expect([project.read('package.json').includes('dripip'), existsSync(join(project.dir, WORKFLOW))]).toEqual([
      false,
      false,
    ])
    expect([JSON.parse(project.read('package.json')).version, '1.1.0' in (await world.remoteTags())]).toEqual([
      '1.1.0',
      true,
    ])
  },
}

test('each wish has a test', () => expect(Object.keys(WISHES)).toEqual(Object.keys(BLOCKS)))

for (const [wish, check] of Object.entries(WISHES)) {
  if (wish === 'Tell a chat' && !Bun.which('jq')) {
    console.warn('The test of telling a chat is skipped, since it needs jq.')
    continue
  }
  scenario(wish, async (world) => {
    const [project, blocks] = [await projectAt(world), [...BLOCKS[wish]]]
    await check({ world, project, blocks, follow: () => paste(world, project, `set -e\n${blocks.shift()}`) })
    expect(blocks).toEqual([])
  })
}
