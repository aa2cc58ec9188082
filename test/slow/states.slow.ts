// A version that users do not have is not a release.

import { expect } from 'bun:test'
import { join } from 'node:path'
import { anonymousNpmrc } from '../support/environment.ts'
import { hang } from '../support/faults.ts'
import { makeTempDir, writeFiles } from '../support/files.ts'
import { APPROVE, onNpm } from '../support/npm/scenarios.ts'
import { ageRecord, openRecords } from '../support/records.ts'
import { codesOf, distTagsOf, expectType, land, pageAt, pagesOf, scenario, versionsOf } from '../support/scenario.ts'
import {
  appOn,
  commandsIn,
  failUpload,
  kitAndApp,
  nextPush,
  notesAt,
  paste,
  projectAt,
  statesIn,
  succeed,
} from '../support/states.ts'
import { touching } from '../support/workspace.ts'

const UNPUBLISHED = 'last_stable_not_published'

/** Each once, though a break is in two sections. */
const subjectsIn = ({ sections }) =>
  [...new Set(sections.flatMap(({ entries }) => entries.map(({ subject }) => subject)))].sort()

scenario('each run and status warn of a claimed stable, until it is yanked', async (world) => {
  const project = await projectAt(world, 'feat!: drop callbacks')
  await failUpload(world, project)
  const { release, warnings } = await nextPush(project)
  expect([release.version, codesOf(warnings)]).toEqual(['2.0.1-next.1', [UNPUBLISHED]])
  expect(codesOf((await expectType(project, ['preview'], 'did_not_publish')).warnings)).toEqual([UNPUBLISHED])
  const status = await expectType(project, ['status'], 'status')
  expect([status.packages[0].nextStable, codesOf(status.warnings)]).toEqual(['2.0.1', [UNPUBLISHED]])

  expect((await expectType(project, ['stable'], 'did_publish')).release.version).toBe('2.0.1')
  await expectType(project, ['yank', '2.0.0'], 'yank')
  expect([(await nextPush(project)).warnings, (await succeed(project, ['status'])).warnings]).toEqual([[], []])
})

for (const [command, way, versions, tags] of [
  ['dripip stable', 'finishes it', ['1.0.0', '1.1.0'], ['1.0.0', '1.1.0', 'latest', 'next']],
  ['dripip yank', 'yanks it', ['1.0.0'], ['1.0.0', 'latest', 'next']],
]) {
  scenario(`the warning about a claimed stable has a command that ${way}`, async (world) => {
    const project = await projectAt(world)
    await failUpload(world, project)
    await land(project, 'fix: mend')
    const clone = await world.clone()
    const commands = commandsIn((await expectType(clone, ['status'], 'status')).warnings[0].fix)
    expect(commands).toHaveLength(2)
    await paste(
      world,
      clone,
      commands.find((line) => line.includes(command)),
    )
    expect([await versionsOf(world), Object.keys(await world.remoteTags())]).toEqual([versions, tags])
    expect([await openRecords(world, project), (await succeed(await world.clone(), ['status'])).warnings]).toEqual([
      [],
      [],
    ])
  })
}

scenario('status tells a claimed version with git alone, and from a shallow checkout', async (world) => {
  const project = await projectAt(world)
  await failUpload(world, project, ['preview'])
  const HOME = makeTempDir('home', world.dir)
  writeFiles(HOME, { '.npmrc': anonymousNpmrc(world.registry.url) })
  world.registry.add({ when: () => true, act: hang() })
  const env = { HOME, GITHUB_TOKEN: undefined }
  const [{ state, versions }] = (await expectType(await world.actionsCheckout(), ['status'], 'status', env)).packages
  expect([state, versions.find(({ version }) => version === '1.1.0-next.1').state]).toEqual(['published', 'claimed'])
})

scenario('status gives up on a remote that does not answer', async (world) => {
  const project = await projectAt(world)
  world.forgeProxy.add({ when: () => true, act: hang() })
  const { packages, warnings } = await expectType(project, ['status'], 'status')
  expect([packages[0].nextStable, codesOf(warnings)]).toEqual(['1.1.0', ['git_failed']])
})

