import { randomBytes } from 'node:crypto'
import { removeDir } from '../files.ts'
import { type Answer, type RawRequest, serve } from '../http.ts'
import { authenticate, serveApi } from './api.ts'
import { serveDownload } from './downloads.ts'
import { serveGit } from './git-http.ts'
import { createRepository, type Repository } from './repository.ts'
import { Refusal } from './route.ts'
import { currentName, FULL_NAME, initialState, type State } from './state.ts'

export interface GitHubStandIn extends Pick<Repository, 'gitDir' | 'git' | 'tags'> {
  /** Git is served at `<url>/acme/widget.git`, and the REST API at `<url>/api/v3`. */
  url: string
  token: string
  readOnlyToken: string
  state: State
  stop(): Promise<void>
}

const REPOSITORY_PAGE = /^\/([^/]+\/[^/]+?)(?:\.git)?(\/.*)$/
const GIT_PATHS = ['/info/refs', '/git-upload-pack', '/git-receive-pack']

/** Starts a loopback GitHub with one repository, `acme/widget`. It keeps state, and refuses what GitHub refuses. */
export async function startGitHub(): Promise<GitHubStandIn> {
  const [token, readOnlyToken] = [newToken(), newToken()]
  const state = initialState({ [token]: 'write', [readOnlyToken]: 'read' })
  const repository = await createRepository()
  const inTurn = createQueue()

  async function route(request: RawRequest): Promise<Answer> {
    const url = new URL(`http://${request.headers.host}${request.target}`)
    if (url.pathname.startsWith('/api/')) {
      const access = authenticate(request.headers.authorization, state)
      // A route waits for git between its checks and its write, and two racing creations must not both pass.
      return inTurn(() => serveApi({ request, url, access, state, repository }))
    }

    const [, name = '', path = ''] = REPOSITORY_PAGE.exec(url.pathname) ?? []
    const isOurs = [FULL_NAME, currentName(state)].some((known) => known.toLowerCase() === name.toLowerCase())
    if (!isOurs) throw new Refusal(404, 'Not Found')
    if (GIT_PATHS.includes(path)) return serveGit(request, path, state, repository)
    return serveDownload({ request, url, access: undefined, state, repository }, path)
  }

  const server = await serve((request) => route(request).catch(answerRefusal))
  const { gitDir, git, tags } = repository

  async function stop(): Promise<void> {
    await server.stop()
    await inTurn(() => removeDir(gitDir))
  }
  return { url: server.url, token, readOnlyToken, state, gitDir, git, tags, stop }
}

function answerRefusal(error: unknown): Answer {
  if (error instanceof Refusal) return error.answer
  throw error
}

function newToken(): string {
  return `ghs_${randomBytes(18).toString('hex')}`
}

/** Returns a function that runs tasks one at a time. */
function createQueue(): <T>(task: () => Promise<T>) => Promise<T> {
  let previous: Promise<unknown> = Promise.resolve()
  return (task) => {
    const result = previous.then(task)
    previous = result.catch(() => {})
    return result
  }
}
