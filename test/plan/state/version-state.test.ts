import { describe, expect, test } from 'bun:test'
import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { mapUnpromotedTagsToChannels, toAwaitingPromotionRef } from '../../../src/git/awaiting-promotion-refs.ts'
import { parseVersionTagAnnotation } from '../../../src/git/read-and-write-tags.ts'
import { listBuildsInGit, toStoredTarballFileName } from '../../../src/git/tarball-commits.ts'
import { computePositionOnRemoteBranch } from '../../../src/plan/facts.ts'
import { groupTagsByPackage } from '../../../src/plan/history/parse-version-tags.ts'
import { listUploadedReleasesWithStepsLeft } from '../../../src/plan/state/find-unfinished-releases.ts'
import { inferReleaseProgressFromTag } from '../../../src/plan/state/infer-progress-without-record.ts'
import {
  parseRecordedYankEffects,
  parseReleaseProgressRecord,
  serializeGitRefRecord,
} from '../../../src/plan/state/progress-and-yank-record-formats.ts'
import { updateProgressFromRegistry } from '../../../src/plan/state/update-progress-from-registry.ts'
import { getVersionState } from '../../../src/plan/state/version-state.ts'
import { Model } from '../../support/model.ts'
import { SEED } from '../../support/property.ts'

const NOW = new Date('2026-12-24T12:00:00Z')
const LAST_WEEK = '2026-12-17T12:00:00Z'
const [pkg] = new Model().packages
const tagsOf = groupTagsByPackage(new Map(['1.0.0', '1.1.0', '1.2.0'].map((name) => [name, { commit: name }])), [pkg])

/** 1.0.0 is published, and 1.1.0 has an entry unless `upload` is left out. */
function evidenceOf({
  upload,
  listed = ['1.0.0'],
  deprecation,
  latest,
  isYanked,
  unlistedReport = {},
  isAsked = true,
  ...rest
}) {
  const tag = tagsOf(pkg).stables[1]
  const versions = new Map(
    listed.map((version) => [version, { deprecation: version === '1.1.0' ? deprecation : undefined }]),
  )
  const metadata = { versions, unpublished: new Set(), distTags: new Map([['latest', latest ?? listed.at(-1)]]) }
  const entry = { ...inferReleaseProgressFromTag(pkg, tag, upload, NOW), ...rest }
  return {
    now: NOW,
    metadataByName: new Map(isAsked ? [['widget', metadata]] : []),
    open: new Map(upload ? [['widget@1.1.0', { pkg, tag, entry, record: { branch: 'main' }, unlistedReport }]] : []),
    yanks: new Set(isYanked ? ['widget@1.1.0'] : []),
  }
}

const BOTH = ['1.0.0', '1.1.0']
const ON_LATEST = new Map([['latest', '1.1.0']])

test.each([
  ['published', {}],
  ['published', { upload: 'skipped' }],
  ['published', { upload: 'failed', listed: BOTH }],
  ['published', { upload: 'uploaded', since: LAST_WEEK, unlistedReport: { isUnreadable: true } }],
  ['claimed', { upload: 'pending' }],
  ['claimed', { upload: 'failed', isAsked: false }],
  ['claimed', { upload: 'failed', isYanked: true }],
  ['claimed', { upload: 'staged', unlistedReport: { isStaged: false } }],
  ['claimed', { upload: 'staged', unlistedReport: { status: 'deleted' } }],
  ['claimed', { upload: 'uploaded', since: LAST_WEEK }],
  ['claimed', { upload: 'uploaded', since: '2030-01-01T00:00:00Z' }],
  ['scanning', { upload: 'uploaded' }],
  ['scanning', { upload: 'uploaded', since: LAST_WEEK, isAsked: false }],
  ['scanning', { upload: 'pending', unlistedReport: { status: 'validating' } }],
  ['scanning', { upload: 'failed', unlistedReport: { distTags: ON_LATEST } }],
  ['scanning', { upload: 'staged', since: LAST_WEEK, unlistedReport: { distTags: ON_LATEST } }],
  ['scanning', { upload: 'staged', unlistedReport: { status: 'validating', isStaged: false } }],
  ['staged', { upload: 'staged', since: LAST_WEEK }],
  ['staged', { upload: 'staged', unlistedReport: { status: 'validating' } }],
  ['staged', { upload: 'pending', unlistedReport: { status: 'validating', isStaged: true } }],
  ['blocked', { upload: 'uploaded', unlistedReport: { status: 'blocked', distTags: ON_LATEST } }],
  ['blocked', { upload: 'blocked', isYanked: true }],
  ['yanked', { listed: BOTH, deprecation: 'Bad.' }],
  ['yanked', { isYanked: true }],
  ['yanked', { upload: 'uploaded', isYanked: true }],
])('a version is %s with %j', (state, facts) => {
  expect(getVersionState(evidenceOf(facts), pkg, '1.1.0')).toBe(state)
})

