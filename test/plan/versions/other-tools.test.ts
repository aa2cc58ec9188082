// What the releases of other tools do to the next version.

import { expect, test } from 'bun:test'
import { Model, releasedAt } from '../../support/model.ts'

const CHECKED_IN = { isCheckedIn: true }
const on = (field, name) => ({ [field]: { [name]: 'workspace:^' } })
const versionsOf = (releases) => Object.fromEntries(releases.map(({ pkg, version }) => [pkg.name, version]))
const warningsOf = (model, kind, options?) =>
  model
    .plan(kind, options)
    .warnings.filter(({ code }) => code === 'version_goes_back')
    .map(({ summary, fix }) => `${summary} ${fix}`)

function afterPreRelease(tag = 'v2.0.0-rc.1', model = releasedAt('1.0.0')) {
  return model.tag(tag, model.commit('Rewrite it all'), CHECKED_IN)
}

test.each([
  ['1.0.0', 'v2.0.0-rc.1', 'fix: mend', '2.0.0'],
  ['1.5.1', 'v2.0.0-alpha.3', 'fix: mend', '2.0.0'],
  ['1.0.0', 'v2.0.0-rc1', 'feat: more', '2.0.0'],
  ['1.0.0', '2.0.0-0', 'fix: mend', '2.0.0'],
  ['1.0.0', 'v2.0.0-beta.1.2+build.5', 'fix: mend', '2.0.0'],
  ['1.0.0', 'v3.0.0-beta', 'feat!: break', '3.0.0'],
  ['1.0.0', 'v1.1.0-rc.1', 'fix: mend', '1.1.0'],
  ['1.0.0', 'v1.1.0-rc.1', 'feat!: break', '2.0.0'],
  ['1.0.0', 'v1.0.0-rc.1', 'fix: mend', '1.0.1'],
  ['0.4.0', 'v1.0.0-rc.1', 'fix: mend', '1.0.0'],
  ['1.0.0', 'v2.0.0-rc.1', 'fix: mend\n\nRelease-As: 1.0.1', '1.0.1'],
])('after %s and the tag %s, %j gives %s', (stable, tag, message, version) => {
  const model = afterPreRelease(tag, releasedAt(stable))
  model.commit(message)
  expect([model.next('stable'), model.next('preview')]).toEqual([version, `${version}-next.1`])
  expect(warningsOf(model, 'stable')).toEqual([])
})

test('a pre-release releases nothing alone, is given as the reason, and counts until the next stable', () => {
  const model = afterPreRelease()
  expect([model.release('stable'), model.release('preview')]).toEqual([[], []])
  model.commit('fix: mend')
  expect(model.plan('stable').releases[0].why).toEndWith(
    'fix: mend, raised because HEAD has the pre-release 2.0.0-rc.1',
  )
  expect(warningsOf(model, 'stable', { releaseAs: 'patch' })).toEqual([expect.stringContaining('is above 1.0.1')])
  expect(versionsOf(model.release('stable', { releaseAs: 'patch' }))).toEqual({ widget: '1.0.1' })
  model.commit('fix: more')
  expect(model.next('stable')).toBe('1.0.2')
})

test('a stable from a side branch changes nothing, merged or not', () => {
  const model = releasedAt('1.0.0').switchTo('side')
  model.tag('v1.3.0', model.commit('feat: backport'))
  afterPreRelease('v2.0.0-rc.1', model.switchTo('main')).commit('fix: mend')
  expect([model.next('preview'), model.next('stable')]).toEqual(['2.0.0-next.1', '2.0.0'])
  model.merge('side')
  expect([model.next('preview'), model.next('stable')]).toEqual(['2.0.0-next.1', '2.0.0'])
})

test('a pre-release that HEAD does not reach raises nothing', () => {
  const model = afterPreRelease('v2.0.0-rc.1', releasedAt('1.0.0').switchTo('future')).switchTo('main')
  model.metadataByName.get('widget').versions.set('2.0.0-rc.1', {})
  model.commit('fix: mend')
  expect([model.next('stable'), warningsOf(model, 'stable')]).toEqual(['1.0.1', []])
})

test('a version branch stays in its line', () => {
  const model = afterPreRelease().switchTo('v1')
  model.commit('fix: mend')
  expect(model.next('stable')).toBe('1.0.1')
})

