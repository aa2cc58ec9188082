import * as v from 'valibot'
import type { Context } from '../context/context.ts'
import { requesterWithFallback } from '../http/fallback-routes.ts'
import { objectIn } from '../primitives/objects.ts'
import type { Failure } from '../problems/problem.ts'
import { OWN_VERSION } from '../public/own-version.ts'
import { failureOf, type Refusal, silenceOf, unlessMissing } from './failure.ts'

interface RestServer {
  name: string
  /** The repository's own route, which changes if it has moved. */
  baseUrl: () => string
  credentials: Record<string, string>
  /** The query that asks for the largest page of a list. */
  pageSize: string
  /** The mend for a token that is not allowed something. */
  access: string
  /** May give a failure another meaning, such as one that a release can do without. */
  reword?: (failure: Failure, refusal: Refusal, route: Route) => Failure
}

/** A method, and a path below the repository. */
export type Route = `${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} ${string}`

/** Bytes and forms go as they are, and anything else as JSON. */
type Body = Uint8Array | FormData | object
type Schema<T> = v.GenericSchema<unknown, T>

/** A field that a server may leave out, or send as null. */
export const text = v.nullish(v.string(), '')

/**
 * One repository's JSON API. It is all that GitLab and Gitea need, so neither has a client library. Each `action`
 * completes "GitLab could not …".
 */
export class RestClient {
  readonly #context: Context
  readonly #server: RestServer
  readonly #request: ReturnType<typeof requesterWithFallback>

  constructor(context: Context, server: RestServer) {
    this.#context = context
    this.#server = server
    this.#request = requesterWithFallback(context)
  }

  async ask<T>(schema: Schema<T>, action: string, route: Route, body?: Body): Promise<T> {
    return this.#parse(schema, action, await this.send(action, route, body))
  }

  /** Like `ask`, but "not found" is an answer. */
  find<T>(schema: Schema<T>, action: string, route: Route): Promise<T | undefined> {
    return this.ask(schema, action, route).catch(unlessMissing)
  }

  /** Reads page after page, until the last or until `isEnough`. A server may give smaller pages than were asked for. */
  async list<T>(schema: Schema<T>, action: string, route: Route, isEnough?: (all: T[]) => boolean): Promise<T[]> {
    const all: T[] = []
    for (let page = 1; ; page++) {
      const paging = `${route.includes('?') ? '&' : '?'}${this.#server.pageSize}&page=${page}`
      const response = await this.send(action, `${route}${paging}`)
      const items = await this.#parse(v.array(schema), action, response)
      all.push(...items)
      const header = (name: string): string => response.headers.get(name) ?? ''
      const hasMore =
        header('link').includes('rel="next"') || header('x-next-page') || all.length < Number(header('x-total-count'))
      if (!hasMore || items.length === 0 || isEnough?.(all)) return all
    }
  }

  async send(action: string, route: Route, content?: Body): Promise<Response> {
    const { baseUrl, credentials, reword } = this.#server
    const [method, path = ''] = route.split(' ')
    const [body, type] = content ? await encode(content) : []
    const own = { accept: 'application/json', 'user-agent': `dripip/${OWN_VERSION}` }
    const init = { method, body, headers: { ...own, ...(type && { 'content-type': type }), ...credentials } }
    const answer = await this.#request(baseUrl() + path, init).catch((error) => silenceOf(this.#context, error))
    if (answer instanceof Response && answer.ok) return answer
    const refusal = answer instanceof Response ? await refusalIn(answer) : answer
    const failure = this.#failure(action, refusal)
    throw reword?.(failure, refusal, route) ?? failure
  }

  async #parse<T>(schema: Schema<T>, action: string, response: Response): Promise<T> {
    const parsed = v.safeParse(schema, await response.json().catch(() => undefined))
    if (parsed.success) return parsed.output
    throw this.#failure(action, { status: 0, said: 'the answer is not that of its API' })
  }

  #failure(action: string, refusal: Refusal): Failure {
    return failureOf(this.#context, this.#server.name, action, refusal, this.#server.access)
  }
}

async function encode(body: Body): Promise<[content: string | Uint8Array, type: string | null]> {
  if (body instanceof Uint8Array) return [body, 'application/octet-stream']
  if (!(body instanceof FormData)) return [JSON.stringify(body), 'application/json']
  const encoded = new Response(body)
  const type = encoded.headers.get('content-type')
  return [new Uint8Array(await encoded.arrayBuffer()), type]
}

async function refusalIn(response: Response): Promise<Refusal> {
  const { status, headers } = response
  const { message, error } = objectIn(await response.text()) ?? {}
  const reason = message || error || 'with no reason given'
  const said = typeof reason === 'string' ? reason : JSON.stringify(reason)
  return { status, said, headers, isDuplicate: status === 409 }
}
