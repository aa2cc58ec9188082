import { expect, test } from 'bun:test'
import { checkFlagsSwallowedByNpm } from '../../src/cli/flags-swallowed-by-npm-run.ts'
import { getOptionsThatPreventWrites, hasNpmDryRunVariable } from '../../src/context/obey-npm-config-dry-run.ts'
import { convertErrorToProblems } from '../../src/problems/problem.ts'
import { makeTempDir, removeDir, writeFiles } from '../support/files.ts'

/** What becomes of `npm run release`, where npm hands these settings down. */
async function outcome(settings, { command = 'stable', args = [], env = {}, npmrc = '' } = {}) {
  const dir = makeTempDir('flags')
  writeFiles(dir, { '.npmrc': npmrc })
  const variables = Object.entries({ local_prefix: dir, ...settings }).map(([name, value]) => [
    `npm_config_${name}`,
    value,
  ])
  const script = { npm_command: 'run', npm_lifecycle_event: 'release', npm_lifecycle_script: `dripip ${command}` }
  try {
    const all = { HOME: dir, ...script, ...Object.fromEntries(variables), ...env }
    return checkFlagsSwallowedByNpm(command, [command, ...args], all).map(({ code }) => code)
  } catch (error) {
    return convertErrorToProblems(error)[0].fix.replace(/.*: {2}/, '')
  } finally {
    await removeDir(dir)
  }
}

test.each([
  [{ skip_npm: 'true' }, {}, 'npm run release -- --skip-npm'],
  [{ skipnpm: 'true' }, {}, 'npm run release -- --skip-npm'],
  [{ release_as: '2.0.0' }, {}, 'npm run release -- --release-as 2.0.0'],
  [{ release_as: 'true' }, { args: ['major'] }, 'npm run release -- --release-as major'],
  [{ stage: 'true', dry_run: 'true' }, {}, 'npm run release -- --stage --dry-run'],
  [{ dryrun: 'true' }, {}, 'npm run release -- --dry-run'],
  [{ loglevel: 'info' }, {}, 'npm run release -- --dry-run'],
  [{ minor: 'true' }, {}, 'npm run release -- --release-as minor'],
  [{ tag: 'beta' }, {}, 'dripip preview --channel beta'],
  [{ tag: 'edge' }, {}, 'npm run release -- --channel edge'],
  [{ beta: 'true' }, { command: 'preview' }, 'npm run release -- --channel beta'],
  [{ preid: 'rc', dry_run: 'true' }, {}, 'dripip preview --channel rc --dry-run'],
  [{ publish: '' }, {}, 'npm run release -- --skip-npm'],
  [{ pr: '' }, { command: 'preview' }, 'npm run release -- --no-pr'],
  [{ skip_npm: 'true' }, { env: { npm_command: 'exec' } }, 'npm exec -- dripip stable --skip-npm'],
])('a release is refused when npm kept %j', async (settings, how, advice) => {
  expect(await outcome(settings, how)).toBe(advice)
})

test.each([
  [
    'those that npx sets for itself',
    { yes: 'true', package: 'dripip' },
    { command: 'init', env: { npm_command: 'exec' } },
  ],
  ['those that are followed', { otp: '123456', access: 'public', dry_run: 'true' }, {}],
  ['those that steer no release', { release: 'true', debug: 'true', scope: '@acme', tag: '' }, {}],
  ['one that dripip got as well', { skip_npm: 'true' }, { args: ['--skip-npm'] }],
  ['one from .npmrc', { tag: 'beta', loglevel: 'info' }, { npmrc: 'tag=beta\nloglevel=info\n' }],
  [
    'one that the script reads',
    { tag: 'beta' },
    { env: { npm_lifecycle_script: 'dripip stable && x $npm_config_tag' } },
  ],
  ['any, in a command that only reads', { skip_npm: 'true' }, { command: 'status' }],
])('%s stand in no way', async (_, settings, how) => {
  expect(await outcome(settings, how)).toEqual([])
})

test('in CI a log level may be meant, so it is only warned of', async () => {
  expect(await outcome({ loglevel: 'info' }, { env: { CI: 'true' } })).toEqual(['setting_ignored'])
})

test("npm's dry run is read in any letter case, and only when it is on", () => {
  const values = [
    { npm_config_dry_run: 'true' },
    { NPM_CONFIG_DRY_RUN: 'true' },
    { npm_config_dry_run: '' },
    { npm_config_dry_run: 'false' },
    {},
  ]
  expect(values.map(hasNpmDryRunVariable)).toEqual([true, true, false, false, false])
})

test("npm's dry run holds every command that writes", () => {
  const writers = [
    'stable',
    'preview',
    'pr',
    'previewOrPr',
    'deliver',
    'approve',
    'yank',
    'promote',
    'cleanup',
    'init',
    'versionBranch',
  ]
  for (const command of writers) expect(getOptionsThatPreventWrites(command, {}), command).toEqual({ dryRun: true })
  expect({ write: true, post: true, ...getOptionsThatPreventWrites('log', { write: true, post: true }) }).toEqual({})
  expect(getOptionsThatPreventWrites('status', {})).toBeUndefined()
})
