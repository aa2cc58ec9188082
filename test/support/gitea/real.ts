// A real Gitea in the stand-in's place: one server for the process, and a repository for each world.

import { randomBytes, randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { clientFor, until } from '../forge/client.ts'
import { MEMBER, OUTSIDER, type TestForge } from '../forge/forge.ts'
import { DEFAULT_BRANCH } from '../forge/repository.ts'
import { giteaAsForge } from './forge.ts'
import { startGiteaServer } from './real-server.ts'
import { COLLABORATORS, OWNER, RELEASER } from './state.ts'

export const GITEA_BINARY = process.env.DRIPIP_TEST_GITEA ?? ''

let shared: ReturnType<typeof startWithUsers> | undefined

async function startWithUsers() {
  const server = await startGiteaServer(GITEA_BINARY, OWNER)
  const api = `${server.url}/api/v1`
  const admin = clientFor(api, `token ${server.token}`)
  const password = randomUUID()
  for (const username of [RELEASER, MEMBER, OUTSIDER])
    await admin.ask('POST /admin/users', {
      username,
      password,
      email: `${username}@example.com`,
      must_change_password: false,
    })
  // The scopes that the manual asks for, and no more.
  const { sha1 } = await clientFor(api, `Basic ${btoa(`${RELEASER}:${password}`)}`).ask<{ sha1: string }>(
    `POST /users/${RELEASER}/tokens`,
    { name: 'dripip', scopes: ['write:repository', 'write:issue'] },
  )
  return { ...server, admin, token: sha1 }
}

export async function startOnRealGitea(): Promise<TestForge> {
  shared ??= startWithUsers()
  const { url, token, admin } = await shared
  const name = `widget-${randomBytes(4).toString('hex')}`
  const path = `${OWNER}/${name}`
  await admin.ask('POST /user/repos', { name, private: true, default_branch: DEFAULT_BRANCH })
  await admin.ask(`PATCH /repos/${path}`, { has_pull_requests: true, allow_fast_forward_only_merge: true })
  for (const login of COLLABORATORS)
    await admin.ask(`PUT /repos/${path}/collaborators/${login}`, { permission: 'write' })

  const forge = giteaAsForge({
    url,
    path,
    token,
    gitDir: `${url.replace('://', `://${RELEASER}:${token}@`)}/${path}.git`,
    tags: async () =>
      Object.fromEntries(
        (await admin.ask<{ name: string; commit: { sha: string } }[]>(`GET /repos/${path}/tags?limit=50`)).map(
          ({ name, commit }) => [name, commit.sha],
        ),
      ),
    // Its files go with the server's.
    stop: async () => {},
  })
  const hasNoticedPush = async () => !(await admin.ask<{ empty: boolean }>(`GET /repos/${path}`)).empty
  // The pause before a draft is counted in retry delays, and a real server needs all of it.
  const env: TestForge['env'] = (url) => ({ ...forge.env(url), DRIPIP_RETRY_DELAY_MS: '1000' })
  const makePublic = () => admin.ask(`PATCH /repos/${path}`, { private: false })
  // A new release is not the latest until Gitea's queue, which rests for up to two seconds, has come to its tag.
  const latest = () => sleep(3000).then(forge.latest)
  return {
    ...forge,
    env,
    makePublic,
    latest,
    afterFirstPush: () => until('Gitea to notice the first push', hasNoticedPush),
  }
}

export async function stopRealGitea(): Promise<void> {
  const server = await shared
  shared = undefined
  await server?.stop()
}
