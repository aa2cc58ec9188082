// What the workflow for Actions asks for, on each server and in each project.

import { expect, test } from 'bun:test'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createContext } from '../../src/context/context.ts'
import { createForgeForRemote } from '../../src/forge/detect-forge-from-remote.ts'
import { chooseCiService } from '../../src/setup/workflow/choose-ci-service.ts'
import { findProjectNodeVersion } from '../../src/setup/workflow/node-version.ts'
import {
  OLDER_ARTIFACT_ACTIONS,
  OLDER_SETUP_ACTIONS,
  PINNED_ACTIONS,
} from '../../src/setup/workflow/templates/pinned-versions.ts'
import { refuse } from '../support/faults.ts'
import { WORKFLOW } from '../support/generated-workflow.ts'
import { ROOT } from '../support/installed-package.ts'
import { expectType, manifest, scenario } from '../support/scenario.ts'
import { generatedWorkflows } from '../support/workflow-shapes.ts'
import { lintWorkflow, readWorkflow } from '../support/workflows.ts'

test("every Action is pinned, in what init writes and in dripip's own files", () => {
  const own = ['action.yml', WORKFLOW, 'docs/building.md'].map((file) => readFileSync(join(ROOT, file), 'utf8'))
  const used = [...own, ...Object.values(generatedWorkflows())].flatMap((text) => text.match(/(?<=uses: ).*/g) ?? [])
  expect(new Set(used)).toEqual(
    new Set([PINNED_ACTIONS, OLDER_ARTIFACT_ACTIONS, OLDER_SETUP_ACTIONS].flatMap(Object.values)),
  )
  for (const pin of used) expect(pin).toMatch(/^[\w/-]+@[0-9a-f]{40} # v\d\S*$/)
})

test.each([
  ['github.com', PINNED_ACTIONS.upload],
  ['acme.ghe.com', PINNED_ACTIONS.upload],
  ['github.example.com', OLDER_ARTIFACT_ACTIONS.upload],
])('%s gets artifact Actions that run there', async (host, upload) => {
  const forge = await createForgeForRemote(createContext({ env: { GH_HOST: host } }), `https://${host}/acme/widget.git`)
  expect(chooseCiService(forge, ROOT).dialect?.pins.upload).toBe(upload)
})

test('the line that gives stables an environment is valid once it is no comment', async () => {
  const text = generatedWorkflows()['github-plain'].replace('# environment:', 'environment:')
  expect([(await readWorkflow(text)).jobs.deliver.environment, await lintWorkflow(text)]).toEqual([
    expect.stringContaining("'stable'"),
    [],
  ])
})

const runtime = (version: string) => ({ devEngines: { runtime: { name: 'node', version } } })

test.each([
  [runtime('>=20 <23'), '22'],
  [runtime('20 - 22'), '22'],
  [runtime('^20.17.0'), '20'],
  [runtime('~22.5.1'), '22.5'],
  [runtime('22.11.0'), '22.11.0'],
  [runtime('>=25'), '26'],
  [runtime('>=18'), undefined],
  [runtime('$(id)'), undefined],
  [{ devEngines: { runtime: [{ name: 'bun' }, { name: 'node', version: '^20' }] } }, '20'],
  [{ engines: { node: '^20 || ^22' } }, '22'],
  [{ engines: { node: '18.x' } }, undefined],
  [{ ...runtime('^22'), volta: { node: '22.3.0' } }, '22.3.0'],
])('the Node for %j is %s, where that is not the usual one', (json, version) => {
  expect(findProjectNodeVersion({ dir: ROOT, json }, [])?.version).toBe(version)
})

scenario(
  'the packing job takes a Node that devEngines allows, and init says what npm asks of a publisher',
  async (world) => {
    const project = await world.project(manifest(world, runtime('>=20 <23')))
    const { next } = await expectType(project, ['init', '--yes'], 'init')
    const { pack, deliver } = (await readWorkflow(project.read(WORKFLOW))).jobs
    expect([pack, deliver].map(({ steps }) => steps[1].with['node-version'])).toEqual(['22', 24])
    expect(JSON.stringify(next)).toMatch(/Allow npm dist-tag.*48 hours/)
  },
)

scenario('a registry that needs a token for any dependency gets one at each install', async (world) => {
  world.registry.add({ when: ({ headers }) => !headers.authorization, act: refuse(401) })
  const project = await world.project(manifest(world, { devDependencies: { helper: '^1.0.0' } }))
  const { next } = await expectType(project, ['init', '--yes'], 'init')
  const [, node, ...steps] = (await readWorkflow(project.read(WORKFLOW))).jobs.pack.steps
  expect(node.with).toMatchObject({ 'registry-url': `${world.registry.url}/` })
  const installs = steps.filter(({ run }) => run?.startsWith('npm install'))
  expect(installs.map(({ env }) => env.NODE_AUTH_TOKEN)).toEqual(
    Array(2).fill(expect.stringContaining('NPM_READ_TOKEN')),
  )
  expect(JSON.stringify(next)).toContain('gh secret set NPM_READ_TOKEN')
})
