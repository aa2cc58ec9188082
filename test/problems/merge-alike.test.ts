import { expect, test } from 'bun:test'
import { mergeAlike } from '../../src/problems/merge-alike.ts'
import { phrase } from '../../src/problems/phrase.ts'
import { problem } from '../../src/problems/problem.ts'

const taken = (name, sha) => problem('version_taken', phrase`${name} belongs to ${sha}.`, `Tag ${name}.`, { name })

test('one cause becomes one message that loses no particulars', () => {
  const other = problem('version_taken', 'd was unpublished.', undefined, { name: 'd' })
  const merged = mergeAlike([taken('a', '1234567'), other, taken('b', 'abcdefa'), taken('c', '89abcde')])
  expect(merged.map(({ summary }) => summary)).toEqual([
    'a belongs to 1234567. The same goes for 2 more: b (abcdefa), c (89abcde).',
    'd was unpublished.',
  ])
  expect(merged[0].details.alike.map(({ fix }) => fix)).toEqual(['Tag a.', 'Tag b.', 'Tag c.'])
})

test('messages are merged by their wording, whatever their values look like', () => {
  const lacks = (name, what) => problem('invalid_tarball', phrase`The tarball of ${name} ${what}.`)
  const problems = [
    ...['the', 'of', 'two words'].map((name) => lacks(name, phrase`lacks ${'index'}`)),
    lacks('d', phrase`holds ${'index'}`),
  ]
  expect(mergeAlike(problems).map(({ summary }) => summary)).toEqual([
    'The tarball of the lacks index. The same goes for 2 more: of, two words.',
    'The tarball of d holds index.',
  ])
})
