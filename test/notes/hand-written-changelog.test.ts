import { expect, test } from 'bun:test'
import { groupChangesIntoSections } from '../../src/notes/group-and-order-sections.ts'
import { deriveChangesFromAddedChangelogBullets } from '../../src/notes/hand-written-changelog/bullets-to-changes.ts'
import { parseHandWrittenChangelog } from '../../src/notes/hand-written-changelog/parse-and-find-added-bullets.ts'
import { renderNotesWithoutMarkers } from '../../src/notes/render-markdown.ts'
import { parseCommit } from '../../src/plan/commits/parse-commit.ts'
import { toHtml } from '../support/markdown.ts'

const OLD = '## [1.0.0] - 2026-01-02\n\n### Removed\n\n- Callbacks\n'
const fileWith = (unreleased: string): string => `# Changelog\n\n## [Unreleased]\n\n${unreleased}\n\n${OLD}`

/** The changelog at HEAD, against the one of the stable 1.0.0. */
function compare(after: string, before = OLD, settings = {}) {
  const ends = { before: parseHandWrittenChangelog(before), after: parseHandWrittenChangelog(after) }
  const findCommit = () => parseCommit({ sha: 'a', message: 'Work' })
  return deriveChangesFromAddedChangelogBullets(
    { file: '', ...ends, isUpcoming: (one) => one.compare('1.0.0') > 0, findCommit },
    settings,
  )
}

function outcomeOf(...args: Parameters<typeof compare>): string[] {
  const { lines, faults } = compare(...args)
  return faults.length > 0
    ? faults.map(({ is, line }) => `${is} at ${line}`)
    : lines.map(({ bump, subject }) => `${bump} ${subject}`)
}

const USUAL = fileWith('### Added\n\n- Retries, for\n  each call\n\n### Fixed\n\n- A crash')