scenario(
  "log lists a claimed version's commits as waiting, and then under the stable that shipped them",
  async (world) => {
    const project = await projectAt(world, 'feat!: drop callbacks')
    await failUpload(world, project)
    await land(project, 'fix: mend')
    const listed = async (...flags) => {
      const { releases } = await expectType(await world.clone(), ['log', ...flags], 'log')
      return releases
        .map((item) => [item.version, subjectsIn(item)])
        .filter(([version, all]) => all.length > 0 && version !== '1.0.0')
    }
    const both = [['2.0.1', ['drop callbacks', 'mend']]]
    expect([await listed(), await listed('--all')]).toEqual([both, both])

    await expectType(project, ['stable'], 'did_publish')
    await nextPush(project)
    expect(await listed('--all')).toEqual(both)
    await expectType(project, ['log', '--post', '2.0.1'], 'log')
    expect(notesAt(world, '2.0.1')).toContain('drop callbacks')
  },
)

scenario('of the tags that have no record, only the last stable can be claimed', async (world) => {
  const project = await projectAt(world)
  await project.git('tag', '1.1.0')
  await project.commit('feat: add hooks')
  await project.git('tag', '1.2.0')
  await project.commit('fix: mend')
  await project.push('HEAD', '1.1.0', '1.2.0')
  expect((await expectType(project, ['stable', '--dry-run'], 'dry_run')).warnings).toMatchObject([
    { code: UNPUBLISHED, summary: expect.stringContaining('1.2.0') },
  ])
  await expectType(project, ['stable'], 'did_publish')
  expect(notesAt(world, '1.2.1').match(/add retries|add hooks|mend/g)).toEqual(['add hooks', 'mend'])
})

scenario('a preview whose upload failed does not supersede the run of an earlier commit', async (world) => {
  const project = await projectAt(world)
  const [slow, first] = [await world.actionsCheckout(), await project.head()]
  await land(project, 'fix: mend')
  await failUpload(world, project, ['preview'])
  const { release } = await expectType(slow, ['preview'], 'did_publish', world.actionsEnv('push'))
  expect([(await distTagsOf(world)).next, (await world.remoteTags()).next]).toEqual([release.version, first])
})

onNpm('a version that has not been listed for a day is claimed again', async (world) => {
  const project = await projectAt(world)
  Object.assign(world.npm.state, { scans: true, hasStatusRoute: false })
  await expectType(project, ['stable'], 'did_publish')
  world.npm.state.scans = false
  await land(project, 'chore: tidy')
  await ageRecord(world, project, 23)
  expect(codesOf((await expectType(project, ['stable'], 'did_not_publish')).warnings)).not.toContain(UNPUBLISHED)

  await ageRecord(world, project, 25)
  expect(await statesIn(project)).toMatchObject({ '1.1.0': 'claimed' })
  await expectType(project, ['stable'], 'did_publish')
  expect(notesAt(world, '1.1.1')).toContain('add retries')
})

onNpm('a staged version is not staged twice, however long it waits, until it is rejected', async (world) => {
  const project = await projectAt(world)
  await expectType(project, ['stable', '--stage'], 'did_stage')
  await land(project, 'chore: tidy')
  await ageRecord(world, project, 24 * 7)
  const { warnings } = await expectType(project, ['stable', '--stage'], 'did_not_publish')
  expect([codesOf(warnings), await statesIn(project)]).toMatchObject([['awaiting_approval'], { '1.1.0': 'staged' }])

  world.npm.reject('1.1.0')
  await expectType(project, ['stable', '--stage'], 'did_stage')
  expect(world.npm.state.staged).toMatchObject([{ version: '1.1.1' }])
  await expectType(project, APPROVE, 'approve')
  expect(notesAt(world, '1.1.1')).toContain('add retries')
})

