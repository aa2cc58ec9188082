import { describe, expect, test } from 'bun:test'
import fc from 'fast-check'
import semver from 'semver'
import { formatPrVersion } from '../../../src/plan/versions/pr-version-format.ts'
import { Model, releasedAt } from '../../support/model.ts'
import { forAll } from '../../support/property.ts'

function after(version, messages, settings) {
  const model = releasedAt(version, settings)
  for (const message of messages) model.commit(message)
  return model
}

const COMPLETES = 'chore: ready\n\nCOMPLETES INITIAL DEVELOPMENT'

describe('the next stable', () => {
  test.each([
    ['1.2.3', ['fix: a', 'feat: b', 'chore: c'], '1.3.0'],
    ['0.2.3', ['feat!: a'], '0.3.0'],
    ['0.2.3', [COMPLETES, 'fix: later'], '1.0.0'],
    ['0.2.3', ['fix: a\n\nCOMPLETES-INITIAL-DEVELOPMENT'], '1.0.0'],
    ['0.2.3', ['fix: a\n\n  COMPLETES INITIAL DEVELOPMENT'], '0.2.4'],
    ['1.2.3', [COMPLETES, 'fix: later'], '1.2.4'],
    ['1.2.3', ['chore: a', 'Untyped'], 'series_only_has_meaningless_commits'],
  ])('after %s and %j is %s', (version, messages, next) => {
    expect(after(version, messages).next('stable')).toBe(next)
  })

  test('starts from 0.0.0, and from the highest tag that HEAD reaches', () => {
    const model = new Model()
    model.commit('feat: a')
    expect(model.next('stable')).toBe('0.1.0')
    for (const name of ['v1.10.0', '1.9.0', '01.99.0', '3.0.0-rc', 'other@9.0.0', '99999999999999999999.0.0'])
      model.tag(name)
    model.switchTo('side').commit('feat: elsewhere')
    model.tag('1.10.5').switchTo('main').commit('feat: b')
    expect(model.plan('stable').releases[0]).toMatchObject({ version: '1.11.0', gitTag: 'v1.11.0' })
  })

  test('takes the tag prefix from the setting', () => {
    const model = after('1.0.0', ['fix: a'], { tagPrefix: 'release-' })
    expect([...model.tags.keys(), model.plan('stable').releases[0].gitTag]).toEqual(['release-1.0.0', 'release-1.0.1'])
  })

  test.each([
    [{ releaseAs: 'major' }, '2.0.0'],
    [{ releaseAs: 'patch' }, '1.2.4'],
    [{ releaseAs: '5.0.1' }, '5.0.1'],
    [{ releaseAs: '1.2.3' }, 'version_taken'],
    [{ releaseAs: '1.0.0' }, 'version_taken'],
    [{ maxBump: 'minor' }, '1.3.0'],
    [{ maxBump: 'patch' }, 'bump_exceeds_limit'],
  ])('with %j is %s', (options, next) => {
    expect(after('1.2.3', ['feat: a']).next('stable', options)).toBe(next)
  })

  test('names the commits that exceed --max-bump', () => {
    const model = after('1.2.3', ['fix: small', 'feat!: big'])
    const [{ summary }] = model.plan('stable', { maxBump: 'minor' }).checks.flatMap(({ found }) => found)
    expect(summary).toContain('feat!: big')
    expect(summary).not.toContain('small')
  })

  test('is settled once HEAD has its tag', () => {
    const model = after('1.0.0', ['feat: a']).tag('1.0.7')
    expect(model.plan('stable', { releaseAs: 'major', maxBump: 'patch' })).toMatchObject({
      errors: [],
      releases: [{ version: '1.0.7', origin: 'claimed' }],
    })
  })
})

