import { clientFor } from '../forge/client.ts'
import { MEMBER, OUTSIDER, type TestForge } from '../forge/forge.ts'
import { createRepository, DEFAULT_BRANCH } from '../forge/repository.ts'
import { dispatch, ok, Refusal } from '../forge/routing.ts'
import { serveForge } from '../forge/server.ts'
import type { Env } from '../run.ts'
import { authorize, refuseGit } from './access.ts'
import { mergeRequestAt, mergeRequestRoutes } from './merge-requests.ts'
import { noteRoutes } from './notes.ts'
import { packageRoutes } from './packages.ts'
import { releaseRoutes } from './releases.ts'
import { initialState, PATH, PROJECT_ID, type Release, type Route, type State, USER_IDS } from './state.ts'

export interface GitLabStandIn extends TestForge {
  state: State
  /** The variables of a pipeline on trunk that has its job token, and no other. */
  jobEnv(url: string): Env
}

const routes: Route[] = [
  ['GET', /^$/, () => ok({ id: PROJECT_ID, path_with_namespace: PATH, default_branch: DEFAULT_BRANCH })],
  ['GET', new RegExp(`^/members/all/${USER_IDS[MEMBER]}$`), () => ok({ username: MEMBER, access_level: 30 })],
  ...releaseRoutes,
  ...packageRoutes,
  ...mergeRequestRoutes,
  ...noteRoutes,
]

/** Starts a loopback GitLab with one private project. It keeps state, and refuses what GitLab says it refuses. */
export async function startGitLab(): Promise<GitLabStandIn> {
  const state = initialState()
  const repository = await createRepository()
  await repository.git('config', 'receive.advertisePushOptions', 'true')
  const server = await serveForge(PATH, repository, {
    rawPath: `/${PATH}/-/raw/`,
    refuseGit: (request, isPush) => refuseGit(request, isPush, state),
    async answer(request, url) {
      const [, project = '', path = ''] = /^\/api\/v4\/projects\/([^/]+)(.*)$/.exec(url.pathname) ?? []
      if (![PATH, `${PROJECT_ID}`].includes(decodeURIComponent(project)))
        throw new Refusal(404, '404 Project Not Found')
      authorize(request, path, state)
      return dispatch(routes, request.method, path, { request, url, state, repository })
    },
  })
  const api = `${server.url}/api/v4/projects/${encodeURIComponent(PATH)}`
  const { ask, download } = clientFor(api, `Bearer ${state.token}`)

  return {
    ...server,
    kind: 'gitlab',
    state,
    path: PATH,
    token: state.token,
    tokenName: 'GITLAB_TOKEN',
    gitDir: repository.gitDir,
    tags: repository.tags,
    env: (url) => ({ GITLAB_HOST: url, GITLAB_TOKEN: state.token }),
    jobEnv: (url) => ({
      GITLAB_HOST: undefined,
      GITLAB_TOKEN: undefined,
      CI: 'true',
      GITLAB_CI: 'true',
      CI_API_V4_URL: `${url}/api/v4`,
      CI_JOB_TOKEN: state.jobToken,
      CI_PROJECT_PATH: PATH,
      CI_DEFAULT_BRANCH: DEFAULT_BRANCH,
      CI_COMMIT_BRANCH: DEFAULT_BRANCH,
    }),
    download,
    pages: async () =>
      (await ask<Release[]>('GET /releases')).map(({ tag_name, name, description, assets }) => ({
        tag: tag_name,
        title: name,
        body: description ?? '',
        isDraft: false,
        assets: assets.links,
      })),
    latest: async () => (await ask<Release[]>('GET /releases'))[0]?.tag_name,
    editPage: (tag, description) => ask(`PUT /releases/${encodeURIComponent(tag)}`, { description }),
    comments: async (on, iid) =>
      (await ask<State['notes']>(`GET /${on === 'issue' ? 'issues' : 'merge_requests'}/${iid}/notes?sort=asc`)).map(
        ({ body }) => body,
      ),
    openIssue: async () => state.issues.push(state.issues.length + 1),
    async openPullRequest(checkout, author = MEMBER) {
      const [source_branch, sha] = await Promise.all([checkout.git('branch', '--show-current'), checkout.head()])
      const iid = state.mergeRequests.length + 1
      await checkout.push(`HEAD:refs/merge-requests/${iid}/head`, ...(author === OUTSIDER ? [] : ['HEAD']))
      state.mergeRequests.push({
        iid,
        state: 'opened',
        source_branch,
        sha,
        author,
        updated_at: new Date().toISOString(),
      })
      return iid
    },
    async endPullRequest(iid, how) {
      const request = mergeRequestAt({ state }, iid)
      Object.assign(request, { state: `${how}d`, updated_at: new Date().toISOString() })
      if (how === 'merge') await repository.git('update-ref', `refs/heads/${DEFAULT_BRANCH}`, request.sha)
    },
  }
}
