// Pairs of declarations. Each has a consumer, which imports the package as `w` and compiles against the old version.

/** One file, or several, of which `index` is the entry. */
export type Declarations = string | Record<string, string>
/** The new version is the old one with each `from` replaced. `words` are those of the one verdict. */
export type Pair = [old: Declarations, edit: [from: string, to: string], consumer: string, words?: string]

const CLIENT =
  'export class Client {\n#private;\nprivate key;\nprotected retry(a: {\nb: 1;\n}): void;\nsend(): void;\n}\nexport function use(client: Client): void'
const SHOWN =
  'export interface Options { wait?: number }\nexport class C { constructor(o: Options); readonly options: Options }'
const SERVICE =
  'export interface S { a: 1; run(x: string | number): void }\nexport function make(): S\nexport function use(s: S): void'
const SHARED =
  'export interface Options { a?: 1 }\nexport function f(o: Options): void\nexport function g(o?: Options): void\nexport class C { constructor(o: Options); m(o: Partial<Options>): void }'
const NAMESPACE =
  'declare function f(o?: f.Options): void\ndeclare namespace f {\ninterface Options { a?: string | number }\ninterface Extra { b: 1 }\nfunction g(): void\n}\nexport = f'
const OVERLOADS = 'export class C { m(a: string): 1; m(a: number): 2; m(a: boolean, b: 1): 3 }'
const HEIRS =
  'declare class Base<T> { m(a: T | number): void; static of(a: 1): void }\nexport class A extends Base<string> {}\nexport class B extends Base<boolean> {}\nexport {}'
const BOX = 'export class Box<T> { constructor(a: T); get(): T; put(a: T, at?: number | string): void }'
const SPLIT = {
  index: "export { Inner as Outer } from './inner.js'\nexport * from './more'\nexport * as all from './inner.js'",
  inner: "import type { Options as O } from './options'\nexport declare class Inner { m(o: O): void }",
  more: "export declare function f(o: import('./options').Options): void\nexport type Pick2<T> = T extends 1 ? T : never",
  options: 'export interface Options { a?: string | number }',
}
const NARROW: Pair[1] = ['string | number', 'string']
const NO_NUMBER = 'number is no longer accepted'
/** Each has a bracket or a backtick that is only text. A # stands for a $. */
const TEMPLATES = ['`a#{`{`}`', '`#{`#{`(`}[`}`', '`#{"`"}{`', '`#{{ a: `{` }["a"] /* ` */}`', '`\\#{\\``'].map(
  (text) => text.replaceAll('#', '$'),
)
/** Each has one line break, which ends nothing. */
const BROKEN_LINES = [
  'export class C { m\n(a: 1): void }',
  'export class C { m\n<T>(a: T): void }',
  'export class C { m<T>\n(a: T): void }',
  'export class C { constructor\n(a: 1) }',
  'export class C { static\nm(a: 1): void }',
  'export class C { get\na(): 1 }',
  'export class C { protected m\n(a: 1): void }',
  'export const a: { m\n(a: 1): void }',
  'export const a: { new\n(a: 1): {} }',
  'export const a: { <T>\n(a: T): void }',
  'export const a: { m: <T>\n(a: T) => void }',
  'export const a: { m: new\n() => {} }',
  'export const a: { m: readonly\nstring[] }',
  'export const b: 1; export const a: typeof\nimport("./index").b',
]

