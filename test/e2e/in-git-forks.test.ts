// The set-up of `init --staged`, and the second workflow, which delivers for forks and bots.

import { expect } from 'bun:test'
import { createHash } from 'node:crypto'
import { readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { writeFiles } from '../support/files.ts'
import { adoptWorkflow, BY_HAND, expectGreen, PUSH, WORKFLOW } from '../support/generated-workflow.ts'
import { buildsOn, installBy, kitAndAppInGit, printedCommands, withoutNpmLogin } from '../support/in-git.ts'
import { APPROVE, identityEnv, onNpm } from '../support/npm/scenarios.ts'
import { runWorkflow } from '../support/runner/index.ts'
import { codesOf, distTagsOf, expectType, land, pagesOf, scenario, versionsOf, writesIn } from '../support/scenario.ts'
import { projectAt } from '../support/states.ts'
import { tarballOf } from '../support/tarballs.ts'
import { onTerminal } from '../support/terminal.ts'
import { generatedWorkflows } from '../support/workflow-shapes.ts'
import { touching } from '../support/workspace.ts'

const FOR_FORKS = '.github/workflows/release-forks.yml'

/** init takes the stand-in for an Enterprise Server, where `gh run download <id> --repo … --name … --dir …` gets the parcel. */
function provideGh(world, { ending: { payload, artifacts } }): void {
  for (const [name, files] of artifacts) writeFiles(join(world.dir, 'runs', String(payload.id), name), files)
  writeFiles(world.dir, { 'bin/gh': `#!/bin/sh\ncp -R "${world.dir}/runs/$3/$7" "$9"\n` }, 0o755)
}

onNpm(
  'with a publisher that may only stage, the workflows build a fork and a preview, and stage a stable',
  async (world) => {
    const project = await projectAt(world, 'fix: mend', {}, { '.gitignore': 'package-lock.json\n' })
    const { next } = await expectType(project, ['init', '--staged', '--dry-run'], 'init')
    expect(next.flatMap(({ commands }) => commands).filter((one) => one.startsWith('npm trust'))).toEqual([
      `npm trust github ${world.name} --file release.yml --repo acme/widget --environment release --allow-stage-publish`,
    ])
    const play = await adoptWorkflow(world, project, ['--staged'], {})
    expect((await expectType(project, ['init', '--staged'], 'init')).actions).toEqual([])
    world.npm.state.publisher = ['stage']
    const relay = (run) => runWorkflow(world, project.read(FOR_FORKS), { name: 'workflow_run', run })

    const pushed = await play(PUSH)
    expectGreen(pushed, 'pack', 'deliver')
    expectGreen(await relay(pushed))
    await project.git('switch', '--create', 'topic')
    await project.commit('fix: mend', { 'index.js': 'exports.isMended = true' })
    await world.openPullRequest(project, { number: 5, owner: 'stranger' })
    const ofFork = await play({ name: 'pull_request', number: 5 })
    expectGreen(ofFork, 'pack')
    provideGh(world, ofFork)
    expectGreen(await relay(ofFork), 'deliver')
    const [{ body }] = world.github.state.comments
    expect(body).toContain('Nobody has reviewed this code')
    expect((await installBy(world, printedCommands(body, world.name), world.name)).exported).toEqual({ isMended: true })

    await world.openPullRequest(project, { number: 7 })
    const ofBot = await play({ name: 'pull_request', number: 7, actor: 'dependabot[bot]' })
    expectGreen(ofBot, 'pack')
    expectGreen(
      await runWorkflow(world, generatedWorkflows()['github-forks'], { name: 'workflow_run', run: ofBot }),
      'deliver',
    )

    await world.openPullRequest(project, { number: 6 })
    expectGreen(await play({ name: 'pull_request', number: 6 }), 'pack', 'deliver')
    expect(await buildsOn(world, project)).toHaveLength(4)
    expectGreen(await play({ name: 'pull_request', number: 6, action: 'closed' }), 'clean-up')
    expect([await versionsOf(world), (await buildsOn(world, project)).length]).toEqual([['1.0.0'], 3])

    expectGreen(await play(BY_HAND, { env: { NODE_OPTIONS: identityEnv(world).NODE_OPTIONS } }), 'pack', 'stage')
    await project.git('switch', 'main')
    await expectType(project, APPROVE, 'approve')
    expect([await distTagsOf(world), pagesOf(world)]).toEqual([
      { latest: '1.1.0', next: '1.1.0' },
      expect.arrayContaining(['1.1.0: 1.1.0']),
    ])
  },
)

onNpm("a preview's job with no npm credentials finishes a stable that was approved on the website", async (world) => {
  const project = await projectAt(world, 'feat: grow', { dripip: { publishTo: { preview: 'git' } } })
  await expectType(project, ['stable', '--stage'], 'did_stage')
  await world.npm.approve()
  await land(project, 'fix: mend')
  const { warnings } = await expectType(project, ['preview'], 'did_publish', withoutNpmLogin(world))
  expect([codesOf(warnings), pagesOf(world)]).toEqual([['pointer_not_moved'], expect.arrayContaining(['1.1.0: 1.1.0'])])
})

scenario('on a terminal, init offers that set-up for a public repository alone', async (world) => {
  const project = await world.project()
  const run = async (...dialogue) => {
    await project.git('clean', '-df')
    const { code, screen } = await onTerminal(world, project, ['init'], [...dialogue, ['Go ahead?', '\r']])
    return [code, screen.includes('npm recommends'), project.read(WORKFLOW).includes('--stage')]
  }
  world.github.state.private = true
  expect(await run()).toEqual([0, false, false])
  world.github.state.private = false
  expect(await run(['npm recommends', 'y'])).toEqual([0, true, true])
})

scenario("a fork's parcel is refused unless it is just that pull request's build", async (world) => {
  const [project, env] = [await kitAndAppInGit(world), withoutNpmLogin(world)]
  const fork = await world.clone()
  await fork.git('switch', '--create', 'topic')
  const head = await fork.commit('fix: mend', touching('kit'))
  await world.openPullRequest(fork, { number: 6 })
  await world.openPullRequest(fork, { number: 5, owner: 'stranger' })
  const folder = join(world.dir, 'parcel')
  await expectType(fork, ['pr', '--number', '5', '--pack', folder], 'did_pack', env)
  const sound = readFileSync(join(folder, 'release.json'), 'utf8')
  const deliver = (type, run = {}) => {
    const workflow_run = {
      event: 'pull_request',
      head_sha: head,
      head_branch: 'topic',
      head_repository: { full_name: 'stranger/widget' },
      ...run,
    }
    return expectType(
      project,
      ['deliver', folder],
      type,
      world.actionsEnv('workflow_run', { workflow_run }, { ...env, GITHUB_REF: 'refs/heads/main' }),
    )
  }
  const before = writesIn(world)

  const trunk = await project.head()
  for (const change of [
    (text) =>
      text.replaceAll('"version": "0.0.0-pr.5.', '"version": "0.0.0-pr.6.').replace('"number": 5', '"number": 6'),
    (text) => text.replace(head, trunk),
    (text) => text.replace(`${world.scope}/kit`, '`@everyone` <b>'),
    (text) => text.replace('"command": "pr"', '"command": "stable"'),
    (text) => text.replace(/"version": "0.0.0-pr[^"]*"/g, '"version": "0.1.0-next.1"').replace('"pr"', '"preview"'),
    (text) => text.replace('"registry": null', `"registry": "${world.registry.url}/"`),
  ]) {
    expect(change(sound)).not.toBe(sound)
    writeFileSync(join(folder, 'release.json'), change(sound))
    await deliver('invalid_parcel')
  }
  const record = JSON.parse(sound)
  const { path } = record.packages[0].tarball
  const original = readFileSync(join(folder, path))
  const other = await tarballOf([[{ name: 'package/package.json' }, '{"name":"other","version":"9.0.0"}']])
  writeFileSync(join(folder, path), other)
  writeFileSync(
    join(folder, 'release.json'),
    sound.replace(record.packages[0].tarball.sha256, createHash('sha256').update(other).digest('hex')),
  )
  await deliver('invalid_parcel')

  // The file's name is the fork's, and must not reach the comment.
  const odd = '](x) @everyone `a`.tgz'
  writeFileSync(join(folder, path), original)
  renameSync(join(folder, path), join(folder, odd))
  writeFileSync(join(folder, 'release.json'), sound.replace(path, odd).replace('"number": 5', '"skipGithub": true'))
  await deliver('did_not_publish', { head_sha: trunk })
  await deliver('did_not_publish', { head_repository: { full_name: 'another/widget' } })
  expect(writesIn(world)).toEqual(before)

  await deliver('did_publish')
  expect(world.github.state.comments.map(({ body }) => body)).toEqual([expect.not.stringContaining('@everyone')])
  expect(await buildsOn(world, project)).toEqual(
    ['app', 'kit'].map((name) => expect.stringContaining(`${name}@0.0.0-pr.5.1.`)),
  )

  await land(project, 'chore: go back to npm', {
    'package.json': { ...JSON.parse(project.read('package.json')), dripip: {} },
  })
  await deliver('invalid_config')
})
