// The lives of projects, which each build lives through in a world of its own.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { isUpload, refuse } from '../faults.ts'
import { land, manifest } from '../scenario.ts'
import { projectAt } from '../states.ts'
import { touching, workspace } from '../workspace.ts'
import type { Checkout, World } from '../world.ts'

export interface Outcome {
  line: string
  code: number | null
  document: { kind: string; type: string; data: Record<string, never> }
  /** The names of the step outputs. */
  outputs: string[]
}

type Life = (world: World, dripip: (checkout: Checkout, ...lines: string[]) => Promise<void>) => Promise<void>

const READINGS = ['status', 'log --all', 'get-next-version', 'get-next-version --preview', 'get-current-commit-version']

export const LIVES: Record<string, Life> = {
  'a package': async (world, dripip) => {
    const project = await world.project(
      manifest(world, { devDependencies: { dripip: '^1.0.0' }, dripip: { assets: ['index.js'] } }),
    )
    await dripip(project, 'help', 'version', 'init', 'init --dry-run', 'init --yes', ...READINGS)
    await land(project, 'feat(api): start (#3)\n\nWith a body.')
    await dripip(project, ...READINGS, 'canary -d', 'preview', 'preview', 'stable --dry-run')
    await dripip(project, 'stable --pack PARCEL', 'deliver PARCEL --dry-run', 'deliver PARCEL', 'deliver PARCEL')
    await dripip(project, 'stable', ...READINGS, 'get-next-version -r', 'log --write CHANGELOG.md')
    await land(project, 'fix: mend')
    await dripip(project, 'preview-or-pr -n 7', 'stable --release-as 1.0.0', 'version-branch 1 -d', 'version-branch 1')
  },

  'a pull request': async (world, dripip) => {
    const project = await projectAt(world)
    await dripip(project, 'get-current-pr-num', 'get-current-pr-num --optional', 'pr', 'stable --skip-github')
    await project.git('switch', '--create', 'topic')
    await project.commit('feat!: export more', { 'index.js': 'exports.more = 1\n' })
    const pull = await world.openPullRequest(project, { number: 4 })
    await dripip(project, 'check', 'check --skip-npm --title fix:', 'get-current-pr-num', 'stable', 'pr -d', 'pr')
    await dripip(project, 'preview-or-pr', 'get-current-commit-version', 'cleanup --number 4 --dry-run')
    pull.state = 'closed'
    await dripip(project, 'cleanup --closed', 'cleanup --number 4')
  },

  'a monorepo with a group': async (world, dripip) => {
    const members = {
      a: {},
      b: { dependencies: { '@/a': '*' } },
      c: {},
      d: { private: true, dripip: { release: true } },
    }
    const project = await world.project(workspace(world, members, { dripip: { groups: [['@/a', '@/c']] } }))
    await land(project, 'feat: start', touching('a', 'b', 'd'))
    await dripip(project, ...READINGS, 'preview', 'stable -d', 'stable', ...READINGS, 'status --package nobody')
    await land(project, 'fix: mend', touching('c'))
    await dripip(project, 'check --skip-npm', 'stable --pack PARCEL --cwd packages/c', 'deliver PARCEL')
    await dripip(project, 'log --write CHANGELOG.md', `version-branch 0.1 --package ${world.scope}/b`)
  },

  'a project whose releases fail': async (world, dripip) => {
    const project = await projectAt(world)
    await dripip(
      project,
      'nothing',
      'stable --nothing',
      'stable --release-as huge',
      'deliver PARCEL',
      'version-branch 9',
    )
    await dripip(project, 'stable --max-bump patch', 'stable --max-bump patch -d', 'stable --trunk other')
    for (const status of [403, 503]) {
      world.registry.add({ when: isUpload, act: refuse(status) })
      await dripip(project, 'stable')
      world.registry.clear()
    }
    await dripip(project, 'stable')
    await project.commit('fix: mend')
    await dripip(project, 'stable', 'preview')
    await project.push()
    project.write({ 'index.js': '' })
    await dripip(project, 'stable', 'preview --allow-dirty --skip-npm')
    const faults = [
      { scripts: { prepublishOnly: 'exit 1' } },
      { main: 'missing.js' },
      { dripip: { assets: ['missing'] } },
      { dripip: { nothing: true } },
    ]
    for (const fields of faults) {
      await land(project, 'fix: break', manifest(world, fields))
      await dripip(project, 'stable')
    }
    project.write({ 'package.json': '{' })
    await dripip(project, 'status')
  },
}

export async function outcomesOf(life: Life, world: World): Promise<Outcome[]> {
  const outcomes: Outcome[] = []
  await life(world, async (checkout, ...lines) => {
    for (const line of lines) {
      const env = world.actionsEnv('workflow_dispatch')
      const args = line.split(' ').map((word) => (word === 'PARCEL' ? join(world.dir, 'parcel') : word))
      const { code, document } = await checkout.json(args, env)
      const outputs = readFileSync(env.GITHUB_OUTPUT, 'utf8').match(/^[\w-]+(?==|<<)/gm) ?? []
      outcomes.push({ line, code, document, outputs })
    }
  })
  return outcomes
}
