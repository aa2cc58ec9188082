import { afterAll, expect, test } from 'bun:test'
import { createContext } from '../../src/context/context.ts'
import { sendHttpRequest } from '../../src/http/request.ts'
import { serve } from '../support/http.ts'

const CREDENTIALS = { authorization: 'Bearer made-up', cookie: 'session=made-up', 'job-token': 'made-up' }

/** `/307?to=<address>` redirects, and any other path answers with the headers that it was sent. */
async function answer({ target, headers }) {
  const [, status, location] = target.match(/^\/(\d+)\?to=(.*)/) ?? []
  return status ? { status: Number(status), headers: { location } } : { status: 200, body: headers }
}

const [home, other] = await Promise.all([serve(answer), serve(answer)])
afterAll(() => Promise.all([home.stop(), other.stop()]))

async function headersAtEnd(status: number, to: string, method = 'GET') {
  const init = { method, headers: { ...CREDENTIALS, accept: 'text/x-kept' } }
  const response = await sendHttpRequest(createContext({ env: {} }), `${home.url}/${status}?to=${to}`, init)
  const { host, accept, ...rest } = await response.json()
  return { origin: `http://${host}`, accept, credentials: Object.keys(CREDENTIALS).filter((name) => name in rest) }
}

test.each([301, 302, 303, 307, 308])('a token does not follow a %d to another origin', async (status) => {
  for (const method of ['GET', 'POST']) {
    expect(await headersAtEnd(status, `${other.url}/end`, method)).toEqual({
      origin: other.url,
      accept: 'text/x-kept',
      credentials: [],
    })
  }
})

test('a token follows a redirect within its origin', async () => {
  expect(await headersAtEnd(307, '/end')).toMatchObject({ origin: home.url, credentials: Object.keys(CREDENTIALS) })
})

test('a token stays behind when the other origin redirects again, to itself or back', async () => {
  for (const { url } of [other, home]) {
    expect(await headersAtEnd(307, `${other.url}/307?to=${url}/end`)).toMatchObject({ origin: url, credentials: [] })
  }
})

test('a redirect to an address that is not HTTP is refused', async () => {
  await expect(headersAtEnd(302, 'data:,text')).rejects.toThrow('not HTTP')
})