/** The consumer breaks, and there is one finding. */
export const CAUGHT: Pair[] = [
  ...TEMPLATES.map(
    (type): Pair => [
      `export type T = ${type}\nexport function f(a: string | number): void`,
      NARROW,
      'w.f(1)',
      NO_NUMBER,
    ],
  ),
  ['export class C { m\n(a: string | number): void }', NARROW, 'new w.C().m(1)', `at m > a, ${NO_NUMBER}`],
  ['export class C { protected a: "{"; m(a: string | number): void }', NARROW, 'new w.C().m(1)', NO_NUMBER],
  ['export const a: { b: Array<1>\n(c: string | number): void }', NARROW, 'w.a(1)', `at c, ${NO_NUMBER}`],
  ['export function f(a: string): void', ['a: string', 'a: string, b: number'], "w.f('')", 'new required parameter'],
  ['export function f(a?: string): void', ['a?', 'a'], 'w.f()', 'new required parameter'],
  ['export function f(a: string | number): void', NARROW, 'w.f(1)', `at a, ${NO_NUMBER}`],
  ['export function f(...a: (string | number)[]): void', NARROW, 'w.f(1)', NO_NUMBER],
  ['export const f: (a: string | number) => void', NARROW, 'w.f(1)', NO_NUMBER],
  ['export function f(a: unknown): void', ['unknown', 'string'], 'w.f(1)', 'unknown is no longer accepted'],
  ['export function f(a: readonly 1[]): void', ['readonly ', ''], '(a: readonly 1[]) => w.f(a)', 'readonly array'],
  ['export function f(): string', ['string', 'Promise<string>'], 'w.f().length', 'string may now be Promise<string>'],
  [
    'export function f(): Promise<string>',
    ['string', 'string | null'],
    'w.f().then((a) => a.length)',
    'may now be null',
  ],
  ['interface U { a: 1 }\nexport function f(): U', ['(): U', '(): Promise<U>'], 'w.f().a', 'U may now be Promise<U>'],
  ['export function f(): { a: 1 }', ['a:', 'a?:'], 'w.f().a.toFixed()', 'a may now be missing'],
  ['export function f(a: 1, b?: 2): void', [', b?: 2', ''], 'w.f(1, 2)', 'no longer takes b'],
  ['export function f(a: (x: 1, y: 2) => void): void', [', y: 2', ''], 'w.f((x: 1, y: 2) => {})', 'fewer arguments'],
  [
    'export function f(a: (this: { b: 1; c: 2 }) => void): void',
    ['; c: 2', ''],
    'w.f(function () { this.c })',
    'c can no longer be found',
  ],
  ['export default function f(): void', ['()', '(a: 1)'], 'w.default()', 'new required parameter'],
  ['export interface Result { a: 1; b: 2 }', ['; b: 2', ''], "let b: w.Result['b']", 'b can no longer be found'],
  ["export type Mode = 'a' | 'b'", [" | 'b'", ''], "const mode: w.Mode = 'b'", '"b" is no longer accepted'],
  [
    "declare const all: readonly ['a', 'b']\nexport function f(a: (typeof all)[number]): void\nexport {}",
    [", 'b'", ''],
    "w.f('b')",
    '"b" is no longer accepted',
  ],
  ['export enum E { a, b }\nexport function f(e: E): void', [', b', ''], 'w.E.b', 'b can no longer be found'],

  [CLIENT, ['send(): void;', ''], 'new w.Client().send()', 'send can no longer be found'],
  [CLIENT, ['send()', 'private send()'], 'new w.Client().send()', 'send can no longer be found'],
  [CLIENT, ['send()', 'send(body: string)'], 'new w.Client().send()', 'new required parameter'],
  [CLIENT, ['send()', 'constructor(a: 1);\nsend()'], 'new w.Client()', 'at constructor, it has a new required'],
  [CLIENT, ['send()', 'private constructor();\nsend()'], 'new w.Client()', 'its constructor can no longer be found'],
  [CLIENT, ['export class', 'export abstract class'], 'new w.Client()', 'now abstract'],
  [
    'export abstract class C { a(): void }',
    ['a(): void', 'a(): void; abstract b(): void'],
    'class D extends w.C {}',
    'b must now be implemented',
  ],
  ['export class C { constructor(o: { a: 1 }) }', ['a: 1', 'a: 1; b: 2'], 'new w.C({ a: 1 })', 'b must now be given'],
  [SHOWN, ['wait?: number', 'wait?: number; key: string'], 'new w.C({})', 'key must now be given'],
  [SHOWN, ['wait?', 'delay?'], 'new w.C({ wait: 1 })', 'wait is no longer accepted'],
  [SHOWN, ['wait?', 'wait'], 'new w.C({})', 'wait must now be given'],
  [
    'interface Setup { a: 1 }\nexport class C { constructor(s: Setup); setup: Setup }',
    ['a: 1', 'a: 1; b: 2'],
    'new w.C({ a: 1 })',
    'b must now be given',
  ],
  ['export class C { constructor(a: string | number) }', NARROW, 'new w.C(1)', NO_NUMBER],
  [
    'export class C { m(a: string | number): void }\nexport function use(c: C): void',
    NARROW,
    'new w.C().m(1)',
    NO_NUMBER,
  ],
  ['export class C { static m(a: string | number): void }', NARROW, 'w.C.m(1)', NO_NUMBER],
  ['export default class { m(a: string | number): void }', NARROW, 'new w.default().m(1)', NO_NUMBER],
  ['export class C { get a(): string; set a(to: string | number) }', NARROW, 'new w.C().a = 1', NO_NUMBER],
  ['export class C { get a(): 1; set a(to: 1) }', ['; set a(to: 1)', ''], 'new w.C().a = 1', 'a can no longer be set'],
  ['export class C { get size(): number }', ['number', 'number | null'], 'new w.C().size + 1', 'may now be null'],
  ['export class C extends Map<1, 2> {}', [' extends Map<1, 2>', ''], 'new w.C().get(1)', 'members of Map<1, 2>'],
  ['export class C extends Error { code: 1 }', ['code: 1', ''], 'new w.C().code', 'code can no longer be found'],
  [SERVICE, NARROW, 'w.make().run(1)', NO_NUMBER],
  [OVERLOADS, ['m(a: number): 2; ', ''], 'new w.C().m(1)', NO_NUMBER],
  [OVERLOADS, ['b: 1', 'b: 1, c: 1'], 'new w.C().m(true, 1)', 'new required parameter'],
  [
    'export class C { on(a: 1, b?: 1): this; on(a: 2): this }',
    [', b?: 1', ''],
    'new w.C().on(1, 1)',
    'no longer takes b',
  ],
  ['export class C { size(): number }', ['size()', 'get size()'], 'new w.C().size()', 'size is no longer a method'],
  ['export function f(a: [1, 2]): void', ['2]', '2, 3]'], 'w.f([1, 2])', '[1, 2] is no longer accepted'],
  ['declare class C { m(a: string | number): void }\nexport type { C }', NARROW, '(c: w.C) => c.m(1)', NO_NUMBER],
  [HEIRS, ['T | number', 'T'], 'new w.A().m(1)', NO_NUMBER],
  [HEIRS, ['a: 1', 'a: 1, b: 2'], 'w.B.of(1)', 'new required parameter'],

  [SHARED, ['a?: 1', 'a?: 1; b: 2'], 'w.f({})', 'b must now be given'],
  [SHARED, ['a?: 1', 'b: 1'], 'w.g({ a: 1 })', 'a is no longer accepted'],
  [
    "interface All { a: string | number; b: 1 }\nexport function f(o: Omit<All, 'b'> & { c?: 1 }): void",
    NARROW,
    'w.f({ a: 1 })',
    NO_NUMBER,
  ],
  ['declare function f(a: 1): void\nexport = f', ['a: 1', 'a: 1, b: 2'], 'w(1)', 'new required parameter'],
  ['declare class C { m(a: string | number): void }\nexport = C', NARROW, 'new w().m(1)', NO_NUMBER],
  [NAMESPACE, ['interface Extra { b: 1 }', ''], 'let a: w.Extra', 'is gone'],
  [NAMESPACE, ['function g(): void', ''], 'w.g()', 'g can no longer be found'],
  [NAMESPACE, NARROW, 'w({ a: 1 })', NO_NUMBER],
  [SPLIT, NARROW, 'new w.Outer().m({ a: 1 })', NO_NUMBER],
  [SPLIT, ['m(o: O)', 'm(o: O, p: 1)'], 'new w.all.Inner().m({})', 'new required parameter'],

  ['export function f<T>(a: T): T', ['a: T', 'a: T, b: T'], 'w.f(1)', 'new required parameter'],
  ['export function f<T>(a: T): T', ['): T', '): T | undefined'], 'w.f({ a: 1 }).a', 'T may now be undefined'],
  ['export function f<T extends string | number>(a: T): T', NARROW, 'w.f(1)', NO_NUMBER],
  ['export type Pair<A> = [A, A]', ['<A>', '<A, B>'], 'let a: w.Pair<1>', 'new required type parameter'],
  [BOX, ['number | string', 'string'], 'new w.Box(1).put(1, 1)', NO_NUMBER],
  [
    'type Handler<T> = (a: T) => void\nexport function on(h: Handler<string>): void',
    ['<string>', '<string | null>'],
    'w.on((a) => a.length)',
    'may now be null',
  ],
  [
    'interface Meta { a: 1; b: 2 }\nexport interface Page<T> { items: T[]; meta: Meta }',
    ['; b: 2', ''],
    "let b: w.Page<1>['meta']['b']",
    'b can no longer be found',
  ],
]

