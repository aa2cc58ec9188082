import { expect, test } from 'bun:test'
import { createReplacementVersionFinder } from '../../src/commands/yank/move-pointers-off-version.ts'
import { addYankNotice } from '../../src/notes/yank-notice-text.ts'
import { groupTagsByPackage } from '../../src/plan/history/parse-version-tags.ts'
import { EMPTY_GIT_AND_REGISTRY_VERSION_DATA } from '../../src/plan/state/version-state.ts'
import { Model } from '../support/model.ts'

/** Each version is published from a commit of its own, in this order. */
function published(versions: string, model = new Model()): Model {
  for (const version of versions.split(' ')) {
    const gitHead = model.commit('fix: a')
    model.tag(version).metadataByName.get('widget').versions.set(version, { gitHead })
  }
  return model
}

/** `spoil` changes what the registry, the records and the pages say. */
async function successorIn(model: Model, yanked: string, pointer: string, spoil = (_) => {}) {
  const [pkg] = model.packages
  const tagsOf = groupTagsByPackage(model.tags, model.packages)
  const tag = [...tagsOf(pkg).stables, ...tagsOf(pkg).previews].find(({ name }) => name === yanked)
  const [metadata, yanks, pages] = [model.metadataByName.get(pkg.name), new Set(), new Map()]
  spoil({ metadata, yanks, pages })
  const standing = {
    services: { forge: { pages: { findPublished: async (name) => pages.get(name) } } },
    snapshot: { tagsOf },
    evidence: { ...EMPTY_GIT_AND_REGISTRY_VERSION_DATA, metadataByName: model.metadataByName, yanks },
  }
  const { graph } = model.facts('preview', { at: tag.commit }).history
  return (await createReplacementVersionFinder(standing, { pkg, tag, metadata }, graph)(pointer))?.name
}

test.each([
  ['is deprecated', ({ metadata }) => metadata.versions.set('1.1.0', { deprecation: 'Bad' })],
  ['was unpublished', ({ metadata }) => metadata.versions.delete('1.1.0') && metadata.unpublished.add('1.1.0')],
  ['never reached the registry', ({ metadata }) => metadata.versions.delete('1.1.0')],
  ['has the record of a yank', ({ yanks }) => yanks.add('widget@1.1.0')],
  ['has the notice of a yank', ({ pages }) => pages.set('1.1.0', { body: addYankNotice('', '1.1.0', 'Bad') })],
])('no pointer goes to a version that %s', async (_, spoil) => {
  for (const pointer of ['latest', 'next', 'v1', 'lts']) {
    const versions = '1.0.0 1.1.0 1.2.0'
    expect(await successorIn(published(versions), '1.2.0', pointer)).toBe('1.1.0')
    expect(await successorIn(published(versions), '1.2.0', pointer, spoil)).toBe('1.0.0')
  }
})

test.each([
  ['1.0.0 1.1.0 2.0.0', '1.1.0', 'latest-v1', '1.0.0'],
  ['1.0.0 1.0.1 1.1.0', '1.0.1', 'v1.0', '1.0.0'],
  ['1.0.0 2.0.0', '2.0.0', 'latest-v2', undefined],
  ['1.0.0 2.0.0-next.1 1.1.0', '1.1.0', 'next-v1', '1.0.0'],
  ['1.0.0 1.1.0 2.0.0', '1.1.0', 'lts', '1.0.0'],
  ['1.0.0 2.0.0', '1.0.0', 'lts', undefined],
  ['1.0.0 1.1.0-next.1 1.1.0', '1.1.0', 'latest', '1.0.0'],
  ['1.0.0-next.1 1.0.0-beta.1 1.0.0-next.2', '1.0.0-next.2', 'latest', '1.0.0-next.1'],
  ['1.0.0-next.1 1.0.0-next.2', '1.0.0-next.2', 'v1', undefined],
  ['1.0.0-next.1 1.0.0 1.1.0-next.1', '1.1.0-next.1', 'next', '1.0.0'],
  ['1.0.0 1.1.0-beta.1 1.1.0-next.1', '1.1.0-next.1', 'next', '1.0.0'],
  ['1.0.0 1.1.0-beta.1 1.1.0-next.1 1.1.0-beta.2', '1.1.0-beta.2', 'beta', '1.1.0-beta.1'],
])('of %s, a yank of %s sends %s to %s', async (versions, yanked, pointer, successor) => {
  expect(await successorIn(published(versions), yanked, pointer)).toBe(successor)
})

test('a pointer goes to no preview or stable of another branch', async () => {
  const model = published('1.0.0')
  published('1.0.1 1.0.2-next.1 1.0.2-beta.1', model.switchTo('other'))
  published('1.1.0-next.1 1.1.0-beta.1', model.switchTo('main'))
  expect(await successorIn(model, '1.1.0-next.1', 'next')).toBe('1.0.0')
  expect(await successorIn(model, '1.1.0-beta.1', 'beta')).toBeUndefined()
})