test.each([
  ['as it is', (text) => text],
  ['with CRLF and a byte-order mark', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['with CR', (text) => text.replaceAll('\n', '\r')],
  ['with CRLF converted twice', (text) => text.replaceAll('\n', '\r\r\n')],
  ['with no blank lines', (text) => text.replaceAll('\n\n', '\n')],
  ['with spaces at the ends', (text) => text.replaceAll('\n', ' \t\n')],
  ['with no-break spaces', (text) => text.replaceAll(' ', '\u00a0')],
  ['indented whole', (text) => text.replace(/^/gm, '  ')],
  ['with headings in capitals', (text) => text.replace(/^#.*/gm, (line) => line.toUpperCase())],
  ['with headings in small letters', (text) => text.replace(/^#.*/gm, (line) => line.toLowerCase())],
  ['with no space after hashes', (text) => text.replaceAll('# ', '#')],
  ['with closing hashes and colons', (text) => text.replace(/^### .*/gm, '$&: ###')],
  ['with all headings at one level', (text) => text.replaceAll('###', '##')],
  ['with underlined versions', (text) => text.replace(/^## (.*)/gm, '$1\n-----')],
  ['with emoji in headings', (text) => text.replaceAll('### ', '### ✨ ')],
  ['with bold for headings', (text) => text.replace(/^### (.*)/gm, '**$1**')],
  ['with labels for headings', (text) => text.replace(/^### (.*)/gm, '$1:')],
  ['with items for headings', (text) => text.replace(/^[- ]/gm, '  $&').replace(/^### (.*)/gm, '- **$1**')],
  ['with other words', (text) => text.replace('Added', 'New features').replace('Fixed', 'Non-breaking changes')],
  ...['* ', '+ ', '1. ', '12) ', '• ', '– ', '-', '-\t', '-   ', ''].map((marker) => [
    `with the marker "${marker}"`,
    (text) => text.replace(/^- /gm, marker),
  ]),
  ['with a template in a comment', (text) => text.replace('### Added', '<!--\n### Removed\n- Example\n-->\n$&')],
  ['with empty headings', (text) => text.replace('### Added', '### Removed\n\n- None.\n\n### Breaking\n-\n$&')],
  ['with a rule and a link', (text) => text.replace('## [1', '---\n\n[Commits](https://example.com)\n\n$&')],
  ['with a list in the introduction', (text) => text.replace('\n\n', '\n\n- We follow semver.\n\n')],
  ['with Unreleased renamed', (text) => text.replace('[Unreleased]', 'v1.1.0 (2026-02-03)')],
  ['with a version beside Unreleased', (text) => text.replace('[Unreleased]', '0.9.0 - unreleased')],
  ['oldest first', (text) => OLD + text.replace(OLD, '')],
])('a changelog is read %s', (_, save) => {
  expect(outcomeOf(save(USUAL))).toEqual(['minor Retries, for each call', 'patch A crash'])
})

test.each([
  ['### Breaking changes\n- x', 'major x'],
  ['### Removed\n- x', 'major x'],
  ['### Feat\n- x', 'minor x'],
  ['### Security\n- x', 'patch x'],
  ['### Our own heading\n- x', 'patch x'],
  ['### Changed\n- **Breaking:** x', 'major x'],
  ['### Changed\n- [BREAKING] x', 'major x'],
  ['### Fixed\n- Breaking a line works', 'patch Breaking a line works'],
  ['### Breaking\n#### Added\n- x', 'major x'],
  ['### CLI\n#### Added\n- x', 'minor x'],
  ['### Removed in 2.0.0\n- x', 'major x'],
  ['### Fixed\n- x\n\n  ```md\n  ### Removed\n  - y\n  ```', 'patch x'],
  ['### WIP\n- x', 'wip at 5'],
  ['### Fixed\n- x\n### Added (work in progress)', 'wip at 7'],
  ['## WIP', 'wip at 5'],
  ['- x', 'untyped at 5'],
  ['## Speed\n- x', 'stray at 6'],
  ['### Fixed\n<<<<<<< HEAD\n- x', 'conflict at 6'],
  ['### Fixed\n- x\n```', 'unclosed at 7'],
  ['### Fixed\n<!-- x', 'unclosed at 6'],
])('under Unreleased, %j gives %s', (text, outcome) => {
  expect(outcomeOf(fileWith(text))).toEqual([outcome])
})

test('a misspelt Unreleased is refused, and a file with none has nothing to release', () => {
  expect(outcomeOf(USUAL.replace('Unreleased', 'Unrelaesed'))).toEqual(['stray at 7', 'stray at 12'])
  expect(outcomeOf(`# Changelog\n\nAbout it.\n\n${OLD}\n### WIP\n- Old news\n`)).toEqual([])
})

test.each([
  ['stays', (text) => text, []],
  ['is reformatted', (text) => text.replaceAll('- ', '* ').replace('for\n  each call', 'for _each_ call.'), []],
  ['moves under its version', (text) => text.replace('[Unreleased]', '1.0.0'), []],
  ['is joined by a line of an old version', (text) => text.replace(/## \[1.*/, ''), []],
  [
    'is written again',
    (text) => fileWith('### Fixed\n- A crash') + text.replace('[Unreleased]', '1.0.0'),
    ['patch A crash'],
  ],
  ['is taken back', (text) => text.replace('Added', 'Removed'), ['major Retries, for each call']],
])('a released line that %s', (_, edit, outcome) => {
  expect(outcomeOf(edit(USUAL), USUAL)).toEqual(outcome)
})

test('the settings give a heading, or the lack of one, its bump', () => {
  const settings = { untyped: 'patch', types: { Changed: { bump: 'minor' } }, chores: { types: ['Internal'] } }
  const file = fileWith('- a\n### Changed\n- b\n### Internal\n- c')
  expect(outcomeOf(file, OLD, settings)).toEqual(['patch a', 'minor b', 'none c'])
})

function notesOf(text: string): string {
  const sections = groupChangesIntoSections(compare(fileWith(text)).lines, [], {
    packageName: 'widget',
    bodies: 'clean',
  })
  return renderNotesWithoutMarkers({ opening: [], sections, from: undefined, to: 'HEAD' }, {})
}

test('the notes keep the order, the links and the headings that say more than a section', () => {
  const text = `### Security\n- Mend *it* ([#4])\n- Mend it (#5)\n- Mend it (#6)
### Removed\n- \`old()\`\n  - Use [\`new()\`](https://example.com/@a/b)\n### CLI\n#### Added\n- Version bump
[#4]: https://example.com/4`
  expect(notesOf(text).split('\n').filter(Boolean)).toEqual([
    '#### BREAKING CHANGES',
    '* removed: `old()`',
    '  - Use [`new()`](https://example.com/@a/b)',
    '#### Features',
    '* **CLI:** Version bump',
    '#### Fixes',
    '* security: Mend *it* ([#4](https://example.com/4))',
    '* security: Mend it (#5)',
    '* security: Mend it (#6)',
  ])
})

test('HTML and mentions in a line stay text', () => {
  const html = toHtml(notesOf('### Fixed\n- <img src=x> \\\\<b> [<i>] http://a\\<u> for @acme/ui, `<T>` <!-- @CUSTOM'))
  expect(html.match(/<[^>]*>/g).filter((tag) => !/^<\/?(h4|ul|li|code|a)\b/.test(tag))).toEqual([])
  expect(html).toContain('<code>@acme/ui</code>')
})
