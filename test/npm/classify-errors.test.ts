import { expect, test } from 'bun:test'
import { parseNpmError } from '../../src/npm/classify-errors.ts'

test("npm's complaint is kept without the start of its advice", () => {
  const lines = [
    'code E401',
    'Incorrect or missing password.',
    'To correct this please try logging in again with:',
    '  npm login',
  ]
  const stderr = lines.map((line) => `npm error ${line}\n`).join('')
  expect(parseNpmError({ ok: false, timedOut: false, stdout: Buffer.alloc(0), stderr })).toEqual({
    code: 'E401',
    message: 'Incorrect or missing password',
  })
})
