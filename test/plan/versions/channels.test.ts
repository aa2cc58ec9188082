import { expect, test } from 'bun:test'
import validRange from 'semver/ranges/valid.js'
import { checkNoHigherStableKeepsLatest, listUnpromotableProblems } from '../../../src/commands/promote/refusals.ts'
import { formatFinishReleaseCommand } from '../../../src/plan/checks/unpublished-stables.ts'
import { parseStableOrPreview } from '../../../src/plan/history/parse-version-tags.ts'
import { makeReleasePlan } from '../../../src/plan/plan.ts'
import { inferReleaseProgressFromTag } from '../../../src/plan/state/infer-progress-without-record.ts'
import { isAllowedChannelName } from '../../../src/public/allowed-channel-names.ts'
import { Model, releasedAt } from '../../support/model.ts'

const distTags = (model) => Object.fromEntries(model.metadataByName.get('widget').distTags)
const withFeature = (settings?) => {
  const model = releasedAt('1.0.0', settings)
  model.commit('feat: a')
  return model
}

test('no channel is named like a range, or like one of the own dist-tags', () => {
  const names = ['x', 'X', 'v2', 'vx', 'vv1', 'v', 'v01', 'xx', 'v2-beta', 'rc', 'x-1']
  expect(names.filter(isAllowedChannelName)).toEqual(names.filter((name) => !validRange(name)))
  expect(['latest', 'latest-v2', 'pr', 'superseded', 'a/b', '-rc', 'rc.1', ''].filter(isAllowedChannelName)).toEqual([])
})

test('a preview on a channel is numbered apart, and leaves next alone', () => {
  const model = withFeature()
  model.release('preview')
  model.release('preview', { channel: 'rc' })
  expect(model.plan('preview', { channel: 'rc' }).releases).toMatchObject([{ origin: 'claimed' }])
  model.commit('fix: b')
  expect([model.next('preview'), model.next('preview', { channel: 'rc' })]).toEqual(['1.1.0-next.2', '1.1.0-rc.2'])
  expect(distTags(model)).toEqual({ latest: '1.0.0', next: '1.1.0-next.1', rc: '1.1.0-rc.1' })
})

test.each([
  ['main', 'next', {}, '1.0.1-next.1'],
  ['main', 'canary', { previewTag: 'canary' }, '1.0.1-canary.1'],
  ['main', 'next', { previewTag: 'canary' }, 'invalid_usage'],
  ['main', 'next-v1', {}, 'invalid_usage'],
  ['v1', 'next', {}, 'invalid_usage'],
  ['v1', 'rc', {}, '1.0.1-rc.1'],
  ['develop', 'next', { branches: { develop: 'beta' } }, 'invalid_usage'],
  ['develop', 'rc', { branches: { develop: 'beta' } }, '1.0.1-rc.1'],
  ['topic', 'beta', {}, '1.0.1-beta.1'],
  ['topic', 'next', {}, 'must_be_on_trunk'],
])('on %s, preview --channel %s with %j gives %s', (branch, channel, settings, expected) => {
  const model = releasedAt('1.0.0', settings).switchTo(branch)
  model.commit('fix: a')
  expect(model.next('preview', { channel })).toBe(expected)
})

test.each([
  ['beta', 'beta'],
  ['rc', 'rc'],
  ['next', 'beta'],
  ['team/topic', 'beta'],
])('a preview that is refused on the branch %s names two ways out, and both work', (branch, channel) => {
  const onBranch = (settings = {}) => {
    const model = releasedAt('1.0.0', settings).switchTo(branch)
    model.commit('fix: a')
    return model
  }
  const { checks } = onBranch().plan('preview')
  const [{ fix }] = checks.flatMap(({ found }) => found)
  const [, flag, setting] = /--channel (\w+).*("branches": .*)/.exec(fix)
  expect(onBranch().next('preview', { channel: flag })).toBe(`1.0.1-${channel}.1`)
  expect(onBranch(JSON.parse(`{${setting}}`)).next('preview')).toBe(`1.0.1-${channel}.1`)
})

test('--channel makes no stable on an ordinary branch, and no preview of a commit that is on none', () => {
  const model = withFeature().switchTo('topic')
  expect(model.next('stable', { channel: 'edge' })).toBe('must_be_on_trunk')
  const detached = () =>
    makeReleasePlan(model.facts('preview', { channel: 'rc' }), { remote: 'origin', trunk: 'main' }, []).checks[0].found
  expect(detached()).toMatchObject([{ code: 'must_be_on_trunk' }])
  model.release('preview', { channel: 'rc' })
  expect(detached()).toEqual([])
})

