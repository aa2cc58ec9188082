import { describe, expect, test } from 'bun:test'
import { assignTagNaming } from '../../../src/project/tag-templates.ts'
import { Model } from '../../support/model.ts'

/** Each tag goes on a commit of its own, in order, and a fix follows. */
function tagged(tags, settings = {}, members = { '@x/a': {}, '@x/b': {} }) {
  const model = new Model(settings, members ?? undefined)
  for (const tag of tags) {
    model.tag(tag, model.commit('chore: release'))
    const version = tag.match(/\d+\.\d+\.\d+/)[0]
    for (const { versions } of model.metadataByName.values()) versions.set(version, {})
  }
  model.commit('fix: mend', members ? [Object.keys(members)[0]] : undefined)
  return model
}

const nextTag = (model) => model.plan('stable').releases[0].gitTag

describe('a member', () => {
  test.each(['@x/a@', '@x/a@v', 'a@', 'a@v', 'a-', 'a-v', 'a/', 'a/v'])('goes on from the tag %s1.2.0', (start) => {
    expect(nextTag(tagged([`${start}1.2.0`]))).toBe(`${start}1.2.1`)
  })

  test.each([
    ['another shape on a later commit', ['@x/a@3.1.24', 'a-v8.1.3'], 'a-v8.1.4'],
    ['its own shape over a higher, earlier one', ['a-v8.1.3', '@x/a@3.1.24'], '@x/a@3.1.25'],
    ['no tag of a name that only starts alike', ['a-b-v8.1.3', 'aa@2.0.0'], '@x/a@0.0.1'],
    ['a tag with build metadata', ['@x/a@1.2.0+build.7'], '@x/a@1.2.1'],
  ])('takes %s', (_, tags, next) => {
    const [release] = tagged(tags).plan('stable').releases
    expect([release.gitTag, release.pointerTargets.gitTags]).toEqual([next, ['@x/a@latest', '@x/a@next']])
  })

  test('has no short name that another has too', () => {
    expect(nextTag(tagged(['a-v2.0.0'], {}, { '@x/a': {}, '@y/a': {} }))).toBe('@x/a@0.0.1')
  })

  test('is lent the plain tag of its checked-in version, and not its shape', () => {
    const model = tagged(['v3.5.41', 'v4.0.0'], {}, { a: { version: '3.5.41' }, b: { version: '1.0.0' } })
    expect(nextTag(model)).toBe('a@3.5.42')
  })

  test('fails on a guessed tag whose version the registry lacks, unless dripip claimed it', () => {
    const model = tagged(['@x/a@1.0.0', 'a-v5.0.0'])
    model.metadataByName.get('@x/a').versions.delete('5.0.0')
    expect(model.plan('stable').errors).toEqual(['last_stable_not_published'])
    model.claimedTags.add('a-v5.0.0')
    expect(model.plan('stable').errors).toEqual([])
  })

  test('with a format reads no guessed shape, and keeps its earlier tags', () => {
    expect(nextTag(tagged(['@x/a@1.0.0', 'a-v5.0.0'], { tagFormat: 'js/{short}/{version}' }))).toBe('js/a/1.0.1')
    expect(nextTag(tagged(['2.0.0-a'], { tagFormat: '{version}-{short}' }))).toBe('2.0.1-a')
  })
})

test.each([
  [['v1.2.0+build.7'], {}, 'v1.2.1'],
  [['widget-v2.0.0'], {}, 'widget-v2.0.1'],
  [['1.0.0', 'widget-v2.0.0'], {}, '1.0.1'],
  [['2.0.0'], { tagFormat: 'cli-v{version}' }, 'cli-v0.0.1'],
  [['2.0.0'], { tagFormat: 'v{version}' }, 'v2.0.1'],
])('a single package with the tags %j and %j gets %s', (tags, settings, next) => {
  expect(nextTag(tagged(tags, settings, null))).toBe(next)
})

describe('a product', () => {
  const PRODUCT = { groups: [['*']], tagFormat: 'v{version}' }

  test('has one tag and plain pointers, and starts above the highest of its members', () => {
    const { releases } = tagged(['@x/b@2.0.0', '@x/a@1.0.0'], PRODUCT).plan('stable')
    expect(releases.map(({ gitTag, pointerTargets }) => [gitTag, ...pointerTargets.gitTags])).toEqual([
      ['v2.0.1', 'latest', 'next'],
      ['v2.0.1', 'latest', 'next'],
    ])
  })

  test('releases on a version branch', () => {
    const model = tagged(['v1.0.0'], PRODUCT).switchTo('v1')
    expect(model.release('preview').map(({ gitTag }) => gitTag)).toEqual(['v1.0.1-next.1', 'v1.0.1-next.1'])
  })

  test('must be one group', () => {
    expect(() => tagged([], { tagFormat: 'v{version}' })).toThrow('@x/a, @x/b the same tags')
    expect(() => tagged([], { ...PRODUCT, groups: [['*', '!*/b']] })).toThrow('not in one group')
  })

  test('beside another has pointers that start as its tags do', () => {
    const members = (tagFormat, ...group) =>
      group.map((name) => ({ name, folder: name, file: '', isMember: true, settings: { tagFormat }, group }))
    const packages = assignTagNaming([...members('v{version}', 'a', 'b'), ...members('ui-v{version}', 'c', 'd')])
    expect(packages.map(({ namespace }) => namespace)).toEqual(['', '', 'ui-', 'ui-'])
  })
})
