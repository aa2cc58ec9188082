import { expect, test } from 'bun:test'
import fc from 'fast-check'
import { isVersionBumpCommit } from '../../src/notes/cleaning/detect-version-bump-commits.ts'
import { stripToolTextFromCommitBody } from '../../src/notes/cleaning/strip-tool-text.ts'
import { parseCommit } from '../../src/plan/commits/parse-commit.ts'
import * as messy from '../support/messy-commits.ts'
import { forAll } from '../support/property.ts'

const cleaned = (message) => stripToolTextFromCommitBody(parseCommit({ message }))

test.each([
  ['Dependabot', messy.DEPENDABOT, ''],
  ["Dependabot's description", messy.DEPENDABOT_GROUP, ''],
  ["Renovate's description", messy.RENOVATE, ''],
  [
    "Renovate's commit",
    'fix: up\n\n| datasource | package |\n| --- | --- |\n| npm | a |\n\nSigned-off-by: Renovate Bot <a@b>',
    '',
  ],
  ["GitHub's squash", messy.SQUASH, 'Repeated lookups of one host now cost nothing.'],
  ['a squash with no rule', 'fix: a (#1)\n\n* Mend it\n\n* Address the review', ''],
  ['a tight squash', 'fix: a\n\n* fix: a\n* fix lint\n\n---------\n\nCo-authored-by: B <b@c>\n\nWhy.', 'Why.'],
  ["GitLab's squash", 'fix: a\n\n* Mend it\n\nWhy.\n\nCloses #3 and #4\n\nSee merge request acme/a!12', 'Why.'],
  [
    'a template',
    messy.TEMPLATE,
    'Idle sockets stayed open, so `pool.drain({ force:\nfalse })` never returned and `close` hung.\n\nThey are closed after five seconds:\n\n```sh\n# a comment, not a heading\nDEBUG=pool node app.js\n```',
  ],
])('%s is cleaned', (_, message, text) => {
  expect(cleaned(message).text).toBe(text)
})

test.each([
  'Bumps the timeout from 5 to 10, since CI is slow.',
  'Fixes #12, which crashed on an empty file.',
  'Note: this needs Node 20.',
  '* adds a\n* adds b',
  '* The first reason.\n\n* The second reason.',
  '| Old | New |\n| --- | --- |\n| a | b |',
  'Write `<!-- x -->` to hide it, or a lone <!-- to break it.',
  'Wraps the <details> element.',
])("a person's %j stays", (text) => {
  expect(cleaned(`fix: a (#1)\n\n${text}`).text).toBe(text)
})

test("a breaking explanation loses only what is surely a tool's", () => {
  expect(cleaned(messy.BREAKING).explanation).toBe(
    '`get(url, retries)` is now `get(url, { retries })`.\n\n## Migration\n\n* `retries` moves into the object\n\nRun the codemod.',
  )
})

test("a person's sentence survives before or after whatever tools wrote", () => {
  const bodies = [messy.DEPENDABOT, messy.DEPENDABOT_GROUP, messy.RENOVATE, messy.SQUASH, messy.TEMPLATE]
  const parts = fc.shuffledSubarray(bodies.map((message) => message.replace(/.*\n\n/, '')))
  forAll(fc.tuple(parts, fc.nat(5)), ([noise, place]) => {
    const sentence = 'The default port is now 8080.'
    expect(cleaned(['fix: a (#1)', ...noise.toSpliced(place, 0, sentence)].join('\n\n')).text).toContain(sentence)
  })
})

test.each([
  [
    '* feat: grow\n\nWhy it grew.\n\n* fix: mend\n\nWhy it broke.',
    '* feat: grow\nWhy it grew.\n\n* fix: mend\nWhy it broke.',
  ],
  ['* feat: grow\n\n* fix lint\n\n* Mend it\n\nWhy it broke.', '* Mend it\nWhy it broke.'],
  ['* feat: grow\n* fix: mend\nWhy it broke.', '* fix: mend\nWhy it broke.'],
  ['* feat: grow\n\n* fix: mend\n\nSigned-off-by: Ada <a@b>', ''],
])('in the squash %j, each paragraph stays with its heading', (body, text) => {
  expect(cleaned(`feat: grow (#1)\n\n${body}`).text).toBe(text)
})

test("a later commit's paragraph keeps its heading in a breaking explanation too", () => {
  const message = 'feat: a (#1)\n\n* feat: a\n\nBREAKING CHANGE: No more b.\n\n* fix: c\n\nWhy c.'
  expect(cleaned(message).explanation).toBe('No more b.\n\n* fix: c\nWhy c.')
})

const announces = (message) => isVersionBumpCommit(parseCommit({ message }), '@acme/widget')

test.each([
  '1.0.1',
  'Bumped v1.0.1',
  'Bump version from 1.0.0 to 1.0.1 (#12)',
  '1.0.1 released',
  ':bookmark: Releasing 2.0.0-rc.1 [skip ci]',
  'Release @acme/widget@1.0.1',
  'Preparing for the 1.0.1 release',
  'Update package.json version to 1.0.1',
  'Build: changelog update for 1.0.1',
  'release: v1.0.1',
  'fix(release): 1.0.1',
  'Version Packages (#40)',
])('%j only announces a version', (message) => {
  expect(announces(message)).toBe(true)
})

test.each([
  'Bump lodash to 4.17.21',
  'fix(deps): bump to 4.17.21',
  'feat: update to 2.0.0',
  'fix: crash in 1.0.1',
  'fix: publish',
  'feat!: release 2.0.0',
  'Update',
  'Release the lock',
])('%j says more than a version', (message) => {
  expect(announces(message)).toBe(false)
})
