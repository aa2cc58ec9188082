import { describe, expect, test } from 'bun:test'
import fc from 'fast-check'
import { buildRepositoryLinkBaseUrls } from '../../src/forge/link-base-urls.ts'
import { buildStableNotes } from '../../src/notes/choose-changes-to-list.ts'
import { joinNotesPartsWithManualText, parseManualTextFromNotes } from '../../src/notes/custom-markers-and-checksum.ts'
import { extractManualEdits, MAX_NOTES_LENGTH, renderNotesWithManualEdits } from '../../src/notes/keep-manual-edits.ts'
import { renderPreviewPageIntro } from '../../src/notes/preview-page-intro-text.ts'
import { renderNotesLinesAsOlderDripipDid, renderNotesWithoutMarkers } from '../../src/notes/render-markdown.ts'
import { textOf, toHtml } from '../support/markdown.ts'
import { SQUASH, TEMPLATE } from '../support/messy-commits.ts'
import { releasedAt } from '../support/model.ts'
import { forAll } from '../support/property.ts'

const url = 'https://example.com/acme/widget'

function notesOf(messages, settings) {
  const model = releasedAt('1.0.0', settings)
  for (const message of messages) model.commit(message)
  return buildStableNotes(model.facts('stable').history.pkgHistories[0], [], '2.0.0')
}

test('sections come in order, with prefixes, explanations, thanks and a compare link', () => {
  const messages = [
    'Untyped',
    'improve: plainer',
    'refactor(io): split',
    'perf: quick',
    'fix: leak (#45)',
    'feat(api): rename\n\nWhy.\n\nBREAKING CHANGE: `a` is `b`',
  ]
  const notes = notesOf(messages, { types: { perf: { section: 'Performance' } } })
  const thanks = new Map([[notes.sections[2].entries[0].sha, 'someone']])
  expect(
    renderNotesWithoutMarkers(notes, { links: buildRepositoryLinkBaseUrls(new URL(url).origin, url), thanks })
      .replace(/\[\w{7}\]\(\S+\/commit\/\w{40}\)/g, 'SHA')
      .split(/\n+/),
  ).toEqual([
    '#### BREAKING CHANGES',
    '* SHA **api:** rename',
    '  `a` is `b`',
    '#### Features',
    '* SHA **api:** rename',
    '  Why.',
    '#### Fixes',
    '* SHA leak (#45) ty [@someone](https://example.com/someone)!',
    '#### Performance',
    '* SHA quick',
    '#### Improvements',
    '* SHA refactor: **io:** split',
    '* SHA plainer',
    '#### Other Changes',
    '* SHA Untyped',
    `[Compare with the last stable](${url}/compare/1.0.0...2.0.0)`,
  ])
})

const linesIn = (messages, settings, style = {}) =>
  renderNotesWithoutMarkers(notesOf(messages, settings), style)
    .replace(/\b[0-9a-f]{7}\b/g, 'SHA')
    .split(/\n+/)
    .filter((line) => !line.startsWith('####'))

test('a body shows its first paragraph, and a breaking one all', () => {
  const html = toHtml(renderNotesWithoutMarkers(notesOf([TEMPLATE]), {}))
  expect(html).toMatch(
    /<code>pool.drain\(\{ force: false \}\)<\/code> never returned and <code>close<\/code> hung.<\/p>\s*<details>.*five seconds.*<\/details>/s,
  )
  expect(linesIn(['feat!: a\n\nOne.\n\nTwo.'])).toEqual(['* SHA a', '* SHA a', '  One.', '  Two.'])
})

test('entries with one subject are one line, and a bare version is none', () => {
  expect(linesIn(['fix: a (#1)', '2.0.2', 'release: v2.0.3 (#9)', 'fix: a (#2)', 'fix(b): a'])).toEqual([
    '* SHA **b:** a',
    '* SHA a (#2) (also SHA (#1))',
  ])
  const [line, ...rest] = linesIn(Array(105).fill('docs: update sponsors'))
  expect([line.match(/SHA/g).length, line.includes('<summary>104 more commits'), rest]).toEqual([105, true, []])
})

