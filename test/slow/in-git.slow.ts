// Builds in git, installed with the printed commands by each real manager, and released under every fault.

import { afterAll, describe, expect } from 'bun:test'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import * as faults from '../support/faults.ts'
import { writeFiles } from '../support/files.ts'
import { flowsOn, pageOn, previewTag } from '../support/forge/flows/flow.ts'
import { GITEA_BINARY, stopRealGitea } from '../support/gitea/real.ts'
import { buildsOn, IN_GIT, installBy, kitAndAppInGit, printedCommands, withoutNpmLogin } from '../support/in-git.ts'
import { yarnSettings } from '../support/managers.ts'
import { FAULTS, runUnderFault } from '../support/matrix.ts'
import { openRecords } from '../support/records.ts'
import { expectType, land, pageAt, scenario, versionsOf } from '../support/scenario.ts'
import { projectAt } from '../support/states.ts'
import { NEWER_NODE, provide, useTools } from '../support/tools.ts'
import { touching, versionsIn } from '../support/workspace.ts'

const OWN_OVERRIDE = { 'pnpm-workspace.yaml': 'overrides:\n  left-alone: 1.0.0\n' }
const USERS = [
  { label: '', tools: ['npm@11.21.3'] },
  { label: 'npm 12', tools: [NEWER_NODE, 'npm@12.2.3'] },
  { label: 'pnpm', tools: ['pnpm@11.29.0'] },
  { label: 'pnpm', tools: ['pnpm@11.29.0'], files: OWN_OVERRIDE },
  { label: 'pnpm', tools: ['pnpm@12.30.1'] },
  { label: 'pnpm', tools: ['pnpm@12.30.1'], files: OWN_OVERRIDE },
  { label: 'Yarn', tools: ['@yarnpkg/cli-dist@4.18.1'], node: ['yarn', 'node'] },
  { label: 'Bun', tools: [] },
]

function installsOn(choice, users): void {
  flowsOn(choice)("a monorepo's pull request and preview install from their addresses", async (world) => {
    const [project, env, app] = [await kitAndAppInGit(world), withoutNpmLogin(world), `${world.scope}/app`]
    const objectsInClone = async () =>
      (await (await world.clone()).git('cat-file', '--batch-all-objects', '--batch-check')).match(/ blob /g).length
    expect((await expectType(project, ['preview'], 'did_publish', env)).warnings).toEqual([])
    await land(project, 'fix: mend', touching('app'))
    await project.git('switch', '--create', 'topic')
    await project.commit('fix: try', touching('kit'))
    const number = await world.forge.openPullRequest(project)
    const before = await objectsInClone()
    const pr = versionsIn(await expectType(project, ['pr'], 'did_publish', env))
    await project.git('switch', 'main')
    await expectType(project, ['preview'], 'did_publish', env)
    expect([await objectsInClone(), await versionsOf(world, app)]).toEqual([before, []])

    const [comment] = await world.forge.comments('pull request', number)
    const page = await pageOn(world, `${app}@${previewTag(world, '0.1.0-next.2')}`)
    provide(world, 'bun', process.execPath)
    writeFiles(world.home, yarnSettings(world.registry.url))
    for (const { label, tools, ...options } of users) {
      await useTools(world, ...tools)
      for (const [body, exports] of [
        [comment, { version: pr.app, kit: pr.kit }],
        [page.body, { version: '0.1.0-next.2', kit: '0.1.0-next.1' }],
      ]) {
        const { exported, dir } = await installBy(world, printedCommands(body, app, label), app, options)
        expect([tools, exported]).toEqual([tools, exports])
        if (options.files) expect(readFileSync(join(dir, 'pnpm-workspace.yaml'), 'utf8')).toContain('left-alone')
      }
      const kit = `${world.scope}/kit`
      expect((await installBy(world, printedCommands(comment, kit, label), kit, options)).exported).toEqual({
        version: pr.kit,
      })
    }
  })
}

for (const choice of ['github', 'gitlab', 'gitea']) installsOn(choice, choice === 'github' ? USERS : USERS.slice(0, 1))