/** The consumer breaks, and there is no finding, but one item that is not compared. */
export const LISTED: Pair[] = [
  ["export function f(): 'x' | 'y'", ["'y'", "'y' | 'z'"], "const a: 'x' | 'y' = w.f()", 'may now be "z"'],
  ['export function f(): any', ['any', 'unknown'], 'w.f().a', 'any is now unknown'],
  [
    'interface Store { a: 1 }\nexport function f<S extends Store>(s: S): S',
    ['a: 1', 'a: 1; b: 2'],
    'w.f({ a: 1 })',
    'b must now be given',
  ],
  ['declare class C {}\nexport { C }', ['export {', 'export type {'], 'new w.C()', 'no longer a value'],
  ['export interface Plugin { a: 1 }', ['a: 1', 'a: 1; b: 2'], 'const a: w.Plugin = { a: 1 }', 'b must now be given'],
  ['export interface Api { m(a: string | number): void }', NARROW, '(api: w.Api) => api.m(1)', NO_NUMBER],
  ['export class C { a: string | number }', NARROW, 'new w.C().a = 1', NO_NUMBER],
  ['export class C { a: 1 }', ['a: 1', 'readonly a: 1'], 'new w.C().a = 1', 'can no longer be set'],
  [
    'export type Is<T> = T extends string ? 1 : 2',
    ['string', 'number'],
    "const a: w.Is<''> = 1",
    'computed in another way',
  ],
  [
    'interface Meta { a: string | number }\nexport type Of<T> = T extends 1 ? Meta : never',
    NARROW,
    'const a: w.Of<1> = { a: 1 }',
    NO_NUMBER,
  ],
  ['export {}\ndeclare global { interface Widgets { a: 1 } }', ['a: 1', ''], "let a: Widgets['a']", 'declare global'],
]