describe('reverts', () => {
  const revert = (subject, sha) => `Revert "${subject}"\n\nThis reverts commit ${sha}.`

  test('drop out with their target, until they are reverted', () => {
    const model = after('1.0.0', ['fix: stays'])
    const undo = model.commit(revert('reworded', model.commit('feat: a')))
    expect(model.next('stable')).toBe('1.0.1')
    const redo = model.commit(`Reapply "feat: a"\n\nThis reverts commit ${undo}.`)
    expect(model.next('stable')).toBe('1.1.0')
    model.commit(revert('Reapply "feat: a"', redo))
    expect(model.next('stable')).toBe('1.0.1')
  })

  test.each([
    [['feat: a (#4)', 'Revert "feat: a" (#5)'], 'series_only_has_meaningless_commits'],
    [['feat: a', 'revert: feat: a'], 'series_only_has_meaningless_commits'],
    [['feat: a', revert('feat: a', 'f'.repeat(40))], 'series_only_has_meaningless_commits'],
    [['feat: a', 'Revert "feat: a"', 'Reapply "feat: a"'], '1.1.0'],
    [['feat: a', 'Revert "feat: a"', 'Revert "Revert "feat: a""'], '1.1.0'],
    [['Revert "feat: a"', 'feat: a'], '1.1.0'],
    [['Revert "feat: stable already"'], '1.0.1'],
  ])('are matched by subject in %j', (messages, next) => {
    expect(after('1.0.0', messages).next('stable')).toBe(next)
  })

  test('of a merge drop what it brought in', () => {
    const model = after('1.0.0', ['fix: stays'])
    model.switchTo('topic').commit('feat!: big')
    const merge = model.switchTo('main').merge('topic')
    expect(model.next('stable')).toBe('2.0.0')
    model.commit(revert('Merge', merge))
    expect(model.next('stable')).toBe('1.0.1')
  })
})

describe('the next preview', () => {
  test('counts on through a change of base, never goes down, and restarts after a stable', () => {
    const model = releasedAt('1.0.0')
    const previewAfter = (message) => {
      model.commit(message)
      return model.release('preview')[0]?.version
    }
    expect(['fix: a', 'chore: b', 'fix: c', 'feat: d', 'Revert "feat: d"'].map(previewAfter)).toEqual([
      '1.0.1-next.1',
      undefined,
      '1.0.1-next.2',
      '1.1.0-next.3',
      '1.1.0-next.4',
    ])
    expect(model.release('stable')[0].version).toBe('1.0.1')
    expect(model.plan('preview').releases).toMatchObject([
      { version: '1.1.0-next.4', origin: 'claimed', pointerTargets: { distTag: 'superseded' } },
    ])
    expect(previewAfter('fix: e')).toBe('1.0.2-next.1')
  })

  test('skips a number that a tag or the registry has, and refuses to force one', () => {
    const model = after('1.0.0', ['fix: a'])
    model.tag('1.0.1-next.1', 'e'.repeat(40))
    model.metadataByName.get('widget').versions.set('1.0.1-next.2', {})
    model.metadataByName.get('widget').unpublished.add('1.0.1-next.3')
    expect([undefined, 1, 2, 3, 9].map((buildNum) => model.next('preview', { buildNum }))).toEqual([
      '1.0.1-next.4',
      'version_taken',
      'version_taken',
      'version_taken',
      '1.0.1-next.9',
    ])
  })

  test('is not made of a commit that has a stable, or that a released one descends from', () => {
    const model = releasedAt('1.0.0')
    expect(model.next('preview')).toBe('preview_on_commit_with_preview_and_or_stable')
    const older = model.commit('fix: a')
    model.commit('fix: b')
    expect([model.next('preview', { at: older }), model.next('stable', { at: older })]).toEqual([
      '1.0.1-next.1',
      'branch_not_synced_with_remote',
    ])
    model.release('preview')
    expect(model.next('preview', { at: older })).toBe('superseded')
    model.release('stable')
    expect(model.next('stable', { at: older })).toBe('superseded')
  })
})

