import { expect, test } from 'bun:test'
import fc from 'fast-check'
import semver from 'semver'
import { Model, releasedAt } from '../../support/model.ts'
import { forAll } from '../../support/property.ts'

const GOES_BACK = 'version_goes_back'

function publish(model, version, ...distTags) {
  const metadata = model.metadataByName.get('widget')
  metadata.versions.set(version, {})
  for (const name of distTags) metadata.distTags.set(name, version)
  return model
}

function fixed(model) {
  model.commit('fix: mend')
  return model
}

const warningsOf = (model, kind) => model.plan(kind).warnings.map(({ code, summary }) => `${code}: ${summary}`)

test.each(['stable', 'preview'])('a %s is refused below a pre-release that is latest', (kind) => {
  const model = fixed(publish(new Model().tag('2.0.0-beta.3'), '2.0.0-beta.3', 'latest'))
  expect(model.next(kind)).toBe(GOES_BACK)
  expect(model.next(kind, { releaseAs: '1.9.0' })).toBe(GOES_BACK)
  expect(model.next(kind, { releaseAs: '2.0.0' })).toStartWith('2.0.0')
})

test('after a rewrite that left the tags behind, only a version above them goes out', () => {
  const model = new Model()
  const start = model.head
  fixed(model.switchTo('old'))
  publish(model.tag('1.0.0'), '1.0.0', 'latest')
  fixed(model.switchTo('main', start))
  expect([model.next('stable'), model.next('preview')]).toEqual([GOES_BACK, GOES_BACK])
  expect(['0.9.0', '1.0.1'].map((releaseAs) => model.next('stable', { releaseAs }))).toEqual([GOES_BACK, '1.0.1'])
})

test('a tag that moved along with its commit still counts as released', () => {
  const model = releasedAt('1.0.0')
  model.metadataByName.get('widget').versions.set('1.0.0', { gitHead: 'e'.repeat(40) })
  expect(model.plan('stable')).toMatchObject({ errors: [], releases: [{ origin: 'claimed' }] })
})

test.each([
  ['2024.08.4', true],
  ['v2.0', true],
  ['V2.0.0', true],
  ['release-2.0.0', true],
  ['widget-v2.0.0', true],
  ['v2.0.0-rc1', true],
  ['v2.0.0-rc.1', true],
  ['v1.0', false],
  ['v2', false],
  ['docs-v3.0.0', false],
  ['1.0.1-rc.1', false],
])('the tag %s after 1.0.0 is warned of: %s', (tag, isWarnedOf) => {
  const warnings = warningsOf(fixed(fixed(releasedAt('1.0.0')).tag(tag)), 'stable')
  expect(warnings).toEqual(isWarnedOf ? [expect.stringContaining(`${GOES_BACK}: The tag ${tag} `)] : [])
})

test("next does not fall from another tool's pre-release in silence", () => {
  const model = fixed(publish(releasedAt('1.0.0'), '2.0.0-rc.1', 'next'))
  for (const kind of ['preview', 'stable'])
    expect(warningsOf(model, kind)).toEqual([expect.stringContaining('falls from 2.0.0-rc.1')])
})

test('a preview below a hotfix that trunk lacks is warned of', () => {
  const model = fixed(releasedAt('1.0.0').switchTo('hotfix'))
  fixed(publish(model.tag('v1.0.1'), '1.0.1', 'latest').switchTo('main'))
  expect(warningsOf(model, 'preview')).toEqual([expect.stringContaining('below 1.0.1')])
})

const MESSAGES = ['fix: a', 'feat: b', 'feat!: c', 'chore: d']
const ordinary = fc.constantFrom(...MESSAGES, 'stable', 'preview')
const version = fc
  .tuple(fc.nat(3), fc.nat(3), fc.constantFrom('', '-rc.1', '-beta'))
  .map(([major, minor, pre]) => `${major}.${minor}.0${pre}`)
const foreign = fc.oneof(
  fc.record({
    version,
    start: fc.constantFrom(null, '', 'v', 'widget-v'),
    on: fc.constantFrom('latest', 'next', 'old'),
  }),
  fc.constant('rewrite'),
)

test('an ordinary history gets no failure, and no word of going back', () => {
  forAll(fc.array(ordinary, { maxLength: 25 }), (steps) => {
    const model = new Model()
    for (const step of steps) {
      if (MESSAGES.includes(step)) model.commit(step)
      else {
        const { errors, warnings } = model.plan(step)
        expect([...errors, ...warnings.filter(({ code }) => code !== 'first_version_is_prerelease')]).toEqual([])
        model.release(step)
      }
    }
  })
})

test('latest never falls, and no first release lands below a published one in silence', () => {
  forAll(fc.array(fc.oneof(ordinary, ordinary, foreign), { maxLength: 25 }), (steps) => {
    const model = new Model()
    const [start, metadata] = [model.head, model.metadataByName.get('widget')]
    for (const step of steps) {
      if (MESSAGES.includes(step)) model.commit(step)
      else if (step === 'rewrite') model.resetTo(start).commit('feat: copy')
      else if (step.version) {
        publish(model, step.version, step.on)
        if (step.start !== null) model.tag(step.start + step.version, model.commit('chore: release'))
      } else {
        const [latest, published] = [metadata.distTags.get('latest') ?? '0.0.0-0', [...metadata.versions.keys()]]
        const { warnings } = model.plan(step)
        const [release] = model.release(step)
        expect(semver.gte(metadata.distTags.get('latest') ?? latest, latest)).toBe(true)
        const upcoming = release && semver.coerce(release.version)
        if (release && !release.pkgHistory.lastStable && published.some((other) => semver.gt(other, upcoming)))
          expect(warnings.map(({ code }) => code)).toContain(GOES_BACK)
      }
    }
  })
})