test('a held stable takes its channel alone, with the flag or without it from then on', () => {
  const model = withFeature({ pointerTags: ['latest', 'next', 'major'] })
  expect(model.plan('stable', { channel: 'edge' }).warnings).toEqual([])
  model.release('stable', { channel: 'edge' })
  const targets = { distTag: 'edge', pointers: [{ name: 'edge', rivals: [] }], gitTags: [] }
  expect(model.plan('stable').releases).toMatchObject([{ pointerTargets: targets }])
  model.commit('fix: b')
  model.release('stable')
  expect(distTags(model)).toEqual({ latest: '1.1.1', next: '1.1.1', edge: '1.1.0' })
})

test('a held major keeps latest from no backport, and its channel never goes down', () => {
  const model = releasedAt('1.0.0').tag('vb1').switchTo('v1').switchTo('main')
  model.commit('feat!: a')
  model.release('stable', { channel: 'edge' })
  model.switchTo('v1').commit('fix: b')
  expect(model.plan('stable').releases[0].pointerTargets.distTag).toBe('latest')
  const { releases, warnings } = model.plan('stable', { channel: 'edge' })
  expect([releases[0].pointerTargets.distTag, warnings[0].code]).toEqual(['superseded', 'not_highest_stable'])
})

test('a first version on a channel gets the warning that the registry may make it latest', () => {
  const { warnings } = new Model().plan('stable', { channel: 'edge', releaseAs: '1.0.0' })
  expect(warnings).toMatchObject([{ code: 'first_version_is_prerelease' }])
})

test('a stable that was begun for latest is not finished there under --channel', () => {
  const model = withFeature().tag('1.1.0')
  const [pkg] = model.packages
  const tag = { name: '1.1.0', commit: model.head, version: parseStableOrPreview('1.1.0') }
  const open = new Map([
    [
      'widget@1.1.0',
      { pkg, tag, entry: inferReleaseProgressFromTag(pkg, tag, 'failed', new Date()), unlistedReport: {} },
    ],
  ])
  const branch = { remote: 'origin', trunk: 'main', branch: 'main', tip: model.head }
  const errors = (channel) =>
    makeReleasePlan({ ...model.facts('stable', { channel }), open }, branch, []).checks.flatMap(({ found }) => found)
  expect(errors('edge')).toMatchObject([{ code: 'invalid_usage', summary: expect.stringContaining('for latest') }])
  model.holds.set('1.1.0', 'edge')
  expect([errors('edge'), errors(undefined), errors('lts').length]).toEqual([[], [], 1])
})

test.each([
  ['1.1.0-rc.1', 'preview --channel rc'],
  ['1.1.0-next.1', 'preview'],
  ['1.1.0-beta.1', 'preview'],
])('%s is finished by %s', (version, command) => {
  const [pkg] = new Model({ branches: { develop: 'beta' } }).packages
  expect(formatFinishReleaseCommand(pkg, version, version)).toEndWith(`dripip ${command}`)
})

test.each([
  ['published', [], undefined],
  ['published', ['1.1.0'], 'invalid_usage'],
  ['staged', [], 'awaiting_approval'],
  ['hidden', [], 'not_visible_yet'],
  ['blocked', [], 'registry_refused'],
  ['claimed', [], 'last_stable_not_published'],
  ['rejected', [], 'last_stable_not_published'],
])('promoting a %s version, with %j unpublished, is refused as %s', (state, unpublished, code) => {
  const [pkg] = new Model().packages
  const tag = { name: '1.1.0', version: parseStableOrPreview('1.1.0') }
  expect(listUnpromotableProblems({ pkg, tag, state, metadata: { unpublished: new Set(unpublished) } })[0]?.code).toBe(
    code,
  )
})

test('below a higher stable, promoting fails unless it has something to lift', () => {
  const explain = (rivals, lifts) =>
    checkNoHigherStableKeepsLatest(
      { name: 'v1.0.0' },
      { pointers: [{ name: 'latest', rivals }] },
      (one) => `v${one}`,
      lifts,
    )
  expect(explain([], false)).toBeUndefined()
  expect(explain(['2.0.0'], false)).toMatchObject({
    code: 'version_goes_back',
    fix: expect.stringContaining('yank v2.0.0'),
  })
  expect(explain(['2.0.0'], true).code).toBe('not_highest_stable')
})
