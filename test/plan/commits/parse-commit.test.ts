import { describe, expect, test } from 'bun:test'
import { buildStableNotes } from '../../../src/notes/choose-changes-to-list.ts'
import { parseCommit } from '../../../src/plan/commits/parse-commit.ts'
import { releasedAt } from '../../support/model.ts'

function meaningOf(message, settings) {
  const model = releasedAt('1.0.0', settings)
  model.commit(message)
  const [pkgHistory] = model.facts('stable').history.pkgHistories
  return [
    model.plan('stable').releases[0]?.bumpType ?? 'none',
    buildStableNotes(pkgHistory, [], 'HEAD')
      .sections.map(({ title }) => title)
      .join(' + '),
  ]
}

describe('what a commit means', () => {
  test.each([
    ['feat: cache lookups', 'minor', 'Features'],
    ['FEATURE(ui): dark mode', 'minor', 'Features'],
    ['fix(a(b), @x/y): odd scope', 'patch', 'Fixes'],
    ['perf: skip the copy', 'patch', 'Improvements'],
    ['constructor: not a property of ours', 'patch', 'Improvements'],
    ['chore(deps): bump', 'none', ''],
    ['Polish things', 'none', 'Other Changes'],
    ['', 'none', 'Other Changes'],
    ['fix:', 'none', 'Other Changes'],
    ['fixup! feat: cache lookups', 'none', 'Other Changes'],
    ['ftp://host/file', 'none', 'Other Changes'],
    ['std::vector is faster', 'none', 'Other Changes'],
    ['Move to host:8080 for now', 'none', 'Other Changes'],
    ['\ufeff  🚑️ fix: hot patch', 'patch', 'Fixes'],
    ['\n\n:zap: Perf：更快', 'patch', 'Improvements'],
    [`feat(${'@acme/a-long-name(x), '.repeat(40)}): wide`, 'minor', 'Features'],
    [`fix(${'a'.repeat(5000)})!: ${'b'.repeat(5000)}`, 'major', 'BREAKING CHANGES + Fixes'],
    ['feat: quiet [skip release]', 'none', ''],
    ['[Release Skip] Polish things', 'none', ''],
    ['feat!: loud [skip release]', 'major', 'BREAKING CHANGES'],
    ['feat: body\n\n[skip release]', 'minor', 'Features'],
    ['feat:tight', 'minor', 'Features'],
    ['feat(api)!: drop v1', 'major', 'BREAKING CHANGES + Features'],
    ['feat!(api): drop v1', 'major', 'BREAKING CHANGES + Features'],
    ['chore!: drop old Node', 'major', 'BREAKING CHANGES'],
    ['Rework it\n\nBREAKING CHANGE: all of it', 'major', 'BREAKING CHANGES + Other Changes'],
    ['Revert "feat: long ago"', 'patch', 'Improvements'],
    ['fix-series: mend a preview', 'patch', ''],
    ['feat: quiet\n\nchangelog: NO', 'minor', ''],
    ['fix: quiet\n\nSeries Fix: True\n\nMore words.', 'patch', ''],
  ])('%j is %s', (message, bump, sections) => {
    expect(meaningOf(message)).toEqual([bump, sections])
  })

  test.each([
    ['BREAKING CHANGE: x', true],
    ['BREAKING-CHANGE: x', true],
    ['BREAKING CHANGES:\r\n\r\n- x\r\n', true],
    ['```\ncode\n```\nBREAKING CHANGE: x', true],
    ['<details>\n```\ncut off\n</details>\n\nBREAKING CHANGE: x', true],
    ['<!-- a -->\nBREAKING CHANGE: x', true],
    ['Mends the <details> tag and `<!--` too.\n\nBREAKING CHANGE: x', true],
    ['BREAKING\u00a0CHANGE:\u00a0x', true],
    ['\x1b[31mBREAKING CHANGE: x\x1b[0m', true],
    ['Breaking change: x', false],
    [' BREAKING CHANGE: x', false],
    ['> BREAKING CHANGE: x', false],
    ['~~~md\nBREAKING CHANGE: x\n~~~', false],
    ['````\n```\nBREAKING CHANGE: x\n```\n````', false],
    ['See <!-- the\nBREAKING CHANGE: x\n-->', false],
    ['<details>\n<details>\n</details>\nBREAKING CHANGE: x\n</details>', false],
    ['<DETAILS open>\nBREAKING CHANGE: cut off by the bot', false],
  ])('the body %j breaks: %p', (body, isBreaking) => {
    expect(meaningOf(`fix: something\n\n${body}`)[0]).toBe(isBreaking ? 'major' : 'patch')
  })

  test.each([
    [{ chores: { types: ['Website'] } }, 'website: new logo', 'none', ''],
    [{ chores: { scopes: ['site'] } }, 'feat(site): new logo', 'none', ''],
    [{ types: { perf: { bump: 'minor', section: 'Performance' } } }, 'perf: faster', 'minor', 'Performance'],
    [{ types: { docs: { bump: 'none' } } }, 'docs: typo', 'none', 'Improvements'],
    [{ types: { docs: { bump: 'none' } } }, 'docs!: gone', 'major', 'BREAKING CHANGES + Improvements'],
    [{ untyped: 'patch' }, 'Polish things', 'patch', 'Other Changes'],
  ])('under %j, %j is %s', (settings, message, bump, sections) => {
    expect(meaningOf(message, settings)).toEqual([bump, sections])
  })
})

test('a body is split into text, explanation and trailers', () => {
  const message =
    'feat: x\n\nWhy.\n\nBREAKING CHANGE: a is b\n\nBefore: a\nAfter: b\n\nCloses #4\nSigned-off-by: A <a@example.com>\n'
  expect(parseCommit({ sha: '', email: '', message }).body).toMatchObject({
    text: 'Why.',
    breakingChange: 'a is b\n\nBefore: a\nAfter: b',
    footers: [
      { type: 'Closes', body: '#4' },
      { type: 'Signed-off-by', body: 'A <a@example.com>' },
    ],
  })
})

test('a key of types with a scope beats its type, and the chores', () => {
  const settings = {
    chores: { types: ['docs'] },
    types: { 'docs(README)': { bump: 'patch' }, 'fix(ci)': { bump: 'none' } },
  }
  const bumps = ['docs(readme): a', 'docs(api): b', 'fix(ci): c', 'fix: d'].map((text) => meaningOf(text, settings)[0])
  expect(bumps).toEqual(['patch', 'none', 'none', 'patch'])
})

test.each([
  ['fix: a\n\n* feat!: b', true],
  ['chore: a\n\n- fix(x): b', true],
  ['feat: a\n\n* feat: b\n* fix: c', false],
  ['chore: a\n\n* note: b', false],
  ['chore: bump\n\n<details>\n\n* feat!: theirs\n</details>', false],
])('the entries of %j are warned of: %s', (message, isWarnedOf) => {
  const model = releasedAt('1.0.0')
  model.commit(message)
  expect(model.plan('stable').warnings.map(({ code }) => code)).toEqual(isWarnedOf ? ['bump_in_body'] : [])
})
