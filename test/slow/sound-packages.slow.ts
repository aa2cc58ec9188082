// A false refusal blocks a release. These packages are all in use, so the rules must let each sound one through.

import { expect, test } from 'bun:test'
import { existsSync, readFileSync, rmSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { createContext } from '../../src/context/context.ts'
import { listBundledDependencies } from '../../src/project/read-manifest.ts'
import { checkTarball } from '../../src/tarball/refuse-or-warn-rules.ts'
import { makeTempDir } from '../support/files.ts'
import { packBuild, ROOT } from '../support/installed-package.ts'
import { outputOf } from '../support/run.ts'

const env = { PATH: process.env.PATH, NPM_TOKEN: `npm_${crypto.randomUUID()}` }
/** The worst case: git tracks only the README, and all else was built before the stamp. */
const folder = {
  findOrigin: async ({ path }) => (path === 'README.md' ? 'tracked' : 'earlier build'),
  listEmptySubmodules: () => [],
  listDroppedFiles: () => [],
}

async function problemsIn(file, { name, version }) {
  const context = createContext({ env })
  const { refusals } = await checkTarball(context, file, { name, version, folder, lastStable: undefined })
  return [refusals, context.warnings].map((problems) => problems.map(({ summary }) => summary))
}

/** Its "types" condition names a file that it does not ship, which is just what the rule is for. */
const FAULTY = ['The tarball of @babel/helper-validator-identifier lacks ./lib/index.d.ts ("exports").']

test('no sound package in node_modules is refused', async () => {
  const scratch = makeTempDir('dripip-sound')
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'))
  const dirs = Object.keys(packages).filter((path) => path && existsSync(join(ROOT, path, 'package.json')))
  const [refused, warned] = [[], []]
  for (const dir of dirs.map((path) => join(ROOT, path))) {
    const json = JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'))
    const exclude = listBundledDependencies(json).length > 0 ? [] : [`--exclude=${basename(dir)}/node_modules`]
    const file = join(scratch, 'package.tgz')
    const args = [
      '--create',
      '--hard-dereference',
      '--use-compress-program=gzip -1',
      `--file=${file}`,
      ...exclude,
      basename(dir),
    ]
    await outputOf('tar', args, { cwd: dirname(dir), env })
    const [refusals, warnings] = await problemsIn(file, json)
    refused.push(...refusals)
    warned.push(...warnings)
  }
  rmSync(scratch, { recursive: true })
  console.log(`${dirs.length} packages, ${refused.length} refusals, ${warned.length} warnings\n${warned.join('\n')}`)
  expect([dirs.length > 100, refused]).toEqual([true, FAULTY])
})

test("dripip's own tarball gets no refusal and no warning", async () => {
  const scratch = makeTempDir('dripip-own')
  const own = { name: 'dripip', version: '1.0.0' }
  const problems = await problemsIn(await packBuild(scratch, { ...env, HOME: scratch }, own), own)
  rmSync(scratch, { recursive: true })
  expect(problems).toEqual([[], []])
})