test('settings drop bodies and thanks, and link tickets', () => {
  const notes = { bodies: false, thanks: false, links: { 'PROJ-': 'https://tracker.example/PROJ-{id}' } }
  const messages = ['fix: mend PROJ-12, not XPROJ-1 or `PROJ-2`\n\nWhy.', 'feat!: a\n\nHow to move.']
  const style = { links: buildRepositoryLinkBaseUrls(new URL(url).origin, url), thanks: { get: () => 'someone' } }
  expect(
    linesIn(messages, { notes }, style)
      .map((line) => line.replace(/\[SHA\]\S+/, 'SHA'))
      .slice(0, -1),
  ).toEqual([
    '* SHA a',
    '  How to move.',
    '* SHA a',
    '* SHA mend [PROJ-12](https://tracker.example/PROJ-12), not XPROJ-1 or `PROJ-2`',
  ])
})

test('on a page of the earlier rendering, only the edit counts as one', () => {
  const notes = notesOf([SQUASH, 'fix: a', 'fix: a'])
  const sections = [
    { title: 'Features', heading: '#### Features', text: renderNotesLinesAsOlderDripipDid(notes, {}).join('\n') },
  ]
  const page = joinNotesPartsWithManualText({ opening: [], sections, closing: [] }, [])
  expect([page.includes('fix lint'), extractManualEdits(page, notes, {})]).toEqual([
    true,
    { customTexts: [], wasOutside: false },
  ])
  expect(extractManualEdits(`${page}\nMine.`, notes, {}).customTexts[0].text).toEndWith(
    '</summary>\n\nMine.\n\n</details>',
  )
})

test('the opening gives the average time between stables', () => {
  const dates = ['2026-01-11', '2026-01-01', '2026-01-04'].map((day) => new Date(day))
  expect(renderPreviewPageIntro('1.2.0-next.1', new Date('2026-02-01'), dates)).toEqual([
    'Latest is 1.2.0-next.1 released on 2026-02-01',
    'Average time between stable releases is 5 days. Last one was on 2026-01-11.',
  ])
})

