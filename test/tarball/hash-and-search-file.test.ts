import { expect, test } from 'bun:test'
import fc from 'fast-check'
import { StreamingFileScanner } from '../../src/tarball/hash-and-search-file.ts'
import { forAll } from '../support/property.ts'

test('a needle is found wherever the chunks are cut, and only where it is', () => {
  const word = (minLength, maxLength) => fc.string({ unit: fc.constantFrom('a', 'b'), minLength, maxLength })
  const cases = fc.tuple(fc.array(word(0, 12), { maxLength: 12 }), fc.uniqueArray(word(1, 9), { maxLength: 3 }))
  const check = ([chunks, searchTerms]) => {
    const scanner = new StreamingFileScanner(searchTerms.map((needle) => [Buffer.from(needle), needle]))
    for (const chunk of chunks) scanner.add(Buffer.from(chunk))
    const [{ found, head, size }, text] = [scanner.end(), chunks.join('')]
    expect([found.sort(), head, size]).toEqual([
      searchTerms.filter((one) => text.includes(one)).sort(),
      text,
      text.length,
    ])
  }
  forAll(cases, check, 1000)
})
