import { expect, test } from 'bun:test'
import { tmpdir } from 'node:os'
import { compareApi } from '../../src/api/compare-api.ts'
import { createContext } from '../../src/context/context.ts'
import { comparesTypes, shipment } from '../support/api-cases.ts'

/** Outside this project, so that there is no tsc. */
const compare = (old, current) => compareApi(createContext({}), { name: 'widget', dir: tmpdir() }, old, current)
const FILES = {
  'index.js': 'exports.a = 1',
  'index.mjs': 'export const a = 1',
  'x/one.js': 'exports.a = 1',
  'x/two.js': 'exports.a = 1',
  'esm.js': 'export const a = 1',
}
const DUAL = { import: './index.mjs', require: './index.js' }

test.each([
  [
    'a path is gone',
    { exports: { '.': './index.js', './one': './x/one.js' } },
    { exports: './index.js' },
    'The path "widget/one" is gone',
  ],
  [
    'a path is closed',
    { exports: { './y/*': './x/*.js' } },
    { exports: { './y/*': './x/*.js', './y/two': null } },
    '"widget/y/two" is gone',
  ],
  [
    'a catch-all is gone',
    { exports: { '.': './index.js', './*': './*' } },
    { exports: './index.js' },
    '"widget/*" is gone',
  ],
  ['a condition is gone', { exports: DUAL }, { exports: { import: './index.mjs' } }, 'lost the condition "require"'],
  [
    'a condition falls back',
    { exports: { browser: './x/one.js', default: './index.js' } },
    { exports: './index.js' },
    'lost the condition "browser"',
  ],
  ['a bin is gone', { bin: { a: 'index.js', b: 'index.js' } }, { bin: { a: 'index.js' } }, 'The bin "b" is gone'],
  ['engines.node is narrower', { engines: { node: '>=18' } }, { engines: { node: '^18.19 || >=20' } }, 'narrower'],
  ['the module type changed', { main: 'index.js' }, { main: 'index.mjs' }, 'from CommonJS to ESM'],
  ['the module type changed back', { main: 'index.mjs' }, { main: 'index.js' }, 'from ESM to CommonJS'],
])('it is a finding that %s', async (_, old, current, text) => {
  expect((await compare(shipment(FILES, old), shipment(FILES, current))).findings).toEqual([
    expect.stringContaining(text),
  ])
})

test.each([
  [
    'conditions fold into one file',
    { exports: { import: './index.js', require: './index.js' } },
    { exports: './index.js' },
  ],
  ['main becomes a dual exports', { main: 'index' }, { exports: DUAL }],
  ['ESM for bundlers gets its right extension', { exports: './esm.js' }, { exports: './index.mjs' }],
  [
    'an internal file is gone',
    { exports: { './internal/*': './x/*.js' } },
    { exports: { './internal/*': './y/*.js' } },
  ],
  ['ESM gains CommonJS', { exports: './index.mjs' }, { exports: DUAL }],
  ['paths become a pattern', { exports: { './y/one': './x/one.js' } }, { exports: { './y/*': './x/*.js' } }],
  ['a bin is spelt another way', { bin: 'index.js' }, { bin: { widget: 'index.js' } }],
  ['engines.node is only split', { engines: { node: '>=18' } }, { engines: { node: '^18 || ^19 || >=20' } }],
  [
    'a condition only repeated its fallback',
    { exports: { browser: './index.js', default: './index.js' } },
    { exports: './index.js' },
  ],
])('it is no finding that %s', async (_, old, current) => {
  expect((await compare(shipment(FILES, old), shipment(FILES, current))).findings).toEqual([])
})

test.each([
  ['index.js', 'exports.a = 1; exports.b = 2', 'exports.a = 1; const b = 2', 'gone'],
  ['index.js', 'module.exports = { a, b }', 'function b() {}\nmodule.exports = { a }', 'gone'],
  ['index.js', 'module.exports = { a, b }', 'module.exports = { a() {} }', 'gone'],
  ['index.js', 'module.exports = { a, b }', 'module.exports = { a: 1 + 1, b }', 'unsure'],
  ['index.js', 'exports.b = 1', "Object.assign(exports, make('b'))", 'unsure'],
  ['index.js', 'exports.b = 1', "module.exports = require('./other')", 'kept'],
  [
    'index.js',
    'exports.b = 1',
    'Object.defineProperty(exports,"b",{enumerable:!0,get:function(){return c.b}})',
    'kept',
  ],
  ['index.js', 'exports.a = 1; exports._b = 2', 'exports.a = 1', 'kept'],
  ['index.mjs', 'export const a = 1, b = 2', 'export const a = 1', 'gone'],
  ['index.mjs', 'export const b = 1', "export * from './other.js'", 'kept'],
  ['index.mjs', 'export const b = 1', "export * from 'elsewhere'", 'unsure'],
  ['index.d.ts', 'export interface b {}\nexport type a = 1', 'export type a = 1', 'gone'],
])('in %s, from `%s` to `%s`, b is %s', async (file, old, current, fate) => {
  const [before, after] = [old, current].map((text) =>
    shipment({ [file]: text, 'other.js': text.includes('./other') ? 'exports.b = 1' : '' }, { main: file }),
  )
  const { findings, notCompared } = await compare(before, after)
  expect([findings, notCompared.some((text) => text.includes('"b"'))]).toEqual([
    fate === 'gone' ? ['The export "b" of "widget" is gone'] : [],
    fate === 'unsure',
  ])
})

test('what happens to several paths at once is one finding', async () => {
  const [old, current] = ['./index.js', './index.mjs'].map((file) =>
    shipment(FILES, { exports: { '.': file, './a': file } }),
  )
  expect((await compare(old, current)).findings).toEqual([
    'The module type of "widget" (and "widget/a") has changed from CommonJS to ESM',
  ])
})

test('without tsc it says that types were skipped, if they have changed', async () => {
  const [old, current] = [1, 2].map((value) => shipment({ 'index.d.ts': `export type A = ${value}` }))
  expect((await compare(old, current)).notCompared).toEqual([expect.stringContaining('no tsc')])
  expect((await compare(old, old)).notCompared).toEqual([])
})

test.each([
  [
    'a script that hides its names',
    { 'index.js': 'module.exports = make()' },
    {},
    { 'index.js': 'module.exports = other()' },
    'without running it',
  ],
  ['a catch-all', { 'a.js': '' }, { exports: { './*': './*' } }, { 'b.js': '' }, 'has lost 1 file'],
])('%s is listed only when it has changed', async (_, files, fields, changed, words) => {
  const old = shipment(files, fields)
  expect((await compare(old, old)).notCompared).toEqual([])
  expect((await compare(old, shipment(changed, fields))).notCompared).toEqual([expect.stringContaining(words)])
})

comparesTypes('the current TypeScript', async () => import.meta.dir)