describe('commit text stays text', () => {
  test.each([
    '<img src=x onerror=alert(1)> and <b>bold</b>',
    '**not bold** _nor_ ~~this~~ [link](x) ![image](x) &amp; $x$ a\\*b',
    'snake_case, __init__ and 2 * 3 | 4',
    'an open ` backtick, <!-- and a comment',
  ])('in the subject %j', (text) => {
    const html = toHtml(renderNotesWithoutMarkers(notesOf([`fix: ${text}`]), {}))
    expect(html.match(/<\w+/g)).toEqual(['<h4', '<ul', '<li'])
    expect(textOf(html)).toContain(text)
  })

  test('code spans, code blocks, lists and addresses keep their shape', () => {
    const body = '- one\n- two\n\n```ts\nconst a: Array<b> = `@c`\n```\n\nSee https://example.com/a_b?c=d&e=f.'
    const html = toHtml(renderNotesWithoutMarkers(notesOf([`fix: keep \`<T>_*\` for @acme/ui\n\n${body}`]), {}))
    expect(html).toContain('keep <code>&lt;T&gt;_*</code> for <code>@acme/ui</code>')
    expect(html).toMatch(
      /<li>one<\/li>.*<code class="language-ts">const a: Array&lt;b&gt; = `@c`\n<\/code>.*href="https:\/\/example.com\/a_b\?c=d&amp;e=f"/s,
    )
  })

  test('whatever it holds', () => {
    const pieces = [
      '`',
      '``',
      '```',
      '~~~',
      '\n',
      '\n',
      '\n\n',
      ' ',
      '    ',
      '\t',
      '\\',
      '<b>',
      '<!--',
      '-->',
      '@ada',
      '# ',
      '---',
      '===',
      '- ',
      '> ',
      '1. ',
      '|',
      '-|-',
      ':',
      'a',
      '_',
      '*',
      '[a]: x',
      '[a]',
      '!',
      '\x1b[31m',
      '\r',
      '::error::',
      'https://a.example/',
      'www.a.example',
      '.',
      '<details>',
      '</details>',
      '<!-- @CUSTOM { "side": "end" } -->',
    ]
    const text = fc.array(fc.constantFrom(...pieces), { maxLength: 25, size: 'max' }).map((parts) => parts.join(''))
    const check = (hostile) => {
      const body = renderNotesWithManualEdits(notesOf([`feat: a ${hostile}`, 'fix: sentinel']), {}, [])
      expect(parseManualTextFromNotes(body)).toEqual({ customTexts: [], editedLines: [] })
      const html = toHtml(body).replace(/^<!-- @.* -->$/gm, '')
      expect(html).not.toMatch(/<(b|h[1-35-6]|img|table|em|strong|del|hr|!)\b|<!|href="x"/)
      expect(html.replace(/<code[^>]*>[^<]*<\/code>|<a [^>]*>[^<]*<\/a>/g, '')).not.toMatch(/(?<![a-z\d])@ada/)
      expect(html).toMatch(/^<h4>Fixes<\/h4>\s*<ul>\n<li>\w+ sentinel<\/li>/m)
      expect(html.split('<details>').length).toBe(html.split('</details>').length)
      expect(body).not.toContain('\x1b')
    }
    forAll(text, check, 3000)
  })
})

describe("notes past GitHub's limit", () => {
  const many = (amount, message) => Array.from({ length: amount }, (_, index) => message.replace('N', index))

  test('lose bodies first', () => {
    const body = renderNotesWithManualEdits(
      notesOf(many(300, `fix: number N\n\n${'words '.repeat(200)}`)),
      { links: buildRepositoryLinkBaseUrls(new URL(url).origin, url) },
      [],
    )
    expect([body.length <= MAX_NOTES_LENGTH, body.match(/number \d+/g).length]).toEqual([true, 300])
    expect(body).toMatch(/Left out to fit the size limit: the details of \d+ changes\./)
  })

  test('lose entries next, and keep breaking ones and hand-written text', () => {
    const notes = notesOf([
      ...many(200, 'chore: big N\n\nBREAKING CHANGE: explained'),
      ...many(4800, 'feat: small N\n\nBody.'),
    ])
    const text = 'By hand. '.repeat(2000)
    const body = renderNotesWithManualEdits(notes, { links: buildRepositoryLinkBaseUrls(new URL(url).origin, url) }, [
      { section: undefined, side: 'start', text },
    ])
    expect(body.length).toBeWithin(MAX_NOTES_LENGTH - 1500, MAX_NOTES_LENGTH + 1)
    expect([body.match(/big \d+\n\n {2}explained/g).length, body.includes(text), body.includes('Body.')]).toEqual([
      200,
      true,
      false,
    ])
    expect(body).toContain(
      `Left out to fit the size limit: ${(4800 - body.match(/small \d+/g).length).toLocaleString('en-US')} changes`,
    )
  })

  test('lose explanations before a breaking entry, and one huge entry costs only itself', () => {
    const notes = notesOf([
      ...many(2000, 'feat: big N\n\nBREAKING CHANGE: explained'),
      `chore!: ${'x'.repeat(200_000)}`,
    ])
    const body = renderNotesWithManualEdits(notes, { links: buildRepositoryLinkBaseUrls(new URL(url).origin, url) }, [])
    expect(body.length).toBeWithin(MAX_NOTES_LENGTH - 1500, MAX_NOTES_LENGTH + 1)
    expect(body).not.toMatch(/explained|#### Features/)
  })
})
