import { afterAll, expect, test } from 'bun:test'
import { join } from 'node:path'
import { createContext } from '../../src/context/context.ts'
import { checkTarball } from '../../src/tarball/refuse-or-warn-rules.ts'
import { makeTempDir, removeDir, writeFiles } from '../support/files.ts'
import { tarballOf } from '../support/tarballs.ts'

const dir = makeTempDir('dripip-conditions')
afterAll(() => removeDir(dir))

/** The package ships here.js and nothing else. */
async function refusalsOf(exports): Promise<string[]> {
  const file = crypto.randomUUID()
  const pkg = { name: 'a', version: '1.0.0' }
  const tarball = await tarballOf([
    [{ name: 'package/package.json' }, JSON.stringify({ ...pkg, exports })],
    [{ name: 'package/here.js' }],
  ])
  writeFiles(dir, { [file]: tarball })
  const subject = { ...pkg, folder: undefined, lastStable: undefined }
  const { refusals } = await checkTarball(createContext({ env: {} }), join(dir, file), subject)
  return refusals.map(({ summary }) => summary)
}

test.each([
  'require',
  'import',
  'default',
  'node',
  'node-addons',
  'module-sync',
  'types',
  'types@>=5',
  'browser',
  'module',
  'production',
])('a missing "%s" target in exports is refused, wherever it stands', async (condition) => {
  const shapesWith = (target: string) => {
    const conditions = { worker: './here.js', [condition]: target }
    return [conditions, { '.': conditions }, { '.': './here.js', './sub': { node: conditions } }]
  }
  for (const exports of shapesWith('./gone.cjs'))
    expect(await refusalsOf(exports)).toEqual([expect.stringContaining('lacks ./gone.cjs')])
  for (const exports of shapesWith('./here.js')) expect(await refusalsOf(exports)).toEqual([])
})
