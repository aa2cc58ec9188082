// actionlint and zizmor, on every workflow that init writes, on the recipes, and on dripip's own files.

import { afterAll, expect, test } from 'bun:test'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { makeTempDir, removeDir, writeFiles } from '../support/files.ts'
import { WORKFLOW } from '../support/generated-workflow.ts'
import { ROOT } from '../support/installed-package.ts'
import { readRecipes } from '../support/recipes.ts'
import { outputOf, run } from '../support/run.ts'
import { findProgram } from '../support/tools.ts'
import { generatedWorkflows } from '../support/workflow-shapes.ts'

const [ACTIONLINT, ZIZMOR] = [findProgram('actionlint'), findProgram('zizmor')]
const dir = makeTempDir('dripip-linters')
afterAll(() => removeDir(dir))

const read = (file: string): string => readFileSync(join(ROOT, file), 'utf8')
/** actionlint reads an Action only for a workflow that uses it. */
const USING_THE_ACTION = `on: push
permissions: {}
jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - id: dripip
        uses: ./
        with: { isStable: true }
      - if: steps.dripip.outputs.released == 'true'
        run: echo released
`

/** A repository with all of them, each after `change`. */
async function repositoryOf(change = (text: string): string => text) {
  const options = { cwd: makeTempDir('repository', dir), env: { PATH: process.env.PATH, HOME: dir } }
  const recipes = Object.values(readRecipes(Object.values(generatedWorkflows())[0]))
  const workflows = {
    ...generatedWorkflows(),
    ...Object.fromEntries(recipes.map((text, index) => [`recipe-${index}`, text])),
    own: read(WORKFLOW),
    user: USING_THE_ACTION,
  }
  for (const [name, text] of Object.entries(workflows))
    writeFiles(options.cwd, { [`.github/workflows/${name}.yml`]: change(text) })
  writeFiles(options.cwd, {
    'action.yml': change(read('action.yml')),
    // Forgejo's usual runner.
    '.github/actionlint.yaml': 'self-hosted-runner: { labels: [docker] }\n',
  })
  await outputOf('git', ['init', '--quiet'], options)
  return options
}

test.skipIf(!ACTIONLINT)('actionlint finds nothing, and would find a wrong output', async () => {
  const { code, stdout, stderr } = await run(ACTIONLINT, [], await repositoryOf())
  expect([code, stdout + stderr]).toEqual([0, ''])
  const wrong = await run(ACTIONLINT, [], await repositoryOf((text) => text.replace('  released:\n', '  other:\n')))
  expect(wrong.stdout).toContain('"released" is not defined')
})

test.skipIf(!ZIZMOR)('zizmor finds nothing of high severity, and would find an Action that is not pinned', async () => {
  const findings = async (change?: (text: string) => string): Promise<string[]> => {
    const args = ['--offline', '--min-severity=high', '--format=json', '--no-exit-codes', '--strict-collection', '.']
    return JSON.parse(await outputOf(ZIZMOR, args, await repositoryOf(change))).map(({ ident }) => ident)
  }
  expect(await findings()).toEqual([])
  expect(await findings((text) => text.replace(/@[0-9a-f]{40}/, '@v6'))).toContain('unpinned-uses')
})
