import { expect, test } from 'bun:test'
import { readFileSync } from 'node:fs'
import SemVer from 'semver/classes/semver.js'
import { buildRepositoryLinkBaseUrls } from '../../src/forge/link-base-urls.ts'
import { addReleasesToChangelogText } from '../../src/notes/add-releases-to-changelog.ts'

const notes = (description) => ({
  opening: [],
  sections: description
    ? [{ title: 'Fixes', entries: [{ sha: null, label: null, prefix: null, scope: null, description, body: '' }] }]
    : [],
  from: undefined,
  to: 'HEAD',
})
const log = (unreleased, ...versions) => ({
  unreleased: notes(unreleased),
  stables: versions.map((version) => ({
    version: new SemVer(version),
    date: '2026-01-02',
    notes: notes(`of ${version}`),
  })),
})
const write = (file, changelog, isReadme = false, style = {}) => {
  const { text } = addReleasesToChangelogText(file, changelog, style, isReadme)
  expect(addReleasesToChangelogText(text, changelog, style, isReadme).text).toBe(text)
  return text
}
const visible = (text) => text.split(/\r?\n/).filter((line) => line && !line.startsWith('<!--'))

test('a new changelog has every stable, and links issues', () => {
  const text = write('', log('soon (#45)', '1.1.0', '1.0.0'), false, {
    links: buildRepositoryLinkBaseUrls('https://example.com', 'https://example.com/a/b'),
  })
  expect(visible(text).filter((line) => line.startsWith('#'))).toEqual([
    '# Changelog',
    '## Unreleased',
    '### Fixes',
    '## 1.1.0 (2026-01-02)',
    '### Fixes',
    '## 1.0.0 (2026-01-02)',
    '### Fixes',
  ])
  expect(text).toContain('soon ([#45](https://example.com/a/b/issues/45))')
})

test("other tools' entries, a byte-order mark and CRLF are left as they are", () => {
  const [top, old] = [
    '\ufeff# History\r\n\r\nIntro.\r\n\r\n',
    '## [1.0.0](https://example.com/9.9.9) (2020)\r\n\r\n```\r\n## 1.1.0\r\n```\r\n',
  ]
  expect(write(top + old, log('', '1.1.0', '1.0.0'))).toBe(
    `${top}## 1.1.0 (2026-01-02)\r\n\r\n### Fixes\r\n\r\n* of 1.1.0\r\n\r\n${old}`,
  )
})

test('in a README it goes under the Changelog heading, one level down', () => {
  const text = write('# Widget 1.0.0\n\n## Changelog\n\nOurs.\n\n## License\n\nMIT', log('soon', '1.0.0'), true)
  expect(visible(text)).toEqual([
    '# Widget 1.0.0',
    '## Changelog',
    'Ours.',
    '### Unreleased',
    '#### Fixes',
    '* soon',
    '### 1.0.0 (2026-01-02)',
    '#### Fixes',
    '* of 1.0.0',
    '## License',
    'MIT',
  ])
  expect(write('# Widget', log('', '1.0.0'), true)).toStartWith('# Widget\n\n## Changelog\n\n### 1.0.0')
})

test('in the first stored format, text under Unreleased stays there, and then moves to its stable', () => {
  const sample = readFileSync(new URL('../samples/changelog-v1.md', import.meta.url), 'utf8')
  expect(visible(write(sample, log('more', '1.0.0'))).slice(1, 6)).toEqual([
    '## Unreleased',
    '## Highlights',
    'Retries are here.',
    '### Fixes',
    '* more',
  ])
  const text = write(sample, log('', '1.2.0', '1.1.0', '1.0.0'))
  expect(text).toMatch(
    /^# Changelog\n\n## 1\.2\.0.*## 1\.1\.0 \(2026-01-02\)\n\n## Highlights\n\nRetries are here.\n\n### Fixes/s,
  )
  expect(text).toEndWith(sample.slice(sample.indexOf('## 1.0.0')))
})

