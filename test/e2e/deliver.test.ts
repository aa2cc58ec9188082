import { expect } from 'bun:test'
import { createHash } from 'node:crypto'
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { listParcelFiles, readReleaseJson } from '../../src/release/parcel/release-json.ts'
import sample from '../samples/release-v1.json'
import { anonymousNpmrc } from '../support/environment.ts'
import { makeTempDir, writeFiles } from '../support/files.ts'
import { runUnderFault } from '../support/matrix.ts'
import {
  distTagsOf,
  expectType,
  land,
  manifest,
  pageAt,
  readyProject,
  scenario,
  writesIn,
} from '../support/scenario.ts'
import { tarballOf } from '../support/tarballs.ts'
import { installed, touching, workspace } from '../support/workspace.ts'

/** Packs as a job with no secrets would, and gives the folder. */
async function packed(world, checkout, args, env = {}, type = 'did_pack') {
  const [HOME, folder] = [makeTempDir('builder', world.dir), join(makeTempDir('parcel', world.dir), 'out')]
  writeFiles(HOME, { '.npmrc': anonymousNpmrc(world.registry.url) })
  const before = writesIn(world)
  await expectType(checkout, [...args, '--pack', folder], type, { ...env, HOME, GITHUB_TOKEN: undefined })
  expect(writesIn(world)).toEqual(before)
  return folder
}

scenario('a stable is delivered with its assets, runs no script, and is finished after a kill', async (world) => {
  const hook = 'echo "$npm_lifecycle_event" >> "$HOME/ran"'
  const scripts = {
    prepack: `${hook}; echo manual > manual.txt`,
    prepublishOnly: hook,
    publish: hook,
    postpublish: hook,
    prepare: hook,
  }
  const project = await readyProject(world, manifest(world, { scripts, dripip: { assets: ['manual.txt'] } }))
  const folder = await packed(world, project, ['stable', '--release-as', 'major'])
  expect(readdirSync(folder).sort()).toEqual(['release.json', `${world.name}-2.0.0`, `${world.name}-2.0.0.tgz`])

  const bare = await world.actionsCheckout()
  const { report, releases } = await expectType(bare, ['deliver', folder, '-d'], 'dry_run')
  expect([report.errors, releases[0].steps[0]]).toEqual([[], { step: 'pack', status: 'already_done' }])
  expect((await project.dripip(['stable', '--pack', folder, '-d'])).stdout).toMatch(/^Would pack(?!.*2\. tag)/s)
  await runUnderFault(world, (env) => bare.dripip(['deliver', folder], env), 'upload', 'killed after')
  await expectType(await world.actionsCheckout(), ['deliver', folder], 'did_publish')
  await expectType(bare, ['deliver', folder], 'did_not_publish')
  expect(await distTagsOf(world)).toEqual({ latest: '2.0.0', next: '2.0.0' })
  expect([String(pageAt(world, '2.0.0').assets[0].bytes), existsSync(join(world.home, 'ran'))]).toEqual([
    'manual\n',
    false,
  ])
})

scenario("a workspace's pull request and preview are delivered, each by its own event alone", async (world) => {
  const project = await world.project(workspace(world, { a: {}, b: { dependencies: { '@/a': '*' } } }))
  await project.git('switch', '--create', 'topic')
  const sha = await project.commit('feat: start', touching('a', 'b'))
  await world.openPullRequest(project, { number: 4 })
  const event = (number) =>
    world.actionsEnv('pull_request', { pull_request: { number, head: { sha }, base: { ref: 'main' } } })
  const checkout = () => world.actionsCheckout({ pullRequest: 4 })
  const forPr = await packed(world, await checkout(), ['preview-or-pr'], event(4))
  await expectType(await checkout(), ['deliver', forPr], 'did_publish', event(4))
  const version = expect.stringMatching(/^0\.0\.0-pr\.4\.1\./)
  expect(await installed(world, 'b@pr.4')).toEqual({ version, a: version })

  await project.push('HEAD:main')
  const trunk = await world.clone()
  const forTrunk = await packed(world, trunk, ['preview', '--no-pr'])
  await expectType(trunk, ['deliver', forTrunk], 'invalid_parcel', event(4))
  await expectType(
    trunk,
    ['deliver', forTrunk],
    'did_publish',
    world.actionsEnv('push', {}, { GITHUB_REF: 'refs/heads/main' }),
  )
  expect(await distTagsOf(world, `${world.scope}/b`)).toMatchObject({ next: '0.1.0-next.1' })
})

