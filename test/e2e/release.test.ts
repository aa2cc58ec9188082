import { expect } from 'bun:test'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import {
  codesOf,
  distTagsOf,
  expectType,
  land,
  manifest,
  pageAt,
  pagesOf,
  readyProject,
  scenario,
  versionsOf,
  writesIn,
} from '../support/scenario.ts'

scenario('a pull request, two previews and a stable can each be installed', async (world) => {
  const project = await world.project()
  await project.git('switch', '--create', 'topic')
  const feature = await project.commit('feat: add retries\n\nThree by default.\n\nSigned-off-by: Ada <ada@example.com>')
  await world.openPullRequest(project, { number: 45 })
  const { release } = await expectType(project, ['pr'], 'did_publish')
  expect(release).toMatchObject({
    version: `0.0.0-pr.45.1.${feature.slice(0, 7).replace(/^0\d+$/, 'g$&')}`,
    distTag: 'pr.45',
  })
  expect([await world.remoteTags(), pagesOf(world)]).toEqual([{}, []])

  await project.git('switch', 'main')
  await project.git('merge', 'topic')
  await project.push()
  await expectType(project, ['canary'], 'did_publish')
  const fix = await land(project, 'fix(http): close sockets', { 'index.js': 'module.exports = 2' })
  await expectType(project, ['preview'], 'did_publish')
  expect(pagesOf(world)).toEqual(['next: 0.1.0-next.2'])
  expect(pageAt(world, 'next').body).toMatch(
    /Latest is 0\.1\.0-next\.2 released on \d{4}-.*\* \[next\.1\] .* add retries\n\n {2}Three by default\.\n\n<!--.*\* \[next\.2\] .* \*\*http:\*\* close/s,
  )

  const { stdout, code } = await project.dripip(['stable'])
  expect([code, stdout.replace(/\d{3} B/, 'N B')]).toEqual([
    0,
    `✔ Released ${world.name}@0.1.0 on latest\n  2 files, N B, for the registry ${world.registry.url}/\n\n  npm install ${world.name}@0.1.0\n  ${world.githubProxy.url}/acme/widget/releases/tag/0.1.0\n`,
  ])
  expect(await distTagsOf(world)).toEqual({ 'pr.45': release.version, next: '0.1.0', latest: '0.1.0' })
  expect(await world.remoteTags()).toEqual({
    '0.1.0-next.1': feature,
    '0.1.0-next.2': fix,
    '0.1.0': fix,
    latest: fix,
    next: fix,
  })
  expect(await world.github.git('cat-file', '-t', '0.1.0')).toBe('tag')
  expect(pageAt(world, '0.1.0').body).not.toContain('[next.')
  expect(pageAt(world, 'next').body).toContain('No releases since last stable.')
  expect(world.github.state.latestId).toBe(pageAt(world, '0.1.0').id)

  const folder = await world.install(world.name, `old@npm:${world.name}@pr.45`)
  expect(readFileSync(join(folder, 'node_modules', world.name, 'index.js'), 'utf8')).toBe('module.exports = 2')
  expect(JSON.parse(readFileSync(join(folder, 'node_modules/old/package.json'), 'utf8'))).toMatchObject({
    version: release.version,
    gitHead: feature,
  })

  const writes = writesIn(world).length
  for (const [command, stop] of [
    ['stable', 'commit_already_has_stable_release'],
    ['preview', 'preview_on_commit_with_preview_and_or_stable'],
  ]) {
    expect(codesOf((await expectType(project, [command], 'did_not_publish')).reasons)).toEqual([stop])
  }
  expect(writesIn(world)).toHaveLength(writes)
  expect((await project.dripip(['get-current-commit-version'])).stdout).toBe('0.1.0\n')
})

