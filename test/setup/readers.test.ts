// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the other tools' templates are written like that

import { expect, test } from 'bun:test'
import { readProject } from '../../src/project/read-project.ts'
import { ANGULAR_NON_RELEASING_TYPES } from '../../src/setup/migration/old-tool-types.ts'
import { readSettingsOfOldTools } from '../../src/setup/migration/read-and-check-old-tools.ts'
import { GITHUB_CI_SERVICE } from '../../src/setup/workflow/choose-ci-service.ts'
import { readWorkflows } from '../../src/setup/workflow/read-existing-workflows.ts'
import { type Files, makeTempDir, removeDir, writeFiles } from '../support/files.ts'

const single = (fields = {}): Files => ({ 'package.json': { name: 'w', version: '1.0.0', ...fields } })
const monorepo = (fields = {}): Files => ({
  'package.json': { private: true, workspaces: ['packages/*'], ...fields },
  ...Object.fromEntries(
    ['a', 'b', 'c'].map((short) => [`packages/${short}/package.json`, { name: `@x/${short}`, version: '1.0.0' }]),
  ),
})
const each = (said: object) => ({ '@x/a': said, '@x/b': said, '@x/c': said })
const analyzer = (releaseRules: object[]) => ({ plugins: [['@semantic-release/commit-analyzer', { releaseRules }]] })
const FLOW = '.github/workflows/release.yml'

async function read(files: Files) {
  const dir = makeTempDir('dripip-readers')
  try {
    writeFiles(dir, { ...single(), ...files })
    const project = await readProject(dir, { root: dir, tagNames: async () => [] }, undefined)
    const branches = ['main', 'beta', 'stable']
    return await readSettingsOfOldTools({
      project,
      repositoryRoot: dir,
      branches,
      workflows: readWorkflows(dir, GITHUB_CI_SERVICE),
    })
  } finally {
    await removeDir(dir)
  }
}

