import { afterAll, expect, test } from 'bun:test'
import { join } from 'node:path'
import { createContext } from '../../src/context/context.ts'
import { diffTarballs } from '../../src/tarball/diff-two-tarballs.ts'
import { readTarball } from '../../src/tarball/read.ts'
import { checkTarball } from '../../src/tarball/refuse-or-warn-rules.ts'
import { makeTempDir, removeDir, writeFiles } from '../support/files.ts'
import { tarballOf } from '../support/tarballs.ts'

const dir = makeTempDir('dripip-rules')
afterAll(() => removeDir(dir))

const TOKEN = 'npm_Zq8vK2mXw4Lr7Tn1Bc5Yd9Hs3Jf6Gp0'
const ENV = { NPM_TOKEN: TOKEN, MAPS_TOKEN: 'pk.meant-to-be-public-123', NODE_AUTH_TOKEN: 'XXXXX-XXXXX-XXXXX-XXXXX' }
const KEY = ['-----BEGIN RSA', 'PRIVATE KEY-----\nabc'].join(' ')
const POINTER = `version https://git-lfs.github.com/spec/v1\noid sha256:${'a'.repeat(64)}\nsize 12\n`

async function packed(files, fields = {}) {
  const all = { 'package.json': JSON.stringify({ name: 'a', version: '1.0.0', ...fields }), ...files }
  const file = crypto.randomUUID()
  writeFiles(dir, {
    [file]: await tarballOf(Object.entries(all).map(([path, text]) => [{ name: `package/${path}` }, text])),
  })
  return join(dir, file)
}

/** `origin` is that of every file, and null stands for `deliver`. `last` is the last stable's files and fields. */
async function verdictOf({ files = {}, fields = {}, origin = 'earlier build', last = undefined }) {
  const context = createContext({ env: ENV })
  const { refusals } = await checkTarball(context, await packed(files, fields), {
    name: 'a',
    version: '1.0.0',
    folder: origin
      ? { findOrigin: async () => origin, listEmptySubmodules: () => [], listDroppedFiles: () => [] }
      : undefined,
    lastStable: last && {
      version: '0.9.0',
      occasion: 'pr',
      pkg: { settings: {} },
      following: [],
      read: async () => readTarball(await packed(...last), 'a'),
    },
  })
  const said = [
    ...refusals.map(({ summary }) => `refused: ${summary}`),
    ...context.warnings.map(({ summary }) => `warned: ${summary}`),
  ]
  expect(JSON.stringify([refusals, context.warnings])).not.toContain(TOKEN)
  return said.join('\n')
}

const secret = (path, text = 'A=1') => [{ files: { [path]: text } }, /^refused: .* looks like a secret/]
const STAMPLESS = 'exports.version = "0.0.0-dripip"'

test.each([
  [{ files: { 'a.js': `x="${TOKEN}"` }, origin: 'tracked' }, /^refused: .* holds NPM_TOKEN in a.js/],
  [{ files: { 'a.map': btoa(`ab${TOKEN}c`) }, origin: null }, /^refused: .* NPM_TOKEN in a.map/],
  [{ files: { 'a.txt': Buffer.from(TOKEN, 'utf16le') } }, /^refused: .* NPM_TOKEN in a.txt/],
  [{ files: { 'node_modules/b/big': `${'x'.repeat(65_530)}${TOKEN}` } }, /^refused: .* NPM_TOKEN/],
  ...['.env', '.env.local', 'config/.env.production', 'prod.env', '.envrc', '.dev.vars'].map((path) => secret(path)),
  ...['id_ed25519', 'sign.p12', '.netrc', '.aws/credentials', 'gha-creds-1a2b.json'].map((path) => secret(path)),
  secret('notes.txt', KEY),
  secret('dist/.env'),
  secret('dist/.npmrc', '//host/:_authToken=abcdef'),
  secret('key.json', JSON.stringify({ type: 'service_account', project_id: 'a', private_key: KEY }, null, 2)),
  [{ files: { 'dist/a.js': STAMPLESS } }, /^refused: .* in dist\/a.js, built before[^\n]*$/],
  [{ files: { 'version.txt': '0.0.0-dripip' } }, /^refused: .* version.txt/],
  [{ files: { 'a.js.map': STAMPLESS } }, /^warned: .* a.js.map/],
  [{ files: { 'a.js': STAMPLESS }, origin: 'tracked' }, /^warned: .* a.js/],
  [{ files: { 'a.js': STAMPLESS }, origin: 'this build' }, /^warned: .* a.js/],
  [{ fields: { private: true } }, /^refused: .* "private"/],
  [{ fields: { exports: { '.': { import: './a.js' } } } }, /^refused: .* lacks .\/a.js/],
  [
    { files: { 'a.js': '' }, fields: { exports: { '@acme/source': './a.ts', default: './a.js' } } },
    /^warned: .* .\/a.ts/,
  ],
  [{ fields: { exports: { './b': { node: { development: { import: './b.js' } } } } } }, /^warned: .* .\/b.js/],
  [{ files: { 'b.js': '' }, fields: { exports: { './b': './b' } } }, /^warned: .* .\/b /],
  [{ files: { 'b.js': '' }, fields: { exports: { '.': './b' } } }, /^refused: .* .\/b /],
  [{ fields: { exports: { './types': { types: './b.d.ts' } } } }, /^warned: .* .\/b.d.ts/],
  [{ files: { 'b.js': '' }, fields: { exports: { './b': { types: './b.d.ts', default: './b.js' } } } }, /^refused/],
  [{ last: [{ 'index.js': '' }] }, /^refused: .* no entry point, .* had index.js/],
  [{ fields: { exports: { './package.json': './package.json' } }, last: [{ x: '' }, { bin: 'x' }] }, /no entry point/],
  [{ files: { 'index.d.ts': '' }, last: [{ 'a.js': '' }, { exports: './a.js' }] }, /no entry point/],
  [{ last: [{ 'a.d.ts': '' }, { types: 'a.d.ts' }] }, /no entry point/],
  ...['file:../b', 'link:../b', '../b', '/srv/b.tgz', 'file:vendor/b'].map((b) => [
    { fields: { dependencies: { b } } },
    /^refused: .* path that it does not hold/,
  ]),
  [{ fields: { dependencies: { b: '1' }, bundleDependencies: ['b'] } }, /^refused: .* lacks b,/],
  [{ fields: { dependencies: { b: '1' }, bundledDependencies: true } }, /^refused: .* lacks b,/],
  [{ files: { 'model.bin': POINTER }, origin: null }, /^refused: .* LFS pointer in place of model.bin/],
])('fault %#', async (given, verdict) => {
  expect(await verdictOf(given)).toMatch(verdict)
})

