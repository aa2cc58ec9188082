import { expect, test } from 'bun:test'
import { createPainter } from '../../src/cli/colours-and-escaping.ts'
import { showUnprintedWarnings } from '../../src/cli/views/errors-and-warnings.ts'
import { createProblem } from '../../src/problems/problem.ts'

const paint = createPainter({ terminal: undefined, write() {} }, {})
const [a, b] = ['a is odd.', 'b is odd.'].map((summary) => createProblem('suspect_tarball', summary, 'Look at it.'))

test.each([
  ['a warning that comes twice', [a, a], '', 'a is odd. Look at it.'],
  ['a fix that two warnings share', [a, b], '', 'a is odd. b is odd. Look at it.'],
  ['a warning that is also a failure', [a, b], '✖ b is odd.', 'a is odd. Look at it.'],
])('%s is shown once', (_, warnings, rest, expected) => {
  const shown = showUnprintedWarnings(warnings, rest, paint).join(' ')
  expect(shown.replace(/⚠ |\[\w+\]/g, '').replace(/\s+/g, ' ')).toBe(expected)
})
