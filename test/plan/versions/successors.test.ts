import { expect, test } from 'bun:test'
import { filterPackageTags } from '../../../src/plan/history/parse-version-tags.ts'
import { findVersionToTakePointerAfterYank } from '../../../src/plan/versions/choose-pointers-after-yank.ts'
import { Model, releasedAt } from '../../support/model.ts'

const TAGS = [
  '1.0.0',
  '1.0.1',
  '3.0.0-next.1',
  '1.1.0',
  '2.0.0-beta.1',
  '2.0.0-beta.2',
  '2.0.0-next.1',
  '2.0.0-next.2',
  '2.0.0',
]

test.each([
  ['2.0.0', 'latest', '1.1.0'],
  ['2.0.0', 'next', '2.0.0-next.2'],
  ['2.0.0', 'v2', undefined],
  ['2.0.0-next.2', 'next', '2.0.0-next.1'],
  ['2.0.0-next.1', 'next', '1.1.0'],
  ['2.0.0-beta.2', 'beta', '2.0.0-beta.1'],
  ['2.0.0-beta.1', 'beta', undefined],
  ['1.1.0', 'latest-v1', '1.0.1'],
  ['1.1.0', 'next-v1', '1.0.1'],
  ['1.1.0', 'v1', '1.0.1'],
  ['1.0.1', 'lts', '1.0.0'],
])('when %s is yanked, %s goes to %s', (version, pointer, successor) => {
  const model = new Model()
  for (const name of TAGS) model.tag(name, model.commit('fix: a'))
  const {
    graph,
    pkgHistories: [{ tags }],
  } = model.facts('preview', { at: model.tags.get(version).commit }).history
  const yanked = [...tags.stables, ...tags.previews].find(({ name }) => name === version)
  expect(
    findVersionToTakePointerAfterYank(
      pointer,
      yanked,
      filterPackageTags(tags, (tag) => tag !== yanked),
      {},
      graph,
    )?.name,
  ).toBe(successor)
})

test('a deprecated stable takes no pointer back, and keeps no other from latest', () => {
  const model = releasedAt('1.0.0')
  const start = model.head
  model.commit('feat: bad')
  model.release('stable')
  model.metadataByName.get('widget').versions.get('1.1.0').deprecation = 'Bad'
  expect(model.plan('stable').releases[0].pointerTargets).toMatchObject({ pointers: [], gitTags: [] })
  model.switchTo('v1.0', start).commit('fix: mend')
  expect(model.plan('stable').releases[0].pointerTargets.distTag).toBe('latest')
})