test.each([
  [[{ left: ['point', 'announce'], isRolledBack: false }], { upload: 'pending', listed: BOTH }],
  [
    [{ left: ['announce'], isRolledBack: true }],
    { upload: 'uploaded', left: ['announce'], listed: BOTH, latest: '1.0.0' },
  ],
  [[{ isRolledBack: false }], { upload: 'uploaded' }],
  [[{ tag: { name: '1.2.0' }, needsNewNotes: true }], { upload: 'uploaded', unlistedReport: { status: 'blocked' } }],
  [[], { upload: 'uploaded', waits: true }],
  [[], { upload: 'uploaded', isAsked: false }],
  [[], { upload: 'uploaded', listed: BOTH, left: [] }],
  [[], { upload: 'uploaded', listed: BOTH, isYanked: true }],
  [[], { upload: 'failed' }],
  [[], { upload: 'staged' }],
])('the work that is left is %j with %j', (work, facts) => {
  expect(listUploadedReleasesWithStepsLeft(evidenceOf(facts), tagsOf)).toMatchObject(work)
})

test.each([
  [undefined, { upload: 'uploaded', listed: BOTH, left: [] }],
  [undefined, { upload: 'uploaded', listed: BOTH, isYanked: true }],
  ['uploaded', { upload: 'uploaded', left: [] }],
  ['uploaded', { upload: 'pending', unlistedReport: { status: 'validating' } }],
  ['uploaded', { upload: 'uploaded', unlistedReport: { status: 'blocked' } }],
  ['blocked', { upload: 'pending', unlistedReport: { status: 'blocked' } }],
  ['failed', { upload: 'staged', unlistedReport: { isStaged: false } }],
  ['pending', { upload: 'pending' }],
])('an entry becomes %p with %j', (upload, facts) => {
  const evidence = evidenceOf(facts)
  expect(updateProgressFromRegistry(evidence, evidence.open.get('widget@1.1.0'), tagsOf, [])?.upload).toBe(upload)
})

test("half of a product's preview waits for the other half, until a later stable is out", () => {
  const member = { ...pkg, product: ['widget', 'other'] }
  const [tag] = groupTagsByPackage(new Map([['1.1.0-next.1', { commit: 'c' }]]), [pkg])(pkg).previews
  const openOf = (one, upload) => ({
    pkg: one,
    tag,
    entry: inferReleaseProgressFromTag(one, tag, upload, NOW),
    record: { branch: 'main' },
    unlistedReport: {},
  })
  const outcomeWith = (stable) => {
    const open = openOf(member, 'uploaded')
    const evidence = {
      ...evidenceOf({ listed: ['1.0.0', '1.1.0-next.1', ...stable] }),
      open: new Map([
        ['widget@1.1.0-next.1', open],
        ['other@1.1.0-next.1', openOf({ ...member, name: 'other' }, 'failed')],
      ]),
    }
    const tags = groupTagsByPackage(new Map(['1.0.0', ...stable].map((name) => [name, { commit: name }])), [pkg])
    return [
      listUploadedReleasesWithStepsLeft(evidence, () => tags(pkg)).length,
      updateProgressFromRegistry(evidence, open, () => tags(pkg), []) !== undefined,
    ]
  }
  expect([outcomeWith([]), outcomeWith(['1.1.0'])]).toEqual([
    [1, true],
    [0, false],
  ])
})