describe.skipIf(!GITEA_BINARY)('server', () => {
  afterAll(stopRealGitea)
  installsOn('real gitea', USERS)
  flowsOn('real gitea')('a private repository keeps the build, and warns', async (world) => {
    const project = await projectAt(world, 'feat: grow', IN_GIT)
    const { warnings } = await expectType(project, ['preview'], 'did_publish')
    expect([warnings.map(({ code }) => code), await buildsOn(world, project)]).toEqual([
      ['not_visible_yet'],
      [`${world.name}@1.1.0-next.1`],
    ])
  })
})

const WRITES_OF = {
  preview: ['build push', 'pointer push', 'GitHub create', 'GitHub update'],
  pr: ['build push', 'comment'],
}

for (const [command, writes] of Object.entries(WRITES_OF)) {
  for (const [write, fault] of writes.flatMap((one) => Object.keys(FAULTS).map((kind) => [one, kind]))) {
    scenario(`${command} in git, ${write}: ${fault}; then again in a new checkout`, async (world) => {
      const project = await projectAt(world, 'feat: grow', IN_GIT)
      await world.openPullRequest(project, { number: 4, owner: 'stranger' })
      const args = command === 'pr' ? ['pr', '--number', '4'] : ['preview', '--no-pr']
      await runUnderFault(world, (env) => project.dripip(args, env), write, fault)
      const { code, stderr } = await (await world.clone()).dripip(args)
      expect(code, stderr).toBe(0)

      const [build, ...others] = await buildsOn(world, project)
      const [body, ...spare] =
        command === 'pr' ? world.github.state.comments.map((one) => one.body) : [pageAt(world, 'next').body]
      const [url] = /http\S+/.exec(printedCommands(body, world.name))
      expect([build, url]).toEqual([
        expect.stringMatching(/@(1\.1\.0-next\.1|0\.0\.0-pr\.4\.1\.\w+)$/),
        expect.stringContaining(build.replace('@', '-')),
      ])
      expect([(await fetch(url)).status, others, spare, await openRecords(world, project)]).toEqual([200, [], [], []])
      expect(await versionsOf(world)).toEqual(['1.0.0'])
    })
  }
}

scenario('of two runs on one commit, both name the build of the first to push', async (world) => {
  const project = await projectAt(world, 'feat: grow', IN_GIT)
  await world.openPullRequest(project, { number: 4, owner: 'stranger' })
  const rival = await world.clone()
  await rival.git('config', 'user.name', 'Another runner')
  for (const args of [
    ['pr', '--number', '4'],
    ['preview', '--no-pr'],
  ]) {
    const won = []
    const overtake = async () => {
      won.push(...(await expectType(rival, args, 'did_publish')).releases)
    }
    world.githubProxy.add({ when: faults.isPush(/builds/), times: 1, act: faults.before(overtake) })
    const { code, document } = await project.json(args)
    const urls = document.data.releases.map(({ tarballUrl }) => tarballUrl)
    expect([code, urls.filter((url) => url !== won[0].tarballUrl)]).toEqual([0, []])
  }
  expect(await buildsOn(world, project)).toHaveLength(2)
})

scenario("a slow run of a pull request's earlier commit leaves the comment to the later one", async (world) => {
  const project = await projectAt(world, 'feat: grow', IN_GIT)
  await project.git('switch', '--create', 'topic')
  await project.commit('fix: first')
  await world.openPullRequest(project, { number: 4 })
  const later = await world.clone({ ref: 'topic' })
  const overtake = async () => {
    await later.commit('fix: second')
    await world.openPullRequest(later, { number: 4 })
    await expectType(later, ['pr'], 'did_publish')
  }
  world.githubProxy.add({ when: faults.isPush(/builds/), times: 1, act: faults.before(overtake) })
  await expectType(project, ['pr'], 'did_publish')
  expect(world.github.state.comments).toMatchObject([
    { body: expect.stringContaining((await later.head()).slice(0, 7)) },
  ])
})
