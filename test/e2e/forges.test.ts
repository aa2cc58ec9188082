// Short flows on each forge but GitHub. The whole suite is in test/slow/forges.slow.ts.

import { expect } from 'bun:test'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { writeFiles } from '../support/files.ts'
import { flowsOn, pageOn, privateProject, release } from '../support/forge/flows/flow.ts'
import { previewThenStable } from '../support/forge/flows/pages.ts'
import { outputOf } from '../support/run.ts'
import { expectType, land } from '../support/scenario.ts'
import type { World } from '../support/world.ts'

const PUBLIC_SERVER = 'https://code.example.com/git'

for (const [forge, field] of [
  ['gitlab', 'web_url'],
  ['gitea', 'html_url'],
] as const) {
  flowsOn(forge)('a preview, then a stable with assets', previewThenStable)

  flowsOn(forge)('notes link to the public address of a server that is known by an inner one', async (world) => {
    const project = await privateProject(world)
    world.forgeProxy.add({
      when: ({ path }) => path.startsWith('/api/') && path.endsWith(world.forge.path),
      async act(_request, forward) {
        const repository = JSON.parse((await forward()).body.toString())
        return { status: 200, body: { ...repository, [field]: `${PUBLIC_SERVER}/${world.forge.path}` } }
      },
    })
    for (const args of [['stable'], ['log', '--post', '1.1.0']]) {
      const { code, stderr } = await project.dripip(args)
      const { body } = await pageOn(world, '1.1.0')
      expect([code, body], stderr).toEqual([0, expect.stringContaining(`${PUBLIC_SERVER}/${world.forge.path}/`)])
      expect(body).not.toContain('127.0.0.1')
    }
  })
}

/** Gives a function that lists the tags for which GitLab would have started a pipeline. */
function watchPipelines({ forge: { gitDir } }: World): () => string[] {
  const hook = `#!/bin/sh\n[ "$GIT_PUSH_OPTION_0" = ci.skip ] || sed -n 's|.* refs/tags/||p' >> started\n`
  writeFiles(gitDir, { 'hooks/post-receive': hook, started: '' }, 0o755)
  return () => readFileSync(join(gitDir, 'started'), 'utf8').split('\n').filter(Boolean)
}

flowsOn('gitlab')("of dripip's tags only a stable's starts a pipeline", async (world) => {
  const project = await privateProject(world, { pointerTags: ['latest', 'next', 'major'] })
  const started = watchPipelines(world)
  await release(project, 'preview')
  await release(project, 'stable')
  await land(project, 'fix: mend')
  await release(project, 'preview')
  await expectType(project, ['version-branch', '1'], 'version_branch')
  expect(Object.keys(await world.remoteTags())).toEqual(expect.arrayContaining(['1.1.1-next.1', 'latest', 'next']))
  expect(started()).toEqual(['1.1.0'])
})

flowsOn('gitlab')('a server that takes no push options gets the tags all the same', async (world) => {
  const project = await privateProject(world)
  await outputOf('git', ['config', 'receive.advertisePushOptions', 'false'], {
    cwd: world.forge.gitDir,
    env: world.env,
  })
  const started = watchPipelines(world)
  await release(project, 'preview')
  expect(started()).toEqual(['1.1.0-next.1', 'next'])
})