const CASES: Record<string, [string, Files, object][]> = {
  'semantic-release': [
    [
      'its defaults',
      single({ devDependencies: { 'semantic-release': '25' } }),
      { trunks: ['main'], branches: { beta: 'beta' }, chores: { types: ANGULAR_NON_RELEASING_TYPES }, leftBehind: [] },
    ],
    [
      'YAML with no extension',
      { '.releaserc': 'tagFormat: rel/${version}\nbranches: [1.x, stable, main, {name: dev, prerelease: rc}]' },
      {
        packages: { w: { tagFormat: 'rel/{version}' } },
        trunks: ['stable'],
        branches: { dev: 'rc' },
        leftBehind: ['stables from the branch main'],
      },
    ],
    [
      'release rules',
      single({
        release: analyzer([
          { type: 'docs', scope: 'readme', release: 'patch' },
          { type: 'refactor', release: 'patch' },
          { type: 'perf', release: 'minor' },
          { scope: 'no-release', release: false },
          { breaking: true, release: 'major' },
          { scope: 'core-*', release: 'minor' },
        ]),
      }),
      {
        chores: { types: ['build', 'ci', 'docs', 'style', 'test'], scopes: ['no-release'] },
        types: { 'docs(readme)': { bump: 'patch' }, perf: { bump: 'minor' } },
        leftBehind: [expect.stringContaining('core-*')],
      },
    ],
    [
      'a script that must not run',
      {
        'release.config.cjs': `process.exit(9)
          module.exports = { branches: pick(), plugins: [['@semantic-release/npm', { pkgRoot: 'dist' }], 'slack'] }`,
      },
      {
        packages: { w: { directory: 'dist' } },
        leftBehind: [expect.stringContaining('"branches"'), 'the plugin slack'],
      },
    ],
    [
      'one member as pkgRoot',
      monorepo({ release: { plugins: [{ path: '@semantic-release/npm', pkgRoot: 'packages/b' }] } }),
      { packages: { '@x/b': { tagFormat: 'v{version}' } } },
    ],
    [
      'its monorepo extension',
      { ...monorepo(), 'packages/a/.releaserc.json': { extends: 'semantic-release-monorepo' } },
      { file: 'packages/a/.releaserc.json', packages: { '@x/a': { tagFormat: '{name}-v{version}' } }, leftBehind: [] },
    ],
    ['a broken file', { '.releaserc.json': '{ "a": ' }, { leftBehind: [expect.stringContaining('malformed')] }],
  ],
  Nx: [
    [
      'its default, one version for all',
      { ...monorepo(), 'nx.json': { release: {} } },
      { groups: [['@x/a', '@x/b', '@x/c']], packages: each({ tagFormat: 'v{version}' }) },
    ],
    [
      'chosen projects, with their own tags and a built folder',
      {
        ...monorepo(),
        'packages/a/project.json': { name: 'a' },
        'nx.json': {
          release: { projects: ['packages/*', '!c'], projectsRelationship: 'independent' },
          targetDefaults: { 'nx-release-publish': { options: { packageRoot: 'dist/{projectRoot}' } } },
        },
      },
      {
        groups: [],
        packages: {
          '@x/a': { tagFormat: '{short}@{version}', directory: '../../dist/packages/a' },
          '@x/b': { tagFormat: '{name}@{version}' },
          '@x/c': { isIgnored: true },
        },
      },
    ],
  ],
  'release-please': [
    [
      'the Action alone',
      { [FLOW]: 'steps:\n  - uses: googleapis/release-please-action@v4\n    with:\n      target-branch: stable' },
      { file: FLOW, trunks: ['stable'], packages: { w: { tagFormat: 'v{version}' } } },
    ],
    [
      'a manifest',
      {
        ...monorepo(),
        'release-please-config.json': {
          plugins: ['node-workspace', { type: 'linked-versions', components: ['a', 'bee'] }],
          packages: {
            'packages/a': { 'extra-files': ['v.js', { type: 'json', path: '/meta.json' }], 'release-as': '2.0.0' },
            'packages/b': { component: 'bee', 'tag-separator': '@', 'include-v-in-tag': false },
          },
        },
        '.release-please-manifest.json': { 'packages/a': '1.4.0' },
      },
      {
        groups: [['@x/a', '@x/b']],
        packages: {
          '@x/a': {
            tagFormat: '{short}-v{version}',
            versionFiles: ['v.js', '../../meta.json'],
            recorded: { version: '1.4.0', key: 'packages/a' },
          },
          '@x/b': { tagFormat: 'bee@{version}' },
          '@x/c': { isIgnored: true },
        },
        leftBehind: ['"release-as"'],
      },
    ],
    [
      'members as extra files, and sections',
      {
        ...monorepo(),
        'release-please-config.json': {
          'changelog-sections': ['feat', 'fix', 'docs', 'build', 'ci', 'test'].map((type) => ({ type })),
          packages: { '.': { 'extra-files': ['a', 'b', 'c'].map((short) => `packages/${short}/package.json`) } },
        },
      },
      { packages: each({ tagFormat: 'v{version}' }), chores: { types: ['refactor', 'style', 'perf', 'revert'] } },
    ],
  ],
  changesets: [
    ['a single package', { '.changeset/config.json': {} }, { packages: { w: { tagFormat: 'v{version}' } } }],
    [
      'globs, beside a Lerna that only runs scripts',
      {
        ...monorepo(),
        'lerna.json': { version: '1.0.0' },
        '.changeset/config.json': { fixed: [['@x/*', '!@x/c']], ignore: ['@x/c'], linked: [['z']], access: 'public' },
        '.changeset/README.md': '',
        '.changeset/brave-owls.md': '',
      },
      {
        groups: [['@x/a', '@x/b']],
        packages: { '@x/a': { isPublic: true, isIgnored: false }, '@x/c': { isIgnored: true } },
        leftBehind: ['"linked"', expect.stringContaining('1 pending changeset')],
      },
    ],
  ],
  Lerna: [
    [
      'fixed mode',
      { ...monorepo(), 'lerna.json': { version: '1.0.0', command: { publish: { contents: 'dist' } } } },
      { packages: each({ tagFormat: 'v{version}', directory: 'dist', recorded: { version: '1.0.0' } }) },
    ],
    [
      'independent mode, with a comment',
      { ...monorepo(), 'lerna.json': '{ // mine\n "version": "independent", "packages": ["packages/{a,b}"] }' },
      { packages: { '@x/a': { tagFormat: '{name}@{version}' }, '@x/c': { isIgnored: true } } },
    ],
    [
      'a version that no member has',
      { ...monorepo(), 'lerna.json': { version: '7.0.0' } },
      { packages: each(expect.not.objectContaining({ tagFormat: 'v{version}' })) },
    ],
  ],
  'release-it': [
    [
      'a changelog by hand',
      single({ 'release-it': { plugins: { '@release-it/keep-a-changelog': {} } } }),
      { preset: 'changelog', leftBehind: [] },
    ],
    [
      'TOML',
      { '.release-it.toml': '[git]\ntagName = "${npm.name}@${version}"\nrequireBranch = "stable"' },
      { trunks: ['stable'], packages: { w: { tagFormat: '{name}@{version}' } }, readsTypes: false },
    ],
    [
      'plugins and hooks',
      single({
        'release-it': {
          git: { tagName: '${branchName}-${version}' },
          npm: { publishPath: 'out' },
          hooks: { 'after:bump': 'make' },
          plugins: {
            '@release-it/bumper': { out: ['V', { file: 'm.json' }] },
            '@release-it/conventional-changelog': {},
          },
        },
      }),
      {
        readsTypes: true,
        packages: { w: { directory: 'out', versionFiles: ['V', 'm.json'] } },
        leftBehind: ['"git.tagName"', 'the hook after:bump'],
      },
    ],
    [
      'workspaces',
      { ...monorepo(), '.release-it.yml': 'plugins:\n  "@release-it-plugins/workspaces": true' },
      { groups: [['@x/a', '@x/b', '@x/c']] },
    ],
  ],
  np: [
    ['a script', single({ scripts: { release: 'np --yolo' } }), { packages: { w: { tagFormat: 'v{version}' } } }],
    [
      "its settings, and npm's prefix",
      { '.np-config.mjs': "export default { branch: 'stable', contents: 'dist' }", '.npmrc': 'tag-version-prefix=""' },
      { trunks: ['stable'], packages: { w: { tagFormat: '{version}', directory: 'dist' } } },
    ],
  ],
}

for (const [tool, cases] of Object.entries(CASES)) {
  test.each(cases)(`${tool}: %s`, async (_, files, expected) => {
    expect(await read(files)).toMatchObject([{ tool, ...expected }])
  })
}

test('a project that has none of them has no legacy', async () => {
  const scripts = { build: 'lerna run build', release: 'npm publish', test: 'snap np-complete' }
  expect(await read(single({ scripts, release: true }))).toEqual([])
})