test("dripip's own preview raises nothing once its break is reverted", () => {
  const model = releasedAt('1.0.0')
  const broken = model.commit('feat!: break')
  model.release('preview')
  model.commit(`revert: feat!: break\n\nThis reverts commit ${broken}.`)
  model.commit('fix: mend')
  expect([model.next('stable'), model.next('preview')]).toEqual(['1.0.1', '2.0.0-next.2'])
  expect(warningsOf(model, 'stable')).toEqual([])
})

test("one member's pre-release raises its group, and no other member", () => {
  const model = new Model({ groups: [['a', 'b']] }, { a: {}, b: {}, c: {} })
  afterPreRelease('a@2.0.0-rc.1', model.tag('a@1.0.0').tag('b@1.0.0').tag('c@1.0.0')).commit('fix: mend', ['b', 'c'])
  expect(versionsOf(model.plan('stable').releases)).toEqual({ a: '2.0.0', b: '2.0.0', c: '1.0.1' })
})

test.each([
  ['a higher pre-release', { '2.0.0-rc.1': {} }, 'fix: mend', true],
  ['one in another form', { '2.0.0-canary.4f2a.1': {} }, 'fix: mend', true],
  ['one that the footer answers', { '2.0.0-rc.1': {} }, 'fix: mend\n\nRelease-As: 1.0.1', false],
  ['one of the next stable', { '2.0.0-rc.1': {} }, 'feat!: break', false],
  ['a deprecated one', { '2.0.0-rc.1': { deprecation: 'Given up' } }, 'fix: mend', false],
  ['one whose stable is out', { '2.0.0-rc.1': {}, '2.0.0': {} }, 'fix: mend', false],
  ["a pull request's build", { '0.0.0-pr.4.1.abcdef0': {} }, 'fix: mend', false],
])('only the registry lists %s', (_, versions, message, isAdvised) => {
  const model = releasedAt('1.0.0')
  for (const [version, fields] of Object.entries(versions))
    model.metadataByName.get('widget').versions.set(version, fields)
  model.commit(message)
  const advice = warningsOf(model, 'stable').filter((text) => text.includes('Release-As: 2.0.0'))
  expect([model.plan('stable').errors, advice.length]).toEqual([[], Number(isAdvised)])
})

function monorepo(app = on('dependencies', 'utils')) {
  const model = new Model({}, { utils: {}, app, site: on('dependencies', 'app'), other: {} })
  for (const { name } of model.packages) {
    model.tag(`${name}@1.0.0`)
    model.metadataByName.get(name).versions.set('1.0.0', {})
  }
  return model
}

function releaseByOldTool(model, version, message = 'feat: more') {
  model.tag(`utils@${version}`, model.commit(message, ['utils']))
  model.metadataByName.get('utils').versions.set(version, {})
  return model
}

test.each([
  ['stable', '1.1.0', ''],
  ['preview', '1.1.0', '-next.1'],
  ['preview', '1.1.0-next.4', '-next.1'],
])("a %s takes no dependent along for another tool's %s", (kind, version, ending) => {
  const model = releaseByOldTool(monorepo(), version)
  model.commit('fix: mend', ['other'])
  expect(versionsOf(model.release(kind))).toEqual({ other: `1.0.1${ending}` })
})

test.each(['stable', 'preview'])("a %s follows dripip's release, though another tool's came after it", (kind) => {
  const model = monorepo()
  model.commit('fix: mend', ['utils'])
  model.release('stable', { chosen: 'utils' })
  releaseByOldTool(model, '1.1.0').commit('chore: wait', [])
  expect(Object.keys(versionsOf(model.release(kind)))).toEqual(['app', 'site'])
})

test("another tool's break of a peer releases nothing, and is a break of the next release that follows its range", () => {
  const model = releaseByOldTool(monorepo(on('peerDependencies', 'utils')), '2.0.0', 'feat!: break')
  model.commit('chore: wait', [])
  expect(model.release('stable')).toEqual([])
  model.commit('fix: mend', ['app'])
  expect(versionsOf(model.release('stable'))).toEqual({ app: '2.0.0', site: '1.0.1' })
})