test.each([
  ['### Deprecated, goes away in 1.1.0', true],
  ['### [1.1.0](https://example.com) (2026-01-02)', false],
  ['### Version 1.1.0', false],
  ['## The big one, 1.1.0', false],
])('with the heading "%s", adding 1.1.0 is %p', (heading, isAdded) => {
  expect(write(`# Changelog\n\n${heading}\n\n## 1.0.0\n`, log('', '1.1.0', '1.0.0')).includes('of 1.1.0')).toBe(isAdded)
})

test.each([
  '## <small>1.0.1 (2026-01-02)</small>',
  '### [1.0.1](https://example.com/compare/v1.0.0...v1.0.1) (2026-01-02)',
  '## **v1.0.1**',
  '# 🎉 `1.0.1`',
  '## 2026-01-02 core-v1.0.1',
  '<h2 id="a">1.0.1</h2>',
  '<a name="1.0.1"></a>1.0.1\n-----',
])('knows the heading %j, with any line ends', (heading) => {
  for (const end of ['\n', '\r\n', '\r']) {
    const file = `# Changelog\n\n${heading}\n\nTheirs.\n`.replaceAll('\n', end)
    expect(write(file, log('', '1.0.1'))).toBe(file)
  }
})

test.each(['## [Unreleased]', '## Unreleased', '## [Unreleased](https://example.com/compare/v1.1.0...HEAD)'])(
  'writes under %j, and keeps its text',
  (heading) => {
    const theirs = [heading, '### Added', '- By hand']
    const first = write(`${theirs.join('\n\n')}\n\n## 1.0.0\n`, log('new', '1.0.0'))
    expect(visible(first)).toEqual([...theirs, '### Fixes', '* new', '## 1.0.0'])
    const released = visible(write(first, log('', '1.1.0', '1.0.0')))
    expect(released).toEqual([...theirs, '## 1.1.0 (2026-01-02)', '### Fixes', '* of 1.1.0', '## 1.0.0'])
  },
)

test.each([
  ['other list markers', (text) => text.replace(/^\* /gm, '- ')],
  ['wide markers', (text) => text.replace(/^\* /gm, '+   ')],
  ['other escapes', (text) => text.replaceAll('\\*', '*').replaceAll('snake_case', 'snake\\_case')],
  ['wrapped lines', (text) => text.replace(' and ', '\n  and ')],
  ['angle brackets', (text) => text.replace(/https:\S+/, '<$&>')],
])('entries that a formatter gave %s are still ours, and an edit is kept', (_, format) => {
  const changelog = log('mend 2 * 3 and snake_case at https://example.com/a')
  const written = write('', changelog)
  expect(format(written)).not.toBe(written)
  expect(write(format(written), changelog)).toBe(written)
  expect(write(format(written).replace('mend', 'repair'), changelog)).toContain('repair')
})

test('--next heads the notes with their version, and writes them anew until that is out', () => {
  const headings = (text) => visible(text).filter((line) => /^(## |\*|Hello)/.test(line))
  const first = write(write('', log('soon', '1.0.0')), { ...log('soon', '1.0.0'), next: '1.0.1' })
  const edited = first.replace(/"start" } -->\n/, '$&Hello\n')
  const old = ['## 1.0.0 (2026-01-02)', '* of 1.0.0']
  const second = write(edited, { ...log('more', '1.0.0'), next: '1.1.0' })
  expect([headings(first), headings(second)]).toEqual([
    ['## 1.0.1', '* soon', ...old],
    ['## 1.1.0', 'Hello', '* more', ...old],
  ])
  const released = write(second, { ...log(undefined, '1.1.0', '1.0.0'), next: 'Unreleased' })
  expect(headings(released)).toEqual(['## 1.1.0 (2026-01-02)', 'Hello', '* of 1.1.0', ...old])
  const byHand = '# Changelog\n\n## 1.1.0\n\n* Mine\n'
  expect(write(byHand, { ...log('more'), next: '1.1.0' })).toBe(byHand)
})
