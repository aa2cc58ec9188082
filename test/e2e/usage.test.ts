import { expect } from 'bun:test'
import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import * as dripip from '../../src/index.ts'
import { findExecutable } from '../../src/system/path-lookup-and-windows-cmd.ts'
import { expectType, land, manifest, readyProject, scenario, writesIn } from '../support/scenario.ts'
import { onTerminal } from '../support/terminal.ts'

scenario('a wrong command line exits 2 before anything runs', async (world) => {
  const project = await readyProject(world)
  for (const [line, hint] of [
    ['stable --dry-rn', 'Did you mean --dry-run?'],
    ['stabel', 'Did you mean stable?'],
    ['publish', 'To release a stable:  dripip stable\n  To release a preview:  dripip preview'],
    ['stable minor', 'Did you mean --release-as minor?'],
    ['stable dry-run', 'Did you mean --dry-run?'],
    ['stable -- --dry-run', 'Leave out the --'],
    ['stable --dry-run=false', 'takes no value'],
    ['stable --no-dry-run', 'Did you mean --dry-run?'],
    ['stable --trunk --dry-run', '--trunk needs a value'],
    ['stable -dx', 'no flag -x'],
    ['stable --number 4', 'stable has no flag --number'],
    ['stable --constructor', 'stable has no flag --constructor'],
    ['stable --release-as mayor', 'Did you mean major?'],
    ['stable --release-as 1.2', 'a version such as 2.0.0'],
    ['stable --release-as major --release-as minor', 'given twice'],
    ['stable --access pubilc', 'Did you mean public?'],
    ['preview --pr --no-pr', 'contradict'],
    ['preview -n 1.5', 'whole number'],
    ['pr --number 0', 'whole number'],
    ['get-next-version -r --previw', 'Did you mean --preview?'],
    ['completion tcsh', 'Use one of bash, zsh, fish.'],
    ['help nonsense', 'There is no command'],
  ]) {
    const { code, stdout, stderr } = await project.dripip(line.split(' '))
    expect([line, code, stdout, stderr]).toEqual([line, 2, '', expect.stringContaining(hint)])
  }
  await expectType(project, ['stable', '--trunk'], 'invalid_usage')
  expect([...world.registry.requests, ...world.githubProxy.requests]).toEqual([])
})

scenario('help and version need no project', async (world) => {
  const project = await world.project({ 'package.json': '{' })
  const outputOf = async (...args) => (await project.dripip(args)).stdout
  expect(await outputOf()).toBe(await outputOf('--help'))
  expect(await outputOf()).toMatch(/Every day\n {2}status .*\n\nNow and then\n {2}init /s)
  expect(await outputOf('stable', '--help')).toBe(await outputOf('help', 'stable'))
  expect(await outputOf('help', '--all')).toMatch(/dripip stable.*--release-as.*dripip log.*--markdown/s)
  expect((await outputOf()) + (await outputOf('help', '--all'))).not.toMatch(/.{81}/)
  expect(await outputOf('-v')).toBe(await outputOf('--version'))
  expect(await outputOf('--version')).toBe(`${(await expectType(project, ['version'], 'version')).version}\n`)
})