scenario('scripts see the real version, and the checkout is left as it was', async (world) => {
  const log = (name) => `echo ${name} $npm_package_version $(cat version.txt) >> ../scripts.log; echo noise`
  const scripts = Object.fromEntries(
    ['prepublishOnly', 'prepack', 'publish', 'postpublish'].map((name) => [name, log(name)]),
  )
  const json = manifest(world, {
    scripts,
    tag: 'trap',
    publishConfig: { tag: 'trap' },
    dripip: { stamp: ['version.txt'] },
  })['package.json']
  const text = `\ufeff${JSON.stringify(json, null, '\t').replaceAll('\n', '\r\n')}`
  const project = await readyProject(world, { 'package.json': text, 'version.txt': 'v0.0.0-dripip' })
  const [head, config] = [await project.head(), project.read('.git/config')]

  const { releases } = await expectType(project, ['stable'], 'did_publish')
  expect(releases).toMatchObject([
    {
      name: world.name,
      version: '1.1.0',
      previousVersion: '1.0.0',
      bumpType: 'minor',
      distTag: 'latest',
      gitTag: '1.1.0',
    },
  ])
  expect(releases[0].steps).toEqual(
    ['pack', 'claim', 'publish', 'point', 'announce'].map((step) => ({ step, status: 'done' })),
  )
  expect(project.read('../scripts.log').trim().split('\n')).toEqual(
    Object.keys(scripts).map((name) => `${name} 1.1.0 v1.1.0`),
  )
  expect(await distTagsOf(world)).toEqual({ latest: '1.1.0', next: '1.1.0' })
  expect([project.read('package.json'), project.read('.git/config')]).toEqual([text, config])
  expect([
    await project.head(),
    await world.github.git('rev-parse', 'main'),
    await project.git('status', '--porcelain'),
  ]).toEqual([head, head, ''])
})

scenario('a dry run shows the plan, keeps the fields of dripip 0.10, and writes nothing', async (world) => {
  const project = await readyProject(world)
  const sha = await project.head()
  const env = { GITHUB_TOKEN: world.github.readOnlyToken }
  const { stdout } = await project.dripip(['stable', '-d'], env)
  expect(stdout).toMatch(
    new RegExp(
      `Would release ${world.name}@1.1.0 on latest\n  minor from 1.0.0: ${sha.slice(0, 7)} feat: add retries.*✔ No tracked file has changes.*2. tag +push the tag 1.1.0`,
      's',
    ),
  )

  const parsed = {
    type: 'feat',
    typeKind: 'feat',
    scope: null,
    description: 'add retries',
    body: null,
    footers: [],
    breakingChange: null,
    completesInitialDevelopment: false,
  }
  const message = { raw: 'feat: add retries', parsed }
  const version = { version: '1.1.0', major: 1, minor: 1, patch: 0, vprefix: false }
  const stable = await expectType(project, ['stable', '-d'], 'dry_run', env)
  expect([stable.release, stable.commits, stable.report.errors]).toEqual([
    { bumpType: 'minor', version },
    [{ sha, message }],
    [],
  ])
  expect(stable.changelog).toContain('#### Features')
  const preview = await expectType(project, ['preview', '-d', '-n', '7'], 'dry_run', env)
  expect([preview.release.version, preview.commits]).toEqual([
    { ...version, version: '1.1.0-next.7', preRelease: { identifier: 'next', buildNum: 7 } },
    [message],
  ])
  expect((await expectType(project, ['pr', '-d', '--number', '3'], 'dry_run', env)).publishPlan.release.distTag).toBe(
    'pr.3',
  )
  expect(writesIn(world)).toEqual([])
})

