import { expect, test } from 'bun:test'
import { listLossesSinceLastStable } from '../../src/tarball/lost-since-stable/find.ts'
import { decideTarballLossSeverity } from '../../src/tarball/lost-since-stable/policy.ts'

/** A file is its path, with `*` after it if it is executable. `texts` gives some of them contents. */
function shipping(list = '', { texts = {}, ...fields } = {}) {
  const files = ['package.json', 'index.js', ...list.split(' ').filter(Boolean)].map((entry) => {
    const path = entry.replace('*', '')
    const head = texts[path] ?? 'text'
    return { path, isExecutable: entry.endsWith('*'), head, size: head.length }
  })
  const paths = new Set(files.map(({ path }) => path))
  return { manifest: { name: 'a', ...fields }, files, paths, contents: new Map() }
}

const exporting = (list, exports) => shipping(list, { exports: { '.': './index.js', ...exports } })
const peering = (b) => shipping('', { peerDependencies: { b } })
const optional = (...names) => ({ optionalDependencies: Object.fromEntries(names.map((name) => [name, '1'])) })
const SCRIPT = { texts: { run: '#!/bin/sh' } }
const THREE = shipping('a.darwin-arm64.node a.linux-x64-gnu.node a.win32-x64.node')
const MANY = shipping('1.js 2.js 3.js 4.js 5.js')

test.each([
  ['every entry point', shipping(), shipping('', { exports: {} }), 'everyEntryPoint: index.js'],
  [
    'the root',
    exporting('b.js', { './b': './b.js' }),
    shipping('b.js', { exports: { './b': './b.js' } }),
    'entryPoint: index.js',
  ],
  [
    'all but the build for bundlers',
    shipping('a.js b.mjs', { main: 'a.js', module: 'b.mjs' }),
    { ...shipping('b.mjs', { module: 'b.mjs' }), paths: new Set(['b.mjs']) },
    'entryPoint: a.js, index.js',
  ],
  ['the types', shipping('a.d.ts', { types: './a.d.ts' }), shipping(), 'entryPoint: a.d.ts'],
  [
    'a bin',
    shipping('', { bin: { x: 'index.js', y: 'index.js' } }),
    shipping('', { bin: { y: 'index.js' } }),
    'bin: x',
  ],
  ['a subpath', exporting('b.js', { './b': './b.js' }), exporting('b.js'), 'export: "./b"'],
  ['a pattern', exporting('b.js', { './*': './*' }), exporting('b.js'), 'export: "./*"'],
  [
    'a condition',
    exporting('b.js', { '.': { browser: './b.js', default: './index.js' } }),
    exporting('b.js'),
    'export: "." for "browser"',
  ],
  ['the build for bundlers', shipping('b.mjs', { module: 'b.mjs' }), shipping(), 'export: "." for "module"'],
  ["a script's bit", shipping('run*', SCRIPT), shipping('run', SCRIPT), 'executable: run'],
  ['the licence', shipping('LICENSE'), shipping('license.js'), 'licence: LICENSE'],
  ['two binaries', THREE, shipping('a.linux-x64-gnu.node'), 'binary: a.darwin-arm64.node, a.win32-x64.node'],
  [
    'two binaries, with one renamed',
    THREE,
    shipping('linux-x64/b.node'),
    'binary: a.darwin-arm64.node, a.win32-x64.node',
  ],
  ['a binary that names no platform', shipping('a.node b.node'), shipping('a.node'), 'binary: b.node'],
  ['a program', shipping('tool-1.2', { texts: { 'tool-1.2': '\x7fELF' } }), shipping(), 'binary: tool-1.2'],
  ['a platform for another', shipping('osx/a.node'), shipping('linux/a.node'), 'binary: osx/a.node'],
  [
    "a platform's package",
    shipping('', optional('a-linux-x64', 'a-win32-x64')),
    shipping('', optional('a-linux-x64')),
    'platformPackage: a-win32-x64',
  ],
  ['the watcher for macOS', shipping('', optional('fsevents')), shipping(), 'platformPackage: fsevents'],
  ['versions of a peer', peering('>=1.1.0'), peering('^1.6.0'), 'peer: b from ">=1.1.0" to "^1.6.0"'],
  ['most files', MANY, shipping(), 'files: from 7 (28 B) to 2 (8 B)'],
])('losing %s is a loss', (_, old, current, expected) => {
  expect(listLossesSinceLastStable(old, current).map(({ kind, found }) => `${kind}: ${found.join(', ')}`)).toEqual([
    expected,
  ])
})