scenario('bad surroundings get a short message with the fix', async (world) => {
  const project = await readyProject(world)
  const expectMessage = async (args, code, text, env) => {
    await expectType(project, args, code, env)
    const { stderr } = await project.dripip(args, env)
    expect(stderr).toMatch(text)
    expect(stderr).not.toMatch(/\n\s+at /)
  }
  const empty = join(world.dir, 'empty')
  await expectMessage(['status', '--cwd', empty], 'not_a_git_repo', 'is not a folder')
  mkdirSync(empty)
  await expectMessage(['stable', '--cwd', empty], 'not_a_git_repo', 'git init')
  await project.git('init', empty)
  await expectMessage(['stable', '--cwd', empty], 'no_commits', 'git commit')
  await project.git('-C', empty, 'commit', '--allow-empty', '-m', 'feat: a')
  await expectMessage(['stable', '--cwd', empty], 'invalid_package_json', 'npm init')
  project.write({ '../empty/package.json': { name: world.name } })
  await expectMessage(['stable', '--cwd', empty], 'no_remote', 'git remote add')

  await project.git('-C', empty, 'remote', 'add', 'origin', join(world.dir, 'gone.git'))
  await expectMessage(['stable', '--cwd', empty, '--skip-github'], 'git_failed', 'git ls-remote origin')

  await expectMessage(['stable'], 'git_not_found', 'Install git', { PATH: empty })
  symlinkSync(findExecutable('git', world.env), join(empty, 'git'))
  await expectMessage(['stable'], 'npm_not_found', 'Install Node.js', { PATH: empty })

  for (const [content, code, text] of [
    ['{\n  "name": "a",\n}', 'invalid_package_json', /package.json is not valid JSON: .* on line 3/],
    ['[]', 'invalid_package_json', 'does not hold a JSON object'],
    ['{}', 'invalid_package_json', 'has no "name"'],
    ['{ "name": "--registry=x" }', 'invalid_package_json', 'is no package name'],
    [`{ "name": "a", "x": "${'x'.repeat(5 * 1024 * 1024)}" }`, 'invalid_package_json', '5 MiB'],
    [
      manifest(world, { dripip: { trunck: 'main' } })['package.json'],
      'invalid_config',
      /"dripip.trunck" is not a setting.*Did you mean trunk\?/s,
    ],
  ]) {
    project.write({ 'package.json': content })
    await expectMessage(['stable'], code, text)
  }
  expect(writesIn(world)).toEqual([])
})

scenario('with no tags, status points to init, and a remark from git is no failure', async (world) => {
  const project = await world.project(manifest(world, { version: '2.3.0' }))
  const { warnings } = await expectType(project, ['status'], 'status', { GIT_TRACE: '1' })
  expect(warnings).toMatchObject([{ code: 'setup_incomplete', summary: expect.stringContaining('@2.3.0') }])
})

scenario('a released commit that the remote has left behind says to pull', async (world) => {
  const project = await readyProject(world, manifest(world, { private: true }))
  await project.git('reset', '--hard', '1.0.0')
  const { report } = await expectType(project, ['stable', '-d', '--skip-github'], 'dry_run')
  expect(report.passes.map(({ summary }) => summary)).toContain('HEAD need not be the tip of the remote branch')
  await expectType(project, ['stable', '--skip-github'], 'did_publish')
  const { reasons } = await expectType(project, ['stable', '--skip-github'], 'did_not_publish')
  expect(reasons[0].fix).toMatch(/1 commit ahead.*git pull/)
})

scenario('get- commands print the bare value, or nothing', async (world) => {
  const project = await readyProject(world)
  const get = async (...args) => {
    const { code, stdout } = await project.dripip(args)
    return [code, stdout]
  }
  expect(await get('get-next-version')).toEqual([0, '1.1.0\n'])
  expect(await get('get-next-version', '--preview')).toEqual([0, '1.1.0-next.1\n'])
  await get('log')
  expect([...world.registry.requests, ...world.githubProxy.requests]).toEqual([])

  expect(await get('get-current-commit-version')).toEqual([1, ''])
  const { document } = await project.json(['get-current-commit-version'])
  expect(document.data).toMatchObject({ value: null, reason: { code: 'no_value' } })
  expect(await get('get-current-pr-num', '-r')).toEqual([0, ''])
  expect(await get('get-next-version', '-r', '--cwd', world.home)).toEqual([0, ''])
  await project.git('switch', '--create', 'topic')
  await world.openPullRequest(project, { number: 7 })
  expect((await expectType(project, ['get-current-pr-num'], 'get_current_pr_num')).value).toBe(7)
  const { release } = await expectType(project, ['preview-or-pr'], 'did_publish')
  expect(await get('get-current-commit-version')).toEqual([0, `${release.version}\n`])
  await project.git('tag', '1.1.0')
  expect(await get('get-next-version')).toEqual([1, ''])
  expect((await expectType(project, ['get-next-version', '--optional'], 'get_next_version')).value).toBeNull()
})

