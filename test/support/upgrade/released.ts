// The released commits, each built from this repository's history with its own lockfile.

import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { computeOnce } from '../../../src/primitives/concurrency-and-lazy-values.ts'
import { removeDir } from '../files.ts'
import { outputOf, run } from '../run.ts'

export const FIRST = '64cefda03ee86af3501e0e4001a3ea83407e2ad7'
/** It has staging and yank, and keeps no record of a release. */
export const WITHOUT_RECORDS = 'de423aecc28d146cbe2d8339b9dbfb861c1009aa'
export const RELEASED = [FIRST, WITHOUT_RECORDS]

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url))

/** The folder with a released commit's source and dist/dripip, once `buildReleased` has run. */
export const folderOf = (commit: string): string => join(ROOT, 'node_modules/.cache/released', commit)

/** The binary of this source. For the new build, `DRIPIP_TEST_CLI` may name another. */
export function binaryOf(root: string): string {
  const chosen = root === ROOT && process.env.DRIPIP_TEST_CLI
  const [binary, ...args] = chosen ? JSON.parse(chosen) : [join(root, 'dist/dripip')]
  if (args.length > 0) throw new Error('The tests of an upgrade need DRIPIP_TEST_CLI to be one file.')
  return binary
}

export const buildReleased = computeOnce(async (): Promise<void> => {
  for (const commit of RELEASED) await build(commit)
})

/** The install reads the developer's own registry. */
async function build(commit: string): Promise<void> {
  const cwd = folderOf(commit)
  if (existsSync(join(cwd, 'built'))) return

  const [here, there] = [ROOT, cwd].map((cwd) => ({ cwd, env: process.env }))
  if ((await run('git', ['cat-file', '-e', `${commit}^{commit}`], here)).code !== 0)
    throw new Error(`This clone lacks the released commit ${commit}. If it is shallow, run git fetch --unshallow.`)

  await removeDir(cwd)
  mkdirSync(cwd, { recursive: true })
  await outputOf('git', ['archive', `--output=${join(cwd, 'source.tar')}`, commit], here)
  await outputOf('tar', ['-xf', 'source.tar'], there)
  // That script builds the npm package, for which tsc emits nothing inside node_modules.
  await outputOf('npm', ['pkg', 'delete', 'scripts.prepare'], there)
  await outputOf('npm', ['ci', '--include=dev', '--no-audit', '--no-fund'], there)
  await outputOf(join(cwd, 'node_modules/.bin/bun'), ['scripts/build.ts'], there)
  writeFileSync(join(cwd, 'built'), '')
}
