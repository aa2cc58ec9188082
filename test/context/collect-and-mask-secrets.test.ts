import { expect, test } from 'bun:test'
import { SecretMasker } from '../../src/context/collect-and-mask-secrets.ts'

const token = 'tok/en+0123456789='
const secrets = new SecretMasker({ NPM_TOKEN: token, EMPTY_TOKEN: '', SHORT_TOKEN: '1.0.0' })

test('a token is masked however it is spelt', () => {
  expect(secrets.mask(`${token} ${encodeURIComponent(token)} ${Buffer.from(token).toString('hex')}`)).toBe(
    '*** *** ***',
  )
  for (const user of ['a:', 'ab:', 'abc:']) expect(secrets.mask(btoa(user + token))).toMatch(/^.{0,8}\*\*\*.{0,4}$/)
  expect(secrets.maskAll({ list: ['https://me:unknown@example.com/1.0.0'] })).toEqual({
    list: ['https://me:***@example.com/1.0.0'],
  })
})
