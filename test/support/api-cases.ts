import { expect, test } from 'bun:test'
import { compareApi } from '../../src/api/compare.ts'
import { createContext } from '../../src/base/context.ts'

export function shipment(files: Record<string, string>, fields: object = {}) {
  const manifest = { name: 'widget', version: '1.0.0', ...fields }
  const all = Object.entries({ ...files, 'package.json': JSON.stringify(manifest) })
  return {
    manifest,
    paths: new Set(all.map(([path]) => path)),
    contents: new Map(all.map(([path, text]) => [path, Buffer.from(text)])),
  }
}

const CLIENT =
  'export class Client {\n#private;\nprivate key;\nprotected retry(a: {\nb: 1;\n}): void;\nsend(): void;\n}\nexport function use(client: Client): void'

const UNION = 'declare class H { concat(): H; get<T>(): T extends 1 ? 1 : 2 }\nexport type Value = H | string[]'

/** Old declarations, new ones, and what the finding says. With no words there must be no finding. */
const CASES: [old: string, current: string, words?: string][] = [
  ['export function f(a: string): void', 'export function f(a: string, b: number): void', 'new required parameter'],
  ['export function f(a: string | number): void', 'export function f(a: string): void', 'number is no longer accepted'],
  ['export function f(): string', 'export function f(): Promise<string>', 'string may now be Promise<string>'],
  [
    'export function f(a: (x: 1, y: 2) => Map<1, 2>): void',
    'export function f(a: (x: 1, y: 2) => Map<1, 2>, b: { c: 1 }): void',
    'new required parameter',
  ],
  ['export function f<T>(a: T): T', 'export function f<T>(a: T, b: T): T', 'new required parameter'],
  [
    'interface Options { a?: 1 }\nexport function f(o: Options): void',
    'interface Options { a?: 1; b: 2 }\nexport function f(o: Options): void',
    'b must now be given',
  ],
  ['export interface Result { a: 1; b: 2 }', 'export interface Result { a: 1 }', 'b can no longer be found'],
  [CLIENT, CLIENT.replace('send(): void;', ''), 'send can no longer be found'],
  [CLIENT, CLIENT.replace('send()', 'send(body: string)'), 'new required parameter'],
  ['export class A { constructor(a: 1) }', 'export class A { constructor(a: 1, b: 2) }', 'new required parameter'],
  [
    'declare function f(a: 1): void\nexport = f',
    'declare function f(a: 1, b: 2): void\nexport = f',
    'new required parameter',
  ],
  ['export default function f(): void', 'export default function f(a: 1): void', 'new required parameter'],
  ['export function f(a: string): void', 'export function f(a: string | number, b?: number): void'],
  [
    'export function f(a: 1): 1\nexport function f(a: 2): 2',
    'export function f(a: 3): 3\nexport function f(a: 2): 2\nexport function f(a: 1): 1',
  ],
  [CLIENT, CLIENT.replace('private key;', 'private other;\nclose(): void;').replace('b: 1', 'c: 2')],
  [
    'export interface S { a: 1 }\nexport function make(): S\nexport function use(s: S): void',
    'export interface S { a: 1; b: 2 }\nexport function make(): S\nexport function use(s: S): void',
  ],
  [UNION, UNION.replace('T extends 1', '[T] extends [1]')],
  [
    'interface U { a: 1 }\nexport function f(): U',
    'interface U { a: 1 }\nexport function f(): Promise<U>',
    'a can no longer be found',
  ],
  ['export enum E { a }', 'export enum E { a, b }'],
  ["export const all: ('a' | 'b')[]", "export const all: ('a' | 'b' | 'c')[]"],
  ['export const version: "1.0.0"', 'export const version: "1.0.1"'],
  ["export type Mode = 'a' | 'b'", "export type Mode = 'a' | 'b' | 'c'"],
  [
    'export const enum E { a }\nexport const key: unique symbol',
    'export const enum E { a }\nexport const key: unique symbol',
  ],
  ['export function f<T>(a: T): T extends string ? 1 : 2', 'export function f<T>(a: T): [T] extends [string] ? 1 : 2'],
]

/** Runs every case with the tsc that is installed at or above a folder. Each case is a subpath, so that tsc starts once. */
export function comparesTypes(label: string, folder: () => Promise<string>): void {
  const compare = async (old: object, current: object) =>
    compareApi(createContext({}), { name: 'widget', dir: await folder() }, old, current)

  test(`${label} finds each breaking change of a type, and no other`, async () => {
    const exports = Object.fromEntries(CASES.map((_, index) => [`./${index}`, { types: `./${index}.d.ts` }]))
    const side = (which: 0 | 1, end = '') =>
      shipment(Object.fromEntries(CASES.map((texts, index) => [`${index}.d.ts`, texts[which] + end])), { exports })
    const { findings } = await compare(side(0), side(1))
    const found = CASES.map((_, index) => findings.find((text) => text.includes(`"widget/${index}"`)))
    expect(found).toEqual(CASES.map(([, , words]) => words && expect.stringContaining(words)))
    // Files that are the same byte for byte would never reach tsc.
    const { findings: none, notCompared } = await compare(side(0), side(0, '\n'))
    expect([none, notCompared]).toEqual([[], []])
  })

  test(`declarations that ${label} cannot parse are not passed for compared`, async () => {
    const [old, current] = ['', '\nlet let let'].map((end) =>
      shipment({ 'index.d.ts': `export function f(): void${end}` }),
    )
    expect((await compare(old, current)).notCompared).toEqual([expect.stringContaining('tsc could not read')])
  })
}
