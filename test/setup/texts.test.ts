// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the texts of scripts

import { expect, test } from 'bun:test'
import { extractCommandsAndCalledScripts, hasPublishCommand } from '../../src/project/detect-release-commands.ts'
import { COMPUTED_VALUE_MARKER, parseExportedObject } from '../../src/setup/migration/parse-js-config.ts'
import { replaceVersionWithPlaceholder } from '../../src/setup/migration/placeholder-in-version-files.ts'
import { findConflictingWorkflows } from '../../src/setup/workflow/find-conflicting-workflows.ts'

test.each([
  ["module.exports = { a: 'x', /* b: 1, */ 'c-d': [true, 2,], }", { a: 'x', 'c-d': [true, 2] }, []],
  ['const config: Config = { a: "http://x" } satisfies Config\nexport default config', { a: 'http://x' }, []],
  [
    'export default defineConfig({ a: `v\\${version}`, b: `v${version}` })',
    { a: 'v${version}', b: COMPUTED_VALUE_MARKER },
    ['b'],
  ],
  [
    "export default { ...base, a: ['x'].concat(y), b: { c: f(1, 2) }, d }",
    { b: { c: COMPUTED_VALUE_MARKER } },
    ['...', 'a', 'b', 'd'],
  ],
])('%s is read without running it', (code, value, computed) => {
  expect(parseExportedObject(code)).toMatchObject({ value, computed })
})

test.each(["module.exports = require('./shared')", 'export default async () => ({ a: 1 })', ''])(
  '%j exports no literal',
  (code) => expect(parseExportedObject(code)).toBeUndefined(),
)

test.each([
  ['v1.2.0\r\n', 'v§\r\n'],
  ['dep: 1.2.0\nversion: 1.2.0', 'dep: 1.2.0\nversion: §'],
  ['version 1.2.0\nx = 1.2.0 // x-release-please-version', 'version 1.2.0\nx = § // x-release-please-version'],
  [
    'x-release-please-start-version\n1.2.0\n1.2.0\nx-release-please-end\n1.2.0',
    'x-release-please-start-version\n§\n§\nx-release-please-end\n1.2.0',
  ],
  ['a: 1.2.0\nb: 1.2.0', undefined],
  ['11.2.0 1.2.01 1.2.0.4 1.2.0-rc.1 1x2x0', undefined],
])('the version 1.2.0 in %j', (before, after) => {
  expect(replaceVersionWithPlaceholder(before, '1.2.0')).toBe(after?.replaceAll('§', '0.0.0-dripip'))
})

test.each([
  ['- uses: changesets/action@v1', 'still has changesets'],
  ['- uses: googleapis/release-please-action@v4', 'still has release-please'],
  ['- run: npx lerna publish from-git', 'still has Lerna'],
  ['- run: |\n    npm ci\n    npx np patch', 'still has np'],
  ['- run: pnpm ship', 'still has release-it'],
  ['on:\n  push:\n    tags: ["v[0-9]+.[0-9]+.[0-9]+"]', 'tags would start'],
  ['on:\n  push:\n    tags: "**"', 'tags would start'],
  ['on: [release]', 'pages would start'],
  ['on:\n  release:\n    types: [published]', 'pages would start'],
  ['on:\n  push:\n    tags: ["docs-*"]', undefined],
  ['on:\n  push:\n    tags: ["*", "!v*"]', undefined],
  ['on: push\n# once semantic-release\nsteps:\n  - run: lerna run test && changeset status', undefined],
  ['on: {', undefined],
])('the workflow %j: %s', (text, words) => {
  const scripts = { ship: 'npm run cut', cut: 'release-it --ci' }
  const pipelines = new Map([['w.yml', extractCommandsAndCalledScripts(text, scripts)]])
  const { obstacles, warnings } = findConflictingWorkflows(new Map([['w.yml', text]]), pipelines, [], ['v1.2.0'])
  expect([...obstacles, ...warnings]).toMatchObject(
    words ? [{ summary: expect.stringContaining(words), details: { files: ['w.yml'] } }] : [],
  )
})

test.each([
  ['npm publish --access public', true],
  ['pnpm -r --filter ./packages/** publish', true],
  ['yarn workspaces foreach --all npm publish', true],
  ['npm stage publish', true],
  ["execa('npm', ['publish'])", true],
  ['uses: JS-DevTools/npm-publish@v3', true],
  ['npm publish --dry-run', false],
  ['npx pkg-pr-new publish', false],
  ['npx jsr publish', false],
  ['yarn publish:docs', false],
  ['npm ci && echo publish', false],
])('%j publishes to npm: %p', (commands, expected) => {
  expect(hasPublishCommand(commands)).toBe(expected)
})