scenario('all failed checks are reported together, and a dry run exits 0 with them', async (world) => {
  const project = await readyProject(world, { 'package-lock.json': '{}' })
  await project.commit('fix: not pushed')
  project.write({ 'index.js': 'changed', 'package-lock.json': '{ }', 'untracked.txt': '', '../home/.npmrc': '' })
  project.write({ '.npmrc': `//${new URL(world.registry.url).host}/:_authToken=\${UNSET}` })
  const env = { GITHUB_TOKEN: undefined }
  const codes = [
    'branch_not_synced_with_remote',
    'working_tree_dirty',
    'bump_exceeds_limit',
    'npm_auth_not_setup',
    'github_auth_not_setup',
  ]
  const { failures } = (await expectType(project, ['stable', '--max-bump', 'patch'], codes[0], env)).context
  expect(codesOf(failures)).toEqual(codes)
  expect(failures[1].details.files).toEqual(['index.js'])
  expect(
    codesOf((await expectType(project, ['stable', '--max-bump', 'patch', '-d'], 'dry_run', env)).report.errors),
  ).toEqual(codes)

  await project.git('switch', '--create', 'topic')
  await expectType(project, ['preview'], 'must_be_on_trunk')
  await expectType(project, ['pr'], 'pr_release_without_open_pr')
  expect(writesIn(world)).toEqual([])
})

scenario('commits that bump nothing release nothing, and need no credentials', async (world) => {
  const project = await world.project()
  await land(project, 'Tidy up')
  const { reasons, warnings } = await expectType(project, ['stable'], 'did_not_publish', { GITHUB_TOKEN: undefined })
  expect([codesOf(reasons), warnings[0].summary]).toEqual([
    ['series_only_has_meaningless_commits'],
    expect.stringContaining('Tidy up'),
  ])
  expect((await expectType(project, ['preview', '-d'], 'dry_run')).release).toBe('no_meaningful_change')
})

scenario('a private package gets tags and notes, and the skip flags leave the rest for later', async (world) => {
  const project = await readyProject(world, manifest(world, { private: true }))
  await expectType(project, ['stable'], 'did_publish')
  expect([pagesOf(world), world.registry.requests]).toEqual([['1.1.0: 1.1.0'], []])

  await land(project, 'fix: go public', manifest(world))
  await expectType(project, ['stable', '--skip-npm', '--skip-github'], 'did_publish')
  expect([(await world.remoteTags())['1.1.1'], await versionsOf(world), pagesOf(world).length]).toEqual([
    await project.head(),
    [],
    1,
  ])
  await expectType(project, ['stable'], 'did_publish')
  expect([await versionsOf(world), pagesOf(world).length]).toEqual([['1.1.1'], 2])
})

for (const [what, fields, code] of [
  [
    'a missing entry point',
    { exports: { '.': { types: './dist/index.d.ts', default: './index.js' } } },
    'invalid_tarball',
  ],
  ['a workspace: dependency', { dependencies: { stranger: 'workspace:*' } }, 'invalid_tarball'],
  ['a failing build', { scripts: { prepublishOnly: 'exit 3' } }, 'script_failed'],
  ['an assets pattern that matches nothing', { dripip: { assets: ['out/*'] } }, 'invalid_assets'],
]) {
  scenario(`${what} stops the release before its claim`, async (world) => {
    const project = await readyProject(world, manifest(world, fields))
    await expectType(project, ['stable'], code)
    expect([writesIn(world), await project.git('status', '--porcelain')]).toEqual([[], ''])
  })
}

scenario('a failing postpublish script fails the command, after the release is complete', async (world) => {
  const project = await readyProject(world, manifest(world, { scripts: { postpublish: 'exit 1' } }))
  await expectType(project, ['preview'], 'script_failed')
  expect([await versionsOf(world), pagesOf(world)]).toEqual([['1.1.0-next.1'], ['next: 1.1.0-next.1']])
})

scenario('--allow-dirty releases in spite of changed files, and leaves them changed', async (world) => {
  const project = await readyProject(world)
  project.write({ 'index.js': 'changed' })
  await expectType(project, ['stable'], 'working_tree_dirty')
  await expectType(project, ['stable', '--allow-dirty'], 'did_publish')
  expect([await versionsOf(world), project.read('index.js')]).toEqual([['1.1.0'], 'changed'])
})

scenario('a dry run with no commits since the stable says empty_series, as dripip 0.10 did', async (world) => {
  const project = await world.project(manifest(world, { private: true }))
  await land(project, 'feat: start')
  await expectType(project, ['stable'], 'did_publish')
  expect((await expectType(project, ['stable', '-d'], 'dry_run')).release).toBe('empty_series')
})
