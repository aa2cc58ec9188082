import { expect } from 'bun:test'
import { chmodSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import * as faults from '../support/faults.ts'
import {
  codesOf,
  expectType,
  land,
  manifest,
  pageAt,
  pagesOf,
  readyProject,
  scenario,
  writesIn,
} from '../support/scenario.ts'

async function pullRequest(world, owner = 'acme') {
  const project = await readyProject(world)
  await project.git('switch', '--create', 'topic')
  const sha = await project.commit('fix: proposed')
  await world.openPullRequest(project, { number: 45, owner })
  const pull_request = {
    number: 45,
    state: 'open',
    head: { sha, ref: 'topic', repo: { full_name: `${owner}/widget` } },
    base: { ref: 'main' },
  }
  return {
    project,
    sha,
    event: { action: 'synchronize', pull_request },
    version: expect.stringMatching(`^0.0.0-pr.45.1.g?${sha.slice(0, 7)}$`),
  }
}

const planned = async (checkout, args, env) => {
  const { releases, report } = await expectType(checkout, [...args, '-d'], 'dry_run', env)
  return [...codesOf(report.errors), ...codesOf(report.stops)].join() || releases[0].version
}

scenario('what actions/checkout leaves is deepened, and the job gets outputs and a summary', async (world) => {
  const project = await readyProject(world)
  const sha = await land(project, 'fix: a')
  await land(project, 'fix: pushed while the job was queued')
  const env = world.actionsEnv('push', {}, { GITHUB_REF: 'refs/heads/main' })
  const checkout = () => world.actionsCheckout({ sha, branch: 'main', token: world.github.token })
  expect((await (await checkout()).dripip(['get-next-version'], env)).stdout).toBe('1.1.0\n')
  expect(await planned(await checkout(), ['stable'], world.actionsEnv('push'))).toBe('1.1.0')
  expect(await planned(await checkout(), ['stable'])).toBe('branch_not_synced_with_remote')

  await expectType(await checkout(), ['preview-or-pr'], 'did_publish', env)
  expect(readFileSync(env.GITHUB_OUTPUT, 'utf8')).toMatch(
    /^released=true\nversion=1\.1\.0-next\.1\ndist-tag=next\nreleases=\[\{"name".*\}\]\nstaged=false\n$/,
  )
  expect(readFileSync(env.GITHUB_STEP_SUMMARY, 'utf8')).toMatch(/### Released .*1\.1\.0-next\.1.*add retries/s)

  const unwritable = { ...env, GITHUB_OUTPUT: world.dir }
  const { warnings } = await expectType(await checkout(), ['preview'], 'did_not_publish', unwritable)
  expect(warnings.at(-1).code).toBe('file_error')

  const cutOff = await checkout()
  world.githubProxy.add({ when: () => true, act: faults.refuse(503) })
  await expectType(cutOff, ['get-next-version'], 'shallow_clone')
})

scenario("a pull request's run releases its head, whatever the event's ref", async (world) => {
  const { project, event, version } = await pullRequest(world)
  const merged = await world.actionsCheckout({ pullRequest: 45 })
  const env = world.actionsEnv('pull_request', event, { GITHUB_REF: 'refs/pull/45/merge' })
  expect([await planned(merged, ['stable'], env), await planned(merged, ['preview', '--no-pr'], env)]).toEqual([
    'must_be_on_trunk',
    'must_be_on_trunk',
  ])

  const target = world.actionsEnv('pull_request_target', event, { GITHUB_REF: 'refs/heads/main' })
  const { releases, warnings } = await expectType(
    await world.actionsCheckout({ branch: 'main' }),
    ['preview', '-d'],
    'dry_run',
    target,
  )
  expect([releases[0].version, codesOf(warnings)]).toEqual([
    version,
    expect.arrayContaining(['pr_head_not_checked_out']),
  ])
  const circle = {
    CIRCLECI: 'true',
    CIRCLE_BRANCH: 'topic',
    CIRCLE_PULL_REQUEST: 'https://example.com/acme/widget/pull/45',
  }
  expect(await planned(project, ['preview'], circle)).toEqual(version)

  merged.write({ 'index.js': 'built' })
  const data = await expectType(merged, ['preview'], 'did_publish', env)
  expect([data.release.version, codesOf(data.warnings)]).toEqual([
    version,
    ['working_tree_dirty', 'first_version_is_prerelease'],
  ])
  expect(codesOf((await expectType(project, ['pr'], 'did_not_publish')).reasons)).toEqual(['pr_already_released'])
})

scenario('a fork with no secrets, and a merge queue, stop with exit code 0', async (world) => {
  const { project, event, version } = await pullRequest(world, 'stranger')
  expect(await planned(project, ['preview-or-pr'])).toEqual(version)
  project.write({ '../home/.npmrc': '' })
  const stopOf = async (env) => codesOf((await expectType(project, ['preview-or-pr'], 'did_not_publish', env)).reasons)
  expect(
    await stopOf(world.actionsEnv('pull_request', event, { NPM_TOKEN: '', GITHUB_TOKEN: world.github.readOnlyToken })),
  ).toEqual(['fork_without_credentials'])
  expect(await stopOf({ CIRCLECI: 'true', CIRCLE_PR_NUMBER: '45', GITHUB_TOKEN: undefined })).toEqual([
    'fork_without_credentials',
  ])
  expect(await stopOf(world.actionsEnv('merge_group'))).toEqual(['merge_queue'])
  expect(writesIn(world)).toEqual([])
})

scenario("trunk is the flag, else the setting, else CI's default branch, else the remote's", async (world) => {
  const project = await readyProject(world)
  await project.git('switch', '--create', 'develop')
  await project.push()
  const ci = world.actionsEnv('push', { repository: { default_branch: 'develop' } })
  expect([await planned(project, ['stable']), await planned(project, ['stable'], ci)]).toEqual([
    'must_be_on_trunk',
    '1.1.0',
  ])
  await land(project, 'chore: name trunk', manifest(world, { dripip: { trunk: 'main' } }))
  expect([
    await planned(project, ['stable'], ci),
    await planned(project, ['stable', '--trunk', 'develop'], ci),
  ]).toEqual(['must_be_on_trunk', '1.1.0'])
})

scenario("a linked worktree, a branch named next, hooks and the user's git settings do no harm", async (world) => {
  const project = await readyProject(world)
  await project.push('HEAD:refs/heads/next')
  await project.git('branch', 'next')
  await project.git('tag', '--annotate', '--message', 'private', 'my-bookmark')
  await project.git('worktree', 'add', '--detach', '../linked')
  const settings =
    '[tag]\ngpgSign\n[log]\nshowSignature\n[color]\nui=always\n[push]\nfollowTags\ngpgSign\n[user]\nuseConfigOnly\n[i18n]\nlogOutputEncoding=UTF-16\n'
  project.write({ '../home/.gitconfig': settings, '.git/hooks/pre-push': '#!/bin/sh\nexit 1\n' })
  chmodSync(join(project.dir, '.git/hooks/pre-push'), 0o755)
  // git's own switch for acting as if the checkout had another owner.
  await expectType(project, ['preview', '--cwd', '../linked'], 'did_publish', { GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' })
  expect(Object.keys(await world.remoteTags()).sort()).toEqual(['1.0.0', '1.1.0-next.1'])
  expect(pageAt(world, '1.1.0-next.1').body).toContain('add retries')
})

scenario('a moved repository is followed', async (world) => {
  const project = await readyProject(world, manifest(world, { private: true }))
  world.github.state.movedTo = 'acme/gadget'
  await expectType(project, ['stable'], 'did_publish')
  expect(pageAt(world, '1.1.0').body).toContain('/acme/gadget/commit/')
})

scenario('on another host there are tags and npm, and a notice', async (world) => {
  const project = await readyProject(world)
  await project.git('remote', 'set-url', 'origin', world.github.gitDir)
  const { warnings } = await expectType(project, ['preview-or-pr'], 'did_publish', { GITHUB_TOKEN: undefined })
  expect(codesOf(warnings)).toContain('notes_not_posted')
  expect([(await world.remoteTags()).next, pagesOf(world), world.githubProxy.requests]).toEqual([
    await project.head(),
    [],
    [],
  ])
})

scenario('outside CI, preview acts as pr only with --pr', async (world) => {
  const { project, version } = await pullRequest(world)
  expect([await planned(project, ['preview']), await planned(project, ['preview', '--pr'])]).toEqual([
    'must_be_on_trunk',
    version,
  ])
})

scenario('with "prComment": false a pull request is released and gets no comment', async (world) => {
  const { project } = await pullRequest(world)
  await project.commit('chore: no comments', manifest(world, { dripip: { prComment: false } }))
  const { releases } = await expectType(project, ['pr', '--number', '45'], 'did_publish')
  expect([releases[0].steps.at(-1), world.github.state.comments]).toEqual([{ step: 'announce', status: 'skipped' }, []])
})

scenario('a release that is refused for a bad value still sets its outputs', async (world) => {
  const env = world.actionsEnv('push')
  await expectType(await world.project(), ['stable', '--release-as', 'huge'], 'invalid_usage', env)
  expect(readFileSync(env.GITHUB_OUTPUT, 'utf8')).toStartWith('released=false\n')
})