describe('the registry', () => {
  const withPublished = (version, gitHead) => {
    const model = after('1.0.0', ['feat: a'])
    model.metadataByName.get('widget').versions.set(version, { gitHead: gitHead ?? model.head })
    return model
  }

  test.each([
    ['stable', '1.4.0'],
    ['preview', '1.1.0-next.7'],
  ])('has a %s of HEAD with no tag, which is adopted', (kind, version) => {
    expect(withPublished(version).plan(kind)).toMatchObject({ errors: [], releases: [{ version, origin: 'adopted' }] })
  })

  test('has the version from another commit', () => {
    expect(withPublished('1.1.0', 'e'.repeat(40)).next('stable')).toBe('version_taken')
  })

  test('has an untagged latest', () => {
    const model = withPublished('1.4.0', 'e'.repeat(40))
    model.metadataByName.get('widget').distTags.set('latest', '1.4.0')
    const [cause] = model.plan('preview').checks.flatMap(({ found }) => found)
    expect(cause).toMatchObject({
      code: 'registry_ahead_of_tags',
      fix: expect.stringContaining('git tag 1.4.0 eeeeeee --force && git push origin 1.4.0'),
    })
    expect(cause.tree.map(({ labels }) => labels.join())).toEqual(['published as 1.4.0', 'HEAD', '1.0.0'])
  })

  test('lacks the last stable, which only matters when no stable comes of the run', () => {
    const model = new Model().tag('1.0.0')
    model.commit('chore: a')
    expect(model.plan('preview').warnings).toEqual([])
    expect(model.plan('stable').warnings).toMatchObject([
      { code: 'last_stable_not_published', fix: expect.stringContaining('git checkout 1.0.0 && dripip stable') },
    ])
    model.commit('fix: b')
    expect(model.plan('stable').warnings).toEqual([])
  })
})

describe('a pull-request version', () => {
  test("counts above the registry's highest for that number, and is made once for a sha", () => {
    const model = after('1.0.0', ['chore: a'])
    for (const version of ['0.0.0-pr.45.9.abcdef0', '0.0.0-pr.4.50.abcdef0', '0.0.0-pr.450.70.abcdef0'])
      model.metadataByName.get('widget').versions.set(version, {})
    const [{ version }] = model.release('pr')
    expect(version).toBe(`0.0.0-pr.45.10.${model.head.slice(0, 7)}`)
    expect(model.plan('pr').releases).toMatchObject([{ version, origin: 'claimed', gitTag: undefined }])
  })

  test('is valid semver for every sha', () => {
    expect(formatPrVersion(4, 1, '0123456abc')).toBe('0.0.0-pr.4.1.g0123456')
    forAll(fc.stringMatching(/^[0019a]{40}$/), (sha) => {
      const version = formatPrVersion(4, 1, sha)
      expect(semver.valid(version)).toBe(version)
    })
  })
})

describe('for any history', () => {
  const number = fc.nat(3)
  const stable = fc.tuple(number, number, fc.integer({ min: 1, max: 12 })).map((parts) => parts.join('.'))
  const message = fc.constantFrom('feat: a', 'fix: b', 'perf: c', 'chore: d', 'Untyped', 'fix!: e', COMPLETES)

  test('the order of commits does not matter', () => {
    const series = fc
      .array(message, { minLength: 1 })
      .chain((all) => fc.tuple(fc.constant(all), fc.shuffledSubarray(all, { minLength: all.length })))
    forAll(fc.tuple(stable, series), ([version, [messages, shuffled]]) => {
      expect(after(version, shuffled).next('stable')).toBe(after(version, messages).next('stable'))
    })
  })

  test('each version is valid and above the last stable, and previews rise within a series', () => {
    const step = fc.oneof(message, fc.constantFrom('Revert "feat: a"', 'preview', 'preview', 'stable'))
    forAll(fc.tuple(stable, fc.array(step, { maxLength: 30, size: 'max' })), ([first, steps]) => {
      const model = releasedAt(first)
      let [lastStable, last] = [first, first]
      for (const kind of steps) {
        if (kind !== 'preview' && kind !== 'stable') {
          model.commit(kind)
          continue
        }
        for (const { version } of model.release(kind)) {
          expect(semver.valid(version)).toBe(version)
          expect(semver.gt(version, kind === 'stable' ? lastStable : last)).toBe(true)
          last = version
          if (kind === 'stable') lastStable = version
        }
      }
    })
  })
})
