import { expect, test } from 'bun:test'
import SemVer from 'semver/classes/semver.js'
import { planYankOfUnpublishedVersions } from '../../src/commands/yank/remove-unpublished.ts'
import { EMPTY_GIT_AND_REGISTRY_VERSION_DATA } from '../../src/plan/state/version-state.ts'

const TAG = { name: '1.1.0', version: new SemVer('1.1.0'), commit: 'c'.repeat(40) }

/** What a yank of a's unpublished 1.1.0 would do. With `isShared`, b has published under the same tag. */
async function plannedFor(subject, isShared = false): Promise<string[]> {
  const [a, b] = ['a', 'b'].map((name) => ({ name, product: isShared ? ['a', 'b'] : [] }))
  const standing = {
    services: { remote: { name: 'origin' }, project: { packages: [a, b] } },
    snapshot: { refs: { tags: new Map([[TAG.name, { object: 'our tag' }]]) } },
    evidence: {
      ...EMPTY_GIT_AND_REGISTRY_VERSION_DATA,
      records: [],
      metadataByName: new Map([['b', { versions: new Map([['1.1.0', {}]]) }]]),
    },
    stagedDrafts: new Map(),
  }
  const actions = await planYankOfUnpublishedVersions(standing, [
    { pkg: a, tag: TAG, label: 'a@1.1.0', state: 'claimed', ...subject },
  ])
  return actions.map(({ description }) => description)
}

test('the tag of a version that was given up is deleted, and a staged version is rejected first', async () => {
  expect(await plannedFor({})).toEqual(['Delete the tag 1.1.0'])
  expect(await plannedFor({ state: 'staged', item: { id: '7' } })).toEqual([
    'Reject the staged a@1.1.0',
    'Delete the tag 1.1.0',
  ])
})

test('the tag stays when another member of the product has published under it', async () => {
  expect(await plannedFor({}, true)).toEqual([])
})

test('a yank is refused while the upload may be under way', async () => {
  await expect(plannedFor({ mayBeUnderWay: true })).rejects.toThrow('may be under way')
})

test('a yank is refused when the staged version cannot be rejected', async () => {
  await expect(plannedFor({ state: 'staged' })).rejects.toThrow('cannot be rejected')
})
