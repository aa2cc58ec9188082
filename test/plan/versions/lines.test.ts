import { expect, test } from 'bun:test'
import fc from 'fast-check'
import semver from 'semver'
import { parseVersionBranchName } from '../../../src/plan/history/version-branch-names-and-ranges.ts'
import { Model, releasedAt } from '../../support/model.ts'
import { forAll } from '../../support/property.ts'

test.each([
  [['v2', '2', '2.x', 'v2.x.x'], { major: 2, minor: undefined }],
  [['v3.3', '3.3', '3.3.x'], { major: 3, minor: 3 }],
  [['3.0'], { major: 3, minor: 0 }],
  [['v2.3.4', 'v02', 'vx', '2-fixes', 'release/2'], undefined],
])('%j name the line %j', (names, line) => {
  for (const name of names) expect(parseVersionBranchName(name)).toEqual(line)
})

const nextOn = (model, branch, message, kind = 'stable', options = {}) => {
  model.switchTo(branch).commit(message)
  return model.next(kind, options)
}

test("a stable that is finished late does not take its line's dist-tag down", () => {
  const model = releasedAt('1.0.0')
  const at = model.commit('feat: a')
  model.tag('1.1.0').tag('vb1.1').switchTo('v1.1').switchTo('main').commit('feat: b')
  model.release('stable')
  const distTag = () => model.switchTo('main').plan('stable', { at }).releases[0].pointerTargets.distTag
  expect(distTag()).toBe('latest-v1.1')
  model.switchTo('v1.1').commit('fix: c')
  model.release('stable')
  expect(distTag()).toBe('superseded')
})

test('a line refuses a larger bump, and the branches past its marker go above it', () => {
  const model = releasedAt('3.3.0').tag('vb3.3').switchTo('3.3.x').switchTo('v3')
  expect([nextOn(model, '3.3.x', 'fix: a'), nextOn(model, '3.3.x', 'feat: b')]).toEqual(['3.3.1', 'bump_exceeds_limit'])
  expect([nextOn(model, 'v3', 'fix: c'), nextOn(model, 'v3', 'feat!: d')]).toEqual(['3.4.0', 'bump_exceeds_limit'])
  expect([nextOn(model, 'main', 'chore: e'), nextOn(model, 'main', 'fix: f', 'preview')]).toEqual([
    'series_only_has_meaningless_commits',
    '3.4.0-next.1',
  ])
  expect(model.plan('stable').releases[0].why).toContain('raised because vb3.3')
  expect(model.next('stable', { releaseAs: '3.3.5' })).toBe('bump_exceeds_limit')
})

test('a line takes latest only while it is the highest, and never next', () => {
  const model = releasedAt('2.0.0').tag('vb2')
  const distTagsAfter = (branch, kind) => {
    model.switchTo(branch).commit('fix: a')
    model.release(kind)
    return Object.fromEntries(model.metadataByName.get('widget').distTags)
  }
  expect(distTagsAfter('v2', 'stable')).toEqual({
    latest: '2.0.1',
    next: '2.0.0',
    'latest-v2': '2.0.1',
    'next-v2': '2.0.1',
  })
  distTagsAfter('main', 'stable')
  distTagsAfter('v2', 'stable')
  expect(distTagsAfter('v2', 'preview')).toEqual({
    latest: '3.0.0',
    next: '3.0.0',
    'latest-v2': '2.0.2',
    'next-v2': '2.0.3-next.1',
  })
})

test('a channel branch numbers its previews apart, and makes no stables', () => {
  const model = releasedAt('1.0.0', { branches: { develop: 'beta' } })
  model.commit('fix: a')
  model.release('preview')
  expect([nextOn(model, 'develop', 'feat!: b', 'preview'), model.next('stable')]).toEqual([
    '2.0.0-beta.1',
    'must_be_on_trunk',
  ])
  expect(model.release('preview')[0].pointerTargets.distTag).toBe('beta')
  model.switchTo('main').merge('develop')
  expect(model.next('preview')).toBe('2.0.0-next.2')
})

test('previewTag renames the dist-tag at once, and the identifier after the next stable', () => {
  const model = releasedAt('1.0.0', { previewTag: 'canary' })
  model.tag('1.0.1-next.4', model.commit('fix: a')).commit('fix: b')
  expect(model.release('preview')).toMatchObject([{ version: '1.0.1-next.5', pointerTargets: { distTag: 'canary' } }])
  model.release('stable')
  expect(nextOn(model, 'main', 'fix: c', 'preview')).toBe('1.0.2-canary.1')
})

test('whatever happens on trunk, v2 and v2.3, each version is made once and in its line, and latest is the highest', () => {
  const RANGES = { main: '>=3.0.0-0', v2: '>=2.4.0-0 <3.0.0-0', 'v2.3': '>=2.3.1-0 <2.4.0-0' }
  const step = fc.tuple(
    fc.constantFrom('main', 'v2', 'v2.3'),
    fc.constantFrom('fix: a', 'fix: b', 'feat: c', 'fix!: d', 'stable', 'stable', 'preview', 'merge'),
  )
  let backportsReleased = 0
  forAll(
    fc.array(step, { maxLength: 40, size: 'max' }),
    (steps) => {
      const model = releasedAt('2.3.0').tag('vb2').tag('vb2.3').switchTo('v2').switchTo('v2.3')
      const versions = ['2.3.0']
      for (const [branch, action] of steps) {
        model.switchTo(branch)
        if (action === 'merge') model.merge(branch === 'main' ? 'v2' : 'v2.3')
        else if (action.includes(':')) model.commit(action)
        else {
          // Only a bump that is too large for the line may be refused. A collision would show as version_taken.
          expect(model.plan(action).errors).toEqual(
            branch === 'main' ? [] : expect.not.arrayContaining(['version_taken']),
          )
          for (const { version, pkgHistory } of model.release(action)) {
            expect(versions).not.toContain(version)
            expect(semver.satisfies(version, RANGES[branch], { includePrerelease: true })).toBe(true)
            versions.push(version)
            if (
              branch === 'main' &&
              pkgHistory.lastStableVersion.major === 2 &&
              pkgHistory.lastStableVersion.version !== '2.3.0'
            )
              backportsReleased++
          }
          expect(model.metadataByName.get('widget').distTags.get('latest')).toBe(semver.maxSatisfying(versions, '*'))
        }
      }
    },
    400,
  )
  expect(backportsReleased).toBeGreaterThan(0)
})

test.each([
  [undefined, [], ['gear@v1', 'gear@v1.2']],
  ['{short}/v{version}', [], ['gear/v1', 'gear/v1.2']],
  ['{short}/v{version}', ['gear@v1', 'gear@v1.1'], ['gear/v1', 'gear@v1', 'gear/v1.2']],
  ['{name}@v{version}', ['gear@v1'], ['gear@v1', 'gear@v1.2']],
  ['v{version}-{short}', [], ['v1-gear', 'v1.2-gear']],
])('with the format %p and the tags %j, the major and minor pointers are %j', (tagFormat, existing, expected) => {
  const model = new Model({ tagFormat, pointerTags: ['major', 'minor'] }, { gear: {} })
  for (const name of existing) model.tag(name)
  model.commit('feat: a', ['gear'])
  expect(model.plan('preview').releases[0].pointerTargets.gitTags).toEqual([])
  expect(model.plan('stable', { releaseAs: '1.2.0' }).releases[0].pointerTargets.gitTags).toEqual(expected)
})
