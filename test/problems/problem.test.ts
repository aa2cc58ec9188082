import { expect, test } from 'bun:test'
import { problemsOf } from '../../src/problems/problem.ts'

test('a bug is reported as one, with its stack kept out of the message', () => {
  const bug = new TypeError('a is not a function')
  expect(problemsOf(bug)).toMatchObject([
    { code: 'unexpected_error', summary: 'a is not a function', details: { stack: bug.stack } },
  ])
  expect(problemsOf('thrown text')).toMatchObject([{ code: 'unexpected_error', summary: 'thrown text' }])
})
