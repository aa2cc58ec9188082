import { expect, test } from 'bun:test'
import { convertErrorToProblems } from '../../src/problems/problem.ts'

test('a bug is reported as one, with its stack kept out of the message', () => {
  const bug = new TypeError('a is not a function')
  expect(convertErrorToProblems(bug)).toMatchObject([
    { code: 'unexpected_error', summary: 'a is not a function', details: { stack: bug.stack } },
  ])
  expect(convertErrorToProblems('thrown text')).toMatchObject([{ code: 'unexpected_error', summary: 'thrown text' }])
})
