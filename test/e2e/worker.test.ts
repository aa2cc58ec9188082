// One process packs and uploads with npm's libraries, and leaves to npm what it cannot do.

import { expect } from 'bun:test'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { during, isUpload } from '../support/faults.ts'
import { npmStarts, sixMembers, uploadsTo } from '../support/many-members.ts'
import { onNpm, trustedJob } from '../support/npm/scenarios.ts'
import { expectType, land, readyProject, scenario, versionsOf } from '../support/scenario.ts'
import { touching } from '../support/workspace.ts'

/** Loads this code into the worker, and into no other process. */
function inWorker(world, project, code: string) {
  project.write({ '.git/preload.cjs': `if (/npm-worker/.test(process.argv[1])) { ${code} }` })
  return { NODE_OPTIONS: `--require ${join(project.dir, '.git/preload.cjs')}`, PID_FILE: join(world.dir, 'pid') }
}

onNpm('six members go out with no start of npm, dependencies first, each under its own token', async (world) => {
  const project = await world.project({ ...sixMembers(world), '.npmignore': 'secret\n', 'packages/f/secret': '' })
  await land(project, 'feat: start', touching(...'abcdef'))
  await expectType(project, ['stable'], 'did_publish')
  expect(
    uploadsTo(world.registry)
      .map(({ short }) => short)
      .join('')
      .replace(/[def]/g, ''),
  ).toBe('abc')

  await land(project, 'fix: mend', touching(...'abcdef'))
  world.npm.state.publisher = ['publish', 'dist-tag']
  const { code, stderr } = await project.dripip(['stable', '--verbose'], trustedJob(world))
  expect([code, npmStarts(stderr)], stderr).toEqual([0, {}])
  expect(
    new Set(
      uploadsTo(world.registry)
        .slice(6)
        .map(({ headers }) => headers.authorization),
    ).size,
  ).toBe(6)
  const installed = join(await world.install(`${world.scope}/c@next`, `${world.scope}/f`), 'node_modules', world.scope)
  expect(['a/index.js', 'f/secret'].map((file) => existsSync(join(installed, file)))).toEqual([true, false])
})

scenario("where npm's libraries cannot be loaded, npm uploads, and nothing is said", async (world) => {
  const project = await readyProject(world)
  const { code, stdout, stderr } = await project.dripip(
    ['stable', '--verbose'],
    inWorker(world, project, 'throw "Oops"'),
  )
  expect([code, npmStarts(stderr).publish, await versionsOf(world)], stderr).toEqual([0, 1, ['1.1.0']])
  expect(stdout + stderr).not.toContain('Oops')
})

onNpm('a worker that is killed loses no claim, though the registry hides what it stored', async (world) => {
  const project = await readyProject(world)
  const env = inWorker(world, project, "require('fs').writeFileSync(process.env.PID_FILE, String(process.pid))")
  world.npm.state.scans = true
  const kill = () => process.kill(Number(readFileSync(env.PID_FILE, 'utf8')), 'SIGKILL')
  const rule = world.registry.add({ when: isUpload, times: 1, act: during(kill, { stored: true }) })
  await expectType(project, ['stable'], 'did_publish', env)
  expect([rule.hits, '1.1.0' in (await world.remoteTags())]).toEqual([1, true])
})
