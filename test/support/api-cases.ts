import { expect, test } from 'bun:test'
import { compareApi } from '../../src/api/compare-api.ts'
import { findInstalledTsc } from '../../src/api/run-tsc.ts'
import { createContext } from '../../src/context/context.ts'
import { withScratchFolder } from '../../src/system/files.ts'
import { runProcess } from '../../src/system/run-child-process.ts'
import { CAUGHT, HARMLESS, LISTED, type Pair } from './api-pairs.ts'
import { writeFiles } from './files.ts'

export function shipment(files: Record<string, string>, fields: object = {}) {
  const manifest = { name: 'widget', version: '1.0.0', ...fields }
  const all = Object.entries({ ...files, 'package.json': JSON.stringify(manifest) })
  return {
    manifest,
    paths: new Set(all.map(([path]) => path)),
    contents: new Map(all.map(([path, text]) => [path, Buffer.from(text)])),
  }
}

const PAIRS = [...CAUGHT, ...LISTED, ...HARMLESS]

/** The files of every pair, each pair in a folder of its own. */
function filesOf(change: (text: string, pair: Pair) => string): Record<string, string> {
  const files = PAIRS.flatMap((pair, index) =>
    Object.entries(typeof pair[0] === 'string' ? { index: pair[0] } : pair[0]).map(([name, text]) => [
      `${index}/${name}.d.ts`,
      change(text, pair),
    ]),
  )
  return Object.fromEntries(files)
}

const OLD = filesOf((text) => text)
const NEW = filesOf((text, [, [from, to]]) => text.replaceAll(from, () => to))
const consumerOf = ([old, , code]: Pair) =>
  `import ${JSON.stringify(old).includes('export =') ? 'w' : '* as w'} from './index'\n;${code}`
const titleOf = ([old, [from, to]]: Pair) => `${JSON.stringify(old)}, with "${to}" for "${from}"`

/** Holds the pairs themselves to what tsc says of their consumers. */
export function confirmsPairs(label: string, folder: () => Promise<string>): void {
  test(`${label} refuses the consumer of each breaking pair, and no other`, async () => {
    const compiler = findInstalledTsc(await folder())
    const files = Object.entries({ old: OLD, new: NEW }).map(([side, declarations]) => ({
      ...declarations,
      ...Object.fromEntries(PAIRS.map((pair, index) => [`${index}/${side}.ts`, consumerOf(pair)])),
      'tsconfig.json': {
        compilerOptions: {
          strict: true,
          esModuleInterop: true,
          noEmit: true,
          target: 'esnext',
          module: 'esnext',
          moduleResolution: 'bundler',
          types: [],
        },
      },
    }))
    const refused = []
    for (const side of files) {
      const output = await withScratchFolder(async (cwd) => {
        writeFiles(cwd, side)
        return String(
          (await runProcess(createContext({}), compiler.path, ['--skipLibCheck', '--pretty', 'false'], { cwd })).stdout,
        )
      })
      refused.push(PAIRS.filter((_, index) => new RegExp(`^${index}/`, 'm').test(output)).map(titleOf))
    }
    expect(refused).toEqual([[], [...CAUGHT, ...LISTED].map(titleOf)])
  })
}

/** Runs every pair with the tsc that is installed at or above a folder. Each pair is a subpath, so that tsc starts once. */
export function comparesTypes(label: string, folder: () => Promise<string>): void {
  const compare = async (old: object, current: object) =>
    compareApi(createContext({}), { name: 'widget', dir: await folder() }, old, current)

  const exports = Object.fromEntries(PAIRS.map((_, index) => [`./${index}`, { types: `./${index}/index.d.ts` }]))

  test(`with ${label}, each break is reported once, and no harmless change is a finding`, async () => {
    const { findings, notCompared } = await compare(shipment(OLD, { exports }), shipment(NEW, { exports }))
    const wrong = PAIRS.flatMap((pair, index) => {
      const isAbout = (text: string) => text.includes(`"widget/${index}"`) || text.includes(` ${index}/index.d.ts`)
      const said = { findings: findings.filter(isAbout), notCompared: notCompared.filter(isAbout) }
      const [words, all] = [pair[3], [...said.findings, ...said.notCompared]]
      const isRight =
        said.findings.length === Number(CAUGHT.includes(pair)) &&
        (words ? all.length === 1 && all[0].includes(words) : all.length === 0)
      return isRight ? [] : { pair: titleOf(pair), ...said }
    })
    expect(wrong).toEqual([])
    expect(findings.length + notCompared.length).toBe(PAIRS.filter((pair) => pair[3]).length)
  })

  test(`with ${label}, nothing is said of declarations that only gained a comment`, async () => {
    const [old, current] = [OLD, filesOf((text) => `// New\n${text}`)].map((files) => shipment(files, { exports }))
    expect(await compare(old, current)).toEqual({ findings: [], notCompared: [] })
  })

  test(`with ${label}, a package inside "declare module" is compared`, async () => {
    const [old, current] = ['Key | 1', '1'].map((type) =>
      shipment({
        'index.d.ts': `declare module 'widget' {\ninterface Key { a: 1 }\nexport function f(a: ${type}): void\n}`,
      }),
    )
    expect(await compare(old, current)).toEqual({
      findings: [expect.stringContaining('Key is no longer accepted')],
      notCompared: [],
    })
  })

  test(`declarations that ${label} cannot parse are not passed for compared`, async () => {
    const [old, current] = ['', '\nlet let let'].map((end) =>
      shipment({ 'index.d.ts': `export function f(): void${end}` }),
    )
    expect((await compare(old, current)).notCompared).toEqual([expect.stringContaining('tsc could not read')])
  })
}
