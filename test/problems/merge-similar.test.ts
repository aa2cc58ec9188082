import { expect, test } from 'bun:test'
import { mergeSimilarProblems } from '../../src/problems/merge-similar.ts'
import { mergeableText } from '../../src/problems/mergeable-text.ts'
import { createProblem } from '../../src/problems/problem.ts'

const taken = (name, sha) =>
  createProblem('version_taken', mergeableText`${name} belongs to ${sha}.`, `Tag ${name}.`, { name })

test('one cause becomes one message that loses no particulars', () => {
  const other = createProblem('version_taken', 'd was unpublished.', undefined, { name: 'd' })
  const merged = mergeSimilarProblems([taken('a', '1234567'), other, taken('b', 'abcdefa'), taken('c', '89abcde')])
  expect(merged.map(({ summary }) => summary)).toEqual([
    'a belongs to 1234567. The same goes for 2 more: b (abcdefa), c (89abcde).',
    'd was unpublished.',
  ])
  expect(merged[0].details.alike.map(({ fix }) => fix)).toEqual(['Tag a.', 'Tag b.', 'Tag c.'])
})

test('messages are merged by their wording, whatever their values look like', () => {
  const lacks = (name, what) => createProblem('invalid_tarball', mergeableText`The tarball of ${name} ${what}.`)
  const problems = [
    ...['the', 'of', 'two words'].map((name) => lacks(name, mergeableText`lacks ${'index'}`)),
    lacks('d', mergeableText`holds ${'index'}`),
  ]
  expect(mergeSimilarProblems(problems).map(({ summary }) => summary)).toEqual([
    'The tarball of the lacks index. The same goes for 2 more: of, two words.',
    'The tarball of d holds index.',
  ])
})
