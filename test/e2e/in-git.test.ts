// Previews and pull requests that are kept in the repository, and need no npm credentials.

import { expect } from 'bun:test'
import { randomBytes } from 'node:crypto'
import { isPush, refuse } from '../support/faults.ts'
import { buildsOn, IN_GIT, installBy, kitAndAppInGit, printedCommands, withoutNpmLogin } from '../support/in-git.ts'
import { openRecords } from '../support/records.ts'
import { codesOf, expectType, land, manifest, pageAt, scenario, versionsOf } from '../support/scenario.ts'
import { commandsIn, failPage, projectAt } from '../support/states.ts'
import { installed, touching, versionsIn } from '../support/workspace.ts'

const isRawRead = ({ path }) => path.includes('/raw/')

scenario("a preview installs by the printed command, with a sibling's earlier build", async (world) => {
  const [project, env] = [await kitAndAppInGit(world), withoutNpmLogin(world)]
  const app = `${world.scope}/app`
  const { releases, warnings } = await expectType(project, ['preview'], 'did_publish', env)
  const commit = await world.github.git('rev-parse', `refs/dripip/builds/${app}@0.1.0-next.1`)
  expect([releases[1].tarballUrl, releases[1].registry, warnings]).toEqual([
    `${world.githubProxy.url}/acme/widget/raw/${commit}/${world.scope.slice(1)}~app-0.1.0-next.1.tgz`,
    null,
    [],
  ])
  expect(await world.github.git('cat-file', 'tag', `${app}@0.1.0-next.1`)).toContain(`Build: ${commit}`)
  expect(world.githubProxy.requests.filter(isPush(/builds/)).map(isPush(/^refs\/tags\/.*next\.1/))).toEqual([true])
  expect(world.githubProxy.requests.filter(isRawRead).map(({ headers }) => headers.authorization)).toEqual([undefined])
  await expectType(project, ['preview'], 'did_not_publish', env)

  await land(project, 'fix: mend', touching('app'))
  const [command] = commandsIn((await project.dripip(['preview'], env)).stdout)
  expect(printedCommands(pageAt(world, `${app}@next`).body, app)).toBe(command)
  expect((await installBy(world, command, app)).exported).toEqual({ version: '0.1.0-next.2', kit: '0.1.0-next.1' })
  expect([await versionsOf(world, app), await openRecords(world, project)]).toEqual([[], []])
  await expect((await world.clone()).git('cat-file', '-e', commit)).rejects.toThrow()

  await expectType(project, ['stable'], 'did_publish')
  expect([await installed(world, 'app'), pageAt(world, `${app}@next`).body]).toEqual([
    { version: '0.1.0', kit: '0.1.0' },
    expect.not.stringContaining('.tgz'),
  ])
})

scenario("a pull request's builds count up, go through a parcel, and are deleted when it closes", async (world) => {
  const [project, env] = [await kitAndAppInGit(world), withoutNpmLogin(world)]
  const app = `${world.scope}/app`
  await project.git('switch', '--create', 'topic')
  for (const count of [1, 2]) {
    await project.commit('fix: mend', touching('kit'))
    await world.openPullRequest(project, { number: 4 })
    await expectType(project, ['pr', '--pack', `../parcel-${count}`], 'did_pack', env)
    const { releases } = await expectType(project, ['deliver', `../parcel-${count}`], 'did_publish', env)
    expect(versionsIn({ releases }).app).toStartWith(`0.0.0-pr.4.${count}.`)
  }
  await expectType(project, ['pr'], 'did_not_publish', env)
  const [{ body }, ...others] = world.github.state.comments
  const { exported } = await installBy(world, printedCommands(body, app), app)
  expect([others, exported.kit, await world.remoteTags()]).toEqual([[], expect.stringContaining('pr.4.2.'), {}])
  expect((await project.dripip(['get-current-commit-version'])).stdout).toContain(`${app}@${exported.version}`)

  await project.commit('fix: mend again', touching('kit'))
  await world.openPullRequest(project, { number: 5 })
  await expectType(project, ['pr', '--number', '5'], 'did_publish', env)
  expect((await expectType(project, ['cleanup', '--number', '5'], 'cleanup', env)).retired).toHaveLength(2)
  await project.git('switch', 'main')
  await expectType(project, ['preview'], 'did_publish', env)
  expect(await buildsOn(world, project)).toHaveLength(6)
  world.github.state.pulls.find(({ number }) => number === 4).state = 'closed'
  await expectType(project, ['preview'], 'did_not_publish', env)
  expect(await buildsOn(world, project)).toEqual(['app@0.1.0-next.1', 'kit@0.1.0-next.1'])
})