onNpm('a blocked stable is warned of, and its commits are enough for another', async (world) => {
  const project = await projectAt(world)
  world.npm.state.scans = true
  await expectType(project, ['stable'], 'did_publish')
  world.npm.state.scans = false
  world.npm.state.blocked.add(`${world.name}@1.1.0`)
  const { warnings } = await nextPush(project)
  expect(warnings).toMatchObject([{ code: UNPUBLISHED, summary: expect.stringContaining('blocked') }])
  expect(await statesIn(project)).toMatchObject({ '1.1.0': 'blocked' })
  await expectType(project, ['stable'], 'did_publish')
  expect([notesAt(world, '1.1.1'), (await distTagsOf(world)).latest]).toEqual([
    expect.stringContaining('add retries'),
    '1.1.1',
  ])
})

onNpm("a blocked version's commits get into the page that a later stable posted during its scan", async (world) => {
  const project = await projectAt(world, 'feat!: drop callbacks')
  world.npm.state.scans = true
  await expectType(project, ['stable'], 'did_publish')
  world.npm.state.scans = false
  await land(project, 'fix: mend')
  await expectType(project, ['stable'], 'did_publish')
  expect(notesAt(world, '2.0.1')).not.toContain('drop callbacks')

  world.npm.state.blocked.add(`${world.name}@2.0.0`)
  await nextPush(project)
  expect(notesAt(world, '2.0.1')).toMatch(/drop callbacks.*mend/s)
})

for (const [fate, subjects] of [
  ['rejected', ['add retries', 'mend']],
  ['approved', ['mend']],
]) {
  onNpm(
    `notes are made anew at approval, with the draft's own text, after an earlier one was ${fate}`,
    async (world) => {
      const project = await projectAt(world)
      await expectType(project, ['stable', '--stage'], 'did_stage')
      await land(project, 'fix: mend')
      await expectType(project, ['stable', '--stage'], 'did_stage')
      const draft = pageAt(world, '1.1.1')
      draft.body = `${draft.body.replace('"start" } -->', '$&\nIn a pair.')}\nOutside the pairs.`

      if (fate === 'rejected') world.npm.reject('1.1.0')
      await expectType(await world.clone(), APPROVE, 'approve')
      expect(notesAt(world, '1.1.1').match(/add retries|mend/g)).toEqual(subjects)
      expect(notesAt(world, '1.1.1')).toMatch(/In a pair\..*Outside the pairs\./s)
      expect([(await distTagsOf(world)).latest, await world.forge.latest()]).toEqual(['1.1.1', '1.1.1'])
    },
  )
}

onNpm('a higher version that is staged keeps no other from latest', async (world) => {
  const project = await projectAt(world)
  const first = await project.head()
  await failUpload(world, project)
  await land(project, 'fix: mend')
  await expectType(project, ['stable', '--stage'], 'did_stage')
  await expectType(await world.clone({ ref: first }), ['stable'], 'did_publish')
  expect([await distTagsOf(world), pagesOf(world).sort()]).toEqual([
    { latest: '1.1.0', next: '1.1.0' },
    ['1.1.0: 1.1.0', '1.1.1: 1.1.1 (draft)'],
  ])
})

scenario('a parcel stays valid when the claimed dependency that it assumed has gone out since', async (world) => {
  const [project, parcel] = [await kitAndApp(world), join(world.dir, 'parcel')]
  const first = await land(project, 'feat: add to kit', touching('kit'))
  await failUpload(world, project)
  await land(project, 'fix: mend app', touching('app'))
  await expectType(project, ['stable', '--pack', parcel], 'did_pack')

  await expectType(await world.clone({ ref: first }), ['stable'], 'did_publish')
  expect(await appOn(world, 'latest')).toEqual({ app: '1.0.1', kit: '1.1.0' })
  await expectType(await world.actionsCheckout(), ['deliver', parcel], 'did_publish', world.actionsEnv('push'))
  expect(await appOn(world, 'latest')).toEqual({ app: '1.0.2', kit: '1.1.1' })
})
