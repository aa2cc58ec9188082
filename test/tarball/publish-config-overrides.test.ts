import { expect, test } from 'bun:test'
import { splitPublishConfigByApplicability } from '../../src/tarball/publish-config-overrides.ts'
import {
  findPathDependenciesOutsideTarball,
  findRangesNpmCannotInstall,
  findWorkspaceOrPlaceholderRanges,
} from '../../src/tarball/uninstallable-dependencies.ts'

const paths = new Set(['package.json', 'dist/index.js', 'dist/index.d.ts', 'vendor/package.json'])

test.each([
  [{ main: 'dist', types: 'dist/index.d.ts', type: 'module', access: 'public' }, ['main', 'types', 'type'], []],
  [{ main: 'dist/index.js', exports: './lib/index.js', type: 'module' }, ['main'], ['exports']],
  [{ imports: { '#a': './dist/index.js', '#b': 'other' }, browser: { fs: false } }, ['imports', 'browser'], []],
  [{ imports: { '#a': { default: './lib/a.js' } }, bin: { a: 'cli.js' } }, [], ['imports', 'bin']],
  [{ main: 'src/index.ts', scripts: {}, constructor: 'x' }, [], []],
])('of the overrides %j, %j apply and %j lack their files', (publishConfig, applied, lacking) => {
  const { applicable, unshipped } = splitPublishConfigByApplicability({
    manifest: { main: 'src/index.ts', publishConfig },
    paths,
  })
  expect([Object.keys(applicable), unshipped]).toEqual([applied, lacking])
})

function refusalsOf(field, range) {
  const shipped = { manifest: { [field]: { a: range } }, paths }
  return [findWorkspaceOrPlaceholderRanges, findRangesNpmCannotInstall, findPathDependenciesOutsideTarball].flatMap(
    (find) => find(shipped),
  )
}

test.each([
  'patch:a@npm%3A1.0.0#./a.patch',
  'portal:./vendor',
  'portal:../a',
  'link:./vendor',
  'exec:./make.js',
  'jsr:@std/a@1',
  'runtime:22',
  'npm:^1.0.0',
  'workspace:^',
  'catalog:',
  'file:dripip-0.0.0-dripip.tgz',
  '^0.0.0-dripip',
])('%s is refused once, and never for development', (range) => {
  expect([refusalsOf('dependencies', range), refusalsOf('devDependencies', range)]).toEqual([[`a@${range}`], []])
})

test.each([
  'npm:b@^1.0.0',
  'npm:@acme/b',
  'npm:3d-view@1',
  'file:vendor',
  'github:acme/a#v1',
  'acme/a#semver:^1',
  'git+ssh://git@example.com/a.git',
  'git@example.com:acme/a.git',
  'https://example.com/a.tgz',
  'latest',
])('%s can be installed', (range) => {
  expect(refusalsOf('dependencies', range)).toEqual([])
})
