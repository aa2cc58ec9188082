// A program that was written against a released commit must keep working.

import { beforeAll, describe, expect, test } from 'bun:test'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'yaml'
import { makeTempDir, removeDir, writeFiles } from '../support/files.ts'
import { outputOf, run } from '../support/run.ts'
import { LIVES, outcomesOf } from '../support/upgrade/lives.ts'
import { binaryOf, buildReleased, folderOf, RELEASED, ROOT } from '../support/upgrade/released.ts'
import { lostFields, settingsIn, usagesIn } from '../support/upgrade/shapes.ts'
import { onReleased } from '../support/upgrade/worlds.ts'

beforeAll(buildReleased)

const read = (root: string, path: string): string => readFileSync(join(root, path), 'utf8')

/** Each comes with a name that every released commit has, so that a list which is read wrongly cannot pass. */
const LISTS: Record<string, [known: string, list: (root: string) => Promise<string[]>]> = {
  'command and flag': [
    'stable --max-bump minor',
    async (root) => usagesIn(await outputOf(binaryOf(root), ['help', '--all'], { cwd: root, env: {} })),
  ],
  'error code': [
    'failures version_taken',
    async (root) => {
      const { CODES } = await import(join(root, 'src/public/codes.ts'))
      return Object.keys(CODES).flatMap((kind) => Object.keys(CODES[kind]).map((code) => `${kind} ${code}`))
    },
  ],
  setting: ['.types.*.bump = minor', async (root) => settingsIn(JSON.parse(read(root, 'schema.json')))],
  'input and output of the Action': [
    'input isStable, by default false',
    async (root) => {
      const { inputs, outputs } = parse(read(root, 'action.yml'))
      const usage = (name: string) => (inputs[name].required ? 'required' : `by default ${inputs[name].default ?? ''}`)
      return [
        ...Object.keys(inputs).map((name) => `input ${name}, ${usage(name)}`),
        ...Object.keys(outputs).map((name) => `output ${name}`),
      ]
    },
  ],
  'function of the library': [
    'previewOrPr: function',
    async (root) => Object.entries(await import(join(root, 'src/index.ts'))).map(([key, it]) => `${key}: ${typeof it}`),
  ],
  'entry of the package': [
    './schema.json',
    async (root) => {
      const { bin, exports } = JSON.parse(read(root, 'package.json'))
      return Object.keys({ ...bin, ...exports })
    },
  ],
}

describe.each(RELEASED)('since %s', (commit) => {
  for (const [what, [known, list]] of Object.entries(LISTS)) {
    test(`every ${what} is still there`, async () => {
      const [old, now] = await Promise.all([folderOf(commit), ROOT].map(list))
      expect(old).toContain(known)
      expect(old.filter((name) => !now.includes(name))).toEqual([])
    })
  }

  test('every type of the library is still there, and options of the old types fit the new', async () => {
    const [old, now] = [folderOf(commit), ROOT].map((root) => join(root, 'src/index.ts'))
    const index = readFileSync(old, 'utf8')
    const listed = [...index.matchAll(/^export type \{([^}]+)\}/gm)].flatMap(([, list]) => list.match(/\w+/g))
    const starred = [...index.matchAll(/^export type \* from '(.+)'/gm)].flatMap(([, file]) =>
      readFileSync(join(old, '..', file), 'utf8').match(/(?<=^export (type|interface) )\w+/gm),
    )
    const names = [...listed, ...starred]
    const options = names.filter((name) => name.endsWith('Options'))
    expect(options).toContain('StableOptions')

    const cwd = makeTempDir('dripip-types')
    writeFiles(cwd, {
      'tsconfig.json': {
        extends: join(ROOT, 'tsconfig.json'),
        compilerOptions: { typeRoots: [join(ROOT, 'node_modules/@types')] },
        include: ['program.ts'],
      },
      'program.ts': [
        `import type * as Old from '${old}'`,
        `import type * as Now from '${now}'`,
        `export type { ${names.join(', ')} } from '${now}'`,
        ...options.map((name) => `export const to${name} = (old: Required<Old.${name}>): Now.${name} => ({ ...old })`),
        ...options.map((name) => `export type In${name} = Pick<Now.${name}, keyof Old.${name}>`),
      ].join('\n'),
    })
    const { code, stdout } = await run('node', [join(ROOT, 'node_modules/typescript/bin/tsc')], {
      cwd,
      env: process.env,
    })
    await removeDir(cwd)
    expect(code, stdout).toBe(0)
  })

  for (const [name, life] of Object.entries(LIVES)) {
    test.concurrent(`both builds give the same exit codes, documents and fields for ${name}`, async () => {
      const old = await onReleased(commit, (world) => outcomesOf(life, world))
      const now = await onReleased(commit, (world, upgrade) => {
        upgrade()
        return outcomesOf(life, world)
      })
      const gist = ({ line, code, document: { kind, type, data } }) => {
        const versions = data.releases?.map(({ version, distTag }) => `${version} ${distTag ?? ''}`)
        const text = `${line}: ${code} ${kind} ${type} ${versions ?? data.value ?? ''}`
        // Each world has its own scope and commits.
        return text.replace(/(@acme-|pr\.4\.\d\.)\w+/g, '$1')
      }
      const lost = old.flatMap(({ line, document, outputs }, index) => [
        ...lostFields(document, now[index].document, `${line}: `),
        ...outputs.filter((name) => !now[index].outputs.includes(name)).map((name) => `${line}: output ${name}`),
      ])
      expect([now.map(gist), lost]).toEqual([old.map(gist), []])
    })
  }
})