scenario('a folder that was changed, forged or has gone stale is refused, with nothing written', async (world) => {
  const project = await readyProject(world)
  const [head, original] = [await project.head(), await packed(world, project, ['preview'])]
  const tgz = `${world.name}-1.1.0-next.1.tgz`
  const repacked = (fields) => async (record, folder) => {
    const json = { name: world.name, version: '1.1.0-next.1', gitHead: head, ...fields }
    const bytes = await tarballOf([[{ name: 'package/package.json' }, JSON.stringify(json)]])
    writeFiles(folder, { [tgz]: bytes })
    record.packages[0].tarball.sha256 = createHash('sha256').update(bytes).digest('hex')
  }
  const inEntry = (fields) => (record) => Object.assign(record.packages[0], fields)
  const forgeries = {
    'has changed since': (_, folder) => writeFiles(folder, { [tgz]: 'other' }),
    'does not list extra.tgz': (_, folder) => writeFiles(folder, { 'extra.tgz': 'other' }),
    'no regular file': (_, folder) => [rmSync(join(folder, tgz)), symlinkSync(join(original, tgz), join(folder, tgz))],
    'is missing': (record) => Object.assign(record.packages[0].tarball, { path: join(original, tgz) }),
    'formatVersion 2': (record) => Object.assign(record, { formatVersion: 2 }),
    'bad "command"': (record) => Object.assign(record, { command: 'cleanup' }),
    'packed from eeeeeee': (record) => Object.assign(record, { commit: 'e'.repeat(40) }),
    'holds extra@': (record) => record.packages.push({ ...record.packages[0], name: 'extra' }),
    'holds renamed@': inEntry({ name: 'renamed' }),
    'for the registry': inEntry({ registry: `${world.registry.url}/other/` }),
    'for the dist-tag latest': inEntry({ distTag: 'latest' }),
    'is renamed@': repacked({ name: 'renamed' }),
    'in publishConfig.registry': repacked({ publishConfig: { registry: `${world.registry.url}/other/` } }),
    'in publishConfig.tag': repacked({ publishConfig: { tag: 'latest' } }),
    'in tag': repacked({ tag: 'latest' }),
    'in gitHead': repacked({ gitHead: 'e'.repeat(40) }),
  }
  const refusalOf = async (folder, env?) =>
    (await expectType(project, ['deliver', folder], 'invalid_parcel', env)).context.failures[0]
  const forged = async (forge) => {
    const folder = makeTempDir('forged', world.dir)
    cpSync(original, folder, { recursive: true })
    const record = JSON.parse(readFileSync(join(folder, 'release.json'), 'utf8'))
    await forge(record, folder)
    writeFiles(folder, { 'release.json': record })
    return folder
  }
  for (const [words, forge] of Object.entries(forgeries))
    expect((await refusalOf(await forged(forge))).summary).toContain(words)

  const asPr = await forged((record) => Object.assign(record, { command: 'pr', options: { number: 9 } }))
  expect((await refusalOf(asPr, world.actionsEnv('push', {}, { GITHUB_REF: 'refs/heads/main' }))).summary).toContain(
    'may not deliver',
  )
  await project.git('switch', '--create', 'topic')
  await project.push()
  expect(
    (await refusalOf(await forged((record) => Object.assign(record.options, { trunk: 'topic' })))).summary,
  ).toContain('may not deliver')

  await project.git('switch', 'main')
  await world.github.git('tag', '1.1.0-next.1', '1.0.0')
  expect((await refusalOf(original)).fix).toContain('pack again')
  expect(writesIn(world)).toEqual([])
})

scenario('with nothing to release both jobs stop, and --pack overwrites only its own files', async (world) => {
  const project = await world.project()
  const folder = await packed(world, project, ['preview'], {}, 'did_not_publish')
  await expectType(project, ['deliver', folder], 'did_not_publish')
  await land(project, 'fix: something')
  await expectType(project, ['preview', '--pack', folder], 'did_pack')
  await expectType(project, ['stable', '--pack', folder], 'did_pack')
  expect(readdirSync(folder).sort()).toEqual(['release.json', `${world.name}-0.0.1.tgz`])
  await expectType(project, ['stable', '--pack', '.'], 'invalid_parcel')
  expect(await project.git('status', '--porcelain')).toBe('')
})

scenario('release.json of formatVersion 1 is read whole', async (world) => {
  writeFiles(world.dir, { 'release.json': sample })
  const record = await readReleaseJson(world.dir)
  expect([record, listParcelFiles(record).length]).toEqual([sample, 2])
})

scenario('--expect refuses another kind of release, and a recorded --release-as', async (world) => {
  const project = await readyProject(world, manifest(world, { private: true }))
  const [stable, forced] = [
    await packed(world, project, ['stable']),
    await packed(world, project, ['preview', '--release-as', 'major']),
  ]
  await expectType(project, ['deliver', stable, '--expect', 'stabel'], 'invalid_usage')
  expect((await expectType(project, ['deliver', stable, '--expect', 'preview'], 'invalid_parcel')).summary).toContain(
    'holds a stable',
  )
  expect((await expectType(project, ['deliver', forced, '--expect', 'preview'], 'invalid_parcel')).summary).toContain(
    '--release-as',
  )
  await expectType(project, ['deliver', stable, '--expect', 'stable'], 'did_publish')
})

for (const winner of ['an earlier preview', 'a later preview', 'a stable']) {
  scenario(`a preview that ${winner} got ahead of between the two jobs ends in a stop`, async (world) => {
    const older = await readyProject(world, manifest(world, { private: true }))
    if (winner === 'a stable') await older.git('tag', '1.1.0')
    const newer = await world.clone()
    await land(newer, 'fix: more')
    const [loser, other] = winner === 'a later preview' ? [older, newer] : [newer, older]
    const folder = await packed(world, loser, ['preview'])
    if (winner === 'a stable') await other.push('1.1.0')
    else await expectType(other, ['preview'], 'did_publish')
    const { reasons } = await expectType(loser, ['deliver', folder, '--expect', 'preview'], 'did_not_publish')
    expect(reasons).toMatchObject([{ code: 'superseded' }])
  })
}
