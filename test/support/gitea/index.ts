import { randomBytes } from 'node:crypto'
import type { TestForge } from '../forge/forge.ts'
import { credentialsIn, gitRefusal } from '../forge/git-http.ts'
import { createRepository, DEFAULT_BRANCH } from '../forge/repository.ts'
import { dispatch, found, ok, Refusal } from '../forge/routing.ts'
import { serveForge } from '../forge/server.ts'
import { assetRoutes, download } from './assets.ts'
import { giteaAsForge } from './forge.ts'
import { issueRoutes } from './issues.ts'
import { peopleRoutes } from './people.ts'
import { followTags, releaseRoutes } from './releases.ts'
import { PATH, type Route, type State } from './state.ts'

const API = `/api/v1/repos/${PATH}`

const routes: Route[] = [
  ['GET', /^\/attachments\/(\d+)$/, download],
  ...releaseRoutes,
  ...assetRoutes,
  ...issueRoutes,
  ...peopleRoutes,
]

/** Starts a loopback Gitea with one private repository. quirks.ts holds it to what the real one does. */
export async function startGitea(): Promise<TestForge & { state: State }> {
  const token = randomBytes(20).toString('hex')
  const state: State = { releases: [], tags: {}, issues: [], comments: [], lastId: 1000 }
  const repository = await createRepository()
  const server = await serveForge(PATH, repository, {
    rawPath: `/${PATH}/raw/commit/`,
    refuseGit: ({ headers }) =>
      credentialsIn(headers.authorization).password === token ? undefined : gitRefusal(401, 'Unauthorized'),
    afterPush: () => followTags(state, repository),
    async answer(request, url) {
      const sent = /^(?:token|bearer) (.+)$/i.exec(request.headers.authorization ?? '')?.[1]
      if (found(sent) !== token) throw new Refusal(401, 'invalid username, password or token')
      // The tests' own pushes go past the server.
      await followTags(state, repository)
      const html_url = `${server.url}/${PATH}`
      if (url.pathname === API)
        return ok({ full_name: PATH, html_url, default_branch: DEFAULT_BRANCH, private: true, parent: null })
      const path = url.pathname.startsWith('/attachments/') ? url.pathname : found(url.pathname.split(API)[1])
      return dispatch(routes, request.method, path, { request, url, state, repository })
    },
  })
  return { ...giteaAsForge({ ...server, path: PATH, token, gitDir: repository.gitDir, tags: repository.tags }), state }
}
