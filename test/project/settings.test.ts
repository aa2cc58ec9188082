import { expect, test } from 'bun:test'
import { parseSettings } from '../../src/project/settings-schema.ts'

test('every documented setting is taken', () => {
  const settings = {
    trunk: 'main',
    tagPrefix: 'v',
    previewTag: 'canary',
    chores: { types: ['website'], scopes: ['website'] },
    types: { perf: { bump: 'minor', section: 'Performance' }, docs: { bump: 'none' } },
    untyped: 'patch',
    branches: { develop: 'beta' },
    stamp: ['jsr.json'],
    assets: ['out/*'],
    prComment: false,
    apiCheck: true,
    paths: ['../common'],
    groups: [['a', 'b']],
    release: true,
  }
  expect(parseSettings(settings, 'package.json')).toEqual(settings)
})

test.each([
  [{ previewtag: 'x' }, 'dripip.previewtag', 'Did you mean previewTag?'],
  [{ chores: { scope: [] } }, 'dripip.chores.scope', 'Did you mean scopes?'],
  [{ types: { perf: { bump: 'minr' } } }, 'dripip.types.perf.bump', 'Did you mean minor?'],
  [{ types: { perf: 'minor' } }, 'dripip.types.perf', 'Use an object.'],
  [{ chores: ['docs'] }, 'dripip.chores', 'Use an object.'],
  [{ stamp: 'version.ts' }, 'dripip.stamp', 'Use a list in [ ].'],
  [{ prComment: 'false' }, 'dripip.prComment', 'Use true or false.'],
  [{ previewTag: 'v2' }, 'dripip.previewTag', 'version range'],
  [{ branches: { develop: 'latest' } }, 'dripip.branches.develop', 'not latest'],
  [{ tagPrefix: '--force' }, 'dripip.tagPrefix', 'a prefix such as'],
  [null, 'dripip', 'Use an object.'],
])('%j is refused', (settings, key, fix) => {
  const problems = [
    { code: 'invalid_config', details: { file: 'a/package.json', key }, fix: expect.stringContaining(fix) },
  ]
  expect(() => parseSettings(settings, 'a/package.json')).toThrow(
    expect.objectContaining({ problems: problems.map(expect.objectContaining) }),
  )
})
