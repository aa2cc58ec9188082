import { expect, test } from 'bun:test'
import satisfies from 'semver/functions/satisfies.js'
import {
  parseDependencyRange,
  stampPlaceholderInRange,
  toWorkspaceDependency,
} from '../../src/project/parse-workspace-ranges.ts'
import { rewriteRangeForPlaceholderVersion } from '../../src/setup/workspace-links/range-for-placeholder-version.ts'
import { adoptWorkflow, BUILD_FILES, BUILT, expectGreen, PUSH } from '../support/generated-workflow.ts'
import { migrate } from '../support/migration.ts'
import { expectType, land, scenario } from '../support/scenario.ts'
import { touching, workspace } from '../support/workspace.ts'

const npm = { plain: true, alias: false, starTakesAll: true, prefersHigher: false }
const LINKING = {
  npm,
  yarn: { ...npm, starTakesAll: false },
  bun: { ...npm, alias: true },
  pnpm: { ...npm, plain: false, prefersHigher: true },
  'pnpm that links': { ...npm, alias: true, prefersHigher: true },
}

// The last column is what a stable gets once core is at 1.7.0.
test.each([
  ['yarn', 'dependency', '^1.2.0', '1.2.0', '^0.0.0-dripip', '^1.7.0'],
  ['yarn', 'dependency', '^1.2.0', '1.6.0', '^1.2.0 || 0.0.0-dripip', '^1.2.0'],
  ['npm', 'dependency', '~1.6.0', '1.6.0', '~0.0.0-dripip', '~1.7.0'],
  ['npm', 'dependency', '^0.9.0 || ^1.0.0', '1.6.0', '^0.9.0 || ^1.0.0 || 0.0.0-dripip', '^0.9.0 || ^1.0.0'],
  ['npm', 'dependency', '*', '1.6.0', '>=0.0.0-0 || 0.0.0-dripip', '*'],
  ['npm', 'dependency', 'x', '1.6.0', '>=0.0.0-0 || 0.0.0-dripip', '*'],
  ['npm', 'development', '*', '1.6.0', '^0.0.0-dripip', '^1.7.0'],
  ['npm', 'peer', '>=1.1.0', '1.6.0', '>=1.1.0 || 0.0.0-dripip', '>=1.1.0'],
  ['npm', 'peer', '^1.6.0', '1.6.0', '^1.6.0 || 0.0.0-dripip', '^1.6.0'],
  ['npm', 'peer', '1.6.0', '1.6.0', '=0.0.0-dripip', '1.7.0'],
  ['npm', 'peer', '^0.0.0-development', '0.0.0-development', '^0.0.0-dripip', '^1.7.0'],
  ['npm', 'dependency', '*', '0.0.0-development', '^0.0.0-dripip', '^1.7.0'],
  ['yarn', 'dependency', '*', '0.0.0-dripip', '^0.0.0-dripip', '^1.7.0'],
  ['bun', 'dependency', 'npm:core@^1.2.0', '1.6.0', 'npm:core@^1.2.0 || 0.0.0-dripip', '^1.2.0'],
  ['pnpm', 'dependency', 'workspace:^1.6.0', '1.6.0', 'workspace:^', '^1.7.0'],
  ['pnpm', 'dependency', 'workspace:core@1.6.0', '1.6.0', 'workspace:core@*', '1.7.0'],
  ['pnpm', 'peer', 'workspace:>=1.1.0', '1.6.0', 'workspace:>=1.1.0 || 0.0.0-dripip', '>=1.1.0'],
  ['pnpm that links', 'dependency', '^1.2.0', '1.6.0', 'workspace:^1.2.0 || 0.0.0-dripip', '^1.2.0'],
  ['pnpm that links', 'dependency', '*', '0.0.0-dripip', 'workspace:^', '^1.7.0'],
])(
  'under %s, a %s range %s on %s is checked in as %s, and published as %s',
  (manager, kind, range, version, written, published) => {
    const use = { range, version, isPeer: kind === 'peer', isPublished: kind !== 'development' }
    expect(rewriteRangeForPlaceholderVersion(use, LINKING[manager])?.range).toBe(written)
    expect(
      rewriteRangeForPlaceholderVersion({ ...use, range: written, version: '0.0.0-dripip' }, LINKING[manager]),
    ).toBeUndefined()

    const links = (spec: string, at: string) =>
      /^workspace:(.+@)?[*^~]$/.test(spec) || satisfies(at, parseDependencyRange(spec).wanted)
    const whileBuilding = stampPlaceholderInRange('core', written, new Map([['core', '2.0.0-next.1']]))
    expect([links(written, '0.0.0-dripip'), links(whileBuilding, '2.0.0-next.1')]).toEqual([true, true])
    const sibling = toWorkspaceDependency(
      { field: 'dependencies', key: 'core', range: written },
      {},
      new Map([['core', {}]]),
    )
    expect(sibling.rangeOperator === undefined ? sibling.range : `${sibling.rangeOperator}1.7.0`).toBe(published)
  },
)

test.each([
  ['npm', '^0.9.0', '1.6.0', undefined],
  ['npm', 'npm:core@^1.2.0', '1.6.0', undefined],
  ['npm', 'file:../core', '1.6.0', undefined],
  ['npm', 'latest', '1.6.0', undefined],
  ['npm', '*', '0.0.0-dripip', undefined],
  ['pnpm', '^1.6.0', '1.6.0', undefined],
  ['pnpm', 'workspace:*', '1.6.0', undefined],
  ['pnpm', 'workspace:^', '1.6.0', undefined],
  ['pnpm', '*', '0.0.0-dripip', undefined],
  ['pnpm', '*', '1.6.0', '>=0.0.0'],
  ['yarn', '*', '2.0.0-alpha', '>=0.0.0'],
])('under %s, %s on %s gains and loses no link', (manager, range, version, written) => {
  expect(
    rewriteRangeForPlaceholderVersion({ range, version, isPeer: false, isPublished: true }, LINKING[manager])?.range,
  ).toBe(written)
})

scenario(
  "a range on the old tool's placeholder follows its sibling, and a wide peer range stays wide",
  async (world) => {
    const version = '0.0.0-development'
    const kit = { version, dependencies: { '@/core': `^${version}` }, peerDependencies: { '@/host': '>=0.0.1' } }
    const project = await world.project(workspace(world, { core: { version }, host: { version: '0.0.1' }, kit }))
    await migrate(project)
    await land(project, 'feat: start', touching('core', 'host', 'kit'))
    await expectType(project, ['stable', '--skip-github'], 'did_publish')
    const [published] = Object.values((await world.packument(`${world.scope}/kit`)).versions)
    expect([published.dependencies, published.peerDependencies]).toEqual([
      { [`${world.scope}/core`]: '^0.1.0' },
      { [`${world.scope}/host`]: '>=0.0.1' },
    ])
  },
)

scenario(
  "the workflow builds the members, dependencies first, before tests that load a sibling's files",
  async (world) => {
    const project = await world.project({
      ...workspace(world, {
        app: { private: true, dependencies: { '@/core': '*' }, scripts: { build: 'node .', test: 'node .' } },
        core: { ...BUILT, scripts: { build: 'node ../../build.js' } },
      }),
      ...BUILD_FILES,
    })
    await project.commit('feat: start', touching('core'))
    const play = await adoptWorkflow(world, project)
    expectGreen(await play(PUSH), 'pack', 'deliver')
  },
)
