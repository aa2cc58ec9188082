// The large inputs have no clock. Work that grows with the square of their size would not end within a test's limit.

import { describe, expect, test } from 'bun:test'
import fc from 'fast-check'
import { joinNotesPartsWithManualText, parseManualTextFromNotes } from '../src/notes/custom-markers-and-checksum.ts'
import { listChangelogHeadings } from '../src/notes/parse-changelog-headings.ts'
import { COMPUTED_VALUE_MARKER } from '../src/setup/migration/parse-js-config.ts'
import { END, PARSERS, START } from './support/parsers.ts'
import { forAll } from './support/property.ts'

const { body, markers, changelog, settings } = PARSERS

/** Tokens in any order. Some come in runs, which nest deeply and are never closed. */
function mixOf({ openers, tokens }): fc.Arbitrary<string> {
  const run = fc.tuple(fc.constantFrom(...tokens), fc.constantFrom(1, 1, 1, 1, 2, 30), fc.constantFrom('', '', '\n'))
  return fc
    .tuple(fc.constantFrom(...openers), fc.array(run, { maxLength: 30, size: 'max' }))
    .map(([opener, runs]) => opener + runs.map(([token, times, end]) => token.repeat(times) + end).join(''))
}

const megabyteOf = (unit: string): string => unit.repeat(1_000_000 / unit.length)
const linesOf = (text: string): string[] => text.split(/\r\n?|\n/)

describe('a commit body', () => {
  test('of any tokens gives only lines that it has, and is breaking only if it says so', () => {
    forAll(mixOf(body), (text) => {
      const { text: prose, breakingChange } = body.read(text)
      for (const line of linesOf(prose)) expect(text).toContain(line)
      if (breakingChange !== undefined) expect(text).toContain('BREAKING CHANGE:')
    })
  })

  test('has no footer inside a fence, and keeps the one after it', () => {
    forAll(mixOf(body), (text) => {
      const fence = '~'.repeat(text.length + 3)
      expect(body.read(`${fence}\n${text}\n${fence}\nRefs: #7`)).toMatchObject({
        footers: [{ type: 'Refs', body: '#7' }],
        breakingChange: undefined,
        completesInitialDevelopment: false,
      })
    })
  })

  test.each([
    ...['<!--', '<details>', '<!--\na ', '<details>\na ', '`a', ' ', '\x1b[', 'Refs: #1\n'].map((unit) => ['a ', unit]),
    ...[':', ' ', 'a'].flatMap((unit) => ['BREAKING CHANGE:', 'Amends:', 'a:'].map((opener) => [opener, unit])),
  ])('keeps its last footer after %j and a megabyte of %j', (opener, unit) => {
    const { footers } = body.read(`${opener}${megabyteOf(unit)} x y\nRelease-As: 2.0.0`)
    expect(footers.at(-1)).toEqual({ type: 'Release-As', body: '2.0.0' })
  })
})

describe('the markers of notes', () => {
  test('in any mix give hand-written text that can be stored and read again', () => {
    forAll(mixOf(markers), (text) => {
      const customTexts = markers.read(text).handwriting.customTexts.map(({ text }) => ({ side: 'end', text }))
      const again = parseManualTextFromNotes(
        joinNotesPartsWithManualText({ opening: [], sections: [], closing: [] }, customTexts),
      )
      expect([again.editedLines, again.customTexts.map(({ text }) => text).join('\n\n')]).toEqual([
        [],
        customTexts.map(({ text }) => text).join('\n\n'),
      ])
    })
  })

  test.each([
    ...[`${START}\n`, `${END}\n`, '<!-- @META {', '<!-- @META {\n', '<!--\n', ' ty [@a]('].map((unit) => ['', unit]),
    ...[' ', '"checksum":', '{'].map((unit) => ['<!-- @META {', unit]),
    ['<!--', ' '],
    ['# ', ' '],
  ])('keep a pair after %j and a megabyte of %j', (opener, unit) => {
    const { customTexts } = markers.read(`${opener}${megabyteOf(unit)}x\n${START}\nMine\n${END}`)
    expect(customTexts.map(({ text }) => text)).toEqual(['Mine'])
  })
})

describe('a changelog', () => {
  const hasStable = (file: string): boolean =>
    listChangelogHeadings(linesOf(file)).some(({ text }) => text.startsWith('9.0.0 '))

  test('of any tokens gets the stable that it lacks, as a heading', () => {
    forAll(mixOf(changelog), (text) => expect(changelog.read(text).map(hasStable)).toEqual([true, true]), 500)
  })

  test('in a README is still found when stray markers stand around it', () => {
    const readme = [START, '# Changelog', '## Unreleased', START, END, '## 1.0.0', END].join('\n')
    expect(changelog.read(readme)[1]).toContain('## 9.0.0')
  })

  test('that ends inside a fence has it closed, so that the next run finds what this one wrote', () => {
    const [own, readme] = changelog.read('# Widget\n\n~~~~sh\nnpm install')
    expect([own, readme]).toEqual([
      '# Widget\n\n~~~~sh\nnpm install\n~~~~\n\n## 9.0.0 (2026-01-02)\n',
      '# Widget\n\n~~~~sh\nnpm install\n~~~~\n\n## Changelog\n\n### 9.0.0 (2026-01-02)\n',
    ])
    expect([changelog.read(own)[0], changelog.read(readme)[1]]).toEqual([own, readme])
  })

  test.each([
    ...['\n', '`', '#', '<h2', `${START}\n`].map((unit) => ['', unit]),
    ...[' ', '<', '](', '1.'].map((unit) => ['## a', unit]),
  ])('gets its stable after %j and a megabyte of %j', (opener, unit) => {
    const files = changelog.read(`# Changelog\n${opener}${megabyteOf(unit)}x\n`)
    expect(files.map((file) => file.includes('## 9.0.0 (2026-01-02)\n'))).toEqual([true, true])
  })
})

describe('JavaScript settings', () => {
  test('of any tokens keep the key that stands before them', () => {
    forAll(mixOf({ ...settings, openers: [''] }), (text) => {
      expect(settings.read(`export default { kept: [true], ${text}`).value.kept).toEqual([true])
    })
  })

  test('that are plain data are read as they are written', () => {
    const word = fc.string({ unit: fc.constantFrom(...'a"\'`\\/*{}[],:$ \n') })
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        word,
        fc.nat(),
        fc.constantFrom(true, false, null),
        fc.array(tie('value')),
        fc.dictionary(word, tie('value')),
      ),
    }))
    forAll(value, (data) => {
      expect(settings.read(`module.exports = ${JSON.stringify({ data })}`)).toEqual({ value: { data }, computed: [] })
    })
  })

  test('are found after a declaration that destructures', () => {
    const code = "const { join } = require('node:path')\nmodule.exports = { a: 1 }"
    expect(settings.read(code)).toEqual({ value: { a: 1 }, computed: [] })
  })

  test('go on after a regular expression with an escaped quote or bracket', () => {
    expect(settings.read('export default { a: /\\"\\(/, b: "x" }').value).toEqual({ a: COMPUTED_VALUE_MARKER, b: 'x' })
  })

  test.each(['[', '{a:', '/* ', '\\"', "\\'", '\\`'])('keep their first key before a megabyte of %j', (unit) => {
    const { value, computed } = settings.read(`export default { kept: 1, rest: ${megabyteOf(unit)}`)
    expect([value.kept, computed]).toEqual([1, ['rest']])
  })
})