/** The consumer still compiles, and nothing is said. With `words`, the change is listed as not compared. */
export const HARMLESS: Pair[] = [
  ...BROKEN_LINES.map((text): Pair => [text.replace('\n', ' '), [text.replace('\n', ' '), text], 'w']),
  ['export function f(a: string): void', ['a: string', 'renamed: string | number, b?: number'], "w.f('')"],
  [
    "export function f(a: 'x' | 'y'): string | null",
    ["'x' | 'y'): string | null", 'string): string'],
    "w.f('x')?.length",
  ],
  ['export function f(a: string[]): void', ['string[]): void', 'Iterable<string>): Promise<void>'], "w.f([''])"],
  ['export function f(a: string): void', ['(a: string)', '<T extends string>(a: T)'], "w.f('')"],
  ['export function f(a: 1): void', ['function f(a: 1): void', 'const f: (a: 1) => void'], 'w.f(1)'],
  ['export function f(a: (x: 1) => void): void', ['x: 1', 'x: 1, y: 2'], 'w.f((x: 1) => {})'],
  ['export class C { on(a: (x: 1) => void): this }', ['x: 1', 'x: 1, y: 2'], 'new w.C().on((x: 1) => {})'],
  ['export class C { onclose: ((x: 1) => void) | null }', ['x: 1', 'x: 1, y: 2'], 'new w.C().onclose = (x: 1) => {}'],
  [
    'export interface Options { hook?(x: 1): void }\nexport class C { constructor(o: Options); options: Required<Options> }',
    ['x: 1', 'x: 1, y: 2'],
    'new w.C({ hook(x: 1) {} })',
  ],
  [
    'export type Handler = (x: 1) => void\nexport class C { constructor(h: Handler); readonly h: Handler }',
    ['x: 1', 'x: 1, y: 2'],
    'new w.C((x: 1) => {})',
  ],
  [
    'export interface Self { a: 1 }\nexport function f(a: (this: Self) => void): void',
    ['a: 1', 'a: 1; b: 2'],
    'w.f(function () { this.a })',
  ],
  [SHOWN, ['number', 'number | false'], 'new w.C({ wait: 1 }).options.wait'],
  [
    'export class C { constructor(o: { limit?: number }); limit: number }',
    ['number', 'number | false'],
    'new w.C({ limit: 1 }).limit',
    'may now be false',
  ],
  [SHARED, ['a?: 1', 'a?: 1; b?: 2'], 'w.f({ a: 1 })'],
  [CLIENT, ['private key;', 'private other;\nclose(): void;'], 'w.use(new w.Client())'],
  [CLIENT, ['b: 1', 'c: 2'], 'new w.Client().send()'],
  ['export class C {\n/** @internal */\na: 1\n_b: 1\nc: 1 }', ['a: 1\n_b: 1', '_d: 1'], 'new w.C().c'],
  ['export class C extends Error { message: string }', ['message: string', ''], 'new w.C().message'],
  [
    'export class C { a(): void }',
    ['export class C { a(): void }', 'declare class B { a(): void }\nexport class C extends B {}'],
    'new w.C().a()',
  ],
  ['export class C { m(): void }', ['m(): void', 'm: () => void'], 'new w.C().m()'],
  ['export class C { a: 1 }', ['a: 1', 'get a(): 1; set a(to: 1)'], 'new w.C().a = 1'],
  [
    'declare class A { a: 1 }\nexport class B extends A { b: 1 }\nexport function f(x: B): void',
    ['x: B', 'x: A'],
    'w.f(new w.B())',
  ],
  [SERVICE, ['string | number): void', 'string | number | null): void; stop(): void'], 'w.use(w.make())'],
  [SERVICE, ['a: 1', 'a: 1; b: 2'], 'w.use(w.make())', 'b must now be given'],
  [
    OVERLOADS,
    ['m(a: string): 1; m(a: number): 2', 'm(a: null): 0; m(b: number): 2; m(b: string): 1'],
    'const a: 2 = new w.C().m(1)',
  ],
  [
    'export function f(a: string): 1\nexport function f(a: number): 1',
    ['string): 1\nexport function f(a: number', 'string | number'],
    'w.f(1)',
  ],
  ['export class C { m(a?: 1): void; m(b?: 2): void }', ['b?', 'b'], 'new w.C().m()'],
  ['export function f<T extends Date>(a: T | number): void', ['Date>(a: T | number', 'Date | number>(a: T'], 'w.f(1)'],
  [
    'export function f(a: 1 | 2): void',
    [' | 2)', '): void\nexport function f(a: 2)'],
    'w.f(2)',
    '2 is no longer accepted',
  ],
  [
    'type Ref<T> = { current: T | null }\nexport function f(): Ref<1>',
    [' | null }\nexport function f(): Ref<1', ' }\nexport function f(): Ref<1 | null'],
    'w.f().current',
  ],
  ['export function f(o: { a: 1; z?: 1 } | { b(): void; z?: 1 }): void', ['z?: 1', 'z?: 1; y?: 1'], 'w.f({ a: 1 })'],
  ["export const all: readonly ['a']", ["'a'", "'a', 'b'"], 'w.all[0]', 'may now be'],
  ['export class C {\na: 1\n}', ['a: 1', '/** @internal */\na: 1'], 'new w.C().a'],
  [
    {
      index: "export * from './types'",
      types: "export type { Job } from './job'",
      job: 'export class Job { constructor(a: 1) }',
    },
    ['a: 1', 'a: 1, b: 2'],
    'let job: w.Job',
  ],
  [
    "import { Base } from 'untyped'\nexport class C extends Base {}",
    ["import { Base } from 'untyped'", 'declare class Base extends Error {}'],
    'new w.C()',
  ],
  ['export class C { a: 1; state_: 1 }', ['; state_: 1', ''], 'new w.C().a'],
  [NAMESPACE, ['function g', 'interface More {}\nfunction h(): void\nfunction g'], 'w.g()'],
  [SPLIT, ['a?:', 'b?: 1; a?:'], 'w.f({ a: 1 })'],
  ['interface O { a?: 1 }\ndeclare function f(o: O): void\nexport { f }', ['O', 'O$1'], 'w.f({ a: 1 })'],
  [
    'export function f(o: { a: 1 }): void',
    ['export function f(o: { a: 1 })', 'interface A { a: 1 }\nexport function f(o: A)'],
    'w.f({ a: 1 })',
  ],
  [BOX, ['T', 'Item'], 'new w.Box(1).get().toFixed()'],
  [BOX, ['Box<T>', 'Box<T, U = 1>'], 'let a: w.Box<1>'],
  [
    'export type Deep<T> = { [K in keyof T]: Deep<T[K]> }\nexport function f(): void',
    ['f()', 'f(a?: 1)'],
    'let a: w.Deep<{}>',
  ],
  [
    'export function f<T>(a: T): T extends string ? 1 : 2',
    ['T extends string', '[T] extends [string]'],
    "const a: 1 = w.f('')",
    'computed in another way',
  ],
  ["export type Size = 's' | 'm'\nexport function f(a: Size): Size", ["'m'", "'m' | 'l'"], "w.f(w.f('s'))"],
  ['export enum E { a }\nexport const key: unique symbol', ['{ a }', '{ a, b }'], 'w.E.a'],
  ['export const version: "1.0.0"', ['1.0.0', '1.0.1'], 'w.version.length'],
]
