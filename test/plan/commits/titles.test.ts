// Types that stand behind a prefix, or in a merge's body.

import { expect, test } from 'bun:test'
import { parseCommit } from '../../../src/plan/commits/parse-commit.ts'
import { formatAmendsFooterCommitCommand } from '../../../src/plan/history/amends-footer.ts'
import { releasedAt } from '../../support/model.ts'

const versionOf = (model, options) => model.plan('stable', options).releases[0]?.version
const codesOf = (model, options) => model.plan('stable', options).warnings.map(({ code }) => code)

test.each([
  'Merged PR 31: ',
  'Pull request #31: ',
  'Merged in topic (pull request #31)\n\n',
  '[SHOP-7] ',
  '[SHOP-7]: ',
  'SHOP-7: ',
  'SHOP-7 ',
  'SHOP-7 - ',
  'SHOP-7 | ',
  '(SHOP-7) ',
  '[SHOP-7][WEB2-19] ',
  '[SHOP-7, SHOP-8] ',
  '[sc-123] ',
  '#12 ',
  'AB#12: ',
  '[1.x] ',
  'Merged PR 31: [SHOP-7] ✨ ',
])('the type is read behind %j', (prefix) => {
  const header = { type: 'feat', scope: 'api', description: 'grow', isBreaking: true }
  expect(parseCommit({ message: `${prefix}feat(api)!: grow` }).header).toEqual(header)
})

test.each([
  ['[SHOP-7] tidy up', undefined, undefined],
  ['Merged PR 31: tidy up', undefined, undefined],
  ['[core] Button: align it', undefined, undefined],
  ['SHOP-7: tidy up', 'shop-7', 'tidy up'],
  ['SHOP-7: see https://example.com', 'shop-7', 'see https://example.com'],
  ['fix: SHOP-7: feat: no', 'fix', 'SHOP-7: feat: no'],
])('%j keeps its prefix', (message, type, description) => {
  const { header } = parseCommit({ message })
  expect([header?.type, header?.description]).toEqual([type, description])
})

function merging(message, ...merged) {
  const model = releasedAt('1.0.0')
  model.switchTo('topic')
  const shas = merged.map((one) => model.commit(one))
  return { model, shas, merge: model.switchTo('main').merge('topic', message) }
}

const GITHUB = 'Merge pull request #4 from ada/topic\n\n'

test.each([
  [`${GITHUB}feat!: grow`, ['fix: mend'], '2.0.0', 2],
  [`${GITHUB}[SHOP-7] feat: grow`, ['wip', 'fix: mend'], '1.1.0', 3],
  [`${GITHUB}perf: hurry`, ['wip'], '1.0.1', 2],
  ["Merge branch 'topic' into 'main'\n\nfeat: grow\n\nSee merge request a/b!4", ['fix: mend'], '1.1.0', 2],
  ["Merge pull request 'feat: grow' (#4) from topic into main\n\nReviewed-on: x", ['fix: mend'], '1.1.0', 2],
  [`${GITHUB}feat: grow`, ['feat: grow'], '1.1.0', 1],
  [`${GITHUB}fix: mend`, ['feat: grow'], '1.1.0', 1],
  ["Merge branch 'topic'\n\nSigned-off-by: Ada", ['chore: tidy'], undefined, undefined],
  [`${GITHUB}Note: nothing new`, ['chore: tidy'], undefined, undefined],
])('the merge %j of %j gives %s', (message, merged, version, entries) => {
  const [release] = merging(message, ...merged).model.plan('stable').releases
  const listed = release?.pkgHistory.changes.filter(({ section }) => section)
  expect([release?.version, listed?.length]).toEqual([version, entries])
})

test("a merge's title gives way to a revert, and to an amendment", () => {
  const reverted = merging(`${GITHUB}feat!: grow`, 'fix: mend')
  reverted.model.commit(`Revert "Merge pull request #4"\n\nThis reverts commit ${reverted.merge}.`)
  expect(versionOf(reverted.model)).toBeUndefined()

  for (const pick of [({ shas }) => shas[0], ({ merge }) => merge]) {
    const amended = merging(`${GITHUB}feat!: grow`, 'fix: mend')
    amended.model.commit(`fix: only a fix\n\nAmends: ${pick(amended)}`, [])
    expect(versionOf(amended.model)).toBe('1.0.1')
  }
})

test.each([
  ['WIP feat(api)!: grow', 'feat(api)!: grow'],
  ['Feat/login page', 'feat: login page'],
  ['[feat] grow', 'feat: grow'],
  ['Features are listed', 'fix: Features are listed'],
])('the advice for %j is %j', (message, subject) => {
  expect(formatAmendsFooterCommitCommand(parseCommit({ message }))).toContain(`-m '${subject}'`)
})

test.each([
  ['* fix: mend', 'fix: mend'],
  ['* fix: mend\n* feat(api)!: drop\n* feat: grow', 'feat(api)!: drop'],
])('the advice for a squash of %j is %j', (body, subject) => {
  const model = releasedAt('1.0.0')
  model.commit(`chore: tidy\n\n${body}`)
  expect(model.plan('stable').warnings[0].fix).toContain(`-m '${subject}'`)
})

test('a version that is forced below its commits is warned of', () => {
  const model = releasedAt('1.0.0')
  const [, breaking] = ['feat: grow', 'feat!: drop'].map((message) => model.commit(message))
  expect(model.plan('stable', { releaseAs: 'patch' }).warnings).toMatchObject([
    { code: 'bump_exceeds_limit', details: { commits: [breaking] } },
  ])
  expect([codesOf(model), codesOf(model, { releaseAs: '3.0.0' })]).toEqual([[], []])
  model.commit('chore: hold back\n\nRelease-As: 1.1.0')
  expect([versionOf(model), codesOf(model)]).toEqual(['1.1.0', ['bump_exceeds_limit']])
})
