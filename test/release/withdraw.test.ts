import { expect, test } from 'bun:test'
import { createContext } from '../../src/context/context.ts'
import { deleteTagsOfRefusedUploads } from '../../src/release/steps/delete-tags-of-refused-uploads.ts'

const [COMMIT, OTHER] = ['c', 'e'].map((digit) => digit.repeat(40))
const TAG = { ref: 'refs/tags/1.1.0', object: 'our tag' }
const RECORD = { ref: 'the record', object: 'our record' }
const WITHDRAWN = { pushed: [{ ref: TAG.ref, object: undefined, replacing: TAG.object }], statuses: ['withdrawn'] }
const KEPT = { pushed: [], statuses: [] }

/**
 * `uploads` says how each member's upload ended, and `listed` has the members whose version the registry lists by
 * now. No job's own metadata has it, since that was read before the upload.
 */
async function afterWithdrawing({ uploads = { a: 'refused' }, listed = {}, tag = TAG, record = RECORD, job = {} }) {
  const pushed = []
  const services = {
    context: createContext({ env: {} }),
    git: { attempt: async () => {} },
    remote: {
      list: async () => ({ tags: new Map([['1.1.0', tag]]), records: new Map([[record.ref, record.object]]) }),
      push: async (updates) => pushed.push(...updates),
    },
    registries: {
      readMetadata: async ({ name }) => ({ versions: new Map(listed[name] && [['1.1.0', listed[name]]]) }),
    },
  }
  const jobs = Object.entries(uploads).map(([name, outcome]) => ({
    release: { pkg: { name }, version: '1.1.0', gitTag: '1.1.0', commit: COMMIT },
    metadata: { versions: new Map() },
    upload: { outcome },
    newTag: TAG,
    newRecord: RECORD,
    ...job,
  }))
  const results = await deleteTagsOfRefusedUploads(services, jobs)
  return { pushed, statuses: [...new Set([...results.values()].map(({ status }) => status))] }
}

test.each([
  ['the registry lacks the version', {}],
  ['the registry has it from another commit', { listed: { a: { gitHead: OTHER } } }],
  ['no member of a product was stored', { uploads: { a: 'refused', b: 'refused' } }],
])('a refused claim is withdrawn when %s', async (_, facts) => {
  expect(await afterWithdrawing(facts)).toEqual(WITHDRAWN)
})

test.each([
  ['the registry has since got the version from this commit', { listed: { a: { gitHead: COMMIT } } }],
  ['the registry has since got it with no gitHead', { listed: { a: {} } }],
  ['the registry has since got one member', { uploads: { a: 'refused', b: 'refused' }, listed: { b: {} } }],
  ['the upload may have been stored', { uploads: { a: 'unknown' } }],
  ['another member was uploaded', { uploads: { a: 'refused', b: 'uploaded' } }],
  ['an earlier run made it', { job: { newTag: undefined } }],
  ['another run shares it', { record: { ...RECORD, object: 'their record' } }],
])('a claim stays when %s', async (_, facts) => {
  expect(await afterWithdrawing(facts)).toEqual(KEPT)
})

test('a tag that someone has replaced is not deleted', async () => {
  expect((await afterWithdrawing({ tag: { object: 'their tag' } })).pushed).toEqual([])
})
