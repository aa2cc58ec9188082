import { removeDir } from '../files.ts'
import { type Answer, type RawRequest, type Server, serve } from '../http.ts'
import { GIT_PATHS, runBackend } from './git-http.ts'
import { serveRawFile } from './raw-files.ts'
import type { Repository } from './repository.ts'
import { answerRefusal, createQueue, found } from './routing.ts'

interface Handlers {
  /** Nothing lets the request through to git. */
  refuseGit(request: RawRequest, isPush: boolean): Answer | undefined
  /** What the addresses of raw files start with. */
  rawPath?: string
  afterPush?(): Promise<void>
  /** All that is not git. */
  answer(request: RawRequest, url: URL): Promise<Answer>
}

/** Serves one repository at `/<path>.git`, and its API one request at a time. */
export async function serveForge(path: string, repository: Repository, handlers: Handlers): Promise<Server> {
  const inTurn = createQueue()

  async function route(request: RawRequest): Promise<Answer> {
    const url = new URL(`http://${request.headers.host}${request.target}`)
    const service = GIT_PATHS.find((end) => url.pathname.endsWith(end))
    if (handlers.rawPath && url.pathname.startsWith(handlers.rawPath))
      return serveRawFile(repository, url.pathname.slice(handlers.rawPath.length))
    if (!service) return inTurn(() => handlers.answer(request, url))

    found([`/${path}${service}`, `/${path}.git${service}`].find((known) => known === url.pathname))
    const refusal = handlers.refuseGit(request, request.target.endsWith('git-receive-pack'))
    const answer = refusal ?? (await runBackend(request, service, repository))
    if (service === '/git-receive-pack' && handlers.afterPush) await inTurn(handlers.afterPush)
    return answer
  }

  const server = await serve((request) => route(request).catch(answerRefusal))
  return { url: server.url, stop: () => server.stop().then(() => inTurn(() => removeDir(repository.gitDir))) }
}

export function jsonIn({ request }: { request: RawRequest }) {
  return request.headers['content-type']?.includes('json') ? JSON.parse(request.body.toString()) : {}
}
