import { expect, test } from 'bun:test'
import { createContext } from '../../src/context/context.ts'
import { createForgeForRemote } from '../../src/forge/detect-forge-from-remote.ts'
import { serve } from '../support/http.ts'

const json = (status: number, value: unknown) => ({
  status,
  headers: { 'content-type': 'application/json' },
  body: Buffer.from(JSON.stringify(value)),
})

test.each([
  ['own', 403, 'insufficient_scope', 'notes_not_posted'],
  ['own', 403, 'Forbidden', 'github_failed'],
  ['job', 404, 'Not found', 'notes_not_posted'],
  ['job', 403, 'rate limit exceeded', 'github_failed'],
])('with the %s token, GitLab\'s %d "%s" is %s', async (kind, status, error, code) => {
  const server = await serve(async () => json(status, { error }))
  const job = { GITLAB_CI: 'true', CI_API_V4_URL: `${server.url}/api/v4`, CI_JOB_TOKEN: 'job-token' }
  const env = kind === 'job' ? job : { ...job, GITLAB_TOKEN: 'own-token' }
  const forge = await createForgeForRemote(createContext({ env }), `${server.url}/acme/widget.git`)
  const failure = await forge.identify().catch((thrown) => thrown)
  server.stop()
  expect(failure.code).toBe(code)
})

test.each([
  ['a draft on each page', ({ pages }) => pages.drafts(), [1, 2, 3]],
  ['a tag on the second page', ({ pages }) => pages.findAmongAll(new Set(['2.5']), 9), [1, 2]],
  ['a missing tag, in one call', ({ pages }) => pages.findAmongAll(new Set(['none']), 1), [1]],
])("GitHub's releases are read no further than needed for %s", async (_, read, expected) => {
  const asked: number[] = []
  const server = await serve(async ({ target }) => {
    const page = Number(target.match(/[?&]page=(\d+)/)[1])
    asked.push(page)
    const release = (_, index: number) => ({ tag_name: `${page}.${index}`, draft: index === 0 })
    return json(200, Array.from({ length: page < 3 ? 100 : 1 }, release))
  })
  const env = { GITHUB_REPOSITORY: 'acme/widget', GITHUB_API_URL: server.url, GITHUB_TOKEN: 'own-token' }
  await read(await createForgeForRemote(createContext({ env }), undefined)).finally(() => server.stop())
  expect(asked).toEqual(expected)
})