describe('stored formats', () => {
  const sample = (name) => readFileSync(new URL(`../../samples/${name}`, import.meta.url), 'utf8').trim()

  test('the samples open whole', () => {
    expect(serializeGitRefRecord(parseReleaseProgressRecord(sample('record-v1.json')))).toBe(sample('record-v1.json'))
    expect(serializeGitRefRecord(parseReleaseProgressRecord(sample('promotion-v1.json')))).toBe(
      sample('promotion-v1.json'),
    )
    expect(parseRecordedYankEffects(sample('yank-v1.json'))).toEqual(['deprecation', 'notice'])
  })

  test("a hold's sample is found by its ref, and a forged one names no dist-tag that --channel could not", () => {
    const { ref, message } = JSON.parse(sample('hold-v1.json'))
    const refs = [
      ref,
      toAwaitingPromotionRef('latest', '1.0.0'),
      toAwaitingPromotionRef('v1', '1.0.1'),
      toAwaitingPromotionRef('--x', '1.0.2'),
    ]
    expect(mapUnpromotedTagsToChannels(new Map(refs.map((one) => [one, 'object'])))).toEqual(
      new Map([[message.held, message.channel]]),
    )
    expect(toAwaitingPromotionRef(message.channel, message.held)).toBe(ref)
  })

  test("a build's sample is found by its ref and by its tag, under the same file name", () => {
    const { ref, commit, file, tag } = JSON.parse(sample('build-v1.json'))
    expect(listBuildsInGit(new Map([[ref, commit]])).get('@acme/kit')).toEqual(new Map([['1.1.0-next.2', commit]]))
    expect([parseVersionTagAnnotation(tag)?.build, toStoredTarballFileName('@acme/kit', '1.1.0-next.2')]).toEqual([
      commit,
      file,
    ])
  })

  test('a record with any value in any field is read or called damaged, and a later format is told apart', () => {
    const record = JSON.parse(sample('record-v1.json'))
    const field = fc.constantFrom(...Object.keys(record.releases[0]))
    const staysWellFormed = (key, value) => {
      const parsed = parseReleaseProgressRecord(
        JSON.stringify({ ...record, releases: [{ ...record.releases[0], [key]: value }] }),
      )
      if (parsed !== 'damaged') expect(typeof parsed.releases[0][key]).toBe(typeof record.releases[0][key])
    }
    fc.assert(fc.property(field, fc.jsonValue(), staysWellFormed), { seed: SEED })
    expect(['', '[]', '{"formatVersion":1}', '{"formatVersion":2}'].map(parseReleaseProgressRecord)).toEqual([
      'damaged',
      'damaged',
      'damaged',
      'newer',
    ])
  })

  test.each([
    ['1.0.0\n', undefined],
    ['1.0.0\n\nClaimed by dripip.\n', { recordRef: undefined }],
    ['1.0.0\n\nClaimed by dripip.\nRecord: refs/dripip/open/ab12\n', { recordRef: 'refs/dripip/open/ab12' }],
    ['1.0.0\n\nClaimed by dripip.\nRecord: refs/heads/main\n', { recordRef: undefined }],
  ])('a tag with the message %j claims %j', (message, claim) => {
    const object = `object a\ntype commit\ntag 1.0.0\ntagger A <a@example.com> 86400 +0000\n\n${message}`
    expect(parseVersionTagAnnotation(object)).toEqual(claim && { ...claim, date: new Date(86_400_000) })
  })
})

test('a commit that came in by a merge is behind the tip, and not on its first-parent line', () => {
  const merged = [
    ['merge', 'trunk', 'ours'],
    ['trunk', 'root'],
  ]
  expect(computePositionOnRemoteBranch('ours', merged)).toMatchObject({ later: ['merge'], isOnMainline: false })
  const side = [
    ['merge', 'ours', 'hotfix'],
    ['hotfix', 'root'],
  ]
  expect(computePositionOnRemoteBranch('ours', side)).toMatchObject({
    isOnMainline: true,
    beyond: new Set(['merge', 'hotfix']),
  })
})