test.each([
  { files: { 'a.js': `${ENV.MAPS_TOKEN} ${ENV.NODE_AUTH_TOKEN}` } },
  {
    files: Object.fromEntries(
      ['.env.example', '.env.local.sample', 'example.env', '.env.d.ts', 'env.js', 'id_rsa.pub'].map((path) => [
        path,
        'A=1',
      ]),
    ),
  },
  { files: { '.env': '', 'ca.pem': '-----BEGIN CERTIFICATE-----', 'parse.js': `const start = '${KEY}'` } },
  { files: { 'template/.npmrc': '//host/:_authToken=$'.concat('{NPM_TOKEN}') } },
  { files: { '.env': 'A=1', 'test/key.pem': KEY, 'README.md': '0.0.0-dripip' }, origin: 'tracked' },
  { files: { '.env': 'A=1' }, origin: null },
  { files: { 'CHANGELOG.md': '* set the version to 0.0.0-dripip' } },
  {
    files: { 'node_modules/b/package.json': STAMPLESS, 'node_modules/b/key.pem': KEY },
    fields: { dependencies: { b: 'file:../b' }, bundleDependencies: ['b'] },
  },
  {
    files: { 'vendor/b/package.json': '{}', 'c.tgz': '' },
    fields: {
      dependencies: { b: 'file:./vendor/b', c: './c.tgz', d: 'user/repo', e: '~1.0.0' },
      devDependencies: { f: 'file:../f' },
    },
  },
  { files: { 'a.css': '' }, last: [{ 'a.css': '' }] },
  { files: { 'index.js': '' }, last: [{ 'a.js': '' }, { main: 'a.js' }] },
  { files: { 'a.d.ts': '' }, fields: { types: 'a.d.ts' }, last: [{ 'index.d.ts': '' }] },
  { files: { 'lfs.md': `${POINTER}\nThat is a pointer.` } },
])('sound package %#', async (given) => {
  expect(await verdictOf(given)).toBe('')
})

test('the difference names files, dependencies and install scripts', async () => {
  const read = async (files, fields) => readTarball(await packed(files, fields), 'a')
  const old = await read({ 'old.js': '' }, { dependencies: { b: '1', c: '1' }, devDependencies: { d: '1' } })
  const current = await read(
    { 'binding.gyp': '' },
    { dependencies: { b: '2' }, peerDependencies: { c: '1' }, scripts: { postinstall: 'x', test: 'y' } },
  )
  expect(diffTarballs(old, current)).toEqual({
    added: ['binding.gyp'],
    removed: ['old.js'],
    size: { from: old.size, to: current.size },
    dependencies: [
      { name: 'b', from: '1', to: '2' },
      { name: 'c', from: '1', to: null },
      { name: 'c (peer)', from: null, to: '1' },
    ],
    installScripts: [
      { name: 'install', from: null, to: 'node-gyp rebuild' },
      { name: 'postinstall', from: null, to: 'x' },
    ],
  })
})