test.each([
  ['a moved entry point', shipping('a.js', { main: 'a' }), shipping('b.js', { exports: './b.js' })],
  ['types beside the script', shipping('a.d.ts', { types: 'a.d.ts' }), shipping('index.d.ts')],
  ['a moved bin', shipping('', { bin: 'index.js' }), shipping('cli.js', { bin: { a: './cli.js' }, exports: {} })],
  [
    'a folder of bins',
    shipping('bin/x', { bin: { x: 'bin/x' } }),
    shipping('bin/x', { directories: { bin: './bin' } }),
  ],
  ['a condition that did nothing', exporting('', { '.': { node: './index.js', default: './index.js' } }), exporting()],
  ['a hashed chunk', ...['B3kq9ZxA', 'c0ffee12'].map((hash) => exporting(`d/x-${hash}.js`, { './c/*': './d/*.js' }))],
  ['the bit of a bin', shipping('run*', SCRIPT), shipping('run', { ...SCRIPT, bin: 'run' })],
  ['the bit of a text', shipping('README.md*'), shipping('README.md')],
  ['a renamed licence', shipping('LICENSE'), shipping('Licence.md')],
  ['renamed binaries', THREE, shipping('macos-aarch64/b.node linux-amd64/b.node windows-x64/b.node')],
  ['a hashed binary', shipping('a-1f2e.node'), shipping('a-9c8d.node')],
  ['one binary for every Node', shipping('linux-x64/108.node linux-x64/115.node'), shipping('linux-x64/a.node')],
  ['a universal binary', shipping('darwin-x64.node darwin-arm64.node'), shipping('darwin-universal.node')],
  ['a binary that became a package', shipping('linux-x64.node'), shipping('', optional('a-linux-x64'))],
  ["a test's binary", shipping('test/fixtures/a.node'), shipping()],
  ["node-gyp's leftovers", shipping('binding.gyp build/Release/a.node'), shipping('binding.gyp')],
  ['an optional dependency for all platforms', shipping('', optional('window-size')), shipping()],
  ['a peer range that is split', peering('>=1 <3'), peering('^1 || ^2 || ^3')],
  ['a peer that is gone', peering('^1'), shipping()],
  ["a preview's pin", peering('^1'), peering('1.1.0-next.1')],
  ['renamed files', MANY, shipping('a.js b.js c.js d.js e.js')],
  ['a bundle', MANY, shipping('', { texts: { 'index.js': 'text'.repeat(6) } })],
])('%s is no loss', (_, old, current) => {
  expect(listLossesSinceLastStable(old, current)).toEqual([])
})

test('a range that follows a sibling may move, but not replace a wide one', () => {
  const kindsFrom = (range, following) =>
    listLossesSinceLastStable(peering(range), peering('^1.6.0'), following).map(({ kind }) => kind)
  expect([kindsFrom('^1.5.0', ['b']), kindsFrom('^1.5.0', []), kindsFrom('>=1.1.0', ['b'])]).toEqual([
    [],
    ['peer'],
    ['peer'],
  ])
})

test.each([
  [{ occasion: 'stable' }, 'refuse warn warn'],
  [{ occasion: 'stable', isFromOtherTool: true }, 'refuse refuse warn'],
  [{ occasion: 'stable', isFromOtherTool: true, isSettled: true }, 'refuse warn warn'],
  [{ occasion: 'stable', isFromOtherTool: true, mayBreak: true }, 'list list list'],
  [{ occasion: 'check', isFromOtherTool: true }, 'refuse warn warn'],
  [{ occasion: 'preview', isFromOtherTool: true }, 'refuse warn warn'],
  [{ occasion: 'preview' }, 'refuse ignore ignore'],
  [{ occasion: 'pr', isFromOtherTool: true }, 'refuse ignore ignore'],
  [{ occasion: 'preview', mayBreak: true }, 'ignore ignore ignore'],
])('the verdicts for %j', (circumstances, expected) => {
  expect(
    ['everyEntryPoint', 'bin', 'licence'].map((kind) => decideTarballLossSeverity(kind, circumstances)).join(' '),
  ).toBe(expected)
})
