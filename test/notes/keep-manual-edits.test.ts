import { expect, test } from 'bun:test'
import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { buildRepositoryLinkBaseUrls } from '../../src/forge/link-base-urls.ts'
import { parseManualTextFromNotes } from '../../src/notes/custom-markers-and-checksum.ts'
import { extractManualEdits, renderNotesWithManualEdits } from '../../src/notes/keep-manual-edits.ts'
import { forAll } from '../support/property.ts'

const entry = (description) => ({ sha: 'a'.repeat(40), label: null, prefix: null, scope: null, description, body: '' })
const notesWith = (titles) => ({
  opening: [],
  sections: titles.map((title) => ({ title, entries: [entry(`in ${title}`)] })),
  from: '1.0.0',
  to: '1.1.0',
})
const style = { links: buildRepositoryLinkBaseUrls('https://example.com', 'https://example.com/acme/widget') }
const update = (body, notes) =>
  renderNotesWithManualEdits(notes, style, extractManualEdits(body, notes, style).customTexts)

test('notes in the first stored format are read whole', () => {
  const sample = readFileSync(new URL('../samples/notes-v1.md', import.meta.url), 'utf8')
  for (const body of [sample, sample.replaceAll('\n', '\r\n')]) {
    expect(parseManualTextFromNotes(body)).toEqual({
      editedLines: [],
      customTexts: [
        { section: undefined, side: 'start', text: '## Highlights\n\nRetries are here.' },
        { section: 'Features', side: 'end', text: 'See the guide.' },
        { section: 'Fixes', side: 'start', text: 'Mostly sockets.' },
        { section: undefined, side: 'end', text: 'Thanks for reading.' },
      ],
    })
  }
})

test('text stays in its pair, and moves to the end when its section goes', () => {
  const customTexts = [
    { section: 'Features', side: 'start', text: 'About features.' },
    { section: 'Fixes', side: 'end', text: 'About fixes.' },
  ]
  const body = renderNotesWithManualEdits(notesWith(['Features', 'Fixes']), style, customTexts)
  expect(parseManualTextFromNotes(update(body, notesWith(['Fixes']))).customTexts).toEqual([
    customTexts[1],
    { section: undefined, side: 'end', text: 'About features.' },
  ])
})

test('an edit outside the pairs is folded into the last one, without the generated lines', () => {
  const body = renderNotesWithManualEdits(notesWith(['Fixes']), style, []).replace('in Fixes', 'in Fixes\nA remark.')
  const { customTexts, wasOutside } = extractManualEdits(body, notesWith(['Features', 'Fixes']), style)
  expect([wasOutside, customTexts]).toEqual([
    true,
    [
      {
        section: undefined,
        side: 'end',
        text: expect.stringMatching(/^<details>\n<summary>.*\n\nA remark.\n\n<\/details>$/),
      },
    ],
  ])
})

test('notes with no markers, as dripip 0.10 wrote them, are replaced', () => {
  expect(update('#### Fixes\n\n- 1234567 old\n', notesWith(['Fixes']))).toBe(update(undefined, notesWith(['Fixes'])))
})

test('any text survives any edits and any series, and updating twice equals updating once', () => {
  const series = fc.subarray(['BREAKING CHANGES', 'Features', 'Fixes', 'Improvements']).map(notesWith)
  const dressing = fc.constantFrom(
    '',
    '#### ',
    '* ',
    '```\n',
    '<details>',
    '  ',
    '<!-- @CUSTOM { "side": "start" } --> ',
    '<!-- @META ',
    '\n\n\n',
  )
  const edit = fc.record({
    kind: fc.constantFrom('insert', 'insert', 'append', 'delete', 'damage', 'crlf'),
    at: fc.nat(),
    dressing,
  })
  const round = fc.tuple(fc.array(edit, { maxLength: 5 }), series)
  forAll(
    fc.tuple(series, fc.array(round, { minLength: 1, maxLength: 4 })),
    ([first, rounds]) => {
      let body = update(undefined, first)
      const written = []
      for (const [edits, notes] of rounds) {
        for (const { kind, at, dressing } of edits) {
          const lines = body.split('\n')
          const markers = lines.flatMap((line, index) =>
            /^<!-- @.*-->\r?$/.test(line) && !line.includes('words-') ? index : [],
          )
          const words = `words-${written.length}-by-hand`
          const marker = markers.length > 1 ? markers[at % markers.length] : undefined
          if (kind === 'insert') lines.splice(at % (lines.length + 1), 0, dressing + words)
          if (kind === 'append') lines[at % lines.length] = lines[at % lines.length].replace(/\r?$/, ` ${words}`)
          if (kind === 'insert' || kind === 'append') written.push(words)
          if (kind === 'delete' && marker !== undefined) lines.splice(marker, 1)
          if (kind === 'damage' && marker !== undefined) lines[marker] = lines[marker].slice(0, at % 25)
          body = kind === 'crlf' ? body.replace(/\r?\n/g, '\r\n') : lines.join('\n')
        }
        body = update(body, notes)
        for (const words of written) expect(body.split(words)).toHaveLength(2)
        expect(update(body, notes)).toBe(body)
      }
    },
    1500,
  )
})
