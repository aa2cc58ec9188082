import { expect, test } from 'bun:test'
import { buildStableNotes } from '../../../src/notes/choose-changes-to-list.ts'
import { classifyCommit } from '../../../src/plan/commits/bump-and-section-by-type.ts'
import { parseCommit } from '../../../src/plan/commits/parse-commit.ts'
import { Model, releasedAt } from '../../support/model.ts'

const read = (message: string, settings) => classifyCommit(parseCommit({ message }), settings)

test.each([
  ['eslint', 'Breaking: drop Node 18', 'major', undefined],
  ['eslint', 'New: a rule (fixes #1)', 'minor', 'Features'],
  ['eslint', 'update: an option', 'minor', 'Features'],
  ['eslint', 'Fix: a crash', 'patch', 'Fixes'],
  ['eslint', 'Upgrade: espree', 'patch', 'Improvements'],
  ['eslint', 'Chore: tidy', 'none', undefined],
  ['eslint', 'feat!: as ever', 'major', 'Features'],
  ['eslint', 'Update README.md', 'none', 'Other Changes'],
  ['scipy', 'API: rename fft', 'major', undefined],
  ['scipy', 'ENH: stats: add a test', 'minor', 'Features'],
  ['scipy', 'DEP: warn of x', 'minor', 'Features'],
  ['scipy', 'DEP!: remove x', 'major', 'Features'],
  ['scipy', 'TST/BUG: mend x', 'patch', 'Fixes'],
  ['scipy', 'MAINT, ENH(io)!: x', 'major', 'Features'],
  ['scipy', 'API/ABI notes', 'none', 'Other Changes'],
  ['scipy', 'REL: set the version', 'none', undefined],
  ['gitmoji', '💥 Drop Node 18', 'major', undefined],
  ['gitmoji', ':sparkles: Add retries', 'minor', 'Features'],
  ['gitmoji', '🐛✨ Mend and add', 'minor', 'Features'],
  ['gitmoji', '[SHOP-7] 🚑️ Mend it', 'patch', 'Fixes'],
  ['gitmoji', '⬆️ Raise semver', 'patch', 'Improvements'],
  ['gitmoji', '⬆ Raise semver', 'patch', 'Improvements'],
  ['gitmoji', ':construction_worker: CI', 'none', undefined],
  ['gitmoji', '🧑‍💻 Add a script', 'none', undefined],
  ['gitmoji', '🐛 fix!: mend it', 'major', 'Fixes'],
  ['gitmoji', '🎸 feat: not in the list', 'minor', 'Features'],
  ['gitmoji', 'Mend the ✨ button', 'none', 'Other Changes'],
  ['gitmoji', '✨ Add it [skip release]', 'none', undefined],
  ['conventional', 'Breaking: drop Node 18', 'patch', 'Improvements'],
  ['conventional', '💥 Drop Node 18', 'none', 'Other Changes'],
])('under %s, "%s" is %s', (preset, message, bump, section) => {
  expect(read(message, { preset })).toMatchObject({ bump, section, isBreaking: bump === 'major' })
})

test.each([
  ['✨ (cli): Add it', 'cli', 'Add it'],
  [':sparkles:Add it', undefined, 'Add it'],
  ['✨ feat(cli): Add it', 'cli', 'Add it'],
  ['✨ cli: Add it', undefined, 'cli: Add it'],
])('"%s" has the scope %s', (message, scope, description) => {
  expect(read(message, { preset: 'gitmoji' }).header).toMatchObject({ type: 'feat', scope, description })
})

test.each([
  [{ preset: 'eslint', types: { Update: { bump: 'patch' } } }, 'Update: x', 'patch'],
  [{ preset: 'eslint', types: { Update: { bump: 'patch' } } }, 'New: x', 'minor'],
  [{ preset: 'eslint', types: { breaking: { bump: 'minor' } } }, 'Breaking: x', 'minor'],
  [{ preset: 'scipy', chores: { types: ['docs'] } }, 'DOC: x', 'none'],
  [{ preset: 'scipy', chores: { types: ['test'] }, types: { BENCH: { bump: 'patch' } } }, 'BENCH: x', 'patch'],
  [{ preset: 'gitmoji', types: { '♻️': { bump: 'patch' } } }, ':recycle: x', 'patch'],
  [{ preset: 'gitmoji', types: { ':memo:(api)': { bump: 'minor' } } }, '📝 (api): x', 'minor'],
  [{ preset: 'gitmoji', chores: { scopes: ['site'] } }, '✨ (site): x', 'none'],
])('with %j, "%s" is %s', (settings, message, bump) => {
  expect(read(message, settings).bump).toBe(bump)
})

test("a preset's marks count in a merge's title, a revert and an amendment", () => {
  const model = releasedAt('1.0.0', { preset: 'gitmoji' })
  model.switchTo('topic').commit('Try it')
  model.switchTo('main').merge('topic', 'Merge pull request #4 from a/topic\n\n✨ Add retries')
  expect(model.next('stable')).toBe('1.1.0')
  const sha = model.commit('💥 Drop Node 18')
  expect(model.next('stable')).toBe('2.0.0')
  model.commit(`⏪️ Keep Node 18\n\nThis reverts commit ${sha}.`)
  model.commit(`🐛 Mend it\n\nAmends: ${model.commit('💥 Mend it')}`, [])
  const { sections } = buildStableNotes(model.facts('stable').history.pkgHistories[0], [], 'HEAD')
  expect([model.next('stable'), sections.map(({ title, entries }) => `${title}: ${entries[0].description}`)]).toEqual([
    '1.1.0',
    ['Features: Add retries', 'Fixes: Mend it', 'Other Changes: Try it'],
  ])
})

test("a peer's released break under a preset still breaks its dependent below 1.0.0", () => {
  const model = new Model({ preset: 'eslint' }, { core: {}, plugin: { peerDependencies: { core: 'workspace:^' } } })
  model.commit('New: both')
  model.release('stable')
  model.commit('Breaking: core', ['core'])
  model.release('stable', { chosen: 'core' })
  expect(model.release('stable').map(({ pkg, version }) => `${pkg.name}@${version}`)).toEqual(['plugin@0.2.0'])
})
