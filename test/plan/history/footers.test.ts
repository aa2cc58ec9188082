import { describe, expect, test } from 'bun:test'
import fc from 'fast-check'
import { buildStableNotes } from '../../../src/notes/choose-changes-to-list.ts'
import { Model, releasedAt } from '../../support/model.ts'
import { forAll } from '../../support/property.ts'

const EMPTY = []
const amend = (model, sha, message, touches = EMPTY) =>
  model.commit(`${message}\n\nAmends: ${sha.slice(0, 7)}`, touches)
const codesOf = (model) => model.plan('stable').warnings.map(({ code }) => code)

describe('Amends', () => {
  const MESSAGES = [
    'Untyped',
    'chore: a',
    'fix: b\n\nWhy.',
    'feat(x): c',
    'feat!: d',
    'docs: e\n\nBREAKING CHANGE: None',
  ]

  test('equals having written that message', () => {
    const message = fc.constantFrom(...MESSAGES)
    forAll(
      fc.tuple(fc.array(message, { minLength: 1 }), fc.array(fc.tuple(fc.nat(), message))),
      ([messages, changes]) => {
        const [amended, written, final] = [releasedAt('1.0.0'), releasedAt('1.0.0'), [...messages]]
        const shas = messages.map((text) => amended.commit(text))
        for (const [index, text] of changes) {
          amend(amended, shas[index % shas.length], text)
          final[index % shas.length] = text
        }
        for (const text of final) written.commit(text)
        const outcomeOf = (model) => {
          const [pkgHistory] = model.facts('stable').history.pkgHistories
          return [
            model.next('stable'),
            model.next('preview'),
            buildStableNotes(pkgHistory, [], '').sections,
            codesOf(model),
          ]
        }
        expect(outcomeOf(amended)).toEqual(outcomeOf(written))
      },
    )
  })

  test('counts for itself too if it changes files, and can be amended in turn', () => {
    const model = releasedAt('1.0.0')
    const first = amend(model, model.commit('feat!: a'), 'feat: a', ['widget'])
    expect(model.plan('stable').releases[0].pkgHistory.changes.map(({ bump }) => bump)).toEqual(['minor', 'minor'])
    amend(model, first, 'fix: a')
    expect([model.next('stable'), codesOf(model)]).toEqual(['1.0.1', []])
  })

  test('is too late after the stable, and says so until it is withdrawn', () => {
    const model = releasedAt('1.0.0')
    const late = amend(model, model.head, 'feat!: a')
    expect([model.next('stable'), codesOf(model)]).toEqual(['series_empty', ['footer_ignored']])
    amend(model, late, 'chore: withdraw it')
    expect(codesOf(model)).toEqual([])
  })

  test('makes a preview due, which keeps a higher base until the stable', () => {
    const model = releasedAt('1.0.0')
    const sha = model.commit('feat!: a')
    model.release('preview')
    amend(model, sha, 'fix: a')
    expect([model.next('preview'), model.next('stable')]).toEqual(['2.0.0-next.2', '1.0.1'])
  })
})

describe('Release-As', () => {
  test.each([
    [['chore: go\n\nRelease-As: 3.0.0'], '3.0.0'],
    [['feat!: a', 'chore: b\n\nRelease-As: v1.5.0', 'feat: c'], '1.5.0'],
    [['fix: a\n\nRelease-As: 3.0.0', 'fix: b\n\nRelease-As: 2.0.0'], '2.0.0'],
    [['fix: a\n\nRelease-As: 1.5.0', 'feat!: b'], 'bump_exceeds_limit'],
    [['fix: a\n\n```\nRelease-As: 3.0.0\n```', 'fix: b\n\n> Release-As: 3.0.0'], '1.0.1'],
  ])('%j gives %s', (messages, next) => {
    const model = releasedAt('1.0.0')
    for (const message of messages) model.commit(message)
    expect([model.next('stable'), model.next('preview').replace('-next.1', '')]).toEqual([next, next])
    expect(model.next('stable', { releaseAs: '4.0.0' })).toBe('4.0.0')
  })

  test.each(['1.0.0', '2.0.0-rc.1', 'major'])('%s is warned of', (version) => {
    const model = releasedAt('1.0.0')
    model.commit(`fix: a\n\nRelease-As: ${version}`)
    expect([model.next('stable'), codesOf(model)]).toEqual(['1.0.1', ['footer_ignored']])
  })

  test('is for the packages of its commit, with their groups', () => {
    const model = new Model({ groups: [['a', 'b']] }, { a: {}, b: {}, c: {} })
    model.commit('chore: nobody\n\nRelease-As: 5.0.0', EMPTY)
    model.commit('chore: go\n\nRelease-As: 2.0.0', ['b'])
    const released = model.plan('stable').releases.map(({ gitTag }) => gitTag)
    expect([released, codesOf(model)]).toEqual([['a@2.0.0', 'b@2.0.0'], ['footer_ignored']])
  })
})
