import { expect, test } from 'bun:test'
import { createHash } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import SemVer from 'semver/classes/semver.js'
import { verifyAndDiffStagedTarball } from '../../src/commands/approve/verify-staged.ts'
import { createContext } from '../../src/context/context.ts'
import { EMPTY_GIT_AND_REGISTRY_VERSION_DATA } from '../../src/plan/state/version-state.ts'
import { tarballOf } from '../support/tarballs.ts'

const COMMIT = 'c'.repeat(40)

async function packed(fields = {}, code = 'ours') {
  const manifest = JSON.stringify({ name: 'widget', version: '1.1.0', gitHead: COMMIT, ...fields })
  const bytes = await tarballOf([
    [{ name: 'package/package.json' }, manifest],
    [{ name: 'package/index.js' }, code],
  ])
  const hash = (kind: string): string => createHash(kind).update(bytes).digest('hex')
  return { bytes, shasum: hash('sha1'), sha256: hash('sha256') }
}

/** `staged` is what npm downloads, and `listed` changes what the registry's list says of it. */
function reviewOf(staged, record, listed = {}) {
  const call = async (_, { cwd }) => {
    writeFileSync(join(cwd, 'staged.tgz'), staged.bytes)
    return { ok: true }
  }
  const registries = { resolve: async () => ({ url: 'https://registry.test/', flags: [] }) }
  const item = { id: '7', name: 'widget', version: '1.1.0', distTag: 'latest', shasum: staged.shasum, ...listed }
  const tag = { name: item.version, version: new SemVer(item.version), commit: COMMIT }
  const services = { context: createContext({ env: {} }), npm: { call }, registries }
  return verifyAndDiffStagedTarball(
    services,
    { pkg: { name: 'widget' }, item, tag, record },
    EMPTY_GIT_AND_REGISTRY_VERSION_DATA,
  )
}

const refusal = (why: string) => ({ code: 'invalid_stage', summary: expect.stringContaining(why) })
const [ours, swapped] = [await packed(), await packed({}, 'theirs')]

test('the recorded tarball passes, and one with no record says so', async () => {
  expect(await reviewOf(ours, ours)).toMatchObject({ version: '1.1.0', files: 2, hasRecord: true })
  expect(await reviewOf(ours, ours, { shasum: undefined })).toMatchObject({ hasRecord: true })
  expect(await reviewOf(ours, undefined)).toMatchObject({ hasRecord: false })
})

test.each([
  ['the download and the list differ', swapped, swapped.shasum],
  ['only the download differs', swapped, ours.shasum],
  ['the download differs, and the list has no hash', swapped, undefined],
  ['only the list differs', ours, swapped.shasum],
])('a staged tarball is held against its record, and refused when %s', async (_, staged, shasum) => {
  expect(await reviewOf(staged, ours, { shasum })).toMatchObject(refusal('another hash'))
})

test.each([
  [{ name: 'gadget' }, {}, 'another package'],
  [{ version: '1.1.1' }, {}, 'another package'],
  [{ gitHead: 'e'.repeat(40) }, {}, 'gitHead'],
  [{ gitHead: undefined }, {}, 'gitHead'],
  [{ version: '1.1.0-next.1' }, { version: '1.1.0-next.1' }, 'would become latest'],
])('with no record, a tarball that has %j is refused', async (fields, listed, why) => {
  expect(await reviewOf(await packed(fields), undefined, listed)).toMatchObject(refusal(why))
})

test('a version that is being scanned has to wait', async () => {
  expect(await reviewOf(ours, ours, { isBeingScanned: true })).toMatchObject({ code: 'not_visible_yet' })
})