scenario('a preview on npm never pins one that is only in git', async (world) => {
  const project = await kitAndAppInGit(world)
  await expectType(project, ['preview'], 'did_publish')
  const root = { ...JSON.parse(project.read('package.json')), dripip: {} }
  await land(project, 'fix: mend', { ...touching('app'), 'package.json': root })
  await expectType(project, ['preview'], 'did_publish')
  expect(await installed(world, 'app@next')).toEqual({ version: '0.1.0-next.2', kit: '0.1.0-next.2' })
})

scenario('a page that failed gets its commands from a later run, and a yank moves next back', async (world) => {
  const project = await projectAt(world, 'feat: grow', IN_GIT)
  await failPage(world, project, ['preview'])
  await land(project, 'chore: tidy')
  await expectType(project, ['preview'], 'did_publish', withoutNpmLogin(world))
  expect(printedCommands(pageAt(world, 'next').body, world.name)).toContain('1.1.0-next.1.tgz')

  await land(project, 'fix: mend')
  await expectType(project, ['preview'], 'did_publish')
  await expectType(project, ['yank', '1.1.0-next.2'], 'yank')
  const tags = await world.remoteTags()
  expect(tags.next).toBe(tags['1.1.0-next.1'])
})

scenario('a private repository warns, and a rate limit does not', async (world) => {
  const project = await projectAt(world, 'feat: grow', IN_GIT)
  const signIn = async () => ({ status: 200, body: Buffer.from('<html>') })
  for (const [act, codes] of [
    [refuse(404), ['not_visible_yet']],
    [signIn, ['not_visible_yet']],
    [refuse(429), []],
  ]) {
    await land(project, 'fix: mend')
    world.githubProxy.add({ when: isRawRead, act })
    expect(codesOf((await expectType(project, ['preview'], 'did_publish')).warnings)).toEqual(codes)
    world.githubProxy.clear()
  }
})

scenario('a remote that refuses the refs, or is on no forge, leaves no tag behind', async (world) => {
  const project = await projectAt(world, 'feat: grow', IN_GIT)
  const tags = await world.remoteTags()
  world.github.state.rules.noRecords = true
  for (const args of [['preview'], ['pr', '--number', '4']]) {
    const { context } = await expectType(project, args, 'push_refused')
    expect(context.failures[0].fix).toContain('refs/dripip/builds/')
  }
  world.github.state.rules.noRecords = false
  const elsewhere = await world.clone()
  await elsewhere.git('remote', 'set-url', 'origin', world.github.gitDir)
  await expectType(elsewhere, ['preview'], 'invalid_config', { GITHUB_REPOSITORY: undefined })
  expect([await world.remoteTags(), await buildsOn(world, project)]).toEqual([tags, []])
  expect((await expectType(project, ['preview'], 'did_publish')).release.version).toBe('1.1.0-next.1')
})

scenario('a tarball that is too large for git is refused before the tag', async (world) => {
  const project = await world.project({ ...manifest(world, IN_GIT), '.gitignore': 'large\n', '.npmignore': '' })
  await land(project, 'feat: grow')
  project.write({ large: randomBytes(101 * 1024 ** 2) })
  expect((await expectType(project, ['preview'], 'invalid_tarball')).summary).toContain('at most 100 MiB')
  expect([await world.remoteTags(), await buildsOn(world, project)]).toEqual([{}, []])
})
