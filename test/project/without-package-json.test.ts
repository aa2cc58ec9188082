import { expect, test } from 'bun:test'
import { join } from 'node:path'
import { readProject } from '../../src/project/read-project.ts'
import { findOldToolPackageFolders } from '../../src/setup/migration/old-tool-package-folders.ts'
import { type Files, makeTempDir, removeDir, writeFiles } from '../support/files.ts'

async function inFolder<T>(files: Files, read: (root: string) => Promise<T>): Promise<T> {
  const root = makeTempDir('dripip-bare')
  try {
    writeFiles(root, files)
    return await read(root)
  } finally {
    await removeDir(root)
  }
}

/** git tracks every file but those in a folder named dist. */
function read(files: Files, cwd = '', url = 'git@example.com:acme/gear.git') {
  const trackedFiles = async () => Object.keys(files).filter((file) => !file.includes('dist/'))
  return inFolder(files, (root) =>
    readProject(
      join(root, cwd),
      { root, tagNames: async () => [], trackedFiles, remoteUrl: async () => url },
      undefined,
    ),
  )
}

const listing = (...packages: string[]) => ({ 'dripip.json': { packages } })
const npm = (name: string, fields = {}) => ({ name, version: '0.0.0-dripip', ...fields })
const CRATES = { 'crates/a/lib.rs': '', 'crates/b/src/lib.rs': '' }

test.each([
  ['dripip.json alone', { 'dripip.json': {} }, ['gear']],
  ['a crate with no settings', { 'Cargo.toml': '' }, ['gear']],
  ['a wildcard', { ...listing('crates/*'), ...CRATES, 'crates/README.md': '' }, ['a', 'b']],
  ['an exception', { ...listing('./crates/*/', '!crates/b'), ...CRATES }, ['a']],
  ["a member's own settings", { ...listing('crates/*'), ...CRATES, 'crates/b/dripip.json': { release: false } }, ['a']],
  ['a root that asks for it', { 'dripip.json': { packages: ['crates/a'], release: true }, ...CRATES }, ['gear', 'a']],
  ['leftovers', { ...listing('crates/*'), ...CRATES, 'crates/gone/dist/x': '' }, ['a', 'b']],
  ['a double star', { ...listing('crates/**'), ...CRATES, 'crates/c/package.json': npm('c') }, ['c']],
  ["a folder of npm's members", { ...listing('x/*', 'x/*/*'), 'x/js/c/package.json': npm('c') }, ['c']],
  ["a folder in npm's member", { ...listing('c', 'c/*'), 'c/package.json': npm('c'), 'c/src/x': '' }, ['c']],
  ['such a folder by name', { ...listing('c', 'c/core'), 'c/package.json': npm('c'), 'c/core/x': '' }, ['c', 'core']],
  [
    'workspaces',
    { 'package.json': { private: true, workspaces: ['crates/*'] }, ...CRATES, 'crates/c/package.json': npm('c') },
    ['c'],
  ],
])('with %s, the packages are as expected', async (_, files, names) => {
  expect((await read(files)).packages.map(({ name }) => name)).toEqual(names)
})

test.each([
  [{ 'index.js': '' }, 'There is no package.json'],
  [{ 'Cargo.toml': '', 'js/package.json': npm('js') }, 'There is no package.json'],
  [{ 'dripip.json': '{\n  "trunk": "a",\n}' }, /^dripip.json is not valid JSON: .* on line 3/],
  [{ 'dripip.json': { tagFromat: 'v{version}' } }, 'dripip.json: "tagFromat" is not a setting'],
  [{ ...listing('crate/*'), ...CRATES }, '"packages" matches no folder'],
  [{ ...listing('*'), 'my crate/x': '' }, '"my crate" gives a name that cannot be in a tag'],
  [{ ...listing('*/a'), ...CRATES, 'tools/a/x': '' }, 'crates/a and tools/a are both named a'],
])('%j is refused', async (files, message) => {
  await expect(read(files)).rejects.toThrow(message)
})

test.each([
  ['https://example.com/acme/gear/', 'gear'],
  ['example.com:gear.git', 'gear'],
  ['/srv/my gear/.git', 'my-gear'],
  ['https://example.com/acme/.github', 'github'],
])('a bare repository at %s is named %s in every clone', async (url, name) => {
  expect((await read({ 'dripip.json': {} }, '', url)).root.name).toBe(name)
})

test("running inside a bare member chooses it, and its own settings go over the root's", async () => {
  const files = { 'dripip.json': { packages: ['crates/*'], untyped: 'patch', assets: ['a'] }, ...CRATES }
  expect((await read(files, 'crates/b/src')).chosen).toMatchObject({ name: 'b', isPrivate: true })
  const { chosen } = await read({ ...files, 'crates/b/dripip.json': { assets: ['b'] } }, 'crates/b')
  expect(chosen.settings).toMatchObject({ untyped: 'patch', assets: ['b'] })
})

test('a bare member is no sibling of a package that depends on its namesake', async () => {
  const files = { ...listing('crates/*'), ...CRATES, 'crates/c/package.json': npm('c', { dependencies: { a: '*' } }) }
  expect((await read(files)).packages.flatMap(({ workspaceDependencies }) => workspaceDependencies)).toEqual([])
})

test('a dripip.json beside a package.json is not read, and says so', async () => {
  const { root, warnings } = await read({ 'package.json': npm('c'), 'dripip.json': { trunk: 'x' } })
  expect([root.ownSettings, warnings.map(({ code }) => code)]).toEqual([{}, ['setting_ignored']])
})

test("init leaves out the bare folders that Lerna's wildcard passed over", async () => {
  const files = { 'lerna.json': { packages: ['crates/*'] }, ...CRATES, 'crates/b/package.json': npm('b') }
  expect(await inFolder(files, (root) => findOldToolPackageFolders(root, {}))).toEqual(['crates/*', '!crates/a'])
})