scenario('huge, legacy-encoded and misdated commits are read rightly', async (world) => {
  const project = await readyProject(world)
  await project.commit(`fix: long word\n\n${'a'.repeat(200_000)}`)
  await project.commit(`fix: too long\n\n${'word '.repeat(220_000)}\n\nBREAKING CHANGE: past the limit`)
  project.write({ '../message': Buffer.from('fix: café', 'latin1') })
  await project.git('-c', 'i18n.commitEncoding=ISO-8859-1', 'commit', '--allow-empty', '--file', '../message')
  const { releases, warnings } = await expectType(project, ['log'], 'log')
  expect([releases[0].version, releases[0].sections[1].entries[0].description, warnings[0].code]).toEqual([
    '1.1.0',
    'café',
    'commit_message_too_long',
  ])

  // A side branch from before the stable, and then a run of commits whose clock was years behind.
  await project.commit('feat!: stable already')
  await project.git('branch', 'side')
  const tree = await project.git('rev-parse', 'HEAD^{tree}')
  let tip = await project.head()
  for (let time = 1000; time < 1010; time++) {
    project.write({
      '../object': `tree ${tree}\nparent ${tip}\nauthor A <a@example.com> ${time} +0000\ncommitter A <a@example.com> ${time} +0000\n\nchore: old clock\n`,
    })
    tip = await project.git('hash-object', '-t', 'commit', '-w', '../object')
  }
  await project.git('tag', '2.0.0', tip)
  await project.git('switch', 'side')
  await project.commit('fix: on the side')
  await project.git('merge', '--no-edit', tip)
  expect((await project.dripip(['get-next-version'])).stdout).toBe('2.0.1\n')
})

scenario('on a terminal messages wrap at words, and neither commands nor Markdown do', async (world) => {
  const project = await readyProject(world)
  const subject = 'retry a request that the server has dropped halfway through its answer, but only once'
  await project.commit(`fix: ${subject}`)
  const args = ['stable', '--skip-github']
  const { screen } = await onTerminal(world, project, args, [], 50)
  const lines = screen.slice(screen.lastIndexOf('✖')).trim().split('\r\n')
  const piped = (await project.dripip(args)).stderr.split('✖').at(-1)
  expect(lines.join(' ').split(/\s+/).slice(1)).toEqual(piped.trim().split(/\s+/))
  expect([lines.filter((line) => line.length > 50), lines.at(-1)]).toEqual([
    [],
    '    git push origin HEAD:refs/heads/main',
  ])
  expect(piped).toMatch(/.{81}/)
  expect((await onTerminal(world, project, ['log', '--markdown'], [], 50)).screen).toContain(subject)
})

scenario('colour follows FORCE_COLOR and NO_COLOR', async (world) => {
  const project = await readyProject(world)
  const hasColour = async (env) => (await project.dripip(['status'], env)).stdout.includes('\x1b[')
  expect([
    await hasColour({}),
    await hasColour({ FORCE_COLOR: '1' }),
    await hasColour({ FORCE_COLOR: '1', NO_COLOR: 'yes' }),
  ]).toEqual([false, true, false])
})

scenario('the library returns the same documents, failures included', async (world) => {
  const project = await readyProject(world)
  const options = { cwd: project.dir, env: world.env }
  expect(await dripip.stable({ ...options, dryRun: true })).toEqual((await project.json(['stable', '-d'])).document)
  expect(await dripip.stable({ ...options, releaseAs: 'huge' })).toMatchObject({
    kind: 'exception',
    type: 'invalid_usage',
  })
  await land(project, 'fix: a')
  const steps = []
  const onProgress = ({ type, text }) => type === 'done' && steps.push(text.split(' ')[0])
  expect((await dripip.preview({ ...options, onProgress })).data.release.version).toBe('1.1.0-next.1')
  expect(steps).toEqual(['Plan', 'Pack', 'Tag', 'Publish', 'Move', 'Announce'])
})
